/* The polynomial whose zero set goes through given points. */
#ifndef PCE_LEVEL_ZERO_SET_H
#define PCE_LEVEL_ZERO_SET_H

#include "pce/level/separator.h"

/* Points where some smooth function is zero, and its values at some others. */
typedef struct ZeroSet {
    size_t zeros, count; /* the zeros come first */
    const double *t, *value;
    double error; /* the standard deviation of the function itself, at the zeros */
} ZeroSet;

/* As separator_fit, but with no misfit. The cost is that of leaving out each zero in turn. */
Status zero_set_fit(const ZeroSet *points, Pce *level, double *precision, Separation *separation);

#endif
