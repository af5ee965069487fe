/* A sparse expansion that finds its own terms and degree. */
#ifndef PCE_GROWING_H
#define PCE_GROWING_H

#include "pce/least_squares.h"

typedef struct GrowingFit {
    const Pce *basis; /* only its recurrences are read; its degree bounds that of each input */
    size_t count;
    const double *t, *y;
    const double *weight; /* of each row, about 1 on average; may be NULL */
    size_t most_terms;
    bool whole_box; /* whether the expansion must hold wherever the basis is orthonormal */
} GrowingFit;

/* `held_out` (count) gets the leave-one-out predictions, and `optimism` the factor by which their
 * mean squared error is expected to fall short of the true one. */
Status fit_growing(const GrowingFit *fit, Pce **pce, double *held_out, double *optimism);

#endif
