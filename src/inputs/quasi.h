/* Quasi-random points: a Sobol' sequence with nested scrambling. Each scrambled point is uniform,
 * so independent scramblings give an unbiased mean and its standard error. */
#ifndef INPUTS_QUASI_H
#define INPUTS_QUASI_H

#include <stddef.h>
#include <stdint.h>

enum { QUASI_DIGITS = 32 };

/* One coordinate. Bit k of a direction number is the binary digit of weight 2^-(k + 1). */
typedef struct QuasiAxis {
    uint32_t direction[QUASI_DIGITS];
} QuasiAxis;

/* The first `dim` coordinates; the earlier ones are the more even. */
void quasi_init(size_t dim, QuasiAxis *axis);

/* One coordinate of `count` points from number `first` on, inside (0, 1), `stride` apart. The first
 * 2^k points are the evenest. `scramble` is 64 random bits. */
void quasi_fill(const QuasiAxis *axis, uint64_t scramble, size_t first, size_t count, size_t stride,
                double *u);

#endif
