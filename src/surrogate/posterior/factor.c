#include "surrogate/posterior/factor.h"

#include "base/limits.h"
#include "gp/cholesky.h"
#include "pce/kernels.h"

#include <math.h>

/* No more patterns are sought once this share of the weighted variance is left. */
static const double enough_explained = 2e-3;

/* The posterior variance is a difference of numbers near 1, so this much of it is round-off. */
static const double round_off = 1e-15;

/* Variances are in the units of the process's covariance, until the last step. */
typedef struct Pivoting {
    const Process *process;
    PointColumns points;
    double *whitened; /* for each point, as from process_posteriors */
    double *left;     /* the posterior variance that no pattern has yet */
    double *gain;     /* from that to the variance of the error */
    double *row;
} Pivoting;

static Status take_points(Pivoting *p, Scratch *scratch, const double *t, double coherent_white,
                          double *rest)
{
    const Process *process = p->process;
    const size_t dim = process->covariance.dim;
    Posterior *posteriors;
    TRY(SCRATCH(scratch, posteriors, p->points.count));
    TRY(process_posteriors(process, p->points.count, t, p->whitened, posteriors));
    for (size_t i = 0; i < p->points.count; i++) {
        double z[LIMIT_INPUTS];
        const Posterior posterior = posteriors[i];
        process_standardise(process, t + i * dim, z);
        for (size_t j = 0; j < dim; j++)
            p->points.z[j * p->points.stride + i] = z[j];
        p->left[i] = fmax(posterior.variance, round_off);
        p->gain[i] = posterior.spread * (posterior.variance + coherent_white) / p->left[i];
        rest[i] = posterior.spread * (process->white - coherent_white);
    }
    return DALPCE_OK;
}

/* Also gives the weighted variance that is left. */
static size_t choose_pivot(const Pivoting *p, const double *weight, double *total)
{
    size_t pivot = 0;
    double most = 0;
    *total = 0;
    for (size_t i = 0; i < p->points.count; i++) {
        const double own = weight[i] * p->gain[i] * p->left[i];
        *total += own;
        if (own > most) {
            most = own;
            pivot = i;
        }
    }
    return pivot;
}

/* No point gives up more variance than it has left, whatever the round-off. */
static void add_pattern(Pivoting *p, size_t pivot, ErrorFactor *factor)
{
    const size_t runs = p->process->runs.count, stride = p->process->runs.stride;
    const double *own = factor->loading + pivot * factor->stride, size = sqrt(p->left[pivot]);
    double z[LIMIT_INPUTS];
    column_point(p->points, p->process->covariance.dim, pivot, z);
    kernels->covariance(&p->process->covariance, z, p->points, p->row, NULL);
    for (size_t i = 0; i < p->points.count; i++) {
        double *loading = factor->loading + i * factor->stride;
        const double covariance =
            p->row[i] - dot(runs, p->whitened + i * stride, p->whitened + pivot * stride) -
            dot(factor->rank, loading, own);
        const double bound = sqrt(p->left[i]);
        const double value = i == pivot ? size : covariance / size;
        const bool bounded = !(fabs(value) < bound);
        loading[factor->rank] = bounded ? copysign(bound, value) : value;
        p->left[i] = bounded ? 0 : fmax(p->left[i] - value * value, 0);
    }
    factor->rank++;
}

Status error_factor(const Process *process, size_t count, const double *t, const double *weight,
                    double coherent_white, size_t most, Scratch *scratch, ErrorFactor *factor)
{
    Pivoting p = {.process = process, .points = {count, column_stride(count), NULL}};
    *factor = (ErrorFactor){.stride = size_min(most, count)};
    TRY(SCRATCH(scratch, factor->loading, count * factor->stride));
    TRY(SCRATCH(scratch, factor->rest, count));
    TRY(SCRATCH(scratch, p.points.z, process->covariance.dim * p.points.stride));
    TRY(SCRATCH(scratch, p.whitened, count * process->runs.stride));
    TRY(SCRATCH(scratch, p.left, count));
    TRY(SCRATCH(scratch, p.gain, count));
    TRY(SCRATCH(scratch, p.row, p.points.stride));
    TRY(take_points(&p, scratch, t, coherent_white, factor->rest));
    double whole, left;
    size_t pivot = choose_pivot(&p, weight, &whole);
    for (left = whole; factor->rank < factor->stride && left > enough_explained * whole;) {
        add_pattern(&p, pivot, factor);
        pivot = choose_pivot(&p, weight, &left);
    }
    for (size_t i = 0; i < count; i++) {
        const double scale = sqrt(p.gain[i]);
        for (size_t k = 0; k < factor->rank; k++)
            factor->loading[i * factor->stride + k] *= scale;
        factor->rest[i] = sqrt(fmax(factor->rest[i] + p.gain[i] * p.left[i], 0));
    }
    return DALPCE_OK;
}
