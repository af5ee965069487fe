#include "store/lock.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* In seconds. */
enum {
    BEAT = 2,
    GRACE = 2,         /* for the processes of a killed job to go */
    WATCH = 10,        /* a job takes over after so long a silence */
    READER_TRUST = 30, /* a reader cannot wait, and believes a beat of this age */
    CLOCK_SKEW = 300,  /* an older beat is dead without watching */
};

/* The file's one line: "PID TIME HOST", padded so that each beat overwrites the last. */
enum { LINE_SIZE = 128, HOST_SIZE = 80 };

typedef struct Holder {
    long long pid, time; /* both 0 if the file names nobody */
    char host[HOST_SIZE];
} Holder;

struct Lock {
    char *path;
    int descriptor;
    struct stat file;
    Holder self;
    bool beating, stop, lost;
    pthread_t thread;
    pthread_mutex_t mutex; /* guards `stop` and `lost` */
    pthread_cond_t wake;
    Lock *next;
};

/* The kernel does not show a process its own locks, and drops them when the process closes any
 * descriptor of the file. So a file in this list is never opened a second time. */
static Lock *own_locks;
static pthread_mutex_t own_mutex = PTHREAD_MUTEX_INITIALIZER;

static Holder this_process(void)
{
    Holder self = {.pid = getpid(), .time = (long long)clock_wall()};
    if (gethostname(self.host, sizeof self.host - 1) != 0 || self.host[0] == '\0')
        strncpy(self.host, "unknown", sizeof self.host);
    return self;
}

static Holder read_holder(int descriptor)
{
    char line[LINE_SIZE + 1] = {0}, *end;
    Holder holder = {0};
    if (pread(descriptor, line, LINE_SIZE, 0) <= 0)
        return holder;
    holder.pid = strtoll(line, &end, 10);
    holder.time = strtoll(end, &end, 10);
    end += strspn(end, " ");
    memcpy(holder.host, end, size_min(strcspn(end, " \n"), HOST_SIZE - 1));
    return holder;
}

static bool write_holder(int descriptor, const Holder *holder)
{
    char line[LINE_SIZE + 1];
    snprintf(line, sizeof line, "%-20lld %-20lld %-85s\n", holder->pid, (long long)clock_wall(),
             holder->host);
    errno = ENOSPC; /* the cause of a short write */
    return pwrite(descriptor, line, LINE_SIZE, 0) == LINE_SIZE &&
           (fdatasync(descriptor) == 0 || errno == EINVAL);
}

static bool is_file(const char *path, const struct stat *file)
{
    struct stat now;
    return stat(path, &now) == 0 && now.st_dev == file->st_dev && now.st_ino == file->st_ino;
}

static bool is_own(const char *path)
{
    for (const Lock *lock = own_locks; lock; lock = lock->next)
        if (lock->self.pid == getpid() && is_file(path, &lock->file))
            return true;
    return false;
}

typedef enum Sight {
    SIGHT_FREE,
    SIGHT_HELD,
    SIGHT_UNSURE, /* somebody is named, and only the beat can tell whether they live */
} Sight;

static Sight look_into(int descriptor, Holder *holder)
{
    struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const bool has_locks = fcntl(descriptor, F_GETLK, &range) == 0;
    *holder = read_holder(descriptor);
    if (has_locks && range.l_type != F_UNLCK)
        return SIGHT_HELD;
    const Holder self = this_process();
    if (holder->pid <= 0 || (has_locks && strcmp(holder->host, self.host) == 0))
        return SIGHT_FREE;
    return SIGHT_UNSURE;
}

/* Opens the file each time, which is what makes NFS fetch it anew. */
static Sight look(const char *path, Holder *holder)
{
    Sight sight = SIGHT_HELD;
    *holder = this_process();
    pthread_mutex_lock(&own_mutex);
    if (!is_own(path)) {
        const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        sight = descriptor < 0 ? SIGHT_FREE : look_into(descriptor, holder);
        if (descriptor >= 0)
            close(descriptor);
    }
    pthread_mutex_unlock(&own_mutex);
    return sight;
}

static double age(const Holder *holder)
{
    return clock_wall() - (double)holder->time;
}

/* Where there are no locks, this is how a batch script learns in time that its job was killed. */
static bool has_died_here(const Holder *holder)
{
    const Holder self = this_process();
    return strcmp(holder->host, self.host) == 0 && kill((pid_t)holder->pid, 0) != 0 &&
           errno == ESRCH;
}

static Sight look_at_directory(const char *directory, Holder *holder)
{
    char *path;
    if (path_join(directory, "lock", &path) != DALPCE_OK)
        return SIGHT_FREE;
    const Sight sight = look(path, holder);
    free(path);
    return sight;
}

bool lock_is_held_by_kernel(const char *directory)
{
    Holder holder;
    return look_at_directory(directory, &holder) == SIGHT_HELD;
}

bool lock_is_held(const char *directory)
{
    Holder holder;
    const Sight sight = look_at_directory(directory, &holder);
    return sight == SIGHT_HELD ||
           (sight == SIGHT_UNSURE && age(&holder) < READER_TRUST && !has_died_here(&holder));
}

