/* The algebra of a covariance matrix. It uses only the vector kernels, and not LAPACK, so that
 * every processor gets the same bits. Matrices go by rows that are `stride` apart. */
#ifndef GP_CHOLESKY_H
#define GP_CHOLESKY_H

#include "pce/covariance.h"

/* Cholesky's L of the points' covariance plus nugget × I, in the lower triangle. Round-off cannot
 * make it fail: no squared pivot is taken as less than the nugget, which must be above 0. */
void cholesky_of_covariance(const Covariance *covariance, PointColumns points, double nugget,
                            double *factor);

/* L⁻¹x in place, for `count` vectors that are `stride` apart. A few at once read L less often. */
void cholesky_forward_many(size_t size, size_t stride, const double *factor, size_t count,
                           double *x);

/* L⁻¹x and L⁻ᵀx, in place. */
void cholesky_forward(size_t size, size_t stride, const double *factor, double *x);
void cholesky_backward(size_t size, size_t stride, const double *factor, double *x);

/* L⁻ᵀ, in the upper triangle of `inverse`. Entry (i, k) of (LLᵀ)⁻¹ is then the product of rows i
 * and k, from the later of the two diagonals on. */
void cholesky_invert(size_t size, size_t stride, const double *factor, double *inverse);

/* Coordinates of point i. */
static inline void column_point(PointColumns points, size_t dim, size_t i, double *z)
{
    for (size_t j = 0; j < dim; j++)
        z[j] = points.z[j * points.stride + i];
}

#endif
