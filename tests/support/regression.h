/* A least-squares problem on random points of the unit cube, with noisy values. */
#ifndef TESTS_REGRESSION_H
#define TESTS_REGRESSION_H

#include "base/memory.h"
#include "pce/fit/least_squares.h"

typedef struct Regression {
    LeastSquares problem;
    Pce *basis;
    double *t, *y;
    double *weight; /* random, between 0 and 1 */
    Scratch memory;
} Regression;

/* The caller frees it, after a failure too. */
Status regression_create(size_t dim, size_t degree, size_t rows, Regression *regression);
void regression_free(Regression *regression);

/* Room for a solution, which lives as long as the problem. */
Status regression_solution(Regression *regression, LeastSquaresSolution *solution);

/* For a LeastSquaresSolver: solves in place, and adds 1 to the size_t at `calls`. */
Status count_and_solve(void *calls, const LeastSquares *problem, const double *weight,
                       LeastSquaresSolution *solution);

#endif
