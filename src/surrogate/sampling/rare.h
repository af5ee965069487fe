/* The share of its box that a region takes, where that is too small for plain sampling. All three
 * methods work on the normal scores z of the region's active axes, and none goes below `least`. */
#ifndef SURROGATE_RARE_H
#define SURROGATE_RARE_H

#include "surrogate/sampling/region.h"

/* Points that were found in a region. */
typedef struct Finds {
    size_t count, capacity;
    double *z;
} Finds;

/* Subset simulation, with `size` points at each level. It adds up to `wanted` of the last level's
 * points to `finds`, which may be NULL. */
Status splitting_share(const Region *region, Random key, size_t size, double least, Finds *finds,
                       size_t wanted, double *share);

/* Importance sampling around the finds, if there are any, and widely around the origin. */
Status importance_share(const Region *region, Random key, size_t batches, const Finds *finds,
                        Estimate *share);

/* The better of the two, in about so many points. */
Status rare_share(const Region *region, double points, double least, Estimate *share);

#endif
