#include "cluster/keeper.h"

#include "base/clock.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A checkpoint only spares thinking: the journal has the runs. So it may wait. */
static const double LEAST_INTERVAL = 10, INTERVAL_OVER_COST = 50;

static void plan_save(Keeper *keeper, double cost)
{
    const LearnerProgress progress = learner_progress(keeper->learner);
    const double chosen = keeper->study->schedule.checkpoint;
    keeper->saved_runs = progress.ok + progress.failed;
    keeper->next_save =
        clock_steady() + (chosen > 0 ? chosen : fmax(LEAST_INTERVAL, INTERVAL_OVER_COST * cost));
}

Keeper keeper_begin(Store *store, const Study *study, const Learner *learner, const Job *job)
{
    Keeper keeper = {.store = store, .study = study, .learner = learner, .job = *job};
    plan_save(&keeper, 0);
    return keeper;
}

void keeper_free(Keeper *keeper)
{
    surrogate_free(keeper->surrogate);
    keeper->surrogate = NULL;
    pack_free(&keeper->state);
}

Status keeper_report(Keeper *keeper, const RunProgress *progress)
{
    Job *job = &keeper->job;
    job->iterations = progress->iterations;
    job->subdomains = progress->subdomains;
    job->error = progress->error;
    job->busy = progress->busy_share;
    job->seconds_left = progress->time_left;
    const double now = clock_steady();
    if (now < keeper->next_report)
        return DALPCE_OK;
    keeper->next_report = now + fmin(fmax(progress->seconds / 30, 0.5), 30);
    return store_report(keeper->store, job);
}

Status keeper_add_history(Keeper *keeper, HistoryEntry entry, bool last)
{
    const Checkpoint *checkpoint = store_checkpoint(keeper->store);
    const size_t count = checkpoint->history_count;
    const HistoryEntry before = count > 0 ? checkpoint->history[count - 1] : (HistoryEntry){0};
    const bool grown = last || entry.runs > before.runs + before.runs / 50;
    const bool changed = entry.error != before.error || (last && entry.runs != before.runs);
    if (!isfinite(entry.error) || !grown || !changed)
        return DALPCE_OK;
    return store_add_history(keeper->store, entry);
}

double keeper_overdue(const Keeper *keeper, const LearnerProgress *progress)
{
    const bool news = progress->ok + progress->failed > keeper->saved_runs;
    return news ? clock_steady() - keeper->next_save : -1;
}

Status keeper_snapshot(void *context)
{
    Keeper *keeper = context;
    const char *const *names = keeper->study->outputs.item;
    keeper_free(keeper);
    TRY(learner_surrogate(keeper->learner, names, keeper->thorough, &keeper->surrogate));
    /* A learner that has just taken over the runs of another method has no fit of its own yet. */
    if (!keeper->surrogate && !keeper->thorough)
        TRY(learner_surrogate(keeper->learner, names, true, &keeper->surrogate));
    return learner_save(keeper->learner, &keeper->state);
}

Status keeper_save(Keeper *keeper, double *seconds)
{
    const double start = clock_steady();
    const Status status =
        store_save(keeper->store, &keeper->job, keeper->surrogate, &keeper->state);
    keeper_free(keeper);
    *seconds += clock_steady() - start;
    plan_save(keeper, *seconds);
    return status;
}

static void set_state(Job *job, StudyState state, const char *note)
{
    job->state = state;
    job->seconds_left = state == STATE_FINISHED ? 0 : job->seconds_left;
    snprintf(job->note, sizeof job->note, "%.*s", (int)strcspn(note, "\n"), note);
}

Status keeper_save_as(Keeper *keeper, StudyState state, const char *note)
{
    double seconds = 0;
    set_state(&keeper->job, state, note);
    return keeper_save(keeper, &seconds);
}

Status keeper_finish(Keeper *keeper, const char *reason, RunProgress *progress)
{
    const Surrogate *surrogate = keeper->surrogate;
    progress->error = 0;
    progress->subdomains = 0;
    for (size_t k = 0; k < surrogate->outputs; k++) {
        const Tree *tree = surrogate->tree[k];
        progress->error = fmax(progress->error, tree->error);
        progress->subdomains = size_max(progress->subdomains, tree_count_leaves(tree));
    }
    const HistoryEntry last = {progress->ok + progress->failed, progress->subdomains,
                               progress->error};
    TRY(keeper_add_history(keeper, last, true));
    TRY(keeper_report(keeper, progress));
    return keeper_save_as(keeper, STATE_FINISHED, reason);
}

Status keeper_report_failure(Keeper *keeper, const char *note)
{
    set_state(&keeper->job, STATE_FAILED, note);
    return store_report(keeper->store, &keeper->job);
}
