/* Holds the distributed least squares against LAPACK, on the last 1, 2, 3, 4 and 6 ranks. */
#include "cluster/mpi/grid.h"
#include "cluster/mpi/scalapack.h"
#include "support/regression.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Case {
    const char *name;
    size_t dim, degree, rows, rank;
    bool repeats_input; /* the last input equals the first */
    bool weighted;
} Case;

static const Case cases[] = {
    {"tall", 3, 6, 700, 84, false},
    {"near square, on a grid of several columns", 5, 4, 150, 126, false},
    {"the terms fill their last block", 31, 1, 40, 32, false},
    {"square", 6, 2, 28, 28, false},
    {"smaller than a block", 2, 1, 5, 3, false},
    {"one term", 1, 0, 70, 1, false},
    {"rank-deficient, tall", 4, 5, 900, 56, true},
    {"rank-deficient, near square", 4, 5, 130, 56, true},
    {"fewer rows than terms", 5, 4, 70, 70, false},
    {"weighted, tall", 3, 6, 700, 84, false, true},
    {"weighted, near square, with dependent columns", 4, 5, 130, 56, true, true},
};

static double largest_difference(size_t count, const double *a, const double *b)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = isnan(a[i] - b[i]) ? INFINITY : fmax(largest, fabs(a[i] - b[i]));
    return largest;
}

/* Among dependent columns the choice is free, so there the fitted values are compared. */
static double fit_difference(const Regression *r, const LeastSquaresSolution *ours,
                             const LeastSquaresSolution *theirs)
{
    Pce fit = *r->basis;
    double largest = 0;
    for (size_t i = 0; i < r->problem.count; i++) {
        double value[2];
        for (size_t side = 0; side < 2; side++) {
            fit.coefficient = (side ? ours : theirs)->coefficient;
            value[side] = pce_value(&fit, r->problem.t + i * fit.dim);
        }
        largest = fmax(largest, largest_difference(1, value, value + 1));
    }
    return largest;
}

static Status compare(const Case *c, Regression *r, const double *weight,
                      const LeastSquaresSolution *ours)
{
    const size_t terms = r->basis->terms;
    LeastSquaresSolution theirs;
    TRY(regression_solution(r, &theirs));
    TRY(least_squares_weighted(&r->problem, weight, &theirs));
    size_t used = 0;
    for (size_t k = 0; k < terms; k++)
        used += ours->coefficient[k] != 0;
    const double leverage = largest_difference(c->rows, ours->leverage, theirs.leverage);
    const double fit = c->rank == terms
                           ? largest_difference(terms, ours->coefficient, theirs.coefficient)
                           : fit_difference(r, ours, &theirs);
    if (ours->rank != c->rank || theirs.rank != c->rank || used != c->rank || leverage > 1e-10 ||
        fit > 1e-9)
        return FAIL(DALPCE_FAILED,
                    "rank %zu and %zu, %zu terms used, leverages off by %g, fit by %g", ours->rank,
                    theirs.rank, used, leverage, fit);
    return DALPCE_OK;
}

static Status lead(MPI_Comm ranks, const Case *c)
{
    Status status;
    Regression r;
    LeastSquaresSolution ours;
    TRY_DONE(regression_create(c->dim, c->degree, c->rows, &r));
    for (size_t i = 0; c->repeats_input && i < c->rows; i++)
        r.t[(i + 1) * c->dim - 1] = r.t[i * c->dim];
    TRY_DONE(regression_solution(&r, &ours));
    const double *weight = c->weighted ? r.weight : NULL;
    TRY_DONE(scalapack_solve(ranks, &r.problem, weight, &ours));
    status = compare(c, &r, weight, &ours);
done:
    regression_free(&r);
    return status;
}

static void try_cases(MPI_Comm ranks)
{
    int rank, size;
    MPI_Comm_rank(ranks, &rank);
    MPI_Comm_size(ranks, &size);
    for (const Case *c = cases; c < cases + sizeof cases / sizeof *cases; c++) {
        if ((rank == 0 ? lead(ranks, c) : scalapack_solve(ranks, NULL, NULL, NULL)) != DALPCE_OK) {
            fprintf(stderr, "%d ranks, %s: %s\n", size, c->name, status_message());
            MPI_Abort(MPI_COMM_WORLD, 1);
        }
        if (rank == 0) {
            const size_t height =
                grid_height((size_t)size, c->rows, pce_count_terms(c->dim, c->degree));
            printf("%zu x %zu ranks agree: %s\n", height, (size_t)size / height, c->name);
        }
    }
}

int main(void)
{
    static const int sizes[] = {1, 2, 3, 4, 6};
    int rank, size;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes && sizes[i] <= size; i++) {
        MPI_Comm ranks;
        MPI_Comm_split(MPI_COMM_WORLD, rank >= size - sizes[i] ? 0 : MPI_UNDEFINED, rank, &ranks);
        if (ranks != MPI_COMM_NULL) {
            try_cases(ranks);
            MPI_Comm_free(&ranks);
        }
    }
    return MPI_Finalize() != MPI_SUCCESS;
}
