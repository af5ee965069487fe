/* Weighted least squares. The zeros get the weight that their own residuals earn. The other values
 * get little: they only set the scale, and keep the sign right far from the zeros. */
#include "pce/level/zero_set.h"

#include "pce/gram.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

/* The other values are met to about this share of their size. With less, the zero set is followed
 * less closely; with more, the polynomial may shrink towards nothing. */
static const double value_tolerance = 0.5;

/* The weight of the zeros is revised so often, and never passes what round-off allows. */
enum { REWEIGHTINGS = 4 };
static const double least_relative_width = 1e-7;

/* The zeros are weighted as if their width were this share of the last one, which lets it fall. The
 * function's own error counts by the second share, since all zeros average it. */
static const double weight_width_share = 0.3, error_width_share = 0.3;

/* A zero's own squared residual adds this share to its variance, so that a wrong one counts little.
 */
static const double outlier_weight = 0.03;
static const double median_of_half_normal = 0.6745;

/* What a term costs, so that of two equal fits the shorter wins. */
static const double term_cost = 0.2;

typedef struct ZeroFit {
    const ZeroSet *points;
    Columns a;
    double *weight, *work, *row;
    double *residual; /* the size of each zero's leave-one-out residual */
    size_t *order;
    double unit; /* the root mean square of the other values */
} ZeroFit;

static void solve(ZeroFit *f, double width, Pce *level, double *factor)
{
    const ZeroSet *points = f->points;
    const size_t size = level->terms;
    for (size_t i = 0; i < points->count; i++) {
        const double value = points->value[i] / f->unit;
        f->weight[i] = 1 / (i < points->zeros
                                ? width * width + f->residual[i] * f->residual[i] * outlier_weight
                                : value_tolerance * value_tolerance * (value * value + 0.1));
        f->work[i] = f->weight[i] * value;
    }
    columns_dot(f->a, f->work, level->coefficient);
    memset(factor, 0, size * size * sizeof *factor);
    gram_add(f->a, f->weight, f->work, factor);
    for (size_t k = 0; k < size; k++) {
        double prior = 0.1; /* a weak one, and stronger on higher degrees */
        for (size_t j = 0; j < level->dim; j++)
            prior = ldexp(prior, 2 * level->index[k * level->dim + j]);
        factor[k * size + k] += prior;
    }
    gram_factor(size, 1e-15, factor);
    gram_solve(size, factor, level->coefficient);
}

/* The standard deviation of the zeros' leave-one-out residuals, for a level of the values' scale.
 * It comes from their median, since a few zeros lie far out, or are wrong. */
static double held_out_width(ZeroFit *f, const Pce *level, const double *factor)
{
    const ZeroSet *points = f->points;
    const size_t size = level->terms, others = points->count - points->zeros;
    columns_times(f->a, level->coefficient, f->work);
    for (size_t i = 0; i < points->zeros; i++) {
        for (size_t k = 0; k < size; k++)
            f->row[k] = f->a.value[k * f->a.stride + i];
        gram_whiten(size, factor, f->row);
        f->residual[i] =
            fabs(f->work[i]) / fmax(1 - f->weight[i] * dot(size, f->row, f->row), 1e-6);
        f->order[i] = i;
    }
    const double scale = dot(points->count, f->work, points->value) / (f->unit * (double)others);
    select_middle(f->order, f->residual, 1, 0, points->zeros / 2, points->zeros);
    return f->residual[f->order[points->zeros / 2]] / median_of_half_normal / fmax(scale, 1e-3);
}

Status zero_set_fit(const ZeroSet *points, Pce *level, double *precision, Separation *separation)
{
    Status status;
    const size_t count = points->count;
    Scratch scratch = {0};
    ZeroFit f = {.points = points};
    double *a, width = 0.01;
    f.unit = sqrt(dot(count, points->value, points->value) / (double)(count - points->zeros));
    TRY_DONE(SCRATCH(&scratch, a, count * level->terms));
    TRY_DONE(SCRATCH(&scratch, f.weight, count));
    TRY_DONE(SCRATCH(&scratch, f.work, count));
    TRY_DONE(SCRATCH(&scratch, f.residual, count));
    TRY_DONE(SCRATCH(&scratch, f.order, count));
    TRY_DONE(SCRATCH(&scratch, f.row, level->terms));
    TRY_DONE(pce_design_matrix(level, count, points->t, a));
    f.a = (Columns){a, count, level->terms, count};
    const double least = fmax(points->error / f.unit, least_relative_width);
    for (int pass = 0; pass < REWEIGHTINGS; pass++) {
        solve(&f, fmax(width * weight_width_share, least_relative_width), level, precision);
        width = hypot(held_out_width(&f, level, precision), least * error_width_share);
    }
    *separation =
        (Separation){.cost = (double)points->zeros * log(width) + (double)level->terms * term_cost,
                     .width = width};
done:
    scratch_free(&scratch);
    return status;
}
