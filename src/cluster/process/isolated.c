#include "cluster/process/isolated.h"

#include "base/clock.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* In memory that both processes see. */
typedef struct ChildResult {
    bool given;
    Outcome outcome;
    double y[];
} ChildResult;

static Status try_child(Model *model, size_t id, const double *x, ChildResult *answer, int *ending)
{
    const pid_t parent = getpid();
    fflush(NULL);
    const pid_t child = fork();
    if (child < 0)
        return FAIL(DALPCE_FAILED, "cannot start a process: %s", strerror(errno));
    if (child == 0) {
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent)
            answer->given = model_evaluate(model, id, x, answer->y, &answer->outcome) == DALPCE_OK;
        fflush(NULL);
        _exit(0);
    }
    while (waitpid(child, ending, 0) < 0)
        if (errno != EINTR)
            return FAIL(DALPCE_FAILED, "cannot wait for a process: %s", strerror(errno));
    return DALPCE_OK;
}

static void describe_death(int ending, Outcome *outcome)
{
    *outcome = (Outcome){.verdict = VERDICT_FAILED};
    if (WIFSIGNALED(ending))
        snprintf(outcome->reason, sizeof outcome->reason,
                 "the model's process keeps dying here, of signal %d (%s)", WTERMSIG(ending),
                 strsignal(WTERMSIG(ending)));
    else
        snprintf(outcome->reason, sizeof outcome->reason,
                 "the model's process keeps ending here, with exit status %d", WEXITSTATUS(ending));
}

Status isolated_evaluate(Model *model, size_t id, const double *x, size_t outputs, double *y,
                         Outcome *outcome)
{
    const size_t size = sizeof(ChildResult) + outputs * sizeof *y;
    ChildResult *answer =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (answer == MAP_FAILED)
        return FAIL(DALPCE_NO_MEMORY, "out of memory for a run's result");
    int ending = 0;
    Status status = try_child(model, id, x, answer, &ending);
    if (status == DALPCE_OK && !answer->given) {
        clock_sleep(0.2); /* if the whole job is being killed, this process dies meanwhile */
        status = try_child(model, id, x, answer, &ending);
    }
    if (answer->given) {
        *outcome = answer->outcome;
        memcpy(y, answer->y, outputs * sizeof *y);
    } else
        describe_death(ending, outcome);
    munmap(answer, size);
    return status;
}
