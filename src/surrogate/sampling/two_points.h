/* Pairs of independent points A and B over the whole space. Statistics that mix their coordinates
 * compare the values there with E[(f(A) - f(B))²] / 2, which is the variance. */
#ifndef SURROGATE_TWO_POINTS_H
#define SURROGATE_TWO_POINTS_H

#include "surrogate/sampling/sampler.h"

enum { PAIRS_AT_ONCE = 512 };

typedef struct TwoPoints {
    const Sampler *sampler;
    const ActiveAxes *varied; /* the other axes stay at their medians */
    Box box;
    size_t count;
    double *u[2], *t[2], *y[2];   /* of A and B; u has a column for each varied axis */
    double weight[PAIRS_AT_ONCE]; /* of each pair, from the tilt */
    double variance[REPLICATES];  /* the sum over all pairs so far */
} TwoPoints;

Status two_points_init(TwoPoints *points, Sampler *sampler, const ActiveAxes *varied);

/* Draws and evaluates up to PAIRS_AT_ONCE pairs of a replicate, from number `first` on. */
Status two_points_draw(TwoPoints *points, size_t replicate, size_t first, size_t count);

/* The pairs for each replicate, a power of two, if each takes so many evaluations. */
size_t two_points_affordable(const Sampler *sampler, size_t evaluations);

/* One sum as a share of another, held within 0 and 1, with the jackknife's error. */
Estimate replicate_share(const double sum[REPLICATES], const double variance[REPLICATES]);

#endif
