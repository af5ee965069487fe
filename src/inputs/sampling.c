#include "inputs/sampling.h"

#include <math.h>

void latin_hypercube(Random key, size_t size, size_t dim, size_t first, size_t count, double *u)
{
    random_fill(key, first * dim, count * dim, u);
    for (size_t j = 0; j < dim; j++) {
        const uint64_t bits = random_bits(key, j);
        for (size_t i = 0; i < count; i++) {
            const double stratum = (double)random_permute(bits, size, first + i);
            u[i * dim + j] = fmin((stratum + u[i * dim + j]) / (double)size, 1 - 0x1p-53);
        }
    }
}
