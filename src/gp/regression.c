#include "gp/regression.h"

#include "gp/cholesky.h"
#include "pce/kernels.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* The least nugget, over the prior variance. Less lets a smooth fit go to more digits, until
 * round-off in the factor ruins it. */
static const double jitter = 1e-13;

Status process_on_points(size_t dim, size_t count, const double *t, Process **process)
{
    TRY(process_create(dim, count, process));
    Process *made = *process;
    for (size_t j = 0; j < dim; j++) {
        double offset = 0, square = 0;
        for (size_t i = 0; i < count; i++)
            offset += (t[i * dim + j] - t[j]) / (double)count;
        made->center[j] = t[j] + offset;
        for (size_t i = 0; i < count; i++)
            square += pow(t[i * dim + j] - made->center[j], 2) / (double)count;
        made->scale[j] = square > 0 ? 1 / sqrt(square) : 0;
        for (size_t i = 0; i < count; i++)
            made->runs.z[j * made->runs.stride + i] =
                (t[i * dim + j] - made->center[j]) * made->scale[j];
    }
    return DALPCE_OK;
}

/* The factors make both kinds fall off like exp(-d² / 2) at small distances d, in lengths. */
void process_set_covariance(Process *process, const Hyperparameters *hyper)
{
    Covariance *covariance = &process->covariance;
    const double factor = hyper->kind == CORRELATION_MATERN ? sqrt(3) : sqrt(0.5 / PRODUCT_POWER);
    covariance->kind = hyper->kind;
    covariance->linear = exp(hyper->value[PARAMETER_LINEAR]);
    covariance->share = 1 / (1 + exp(-hyper->value[PARAMETER_SHARE]));
    for (size_t j = 0; j < covariance->dim; j++)
        covariance->rate[j] = factor * exp(hyper->value[PARAMETER_RATES + j]);
    process->white = process->nugget =
        exp(hyper->value[PARAMETER_NUGGET]) + jitter * (2 + 2 * covariance->linear);
    free(atomic_exchange(&process->factor, NULL));
}

/* With α = K⁻¹y, leaving run i out gives the residual αᵢ / (K⁻¹)ᵢᵢ and the variance 1 / (K⁻¹)ᵢᵢ. */
Status process_condition(Process *process, const double *y, double *residual, double *variance)
{
    const size_t count = process->runs.count, stride = process->runs.stride;
    const double *factor;
    double *inverse;
    TRY(process_factor(process, &factor));
    TRY(ALLOC(inverse, count * stride));
    memcpy(process->weight, y, count * sizeof *y);
    cholesky_forward(count, stride, factor, process->weight);
    cholesky_backward(count, stride, factor, process->weight);
    cholesky_invert(count, stride, factor, inverse);
    for (size_t i = 0; i < count; i++) {
        const double *row = inverse + i * stride + i;
        variance[i] = 1 / dot(count - i, row, row);
        residual[i] = process->weight[i] * variance[i];
    }
    process->predicts = true;
    free(inverse);
    return DALPCE_OK;
}
