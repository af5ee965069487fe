#include "model/process/process.h"

#include "base/clock.h"
#include "model/process/reaper.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MS = 50, SWEEPS = 100 };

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

static Status start_reaper(const Launch *launch, pid_t *reaper, int *report)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return cannot_start(launch, errno);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t worker = getpid();
    *reaper = fork();
    if (*reaper == 0)
        reaper_main(launch, worker, ends[1]);
    const int error = errno;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close(ends[1]);
    if (*reaper < 0) {
        close(ends[0]);
        return cannot_start(launch, error);
    }
    *report = ends[0];
    return DALPCE_OK;
}

/* Waits until the reaper reports or dies, and tells whether it was stopped for its time. */
static bool await_reaper(const Launch *launch, pid_t reaper, int report)
{
    const double start = clock_steady();
    bool late = false, stopping = false;
    while (poll(&(struct pollfd){.fd = report, .events = POLLIN}, 1, POLL_MS) <= 0) {
        if (stopping)
            continue;
        late = launch->timeout > 0 && clock_steady() - start >= launch->timeout;
        stopping = late || cancelled(launch);
        if (stopping)
            kill(reaper, REAPER_STOP);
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

Status process_run(const Launch *launch, Ending *ending)
{
    pid_t reaper = 0;
    int report = -1;
    TRY(start_reaper(launch, &reaper, &report));
    const bool late = await_reaper(launch, reaper, report);
    ReaperReport result;
    if (read(report, &result, sizeof result) != sizeof result)
        result = replace_reaper(reaper);
    close(report);
    while (waitpid(reaper, NULL, 0) < 0 && errno == EINTR)
        continue;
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
