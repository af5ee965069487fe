/* Sparse regression: a selector orders the terms, least squares gives the coefficients, and the
 * leave-one-out error says how many terms to keep. */
#ifndef PCE_FIT_FIT_H
#define PCE_FIT_FIT_H

#include "pce/fit/least_squares.h"
#include "pce/fit/selection.h"

typedef struct FitOptions {
    Selector *select;
    bool corrected; /* judge by the corrected error, which suits a basis larger than the runs */
    /* For large problems. With no `solve` they are solved here, and BLAS has no part in a fit. */
    LeastSquaresSolver solver;
} FitOptions;

typedef struct Fit {
    Pce *pce;         /* the caller frees it; more than the constant whenever the runs differ */
    double loo;       /* the mean squared leave-one-out residual; 0 for a single run */
    double corrected; /* the same, made pessimistic where there are few runs for each term */
    double variance;  /* of y */
} Fit;

/* Chooses among the terms of `problem->basis`. It needs at least one run. */
Status fit_sparse(const LeastSquares *problem, const FitOptions *options, Fit *fit);

/* The same for each degree of a total-degree basis from `lowest` up, until the corrected error has
 * ceased to fall. The best fit is kept. */
Status fit_adaptive(const LeastSquares *problem, size_t lowest, const FitOptions *options,
                    Fit *fit);

/* Refuses a total-degree basis that is past a limit. */
Status fit_check_degree(size_t dim, size_t degree);

/* A fit whose error is below this share of the variance is exact. */
#define FIT_ROUND_OFF 1e-27

#endif
