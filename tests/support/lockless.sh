# shellcheck shell=bash
# Sourced after system.sh: builds lockless.so, which makes a file system with no locks if preloaded.
need cc

cat >lockless.c <<'EOF'
#include <errno.h>
#include <linux/fcntl.h>
#include <sys/syscall.h>

long syscall(long number, ...);

int fcntl(int file, int command, long argument)
{
    if (command != F_GETLK && command != F_SETLK)
        return (int)syscall(SYS_fcntl, file, command, argument);
    errno = ENOSYS;
    return -1;
}

int flock(int file, int operation)
{
    errno = ENOSYS;
    return -1;
}

int fcntl64(int file, int command, long argument) __attribute__((alias("fcntl")));
EOF
cc -shared -fPIC -o lockless.so lockless.c
export ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0
