#include "model/process.h"

#include "base/clock.h"
#include "model/keeper.h"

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

static Status start_keeper(const Launch *launch, pid_t *keeper, int *report)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return cannot_start(launch, errno);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t worker = getpid();
    *keeper = fork();
    if (*keeper == 0)
        keeper_main(launch, worker, ends[1]);
    const int error = errno;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close(ends[1]);
    if (*keeper < 0) {
        close(ends[0]);
        return cannot_start(launch, error);
    }
    *report = ends[0];
    return DALPCE_OK;
}

/* Waits until the keeper reports or dies, and tells whether it was stopped for its time. */
static bool await_keeper(const Launch *launch, pid_t keeper, int report)
{
    const double start = clock_steady();
    bool late = false, stopping = false;
    while (poll(&(struct pollfd){.fd = report, .events = POLLIN}, 1, POLL_MS) <= 0) {
        if (stopping)
            continue;
        late = launch->timeout > 0 && clock_steady() - start >= launch->timeout;
        stopping = late || cancelled(launch);
        if (stopping)
            kill(keeper, KEEPER_STOP);
    }
    return late;
}

/* Somebody killed the keeper. Until it is reaped, its id still names its session. */
static KeeperReport replace_keeper(pid_t keeper)
{
    for (int i = 0; i < SWEEPS && keeper_signal_family(keeper, SIGKILL, -1) > 0; i++)
        poll(NULL, 0, POLL_MS);
    return (KeeperReport){.wait_status = W_EXITCODE(0, SIGKILL)};
}

Status process_run(const Launch *launch, Ending *ending)
{
    pid_t keeper = 0;
    int report = -1;
    TRY(start_keeper(launch, &keeper, &report));
    const bool late = await_keeper(launch, keeper, report);
    KeeperReport result;
    if (read(report, &result, sizeof result) != sizeof result)
        result = replace_keeper(keeper);
    close(report);
    while (waitpid(keeper, NULL, 0) < 0 && errno == EINTR)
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
