#include "cluster/coordinator.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"

#include <math.h>
#include <stdio.h>

enum {
    /* So many failures before a job's first success show a broken set-up. More are needed where
     * the model has worked before, as the learner may be probing the edge of a failing region. */
    FAILURES_IN_NEW_STUDY = 10,
    FAILURES_IN_OLD_STUDY = 25,
    /* So many in a row show a set-up that has broken since, as when a licence runs out. */
    FAILURES_IN_A_ROW = 100,
    /* A point that was under way when this many jobs died may be what killed them. */
    DEATHS_TO_SUSPECT = 3,
};

static const Ledger *ledger_of(const Coordinator *c)
{
    return &store_checkpoint(c->store)->ledger;
}

static double study_seconds(const Coordinator *c)
{
    return c->earlier_seconds + meter_seconds(&c->meter);
}

RunProgress coordinator_progress(const Coordinator *c)
{
    const Ledger *ledger = ledger_of(c);
    const StopRules *stop = &c->study->stop;
    const LearnerProgress fit = planner_progress(c->planner);
    RunProgress progress =
        meter_read(&c->meter, c->crew, stop->runs - size_min(stop->runs, ledger->count));
    progress.ok = ledger->count - ledger->failed;
    progress.failed = ledger->failed;
    progress.budget = stop->runs;
    progress.iterations = fit.iterations;
    progress.subdomains = fit.subdomains;
    progress.error = fit.error;
    if (c->crew->station->cluster->size == 1)
        progress.busy = 1; /* it reports between runs, when it is not idle either */
    if (stop->runs == 0)
        progress.time_left = NAN;
    if (stop->time > 0)
        progress.time_left = fmin(progress.time_left, fmax(stop->time - study_seconds(c), 0));
    return progress;
}

Status coordinator_report(Coordinator *c)
{
    const double now = clock_steady();
    if (now < c->next_progress)
        return DALPCE_OK;
    c->next_progress = now + 0.2;
    const RunProgress progress = coordinator_progress(c);
    const RunObserver *observer = &c->intake->request.observer;
    if (observer->progress)
        observer->progress(observer->context, &progress);
    return keeper_report(&c->keeper, &progress);
}

static bool out_of_time(const Coordinator *c)
{
    return c->study->stop.time > 0 && study_seconds(c) >= c->study->stop.time;
}

static bool has_worked(const Coordinator *c)
{
    const Ledger *ledger = ledger_of(c);
    return ledger->count > ledger->failed;
}

/* No more runs start then. Quick failures come in before slow successes, so the job ends only if
 * the runs under way fail too. */
static bool only_failures(const Coordinator *c)
{
    if (c->meter.ok > 0)
        return c->meter.streak >= FAILURES_IN_A_ROW;
    return c->meter.streak >= (has_worked(c) ? FAILURES_IN_OLD_STUDY : FAILURES_IN_NEW_STUDY);
}

static bool may_start_runs(Coordinator *c)
{
    return !c->stopping && !out_of_time(c) && !only_failures(c) &&
           !curfew_due(&c->curfew, c->crew) && !curfew_near(&c->curfew, meter_mean_run(&c->meter));
}

static Care choose_care(const Coordinator *c, size_t id)
{
    const OpenRuns *open = &store_checkpoint(c->store)->open;
    const size_t place = open_runs_find(open, c->x);
    const size_t deaths = place < open->count ? open->run[place].starts : 0;
    if (deaths < DEATHS_TO_SUSPECT || c->study->model.kind != MODEL_PLUGIN)
        return CARE_NOTE;
    const bool apart = station_can_run_apart(c->crew->station);
    log_warning("%zu jobs have died while the point of run %zu was under way%s", deaths, id,
                apart ? ", so it runs in a process of its own" : "");
    return apart ? CARE_APART : CARE_NOTE;
}

static Status start_runs(Coordinator *c, bool *active)
{
    size_t worker, id;
    while (crew_free_worker(c->crew, &worker) && may_start_runs(c) &&
           planner_take(c->planner, &id, c->x)) {
        const Order order = {.id = id, .care = choose_care(c, id), .x = c->x};
        TRY(store_start(c->store, c->x, id, worker));
        watchdog_leave(c->watchdog);
        const Status status = crew_start(c->crew, worker, &order);
        watchdog_return(c->watchdog);
        TRY(status);
        *active = true;
    }
    return DALPCE_OK;
}

static Status record(Coordinator *c, const Assignment *ended, const Result *result)
{
    const Outcome *outcome = &result->outcome;
    if (outcome->verdict == VERDICT_INTERRUPTED) {
        c->crew->signalled = true;
        return store_withdraw(c->store, ended->x);
    }
    const bool failed = outcome->verdict == VERDICT_FAILED;
    const Run run = {.failed = failed,
                     .id = ended->id,
                     .worker = ended->worker,
                     .attempts = 1 + result->outcome.retries,
                     .start = ended->start,
                     .seconds = result->seconds,
                     .reason = outcome->reason,
                     .output = outcome->output};
    TRY(store_finish(c->store, ended->x, result->y, &run));
    meter_count(&c->meter, ended, result);
    if (failed)
        c->failure = *outcome;
    return planner_give(c->planner, ended->id, ended->x, result->y, result->seconds);
}

