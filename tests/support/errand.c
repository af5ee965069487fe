#include "support/errand.h"

#include "base/limits.h"
#include "base/text.h"
#include "cluster/offload.h"
#include "cluster/worker.h"

typedef struct Call {
    const Errand *errand;
    const Executor *executor;
    const Space *space;
} Call;

static Status call_work(void *context)
{
    const Call *call = context;
    return call->errand->work(call->executor, call->space, call->errand->context);
}

static Status serve_until_done(Thinker *thinker, Offload *offload)
{
    Status status;
    for (double seconds; !thinker_collect(thinker, &status, &seconds);) {
        bool active = false;
        offload_serve(offload, &active);
        if (!active)
            thinker_sleep(thinker, 5e-4);
    }
    return status;
}

static Status lead(Station *station, Errand *errand)
{
    static const double origin[LIMIT_INPUTS];
    Status status;
    Crew crew;
    Thinker *thinker = NULL;
    Offload *offload = NULL;
    TRY_DONE(crew_open(station, &crew));
    TRY_DONE(thinker_create(true, &thinker));
    TRY_DONE(offload_create(&crew, thinker, false, &offload));
    if (errand->model)
        TRY_DONE(crew_start(&crew, 0, &(Order){.id = 1, .x = origin}));
    Call call = {errand, offload_executor(offload), station->space};
    thinker_begin(thinker, call_work, &call);
    TRY_DONE(serve_until_done(thinker, offload));
    errand->tasks = offload_tasks(offload);
    errand->solves = offload_solves(offload);
    for (const Assignment *ended; crew.running > 0; thinker_sleep(thinker, 1e-3))
        TRY_DONE(crew_collect(&crew, &ended));
done:
    thinker_free(thinker);
    offload_free(offload);
    crew_close(&crew);
    return status;
}

static Status unit_study(size_t dim, Study **study)
{
    Text text = {0};
    text_add(&text, "outputs: [y]\nstop: {runs: 1000}\ninputs:\n");
    for (size_t j = 0; j < dim; j++)
        text_format(&text, "- {name: x%zu, distribution: uniform, lower: 0, upper: 1}\n", j);
    const Status status = study_parse(text_string(&text), "the errand", "/", 0, NULL, study);
    text_free(&text);
    return status;
}

Status errand_run(Cluster *cluster, Errand *errand)
{
    Study *study;
    Station station;
    TRY(unit_study(errand->dim, &study));
    const RunRequest request = {.study = study, .directory = ".", .callback = errand->model};
    Status status = station_open(cluster, &request, &station);
    if (status == DALPCE_OK)
        status = cluster_rank(cluster) == 0 ? lead(&station, errand) : worker_serve(&station);
    status = cluster_agree(cluster, status);
    station_close(&station);
    study_free(study);
    return status;
}

Status errand_screen(const Executor *executor, const Space *space, size_t runs, size_t candidates,
                     Merit *best)
{
    Status status;
    const size_t dim = space->dim;
    double lower[LIMIT_INPUTS] = {0}, upper[LIMIT_INPUTS], *u = NULL;
    Pce *pce = NULL;
    for (size_t j = 0; j < dim; j++)
        upper[j] = 1;
    TRY_DONE(pce_total_degree(dim, 2, space->axis[CHART_UNIT], lower, upper, &pce));
    TRY_DONE(ALLOC(u, runs * dim));
    random_fill((Random){.seed = 1}, 0, pce->terms, pce->coefficient);
    random_fill((Random){.seed = 2}, 0, runs * dim, u);
    const Subdomain cube = {.space = space,
                            .chart = CHART_UNIT,
                            .lower = lower,
                            .upper = upper,
                            .pce = pce,
                            .mean = pce->coefficient[0],
                            .ok = runs,
                            .u = u};
    const Pool pool = {.key = {.seed = 3, .purpose = RANDOM_SCREENING}, .size = candidates};
    status = theta_screen(executor, 1, &cube, &pool, SCREENING_CHUNK, best);
done:
    pce_free(pce);
    free(u);
    return status;
}
