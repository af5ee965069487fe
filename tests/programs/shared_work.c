/* On 4 ranks: the executor's results equal those made in place, although the first worker stays
 * inside a model run until all the work is done. Prints how much other ranks did. */
#include "base/clock.h"
#include "base/file.h"
#include "base/threads.h"
#include "cluster/mpi/scalapack.h"
#include "support/errand.h"
#include "support/regression.h"

#include <math.h>
#include <stdio.h>

static int wait_for_the_work(void *state, const double *x, double *y)
{
    (void)state;
    while (!file_exists("work-done"))
        clock_sleep(0.01);
    y[0] = x[0];
    return 0;
}

static Status check_scores(const Executor *executor, const Space *space)
{
    Merit here, shared;
    TRY(errand_screen(&(const Executor){0}, space, 68, 300000, &here));
    TRY(errand_screen(executor, space, 68, 300000, &shared));
    if (here.candidate != shared.candidate || here.theta != shared.theta)
        return FAIL(DALPCE_FAILED, "candidate %zu, not %zu", shared.candidate, here.candidate);
    return DALPCE_OK;
}

/* Every task fails, wherever it runs, and the executor is fit for use afterwards. */
static Status check_failure(const Executor *executor, const Space *space)
{
    enum { TASKS = 64 };
    Pack input[TASKS] = {0}, output[TASKS] = {0};
    const TaskBatch batch = {TASK_SCORE_CANDIDATES, TASKS, input, input, output, 1e12};
    const Status status = executor_map(executor, space, &batch);
    for (size_t i = 0; i < TASKS; i++)
        pack_free(&output[i]);
    return status != DALPCE_OK ? DALPCE_OK : FAIL(DALPCE_FAILED, "empty tasks did not fail");
}

static Status check_solve(const Executor *executor)
{
    enum { DIM = 8, DEGREE = 4 };
    const size_t terms = pce_count_terms(DIM, DEGREE);
    size_t rows = 2 * terms;
    while (scalapack_ranks(rows, terms, 3) < 2)
        rows += terms;
    Status status;
    Regression r;
    LeastSquaresSolution here, shared;
    TRY_DONE(regression_create(DIM, DEGREE, rows, &r));
    TRY_DONE(regression_solution(&r, &here));
    TRY_DONE(regression_solution(&r, &shared));
    TRY_DONE(least_squares_weighted(&r.problem, r.weight, &here));
    TRY_DONE(executor->least_squares.solve(executor->least_squares.context, &r.problem, r.weight,
                                           &shared));
    for (size_t k = 0; k < terms; k++)
        if (!(fabs(here.coefficient[k] - shared.coefficient[k]) < 1e-9))
            status = FAIL(DALPCE_FAILED, "coefficient %zu differs", k);
    for (size_t i = 0; i < rows; i++)
        if (!(fabs(here.leverage[i] - shared.leverage[i]) < 1e-10))
            status = FAIL(DALPCE_FAILED, "leverage %zu differs", i);
done:
    regression_free(&r);
    return status;
}

static Status check_all(const Executor *executor, const Space *space)
{
    TRY(check_failure(executor, space));
    TRY(check_scores(executor, space));
    return check_solve(executor);
}

static Status work(const Executor *executor, const Space *space, void *context)
{
    (void)context;
    const Status status = check_all(executor, space);
    TRY(file_write("work-done", "", 0));
    return status;
}

int main(void)
{
    Errand errand = {.dim = 8, .work = work, .model = wait_for_the_work};
    Cluster *cluster;
    threads_limit();
    Status status = cluster_start(&cluster);
    if (status == DALPCE_OK) {
        status = errand_run(cluster, &errand);
        if (cluster_rank(cluster) == 0)
            printf("%zu tasks and %zu solves on other ranks\n", errand.tasks, errand.solves);
        status = cluster_finish(cluster, status);
    }
    if (status != DALPCE_OK)
        fprintf(stderr, "%s\n", status_message());
    return status != DALPCE_OK;
}
