/* The density for importance sampling of an event: unit normals around its parts, and a wider one
 * at the origin for whatever those miss. */
#ifndef SURROGATE_POSTERIOR_MIXTURE_H
#define SURROGATE_POSTERIOR_MIXTURE_H

#include "inputs/quasi.h"
#include "surrogate/posterior/scout.h"

enum { MOST_COMPONENTS = 64 };

/* Component 0 is the one at the origin. */
typedef struct SamplingMixture {
    size_t dim, count;
    double *centre;
    double share[MOST_COMPONENTS];
    double width; /* of component 0 */
    QuasiAxis *quasi;
} SamplingMixture;

/* The arrays live in `scratch`. */
Status mixture_around(size_t dim, const Sightings *sightings, Scratch *scratch,
                      SamplingMixture *mixture);

/* Points `first` to `first + count - 1` of a quasi-random sequence with the mixture's density.
 * Sequences of different numbers are independent. */
void mixture_points(const SamplingMixture *mixture, uint64_t sequence, size_t first, size_t count,
                    double *z);

/* The standard normal density over the mixture's. */
double mixture_weight(const SamplingMixture *mixture, const double *z);

/* Moves the mixture towards points that have these shares of the probability to be sampled. */
Status mixture_adapt(SamplingMixture *mixture, size_t count, const double *z, const double *share);

#endif
