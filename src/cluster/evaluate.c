/* Running the model at given points, with no learner and no store. */
#include "cluster/run.h"

#include "base/clock.h"
#include "base/memory.h"
#include "cluster/curfew.h"
#include "cluster/meter.h"
#include "cluster/signals.h"
#include "cluster/worker.h"

#include <math.h>
#include <string.h>

typedef struct Evaluation {
    Crew crew;
    Meter meter;
    Curfew curfew;
    RunObserver observer;
    size_t count, started;
    const double *x;
    double *y;
    double next_progress;
} Evaluation;

/* Reports, and says whether to stop. */
static bool look_up(void *context)
{
    Evaluation *e = context;
    if (e->observer.progress && clock_steady() >= e->next_progress) {
        RunProgress progress =
            meter_read(&e->meter, &e->crew, e->count - e->meter.ok - e->meter.failed);
        progress.ok = e->meter.ok;
        progress.failed = e->meter.failed;
        progress.budget = e->count;
        e->observer.progress(e->observer.context, &progress);
        e->next_progress = clock_steady() + 0.2;
    }
    return curfew_due(&e->curfew, &e->crew) != NULL;
}

static Status start_one(Evaluation *e, bool *active)
{
    size_t worker;
    if (e->started == e->count || !crew_free_worker(&e->crew, &worker))
        return DALPCE_OK;
    const double *x = e->x + e->started++ * e->crew.station->space->dim;
    *active = true;
    return crew_start(&e->crew, worker, &(Order){.id = e->started, .x = x});
}

static Status collect_one(Evaluation *e, bool *active)
{
    const size_t outputs = e->crew.station->study->outputs.count;
    const Result *result = &e->crew.result;
    const Assignment *ended;
    TRY(crew_collect(&e->crew, &ended));
    if (!ended)
        return DALPCE_OK;
    *active = true;
    memcpy(e->y + (ended->id - 1) * outputs, result->y, outputs * sizeof *e->y);
    if (result->outcome.verdict == VERDICT_INTERRUPTED)
        e->crew.signalled = true;
    else
        meter_count(&e->meter, ended, result);
    return DALPCE_OK;
}

static Status evaluate_all(Evaluation *e)
{
    for (double last_event = clock_steady(); e->meter.ok + e->meter.failed < e->count;) {
        bool active = false;
        if (look_up(e))
            return FAIL(DALPCE_INTERRUPTED, "stopped early because %s",
                        curfew_due(&e->curfew, &e->crew));
        TRY(start_one(e, &active));
        TRY(collect_one(e, &active));
        if (active)
            last_event = clock_steady();
        else
            clock_sleep(message_nap(clock_steady() - last_event));
    }
    return DALPCE_OK;
}

/* The results are of no use now, and neither is news of more trouble. */
static Status abandon(Crew *crew, Status status)
{
    char *message;
    TRY(memory_copy_text(status_message(), &message));
    const double deadline = crew_patience(crew);
    const Assignment *ended;
    (void)crew_cancel(crew);
    while (crew->running > 0 && clock_steady() < deadline) {
        (void)crew_collect(crew, &ended);
        clock_sleep(1e-3);
    }
    status_record("%s", message);
    free(message);
    return status;
}

static Status lead(Station *station, Evaluation *e)
{
    e->meter = meter_begin();
    e->curfew = curfew_begin(station->cluster);
    station->cancelled = look_up;
    station->context = e;
    /* Nothing is to be saved, so a signal may as well end a plugin that runs on this rank. */
    if (station->cluster->owns_process && station->cluster->size == 1 && station->collective)
        signals_release();
    Status status = crew_open(station, &e->crew);
    if (status == DALPCE_OK)
        status = evaluate_all(e);
    if (status != DALPCE_OK)
        status = abandon(&e->crew, status);
    crew_close(&e->crew);
    return status;
}

static Status check(const Cluster *cluster, const RunRequest *request)
{
    if (!request_has_model(request, request->study))
        return FAIL(DALPCE_INVALID, "the study has no model to run");
    return station_check(cluster, request);
}

Status cluster_evaluate(Cluster *cluster, const Study *study, const char *directory,
                        RunObserver observer, size_t count, const double *x, double *y)
{
    Status status;
    const RunRequest request = {.study = study, .directory = directory};
    Evaluation evaluation = {.observer = observer, .count = count, .x = x};
    evaluation.y = y;
    Station station = {0};
    const bool first = cluster->rank == 0;
    TRY_DONE(cluster_agree(cluster, first ? check(cluster, &request) : DALPCE_OK));
    TRY_DONE(station_open(cluster, &request, &station));
    status = cluster_agree(cluster, first ? lead(&station, &evaluation) : worker_serve(&station));
done:
    station_close(&station);
    return status;
}
