/* The course of a job: how it begins, and its three ways to end. */
#include "cluster/run.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "cluster/coordinator.h"
#include "cluster/job_end.h"
#include "cluster/signals.h"
#include "cluster/worker.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

/* After a stop, quick runs get this many seconds to end before the checkpoint. It must be well
 * under the one second that mpirun allows after SIGTERM. */
static const double QUICK_GRACE = 0.2;

/* Waits for the learner, and until `deadline` for the runs. Trouble cannot end the wait, since the
 * learner's thread needs this one; the first is returned. */
static Status settle(Coordinator *c, double deadline)
{
    Status first = DALPCE_OK;
    char message[JOB_NOTE_SIZE];
    c->stopping = true;
    while (thinker_busy(c->thinker) || (c->crew->running > 0 && clock_steady() < deadline)) {
        const Status status = coordinator_turn(c);
        if (status != DALPCE_OK && first == DALPCE_OK) {
            first = status;
            snprintf(message, sizeof message, "%s", status_message());
        }
    }
    return first == DALPCE_OK ? first : FAIL(first, "%s", message);
}

static Status update_figures(Coordinator *c)
{
    const RunProgress progress = coordinator_progress(c);
    return keeper_report(&c->keeper, &progress);
}

/* The launcher sends SIGTERM when a rank has died, perhaps of its point. So after that signal a
 * run that does not answer stays on record as under way. */
static Status withdraw_unanswered(Coordinator *c)
{
    const Station *station = c->crew->station;
    if (station->cluster->size > 1 && signals_terminated())
        return DALPCE_OK;
    for (size_t w = 0; w < station->workers; w++)
        if (c->crew->worker[w].running)
            TRY(store_withdraw(c->store, c->crew->worker[w].x));
    return DALPCE_OK;
}

static Status save_stopped(Coordinator *c, const char *reason)
{
    TRY(update_figures(c));
    TRY(coordinator_snapshot(c, false));
    return keeper_save_as(&c->keeper, STATE_STOPPED, reason);
}

static Status stop(Coordinator *c, const char *reason)
{
    const double deadline = crew_patience(c->crew);
    TRY(crew_cancel(c->crew));
    TRY(settle(c, clock_steady() + QUICK_GRACE));
    TRY(save_stopped(c, reason));
    TRY(settle(c, deadline));
    return withdraw_unanswered(c);
}

static Status fail_for_lack_of_runs(const Coordinator *c)
{
    char what[128];
    const Ledger *ledger = &store_checkpoint(c->store)->ledger;
    snprintf(what, sizeof what,
             "there is no surrogate: %zu of %zu runs succeeded, and it needs %zu",
             ledger->count - ledger->failed, ledger->count, c->intake->least);
    return coordinator_blame_model(c, what);
}

static Status finish(Coordinator *c, const char *reason, RunProgress *progress)
{
    TRY(planner_flush(c->planner));
    TRY(coordinator_snapshot(c, true));
    if (!c->keeper.surrogate)
        return fail_for_lack_of_runs(c);
    *progress = coordinator_progress(c);
    return keeper_finish(&c->keeper, reason, progress);
}

/* Keeps what can be kept. Further trouble is not reported, so that the first cause stands. */
static Status give_up(Coordinator *c, Status status)
{
    char *message;
    if (memory_copy_text(status_message(), &message) != DALPCE_OK)
        message = NULL;
    const double deadline = crew_patience(c->crew);
    (void)crew_cancel(c->crew);
    (void)settle(c, deadline);
    (void)withdraw_unanswered(c);
    const char *note = message ? message : "";
    if (status == DALPCE_IO || c->unsound || coordinator_snapshot(c, false) != DALPCE_OK ||
        keeper_save_as(&c->keeper, STATE_FAILED, note) != DALPCE_OK)
        (void)keeper_report_failure(&c->keeper, note);
    if (message)
        status_record("%s", message);
    free(message);
    return status;
}

static Status interrupted(const char *reason)
{
    return FAIL(DALPCE_INTERRUPTED, "stopped early because %s; every finished run is saved",
                reason);
}

/* In a job of one rank, while a command runs. Trouble with a report comes up again later. */
static bool while_running(void *context)
{
    Coordinator *c = context;
    (void)coordinator_report(c);
    return curfew_due(&c->curfew, c->crew) != NULL;
}

