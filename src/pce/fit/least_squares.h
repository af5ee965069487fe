/* Least squares for the coefficients of a given set of terms. */
#ifndef PCE_FIT_LEAST_SQUARES_H
#define PCE_FIT_LEAST_SQUARES_H

#include "pce/pce.h"

typedef struct LeastSquares {
    const Pce *basis; /* the columns; its coefficients are not read */
    size_t count;     /* rows */
    const double *t;  /* count × dim */
    const double *y;  /* count */
} LeastSquares;

/* Into the caller's arrays. A column that depends on others gets the coefficient 0. */
typedef struct LeastSquaresSolution {
    double *coefficient; /* terms */
    double *leverage;    /* count: the diagonal of the hat matrix */
    size_t rank;
} LeastSquaresSolution;

/* In a pivoted QR, column k depends on the earlier ones if |Rₖₖ| is at most this times |R₀₀|. */
double least_squares_tolerance(size_t rows, size_t terms);

/* By LAPACK's QR with column pivoting, on this rank. */
Status least_squares_solve(const LeastSquares *problem, LeastSquaresSolution *solution);

/* The same for the sum of weight[i] × residual², with the leverages of the weighted rows. A NULL
 * `weight` stands for ones. */
Status least_squares_weighted(const LeastSquares *problem, const double *weight,
                              LeastSquaresSolution *solution);

/* A way to solve that may use other ranks. A NULL `solve` stands for least_squares_weighted. */
typedef struct LeastSquaresSolver {
    Status (*solve)(void *context, const LeastSquares *problem, const double *weight,
                    LeastSquaresSolution *solution);
    void *context;
} LeastSquaresSolver;

/* Whether there is a solver, and a problem, by its rows × terms², is large enough to be offered to
 * it. */
static inline bool least_squares_is_large(const LeastSquaresSolver *solver, size_t rows,
                                          size_t terms)
{
    return solver->solve && (double)rows * (double)terms * (double)terms >= 1e7;
}

#endif
