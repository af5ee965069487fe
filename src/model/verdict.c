#include "model/verdict.h"

#include "base/file.h"
#include "base/number.h"
#include "model/results/dakota.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* When a job ends, its solvers may be hit a moment before its workers hear of it. */
static bool ended_with_job(const EndedAttempt *attempt)
{
    const Ending ending = attempt->ending;
    enum { SHELL_SIGNAL = 128 }; /* a shell or launcher exits with this plus the signal */
    const int signal = ending.kind == ENDING_SIGNAL ? ending.code : ending.code - SHELL_SIGNAL;
    const bool suspect = signal == SIGTERM || signal == SIGKILL || signal == SIGINT ||
                         signal == SIGHUP || signal == SIGUSR1 ||
                         (attempt->launcher->kind == LAUNCHER_SRUN && ending.code != 0);
    return process_cancelled_within(attempt->launch, suspect ? 1 : 0);
}

/* False only if one of our launchers has started no rank of the solver. */
static Status has_started(const EndedAttempt *attempt, bool *started)
{
    char *path;
    *started = true;
    if (attempt->launcher->prefix.count == 0)
        return DALPCE_OK;
    TRY(path_join(attempt->folder, LAUNCHER_STARTED, &path));
    *started = unlink(path) == 0 || errno != ENOENT;
    free(path);
    return DALPCE_OK;
}

/* As in Dakota, 255 is never ignored. */
static bool status_is_ignored(const EndedAttempt *attempt)
{
    const Ending ending = attempt->ending;
    return attempt->spec->ignore_exit_status && ending.kind == ENDING_EXIT && ending.code < 255;
}

/* Dakota ignores the exit status, so a driver written for it may end with any. */
static Status suggest_ignoring(const EndedAttempt *attempt, double *y, Outcome *outcome)
{
    const Ending ending = attempt->ending;
    if (attempt->spec->protocol == PROTOCOL_NONE || ending.kind != ENDING_EXIT ||
        ending.code == 255)
        return DALPCE_OK;
    Outcome without_status = {0};
    TRY(results_read(attempt->results, attempt->folder, NULL, y, &without_status));
    if (without_status.verdict == VERDICT_OK)
        snprintf(outcome->reason, sizeof outcome->reason,
                 "exit status %d, although " DAKOTA_RESULTS
                 " is complete; Dakota ignores the status, "
                 "and so does model.ignore_exit_status: true",
                 ending.code);
    return DALPCE_OK;
}

static Status read_outcome(const EndedAttempt *attempt, double *y, Outcome *outcome)
{
    const Ending ending = attempt->ending;
    char fault[128] = "";
    if (ending.kind == ENDING_TIMEOUT)
        snprintf(fault, sizeof fault, "timed out after %s",
                 duration_text(attempt->launch->timeout).text);
    else if (ending.kind == ENDING_SIGNAL)
        snprintf(fault, sizeof fault, "killed by signal %d (%s)", ending.code,
                 strsignal(ending.code));
    else if (ending.code != 0 && !status_is_ignored(attempt))
        snprintf(fault, sizeof fault, "exit status %d", ending.code);
    bool started;
    TRY(has_started(attempt, &started));
    if (!started && !fault[0]) /* srun may give 0 for a step that never started */
        snprintf(fault, sizeof fault, "exit status %d", ending.code);
    TRY(results_read(attempt->results, attempt->folder, fault[0] ? fault : NULL, y, outcome));
    if (!started)
        outcome->verdict = VERDICT_UNSTARTED;
    return started && fault[0] ? suggest_ignoring(attempt, y, outcome) : DALPCE_OK;
}

Status verdict_reach(const EndedAttempt *attempt, double *y, Outcome *outcome)
{
    const Ending ending = attempt->ending;
    if (ending.kind != ENDING_CANCELLED)
        TRY(read_outcome(attempt, y, outcome));
    const bool clean = outcome->verdict == VERDICT_OK && ending.code == 0;
    if (ending.kind == ENDING_CANCELLED ||
        (!clean && ending.kind != ENDING_TIMEOUT && ended_with_job(attempt)))
        outcome_reset(outcome, VERDICT_INTERRUPTED);
    return DALPCE_OK;
}
