#!/bin/bash
# On a file system with no locks, such as Lustre without `flock`, a job is still known to be alive,
# and known to be dead as soon as it is. Its checkpoints are read without a lock.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"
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
export LD_PRELOAD=$WORK/lockless.so ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0
# With this, a later HDF5 insists on its lock as 1.10.2 to 1.10.6 always do.
export HDF5_USE_FILE_LOCKING=TRUE

touch gate
MODEL_HANG=gate start 1 run study.yaml
await has_started 1
is study.dalpce state running
exits 2 on 1 resume study.dalpce
has err 'checking that the job there has ended'
has err 'in use by another job'
kill -KILL "$JOB"
ends any 2>/dev/null
is study.dalpce state killed
exits 0 on 1 resume study.dalpce
is study.dalpce ok 60
exits 0 dalpce stats study.dalpce
! grep damaged err || fail "a sound checkpoint is called damaged"
[ ! -e study.dalpce/surrogate.damaged.h5 ] || fail "a sound checkpoint was put aside"