static Status collect_runs(Coordinator *c, bool *active)
{
    for (;;) {
        const Assignment *ended;
        TRY(crew_collect(c->crew, &ended));
        if (!ended)
            return DALPCE_OK;
        *active = true;
        TRY(record(c, ended, &c->crew->result));
    }
}

static Status take_step(void *context)
{
    return planner_work(context);
}

/* A checkpoint waits for a moment when no worker is waiting for a point, but not for long. */
static void start_thinker(Coordinator *c, bool *active)
{
    if (c->stopping || thinker_busy(c->thinker))
        return;
    const LearnerProgress progress = planner_progress(c->planner);
    const double overdue = keeper_overdue(&c->keeper, &progress);
    const size_t free_workers = c->crew->station->workers - c->crew->running;
    const bool step = overdue < 0.1 && planner_prepare(c->planner, free_workers);
    c->saving = !step && overdue >= 0;
    if (step)
        thinker_begin(c->thinker, take_step, c->planner);
    else if (c->saving)
        thinker_begin(c->thinker, keeper_snapshot, &c->keeper);
    *active = *active || step || c->saving;
}

static Status collect_thinker(Coordinator *c, bool *active)
{
    Status status;
    double seconds;
    if (!thinker_collect(c->thinker, &status, &seconds))
        return DALPCE_OK;
    *active = true;
    c->unsound = status != DALPCE_OK;
    TRY(status);
    if (c->saving && c->stopping)
        return DALPCE_OK; /* the job's last save is still to come */
    if (c->saving) {
        TRY(keeper_save(&c->keeper, &seconds));
        planner_note_pause(c->planner, seconds);
        return DALPCE_OK;
    }
    TRY(planner_accept(c->planner, seconds));
    const LearnerProgress fit = planner_progress(c->planner);
    return keeper_add_history(
        &c->keeper, (HistoryEntry){fit.ok + fit.failed, fit.subdomains, fit.error}, false);
}

static void rest(Coordinator *c, bool active)
{
    const double now = clock_steady();
    if (active) {
        c->last_event = now;
        return;
    }
    const double nap = message_nap(now - c->last_event);
    thinker_sleep(c->thinker, offload_awaits(c->offload) ? fmin(nap, 5e-4) : nap);
}

Status coordinator_turn(Coordinator *c)
{
    bool active = false;
    TRY(collect_thinker(c, &active));
    TRY(start_runs(c, &active));
    offload_serve(c->offload, &active);
    TRY(collect_runs(c, &active));
    start_thinker(c, &active);
    rest(c, active);
    return coordinator_report(c);
}

Status coordinator_blame_model(const Coordinator *c, const char *what)
{
    const Outcome *last = &c->failure;
    if (last->verdict != VERDICT_FAILED)
        return FAIL(DALPCE_FAILED, "%s", what);
    return FAIL(DALPCE_FAILED, "%s\nThe last failure: %s\n'dalpce check' tries the model once. %s",
                what, explain_failure(last).text,
                has_worked(c) ? "When it works, 'dalpce resume' carries on."
                              : "When it works, add --fresh, so that these failures do not count.");
}

/* With no run under way and no step to take: why that is, or NULL if a run can start. */
static Status explain_lull(Coordinator *c, const char **reason)
{
    *reason = planner_verdict(c->planner);
    if (!*reason && out_of_time(c))
        *reason = "stop.time is reached";
    if (*reason)
        return DALPCE_OK;
    if (only_failures(c)) {
        char what[64];
        const char *which = c->meter.ok > 0 ? "the last"
                            : has_worked(c) ? "this job's first"
                                            : "the first";
        snprintf(what, sizeof what, "%s %zu runs all failed", which, c->meter.streak);
        return coordinator_blame_model(c, what);
    }
    *reason = curfew_near(&c->curfew, meter_mean_run(&c->meter));
    return *reason ? DALPCE_INTERRUPTED : DALPCE_OK;
}

Status coordinator_steer(Coordinator *c, const char **reason)
{
    for (*reason = NULL; !*reason;) {
        TRY(coordinator_turn(c));
        if (c->crew->running == 0 && !thinker_busy(c->thinker))
            TRY(explain_lull(c, reason));
        if (!*reason && (*reason = curfew_due(&c->curfew, c->crew)))
            return DALPCE_INTERRUPTED;
    }
    return DALPCE_OK;
}

Status coordinator_snapshot(Coordinator *c, bool thorough)
{
    c->stopping = c->saving = true;
    c->keeper.thorough = thorough;
    thinker_begin(c->thinker, keeper_snapshot, &c->keeper);
    for (;;) {
        Status status;
        double seconds;
        bool active = false;
        if (thinker_collect(c->thinker, &status, &seconds))
            return status;
        offload_serve(c->offload, &active);
        rest(c, active);
    }
}
