/* A solver that now and then returns garbage. */
#ifndef TESTS_GARBAGE_H
#define TESTS_GARBAGE_H

#include "support/trial.h"

/* At a share of the points, which their bits decide, the value is multiplied by `factor`. */
typedef struct Garbage {
    const Problem *clean;
    double share, factor;
} Garbage;

bool garbage_strikes(const Garbage *garbage, size_t dim, const double *x);

/* It borrows `garbage`. */
Problem garbage_problem(const Garbage *garbage);

#endif
