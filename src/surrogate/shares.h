/* Shares of the variance beyond the Sobol' indices of single inputs. Like the statistics in
 * statistics.h, they are thread-safe and give the same bits each time. All are sampled. */
#ifndef SURROGATE_SHARES_H
#define SURROGATE_SHARES_H

#include "surrogate/statistics.h"

/* Shapley effects, one for each input, correlated or not. They add up to 1, and are undefined for a
 * constant output. */
Status statistics_shapley(const Surrogate *surrogate, size_t output, Estimate *effect);

/* Each pair costs two more evaluations at every point. */
enum { PAIRED_INPUTS = 5, MOST_PAIRS = PAIRED_INPUTS * (PAIRED_INPUTS - 1) / 2 };

/* The share of the variance that two inputs give together, and neither alone. */
typedef struct PairIndex {
    size_t input[2]; /* in the study's order */
    Estimate index;
} PairIndex;

typedef struct PairIndices {
    size_t count;
    PairIndex pair[MOST_PAIRS]; /* in the order of their inputs */
} PairIndices;

/* Second-order Sobol' indices among the inputs with the most interaction, as the results of
 * statistics_sobol show it. An input whose indices are undefined is in no pair. */
Status statistics_pairs(const Surrogate *surrogate, size_t output, const Estimate *first,
                        const Estimate *total, PairIndices *pairs);

/* The pairs with a share of 0.0005 or more, the largest first. */
PairIndices pairs_that_matter(const PairIndices *pairs);

#endif
