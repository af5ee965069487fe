#include "support/regression.h"

#include "base/limits.h"
#include "base/random.h"

#include <math.h>

Status regression_create(size_t dim, size_t degree, size_t rows, Regression *regression)
{
    Regression *r = regression;
    Distribution axes[LIMIT_INPUTS];
    double lower[LIMIT_INPUTS] = {0}, upper[LIMIT_INPUTS] = {0};
    *r = (Regression){0};
    for (size_t j = 0; j < dim; j++) {
        upper[j] = 1;
        TRY(distribution_init(&axes[j], FAMILY_UNIFORM, (double[DISTRIBUTION_PARAMETERS]){0, 1}, 0,
                              1));
    }
    TRY(pce_total_degree(dim, degree, axes, lower, upper, &r->basis));
    TRY(SCRATCH(&r->memory, r->t, rows * dim));
    TRY(SCRATCH(&r->memory, r->y, rows));
    TRY(SCRATCH(&r->memory, r->weight, rows));
    random_fill((Random){.seed = 3}, 0, rows, r->weight);
    random_fill((Random){.seed = 1}, 0, rows * dim, r->t);
    random_fill((Random){.seed = 2}, 0, rows, r->y);
    for (size_t i = 0; i < rows; i++)
        r->y[i] += sin(3 * r->t[i * dim]);
    r->problem = (LeastSquares){.basis = r->basis, .count = rows, .t = r->t, .y = r->y};
    return DALPCE_OK;
}

void regression_free(Regression *regression)
{
    pce_free(regression->basis);
    scratch_free(&regression->memory);
}

Status regression_solution(Regression *regression, LeastSquaresSolution *solution)
{
    TRY(SCRATCH(&regression->memory, solution->coefficient, regression->basis->terms));
    return SCRATCH(&regression->memory, solution->leverage, regression->problem.count);
}

Status count_and_solve(void *calls, const LeastSquares *problem, const double *weight,
                       LeastSquaresSolution *solution)
{
    ++*(size_t *)calls;
    return least_squares_weighted(problem, weight, solution);
}
