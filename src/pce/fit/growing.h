/* A sparse expansion that finds its own terms and degree. */
#ifndef PCE_FIT_GROWING_H
#define PCE_FIT_GROWING_H

#include "pce/fit/least_squares.h"

typedef struct GrowingFit {
    const Pce *basis; /* only its recurrences are read; its degree bounds that of each input */
    size_t count;
    const double *t, *y;
    const double *weight; /* of each row, about 1 on average; may be NULL */
    size_t most_terms;
    LeastSquaresSolver solver; /* for large problems */

    bool rough; /* of very many rows, the sample alone gives the coefficients */

    /* Where the expansion must hold: at random points with their shares of the probability, and, if
     * `whole_box`, wherever the basis is orthonormal. */
    size_t probes;
    const double *probe_t, *probe_share;
    bool whole_box;
} GrowingFit;

typedef struct GrownFit {
    Pce *pce;
    double *held_out; /* the caller's array, for the leave-one-out predictions */
    double optimism;  /* the factor by which their mean squared error is expected to be too low */
} GrownFit;

/* Of very many rows, a sample chooses the terms, and all of them give the coefficients. */
Status fit_growing(const GrowingFit *fit, GrownFit *grown);

/* The same with every row taking part in the choice, whatever it costs. */
Status fit_growing_whole(const GrowingFit *fit, GrownFit *grown);

#endif