/* The same on the watchdog's thread, for a plugin. Only the end of the process can stop that. */
static void stand_in(void *context)
{
    Coordinator *c = context;
    if (!while_running(c))
        return;
    c->stop_seen = fmin(c->stop_seen, clock_steady());
    if (clock_steady() < c->stop_seen + QUICK_GRACE)
        return;
    const char *reason = curfew_due(&c->curfew, c->crew);
    const bool saved = withdraw_unanswered(c) == DALPCE_OK && save_stopped(c, reason) == DALPCE_OK;
    if (saved)
        (void)interrupted(reason);
    log_warning("%s", status_message());
    store_close(c->store);
    _exit(saved ? EXIT_RESUMABLE : EXIT_FAILURE);
}

static Job describe_job(const Coordinator *c)
{
    const Station *station = c->crew->station;
    Job job = {.state = STATE_RUNNING,
               .start = clock_wall() - meter_seconds(&c->meter),
               .ranks = station->cluster->size,
               .workers = station->workers,
               .budget = c->study->stop.runs,
               .error = INFINITY,
               .busy = NAN,
               .seconds_left = NAN};
    snprintf(job.name, sizeof job.name, "%s", job_id() ? job_id() : "");
    return job;
}

static Status begin(Coordinator *c)
{
    Station *station = c->crew->station;
    const Study *study = c->study;
    const bool alone = station->cluster->size == 1;
    const Job job = describe_job(c);
    const Checkpoint *earlier = store_checkpoint(c->store);
    c->earlier_seconds = earlier ? checkpoint_seconds(earlier) : 0;
    c->curfew = curfew_begin(station->cluster);
    TRY(ALLOC(c->x, study->space->dim));
    TRY(thinker_create(!alone, &c->thinker));
    TRY(offload_create(c->crew, c->thinker, study->schedule.mode == SCHEDULE_BATCH, &c->offload));
    TRY(learner_create(&study->learner, study->space, study->outputs.count,
                       offload_executor(c->offload), &c->learner));
    TRY(intake_begin(c->intake, station->directory, &job));
    TRY(intake_plan(c->intake, c->learner, alone ? 0 : station->workers, &c->planner));
    c->keeper = keeper_begin(c->store, study, c->learner, &job);
    station->cancelled = while_running;
    station->context = c;
    if (alone && station->cluster->owns_process && station->collective)
        TRY(watchdog_create(stand_in, c, &c->watchdog));
    return DALPCE_OK;
}

static Status conduct(Coordinator *c, RunSummary *summary)
{
    Status status = coordinator_steer(c, &summary->reason);
    const bool stopped = status == DALPCE_INTERRUPTED;
    if (stopped) {
        status = stop(c, summary->reason);
        summary->progress = coordinator_progress(c);
    } else if (status == DALPCE_OK)
        status = finish(c, summary->reason, &summary->progress);
    if (status != DALPCE_OK)
        return give_up(c, status);
    summary->tasks = offload_tasks(c->offload);
    summary->solves = offload_solves(c->offload);
    return stopped ? interrupted(summary->reason) : DALPCE_OK;
}

static Status coordinate(Intake *intake, Station *station, RunSummary *summary)
{
    Status status;
    Crew crew;
    Coordinator c = {.intake = intake,
                     .study = intake->request.study,
                     .store = intake->store,
                     .crew = &crew,
                     .meter = meter_begin(),
                     .stop_seen = INFINITY};
    TRY_DONE(crew_open(station, &crew));
    TRY_DONE(begin(&c));
    status = conduct(&c, summary);
done:
    station->cancelled = NULL;
    watchdog_free(c.watchdog);
    thinker_free(c.thinker);
    keeper_free(&c.keeper);
    planner_free(c.planner);
    learner_free(c.learner);
    offload_free(c.offload);
    free(c.x);
    crew_close(&crew);
    return status;
}

Status cluster_run(Cluster *cluster, const RunRequest *request, RunSummary *summary)
{
    Status status;
    Intake intake = {.request = *request};
    Station station = {0};
    RunSummary unread;
    const bool first = cluster->rank == 0;
    TRY_DONE(cluster_agree(cluster, first ? intake_open(cluster, request, &intake) : DALPCE_OK));
    TRY_DONE(station_open(cluster, &intake.request, &station));
    status =
        first ? coordinate(&intake, &station, summary ? summary : &unread) : worker_serve(&station);
    status = cluster_agree(cluster, status);
done:
    station_close(&station); /* first: the model reads a study that the intake may own */
    intake_close(&intake);
    return status;
}
