/* The error of a leaf's process at some points, as a sum of a few independent patterns. */
#ifndef SURROGATE_POSTERIOR_FACTOR_H
#define SURROGATE_POSTERIOR_FACTOR_H

#include "base/memory.h"
#include "gp/process.h"

/* The error at point i is Σₖ loading[i × stride + k] ξₖ + rest[i] ηᵢ, with ξ and η independent
 * standard normals. Its variance is that of process_variances. */
typedef struct ErrorFactor {
    size_t rank, stride;
    double *loading, *rest;
} ErrorFactor;

/* By Cholesky's method with pivots, up to `most` patterns, which go first to where the variance
 * times `weight` is largest. The part `coherent_white` of the process's white variance follows the
 * patterns. The arrays live in `scratch`. */
Status error_factor(const Process *process, size_t count, const double *t, const double *weight,
                    double coherent_white, size_t most, Scratch *scratch, ErrorFactor *factor);

#endif
