/* Nothing here calls fork. After a fork, the pages that MPI has registered with a network card may
 * be copied away from under it, and libfabric's EFA provider aborts the process to prevent that. So
 * the reaper is a process that shares the caller's memory. It also shares the thread-local storage,
 * errno included, of the thread that starts it, so that is a thread with nothing else to do. */
#include "model/process/process.h"

#include "base/clock.h"
#include "model/process/reaper.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <spawn.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MS = 50, SWEEPS = 100, REAPER_STACK_BYTES = 1 << 18 };

typedef struct Reaper {
    const Launch *launch;
    pid_t worker;
    _Atomic pid_t id; /* 0 until it has started */
    ReaperReport report;
} Reaper;

static bool cancelled(const Launch *launch)
{
    return launch->cancelled && launch->cancelled(launch->context);
}

bool process_cancelled_within(const Launch *launch, double seconds)
{
    const double end = clock_steady() + seconds;
    while (!cancelled(launch)) {
        if (!launch->cancelled || clock_steady() >= end)
            return false;
        poll(NULL, 0, POLL_MS);
    }
    return true;
}

static Status cannot_start(const Launch *launch, int error)
{
    return FAIL(DALPCE_FAILED, "cannot start %s: %s", launch->argv[0], strerror(error));
}

static int enter_reaper(void *argument)
{
    Reaper *reaper = argument;
    reaper_main(reaper->launch, reaper->worker, &reaper->report);
}

/* The thread that starts the reaper and lends it a stack. It ends when the reaper has, and leaves
 * it unreaped. It waits by a bare system call, which touches no thread-local storage. */
static void *host_reaper(void *argument)
{
    Reaper *reaper = argument;
    _Alignas(16) char stack[REAPER_STACK_BYTES];
    const pid_t id = clone(enter_reaper, stack + sizeof stack, CLONE_VM | SIGCHLD, reaper);
    if (id < 0) {
        reaper->report = (ReaperReport){.error = errno, .complete = true};
        return NULL;
    }
    atomic_store(&reaper->id, id);
    siginfo_t info;
    while (syscall(SYS_waitid, P_PID, id, &info, WEXITED | WNOWAIT, NULL) < 0 && errno == EINTR)
        continue;
    return NULL;
}

/* The thread, and so the reaper, starts with all signals blocked. Returns an errno, or 0. */
static int start_reaper(Reaper *reaper, pthread_t *thread)
{
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    /* The thread-local storage of the loaded libraries is taken from the stack too. */
    error = pthread_attr_setstacksize(&attributes, (size_t)32 * REAPER_STACK_BYTES);
    if (!error)
        error = pthread_create(thread, &attributes, host_reaper, reaper);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return error;
}

static bool ends_within_a_poll(pthread_t thread)
{
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += POLL_MS * (NANOSECONDS / 1000L);
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    return pthread_timedjoin_np(thread, NULL, &until) == 0;
}

/* Waits until the reaper has ended, and tells whether it was stopped for its time. */
static bool await_reaper(Reaper *reaper, pthread_t thread)
{
    const Launch *launch = reaper->launch;
    const double start = clock_steady();
    bool late = false, stopping = false;
    while (!ends_within_a_poll(thread)) {
        const pid_t id = atomic_load(&reaper->id);
        if (stopping || id == 0)
            continue;
        late = launch->timeout > 0 && clock_steady() - start >= launch->timeout;
        stopping = late || cancelled(launch);
        if (stopping)
            kill(id, REAPER_STOP);
    }
    return late;
}

/* Somebody killed the reaper. Until it is reaped, its id still names its session. */
static ReaperReport replace_reaper(pid_t reaper)
{
    for (int i = 0; i < SWEEPS && reaper_signal_family(reaper, SIGKILL, -1) > 0; i++)
        poll(NULL, 0, POLL_MS);
    return (ReaperReport){.wait_status = W_EXITCODE(0, SIGKILL)};
}

static int wait_for(pid_t child)
{
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

Status process_run(const Launch *launch, Ending *ending)
{
    Reaper reaper = {.launch = launch, .worker = getpid()};
    pthread_t thread;
    const int error = start_reaper(&reaper, &thread);
    if (error)
        return cannot_start(launch, error);
    const bool late = await_reaper(&reaper, thread);
    const ReaperReport result = reaper.report.complete ? reaper.report : replace_reaper(reaper.id);
    if (reaper.id > 0)
        wait_for(reaper.id);
    if (result.error)
        return cannot_start(launch, result.error);
    if (result.stopped)
        *ending = (Ending){late ? ENDING_TIMEOUT : ENDING_CANCELLED, 0};
    else if (WIFSIGNALED(result.wait_status))
        *ending = (Ending){ENDING_SIGNAL, WTERMSIG(result.wait_status)};
    else
        *ending = (Ending){ENDING_EXIT, WEXITSTATUS(result.wait_status)};
    return DALPCE_OK;
}

/* Returns the shell's process, or 0. */
static pid_t start_shell(const char *command, int output)
{
    pid_t shell = 0;
    posix_spawn_file_actions_t files;
    if (posix_spawn_file_actions_init(&files) != 0)
        return 0;
    char *const argv[] = {"sh", "-c", (char *)command, NULL};
    if (posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO) != 0 ||
        posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO) != 0 ||
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0) != 0 ||
        posix_spawn(&shell, "/bin/sh", &files, NULL, argv, environ) != 0)
        shell = 0;
    posix_spawn_file_actions_destroy(&files);
    return shell;
}

/* popen forks in glibc before 2.29, which RHEL 8 has. */
bool process_ask(const char *command, Text *answer)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    const pid_t shell = start_shell(command, ends[1]);
    close(ends[1]);
    char bytes[4096];
    for (ssize_t got;
         (got = read(ends[0], bytes, sizeof bytes)) > 0 || (got < 0 && errno == EINTR);)
        if (got > 0)
            text_add_bytes(answer, bytes, (size_t)got);
    close(ends[0]);
    return shell > 0 && wait_for(shell) == 0 && !answer->failed;
}
