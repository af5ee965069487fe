#include "cluster/coordinator/meter.h"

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

Status fail_for_launcher(const MpiSite *site, const Outcome *outcome)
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
    if (result->outcome.verdict == VERDICT_OK) {
        meter->ok++;
        run_times_add(&meter->times, result->seconds);
    } else if (++meter->failed == 1)
        log_warning("run %zu failed: %s", run->id, explain_failure(&result->outcome).text);
    else if (meter->failed <= FAILURES_LOGGED)
        log_warning("run %zu failed: %s%s", run->id, result->outcome.reason,
                    meter->failed == FAILURES_LOGGED ? " (further failures are only counted)" : "");
}

static void warn_of(const Meter *meter, const RankState *local, const OverdueRun *run)
{
    const ModelSpec *model = &local->study->model;
    Text folder = {0}, text = {0};
    overdue_add_folder(local->study, local->directory, run->id, &folder);
    overdue_describe(run, &meter->times, text_string(&folder), &text);
    if (model->kind == MODEL_COMMAND && model->timeout == 0)
        text_add(&text, ". If it hangs, model.timeout ends such runs");
    log_warning("%s", text_string(&text));
    text_free(&folder);
    text_free(&text);
}

void meter_warn_of_overdue(const Meter *meter, WorkerPool *pool)
{
    const double now = clock_wall();
    for (size_t w = 0; w < pool->local->workers; w++) {
        Assignment *run = &pool->worker[w];
        if (run->running && !run->overdue && overdue_after(&meter->times, now - run->start)) {
            run->overdue = true;
            warn_of(meter, pool->local, &(OverdueRun){run->id, w, now - run->start});
        }
    }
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
    const double mean = meter_mean_run(meter);
    double busy = meter->busy_seconds, work_left = (double)runs_left * mean;
    const Assignment *oldest = NULL;
    for (const Assignment *run = pool->worker; run < pool->worker + workers; run++)
        if (run->running) {
            oldest = oldest && oldest->start <= run->start ? oldest : run;
            busy += now - run->start;
            work_left -= fmin(now - run->start, mean); /* a slow run does not shorten the others */
        }
    const double first = oldest ? fmin(meter->first_start, oldest->start) : meter->first_start;
    const double share = last > first ? fmin(busy / ((last - first) * (double)workers), 1) : NAN;
    const bool overdue = oldest && overdue_after(&meter->times, now - oldest->start);
    const bool can_tell = made > 0 && busy > 0 && !overdue;
    return (RunProgress){.made = made,
                         .error = INFINITY,
                         .workers = workers,
                         .busy = pool->running,
                         .busy_share = share,
                         .seconds = meter_seconds(meter),
                         .overdue = overdue ? oldest->id : 0,
                         .time_left = can_tell ? fmax(work_left, 0) * (now - first) / busy : NAN};
}
