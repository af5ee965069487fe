/* Expansions and trees with random coefficients, on the unit cube. */
#ifndef TESTS_EXPANSIONS_H
#define TESTS_EXPANSIONS_H

#include "surrogate/tree.h"

/* Every Legendre term up to a total degree, with coefficients on (-1, 1). */
Status random_expansion(size_t dim, size_t degree, uint64_t seed, Pce **pce);

/* Cuts the leaf of a random point until there are `leaves`. Every `front_period`-th cut is a front;
 * with 0, none is. */
Status random_tree(size_t dim, size_t degree, size_t leaves, size_t front_period, uint64_t seed,
                   Tree **tree);

/* `count` uniform values, which the caller frees. */
Status random_values(size_t count, uint64_t seed, double **values);

#endif
