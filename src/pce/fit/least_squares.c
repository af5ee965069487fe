#include "pce/fit/least_squares.h"

#include "base/memory.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

typedef struct Factors {
    lapack_int rows, terms, rank;
    double *matrix, *tau, *rhs;
    lapack_int *pivot;
} Factors;

static Status lapack_status(const char *routine, lapack_int info)
{
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return FAIL(DALPCE_NO_MEMORY, "out of memory in LAPACK's %s", routine);
    return info ? FAIL(DALPCE_FAILED, "LAPACK's %s failed with code %d", routine, (int)info)
                : DALPCE_OK;
}

double least_squares_tolerance(size_t rows, size_t terms)
{
    return fmax(1e-10, (double)size_max(rows, terms) * DBL_EPSILON);
}

/* AΠ = QR */
static Status factorise(Factors *f)
{
    TRY(lapack_status("dgeqp3", LAPACKE_dgeqp3(LAPACK_COL_MAJOR, f->rows, f->terms, f->matrix,
                                               f->rows, f->pivot, f->tau)));
    const double least =
        least_squares_tolerance((size_t)f->rows, (size_t)f->terms) * fabs(f->matrix[0]);
    while (f->rank < f->rows && f->rank < f->terms &&
           fabs(f->matrix[(size_t)f->rank * ((size_t)f->rows + 1)]) > least)
        f->rank++;
    return DALPCE_OK;
}

/* Rβ = Qᵀy, on the first `rank` columns. */
static Status find_coefficients(Factors *f, double *coefficient)
{
    TRY(lapack_status("dormqr", LAPACKE_dormqr(LAPACK_COL_MAJOR, 'L', 'T', f->rows, 1, f->rank,
                                               f->matrix, f->rows, f->tau, f->rhs, f->rows)));
    TRY(lapack_status("dtrtrs", LAPACKE_dtrtrs(LAPACK_COL_MAJOR, 'U', 'N', 'N', f->rank, 1,
                                               f->matrix, f->rows, f->rhs, f->rows)));
    for (lapack_int k = 0; k < f->terms; k++)
        coefficient[f->pivot[k] - 1] = k < f->rank ? f->rhs[k] : 0;
    return DALPCE_OK;
}

/* hᵢ = Σₖ Qᵢₖ². It overwrites R. */
static Status find_leverages(Factors *f, double *leverage)
{
    const size_t rows = (size_t)f->rows;
    TRY(lapack_status("dorgqr", LAPACKE_dorgqr(LAPACK_COL_MAJOR, f->rows, f->rank, f->rank,
                                               f->matrix, f->rows, f->tau)));
    memset(leverage, 0, rows * sizeof *leverage);
    for (const double *q = f->matrix; q < f->matrix + (size_t)f->rank * rows; q += rows)
        for (size_t i = 0; i < rows; i++)
            leverage[i] += q[i] * q[i];
    return DALPCE_OK;
}

static void scale_rows(Factors *f, const double *weight)
{
    const size_t rows = (size_t)f->rows;
    for (size_t i = 0; i < rows; i++)
        f->rhs[i] *= sqrt(weight[i]);
    for (double *column = f->matrix; column < f->matrix + (size_t)f->terms * rows; column += rows)
        for (size_t i = 0; i < rows; i++)
            column[i] *= sqrt(weight[i]);
}

Status least_squares_solve(const LeastSquares *problem, LeastSquaresSolution *solution)
{
    return least_squares_weighted(problem, NULL, solution);
}

Status least_squares_weighted(const LeastSquares *problem, const double *weight,
                              LeastSquaresSolution *solution)
{
    const size_t rows = problem->count, terms = problem->basis->terms;
    if (rows == 0 || rows > INT32_MAX / terms)
        return FAIL(DALPCE_INVALID, "LAPACK cannot fit %zu terms to %zu runs", terms, rows);

    Status status;
    Scratch scratch = {0};
    Factors f = {.rows = (lapack_int)rows, .terms = (lapack_int)terms};
    TRY_DONE(SCRATCH(&scratch, f.matrix, rows * terms));
    TRY_DONE(SCRATCH(&scratch, f.tau, terms));
    TRY_DONE(SCRATCH(&scratch, f.pivot, terms));
    TRY_DONE(SCRATCH(&scratch, f.rhs, rows));
    memcpy(f.rhs, problem->y, rows * sizeof *f.rhs);
    TRY_DONE(pce_design_matrix(problem->basis, rows, problem->t, f.matrix));
    if (weight)
        scale_rows(&f, weight);
    TRY_DONE(factorise(&f));
    TRY_DONE(find_coefficients(&f, solution->coefficient));
    TRY_DONE(find_leverages(&f, solution->leverage));
    solution->rank = (size_t)f.rank;
done:
    scratch_free(&scratch);
    return status;
}
