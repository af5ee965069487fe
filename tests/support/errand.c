#include "support/errand.h"

#include "base/limits.h"
#include "base/text.h"
#include "cluster/coordinator/offload.h"
#include "cluster/worker/worker.h"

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

static Status serve_until_done(LearnerThread *thread, Offload *offload)
{
    Status status;
    for (double seconds; !learner_thread_collect(thread, &status, &seconds);) {
        bool active = false;
        offload_serve(offload, &active);
        if (!active)
            learner_thread_sleep(thread, 5e-4);
    }
    return status;
}

static Status lead(RankState *local, Errand *errand)
{
    static const double origin[LIMIT_INPUTS];
    Status status;
    WorkerPool pool;
    LearnerThread *thread = NULL;
    Offload *offload = NULL;
    TRY_DONE(pool_open(local, &pool));
    TRY_DONE(learner_thread_create(true, &thread));
    TRY_DONE(offload_create(&pool, thread, false, &offload));
    if (errand->model)
        TRY_DONE(pool_start(&pool, 0, &(RunOrder){.id = 1, .x = origin}));
    Call call = {errand, offload_executor(offload), local->space};
    learner_thread_begin(thread, call_work, &call);
    TRY_DONE(serve_until_done(thread, offload));
    errand->tasks = offload_tasks(offload);
    errand->solves = offload_solves(offload);
    for (const Assignment *ended; pool.running > 0; learner_thread_sleep(thread, 1e-3))
        TRY_DONE(pool_collect(&pool, &ended));
done:
    learner_thread_free(thread);
    offload_free(offload);
    pool_close(&pool);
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
    RankState local;
    TRY(unit_study(errand->dim, &study));
    const RunRequest request = {.study = study, .directory = ".", .callback = errand->model};
    Status status = rank_state_open(cluster, &request, &local);
    if (status == DALPCE_OK)
        status = cluster_rank(cluster) == 0 ? lead(&local, errand) : worker_serve(&local);
    status = cluster_agree(cluster, status);
    rank_state_close(&local);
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
    const ThetaDomain cube = {.space = space,
                              .chart = CHART_UNIT,
                              .lower = lower,
                              .upper = upper,
                              .pce = pce,
                              .mean = pce->coefficient[0],
                              .ok = runs,
                              .u = u};
    const CandidatePool pool = {.key = {.seed = 3, .purpose = RANDOM_SCREENING},
                                .size = candidates};
    status = theta_screen(executor, 1, &cube, &pool, SCREENING_CHUNK, best);
done:
    pce_free(pce);
    free(u);
    return status;
}
