/* The prior covariance of a Gaussian process, between points z and z′ in standardised coordinates.
 * With qⱼ = (rateⱼ (zⱼ - z′ⱼ))², it is
 *
 *     1 + linear (1 + z·z′ / dim) + k,
 *
 * and the correlation k is one of
 *
 *     Matérn 5/2   (1 + r + r²/3) exp(-r), with r = √(Σⱼ qⱼ)
 *     product      Πⱼ (1 - share + share (1 + qⱼ)⁻¹⁶).
 *
 * The first suits a model with few derivatives. A factor of the second is nearly Gaussian, and
 * suits a smooth model; the smaller the share, the nearer that model is to a sum of functions of
 * one input each. */
#ifndef PCE_COVARIANCE_H
#define PCE_COVARIANCE_H

#include <stddef.h>

/* Stored in files: add to the end. */
typedef enum Correlation { CORRELATION_MATERN, CORRELATION_PRODUCT, CORRELATION_COUNT } Correlation;

/* The product's power of 16 is this many squarings. */
enum { PRODUCT_SQUARINGS = 4, PRODUCT_POWER = 1 << PRODUCT_SQUARINGS };

typedef struct Covariance {
    Correlation kind;
    size_t dim;
    double share, linear;
    double *rate; /* dim */
} Covariance;

/* Points by columns: coordinate j of point i is z[j × stride + i]. The stride is a multiple of
 * COLUMN_PADDING, and the padding holds finite numbers. */
typedef struct PointColumns {
    size_t count, stride;
    double *z;
} PointColumns;

enum { COLUMN_PADDING = 16 };

static inline size_t column_stride(size_t count)
{
    return (count + COLUMN_PADDING - 1) / COLUMN_PADDING * COLUMN_PADDING;
}

#endif
