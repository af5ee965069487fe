#include "gp/cholesky.h"

#include "base/limits.h"
#include "pce/kernels.h"

#include <math.h>

void cholesky_of_covariance(const Covariance *covariance, PointColumns points, double nugget,
                            double *factor)
{
    const size_t stride = points.stride;
    for (size_t i = 0; i < points.count; i++) {
        double z[LIMIT_INPUTS], *row = factor + i * stride;
        column_point(points, covariance->dim, i, z);
        kernels->covariance(covariance, z, (PointColumns){i + 1, stride, points.z}, row, NULL);
    }
    /* By columns, so that no product waits for the one before it. */
    for (size_t k = 0; k < points.count; k++) {
        double *pivot = factor + k * stride;
        pivot[k] = sqrt(fmax(pivot[k] - dot(k, pivot, pivot), 0) + nugget);
        const double inverse = 1 / pivot[k];
        for (double *row = pivot + stride; row < factor + points.count * stride; row += stride)
            row[k] = (row[k] - dot(k, row, pivot)) * inverse;
    }
}

void cholesky_forward_many(size_t size, size_t stride, const double *factor, size_t count,
                           double *x)
{
    for (size_t i = 0; i < size; i++)
        for (size_t k = 0; k < count; k++) {
            double *own = x + k * stride;
            own[i] = (own[i] - dot(i, factor + i * stride, own)) / factor[i * stride + i];
        }
}

void cholesky_forward(size_t size, size_t stride, const double *factor, double *x)
{
    cholesky_forward_many(size, stride, factor, 1, x);
}

void cholesky_backward(size_t size, size_t stride, const double *factor, double *x)
{
    for (size_t i = size; i-- > 0;) {
        x[i] /= factor[i * stride + i];
        axpy(i, -x[i], factor + i * stride, x);
    }
}

void cholesky_invert(size_t size, size_t stride, const double *factor, double *inverse)
{
    for (size_t k = 0; k < size; k++) {
        const double *row = factor + k * stride;
        const double pivot = inverse[k * stride + k] = 1 / row[k];
        for (size_t i = 0; i < k; i++)
            inverse[i * stride + k] = -dot(k - i, row + i, inverse + i * stride + i) * pivot;
    }
}