static Status in_use(const char *directory, const Holder *holder)
{
    if (holder->pid <= 0)
        return FAIL(DALPCE_INVALID, "%s is in use by another job", directory);
    return FAIL(DALPCE_INVALID, "%s is in use by another job (process %lld on %s)", directory,
                holder->pid, holder->host);
}

static Status wait_until_free(const char *directory, const char *path)
{
    const double start = clock_steady();
    Holder first, now;
    if (look(path, &first) == SIGHT_UNSURE && age(&first) < CLOCK_SKEW)
        log_note("%s was last used on %s; checking that the job there has ended", directory,
                 first.host);
    for (;;) {
        const Sight sight = look(path, &now);
        const double waited = clock_steady() - start;
        if (sight == SIGHT_FREE)
            return DALPCE_OK;
        if (sight == SIGHT_HELD ? waited > GRACE : now.time != first.time)
            return in_use(directory, &now);
        if (sight == SIGHT_UNSURE && (waited > WATCH || age(&now) > CLOCK_SKEW))
            return DALPCE_OK;
        clock_sleep(0.05);
    }
}

/* The holder before may have removed the file after we opened it; then another job is as quick. */
static Status claim(const char *directory, Lock *lock)
{
    struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const Holder nobody = {0};
    if (is_own(lock->path))
        return in_use(directory, &lock->self);
    lock->descriptor = open(lock->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock->descriptor < 0 || fstat(lock->descriptor, &lock->file) != 0)
        return file_failure(directory, "write to the folder");
    if ((fcntl(lock->descriptor, F_SETLK, &range) != 0 && (errno == EAGAIN || errno == EACCES)) ||
        !is_file(lock->path, &lock->file))
        return in_use(directory, &nobody);
    if (!write_holder(lock->descriptor, &lock->self)) {
        const Status status = file_failure(directory, "write to the folder");
        unlink(lock->path);
        return status;
    }
    lock->next = own_locks;
    own_locks = lock;
    return DALPCE_OK;
}

/* A job that takes over writes its name into the same file. */
static bool is_taken_over(const Lock *lock)
{
    const Holder holder = read_holder(lock->descriptor);
    return holder.pid > 0 &&
           (holder.pid != lock->self.pid || strcmp(holder.host, lock->self.host) != 0);
}

static void *beat(void *argument)
{
    Lock *lock = argument;
    pthread_mutex_lock(&lock->mutex);
    while (!lock->stop && !lock->lost) {
        const struct timespec until = {.tv_sec = (time_t)ceil(clock_steady()) + BEAT - 1};
        if (pthread_cond_timedwait(&lock->wake, &lock->mutex, &until) != ETIMEDOUT)
            continue;
        pthread_mutex_unlock(&lock->mutex);
        const bool lost = is_taken_over(lock);
        if (!lost)
            write_holder(lock->descriptor, &lock->self); /* the next beat tries again */
        pthread_mutex_lock(&lock->mutex);
        lock->lost = lost;
    }
    pthread_mutex_unlock(&lock->mutex);
    return NULL;
}

/* Signals are for the program's own threads. */
static Status start_beat(Lock *lock)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int error = pthread_create(&lock->thread, NULL, beat, lock);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    lock->beating = error == 0;
    return error ? FAIL(DALPCE_FAILED, "cannot start a thread: %s", strerror(error)) : DALPCE_OK;
}

static Status take(const char *directory, Lock *lock)
{
    TRY(path_join(directory, "lock", &lock->path));
    TRY(wait_until_free(directory, lock->path));
    pthread_mutex_lock(&own_mutex);
    const Status status = claim(directory, lock);
    pthread_mutex_unlock(&own_mutex);
    TRY(status);
    return start_beat(lock);
}

Status lock_take(const char *directory, Lock **lock)
{
    pthread_condattr_t steady;
    TRY(ALLOC(*lock, 1));
    **lock = (Lock){.descriptor = -1, .self = this_process(), .mutex = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&(*lock)->wake, &steady);
    pthread_condattr_destroy(&steady);
    const Status status = take(directory, *lock);
    if (status != DALPCE_OK) {
        lock_release(*lock);
        *lock = NULL;
    }
    return status;
}

Status lock_check(Lock *lock)
{
    pthread_mutex_lock(&lock->mutex);
    const bool lost = lock->lost;
    pthread_mutex_unlock(&lock->mutex);
    return lost ? FAIL(DALPCE_IO, "%s: another job has taken the directory over", lock->path)
                : DALPCE_OK;
}

void lock_release(Lock *lock)
{
    if (!lock)
        return;
    if (lock->beating) {
        pthread_mutex_lock(&lock->mutex);
        lock->stop = true;
        pthread_cond_signal(&lock->wake);
        pthread_mutex_unlock(&lock->mutex);
        pthread_join(lock->thread, NULL);
    }
    pthread_mutex_lock(&own_mutex);
    for (Lock **link = &own_locks; *link; link = &(*link)->next)
        if (*link == lock) {
            *link = lock->next;
            if (is_file(lock->path, &lock->file) && !is_taken_over(lock))
                unlink(lock->path);
            break;
        }
    if (lock->descriptor >= 0)
        close(lock->descriptor);
    pthread_mutex_unlock(&own_mutex);
    pthread_cond_destroy(&lock->wake);
    free(lock->path);
    free(lock);
}
