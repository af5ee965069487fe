/* The true statistics of a problem with independent inputs, by quasi-Monte Carlo on the model
 * itself. It shares none of the library's estimators. */
#ifndef TESTS_REFERENCE_H
#define TESTS_REFERENCE_H

#include "support/trial.h"
#include "surrogate/statistics.h"

enum { REFERENCE_INPUTS = 30, REFERENCE_LEVELS = 3, REFERENCE_SHAPLEY_INPUTS = 5 };

extern const double reference_levels[REFERENCE_LEVELS];

typedef struct Reference {
    Estimate mean, std, quantile[REFERENCE_LEVELS];
    double threshold;     /* near the 99% quantile, */
    Estimate probability; /* and that of an output above it */
    Estimate first[REFERENCE_INPUTS], total[REFERENCE_INPUTS];
    Estimate shapley[REFERENCE_INPUTS]; /* NaN with more than REFERENCE_SHAPLEY_INPUTS inputs */
} Reference;

Status reference_statistics(const Problem *problem, Reference *reference);

#endif
