#include "cluster/meter.h"

#include "base/clock.h"
#include "base/log.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { FAILURES_LOGGED = 3 };

Meter meter_begin(void)
{
    return (Meter){.begun = clock_steady(), .first_start = INFINITY, .last_end = -INFINITY};
}

double meter_seconds(const Meter *meter)
{
    return clock_steady() - meter->begun;
}

Explanation explain_failure(const Outcome *outcome)
{
    Explanation explanation;
    const size_t length = strlen(outcome->output);
    const int shown = (int)(length - (length > 0 && outcome->output[length - 1] == '\n'));
    snprintf(explanation.text, sizeof explanation.text, "%s%s%.*s", outcome->reason,
             shown > 0 ? "\nThe end of its output:\n" : "", shown, outcome->output);
    return explanation;
}

Status fail_for_launcher(const Site *site, const Outcome *outcome)
{
    return FAIL(
        DALPCE_FAILED,
        "%s could not start the solver: %s\n"
        "No run is counted as failed for that. 'dalpce check --cluster' tries the launcher, and "
        "model.launcher chooses another.",
        site->kind == LAUNCHER_SRUN ? "srun" : site->mpirun, explain_failure(outcome).text);
}

void meter_count(Meter *meter, const Assignment *run, const Result *result)
{
    meter->first_start = fmin(meter->first_start, run->start);
    meter->last_end = fmax(meter->last_end, run->start + result->seconds);
    meter->busy_seconds += result->seconds;
    meter->streak = result->outcome.verdict == VERDICT_OK ? 0 : meter->streak + 1;
    if (result->outcome.verdict == VERDICT_OK)
        meter->ok++;
    else if (++meter->failed == 1)
        log_warning("run %zu failed: %s", run->id, explain_failure(&result->outcome).text);
    else if (meter->failed <= FAILURES_LOGGED)
        log_warning("run %zu failed: %s%s", run->id, result->outcome.reason,
                    meter->failed == FAILURES_LOGGED ? " (further failures are only counted)" : "");
}

double meter_mean_run(const Meter *meter)
{
    const size_t made = meter->ok + meter->failed;
    return made > 0 ? meter->busy_seconds / (double)made : 0;
}

RunProgress meter_read(const Meter *meter, const WorkerPool *pool, size_t runs_left)
{
    const size_t workers = pool->local->workers, made = meter->ok + meter->failed;
    const double now = clock_wall(), last = pool->running > 0 ? now : meter->last_end;
    double first = meter->first_start, under_way = 0;
    for (size_t w = 0; w < workers; w++)
        if (pool->worker[w].running) {
            first = fmin(first, pool->worker[w].start);
            under_way += now - pool->worker[w].start;
        }
    const double busy = meter->busy_seconds + under_way;
    const double share = last > first ? fmin(busy / ((last - first) * (double)workers), 1) : NAN;
    /* The work that is left, at the rate so far. */
    const double work = fmax((double)runs_left * meter_mean_run(meter) - under_way, 0);
    return (RunProgress){.made = made,
                         .error = INFINITY,
                         .workers = workers,
                         .busy = pool->running,
                         .busy_share = share,
                         .seconds = meter_seconds(meter),
                         .time_left = made > 0 && busy > 0 ? work * (now - first) / busy : NAN};
}
