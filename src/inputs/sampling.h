/* Designs on the unit cube. */
#ifndef INPUTS_SAMPLING_H
#define INPUTS_SAMPLING_H

#include "base/random.h"

/* Points `first` to `first + count - 1`, by rows, of a Latin hypercube of `size` points. */
void latin_hypercube(Random key, size_t size, size_t dim, size_t first, size_t count, double *u);

#endif
