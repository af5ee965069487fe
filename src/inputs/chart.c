/* The maps between physical coordinates and a chart. They go through a block of points one axis at
 * a time, so that the choice of the map is made outside the loop. */
#include "inputs/space.h"

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/discrete.h"
#include "inputs/family.h"

#include <math.h>

enum { BLOCK_VALUES = 2048 };

/* What stands for an end that a map sends to infinity: the score with 2⁻⁵³ beyond it. */
static const double EDGE_SCORE = 8.209536151601387;

/* Unlike fmin and fmax, it keeps NaN and needs no call. */
static double clamp(double value, double lower, double upper)
{
    value = value < lower ? lower : value;
    return value > upper ? upper : value;
}

static double finite_score(double z)
{
    return isinf(z) ? copysign(EDGE_SCORE, z) : z;
}

static double finite_value(const Distribution *d, double x)
{
    return isinf(x) ? distribution_from_score(d, copysign(EDGE_SCORE, x)) : x;
}

/* One axis of a block: values `0, stride, ...` below `end`. */
typedef struct Column {
    const Distribution *marginal, *axis;
    size_t stride, end;
} Column;

static void column_to_chart(Column c, Chart chart, const double *x, double *t)
{
    const double lower = c.marginal->lower, upper = c.marginal->upper;
    const double shift = family_shift(c.marginal);
    if (is_discrete(c.marginal))
        for (size_t i = 0; i < c.end; i += c.stride)
            t[i] = (chart == CHART_UNIT ? discrete_middle : distribution_nearest)(c.marginal, x[i]);
    else if (chart == CHART_UNIT && c.marginal->family == FAMILY_UNIFORM)
        for (size_t i = 0; i < c.end; i += c.stride)
            t[i] = (clamp(x[i], lower, upper) - lower) / (upper - lower);
    else if (chart == CHART_UNIT)
        for (size_t i = 0; i < c.end; i += c.stride)
            t[i] = distribution_cdf(c.marginal, x[i]);
    else if (c.axis->family != c.marginal->family)
        for (size_t i = 0; i < c.end; i += c.stride)
            t[i] = finite_value(c.axis, log(clamp(x[i], lower, upper) - shift));
    else if (isfinite(lower) && isfinite(upper))
        for (size_t i = 0; i < c.end; i += c.stride)
            t[i] = clamp(x[i], lower, upper);
    else
        for (size_t i = 0; i < c.end; i += c.stride)
            t[i] = finite_value(c.axis, clamp(x[i], lower, upper));
}

static void column_from_chart(Column c, Chart chart, const double *t, double *x)
{
    const double lower = c.marginal->lower, upper = c.marginal->upper;
    const double shift = family_shift(c.marginal);
    if (chart == CHART_UNIT && c.marginal->family == FAMILY_UNIFORM)
        for (size_t i = 0; i < c.end; i += c.stride)
            x[i] = clamp(lower + t[i] * (upper - lower), lower, upper);
    else if (chart == CHART_UNIT)
        for (size_t i = 0; i < c.end; i += c.stride)
            x[i] = finite_value(c.marginal, distribution_quantile(c.marginal, t[i]));
    else if (c.axis->family != c.marginal->family)
        for (size_t i = 0; i < c.end; i += c.stride)
            x[i] = clamp(shift + exp(finite_value(c.axis, t[i])), lower, upper);
    else
        for (size_t i = 0; i < c.end; i += c.stride)
            x[i] = finite_value(c.marginal, distribution_nearest(c.marginal, t[i]));
}

/* The correlated inputs of one point: their scores z solve z = L w, and w is independent. */
static void decorrelate(const Space *space, Chart chart, const double *x, double *t)
{
    double w[LIMIT_INPUTS];
    for (size_t j = 0; j < space->dim; j++) {
        const double *row = &space->cholesky[j * space->dim];
        w[j] = 0;
        if (!space->correlated[j])
            continue;
        double z = finite_score(distribution_to_score(&space->marginal[j], x[j]));
        for (size_t k = 0; k < j; k++)
            z -= row[k] * w[k];
        w[j] = clamp(z / row[j], -1e100, 1e100);
        t[j] = chart == CHART_UNIT ? erfc(-w[j] * M_SQRT1_2) / 2 : w[j];
    }
}

static void correlate(const Space *space, Chart chart, const double *t, double *x)
{
    double w[LIMIT_INPUTS];
    for (size_t j = 0; j < space->dim; j++) {
        const double *row = &space->cholesky[j * space->dim];
        w[j] = 0;
        if (!space->correlated[j])
            continue;
        w[j] = finite_score(chart == CHART_UNIT ? normal_quantile(clamp(t[j], 0, 1)) : t[j]);
        double z = 0;
        for (size_t k = 0; k <= j; k++)
            z += row[k] * w[k];
        x[j] = finite_value(&space->marginal[j], distribution_from_score(&space->marginal[j], z));
    }
}

typedef void MapColumn(Column c, Chart chart, const double *from, double *to);
typedef void MapPoint(const Space *space, Chart chart, const double *from, double *to);

static void map(const Space *space, Chart chart, size_t count, const double *from, double *to,
                MapColumn *independent, MapPoint *correlated)
{
    const size_t dim = space->dim, block = BLOCK_VALUES / dim;
    for (size_t first = 0; first < count; first += block) {
        const size_t at = first * dim, end = size_min(block, count - first) * dim;
        for (size_t j = 0; j < dim; j++)
            if (!space->correlated[j])
                independent((Column){&space->marginal[j], &space->axis[chart][j], dim, end}, chart,
                            from + at + j, to + at + j);
        for (size_t i = at; space->cholesky && i < at + end; i += dim)
            correlated(space, chart, from + i, to + i);
    }
}

void space_to_chart(const Space *space, Chart chart, size_t count, const double *x, double *t)
{
    map(space, chart, count, x, t, column_to_chart, decorrelate);
}

void space_from_chart(const Space *space, Chart chart, size_t count, const double *t, double *x)
{
    map(space, chart, count, t, x, column_from_chart, correlate);
}

/* The least value of input j over a box, if `near` is its lower corner; else the greatest. */
static double extreme(const Space *space, Chart chart, size_t j, const double *near,
                      const double *far)
{
    const Distribution *axis = space->axis[chart], *marginal = &space->marginal[j];
    if (!space->correlated[j]) {
        if (near[j] <= axis[j].lower || near[j] >= axis[j].upper)
            return near[j] <= axis[j].lower ? marginal->lower : marginal->upper;
        double x;
        column_from_chart((Column){marginal, &axis[j], 1, 1}, chart, &near[j], &x);
        return x;
    }
    double z = 0;
    for (size_t k = 0; k <= j; k++) {
        const double factor = space->cholesky[j * space->dim + k];
        if (factor != 0)
            z += factor * distribution_to_score(&axis[k], factor > 0 ? near[k] : far[k]);
    }
    return distribution_from_score(marginal, z);
}

void space_box_range(const Space *space, Chart chart, const double *t_lower, const double *t_upper,
                     double *x_lower, double *x_upper)
{
    for (size_t j = 0; j < space->dim; j++) {
        x_lower[j] = extreme(space, chart, j, t_lower, t_upper);
        x_upper[j] = extreme(space, chart, j, t_upper, t_lower);
        const Distribution *d = &space->axis[chart][j];
        if (is_discrete(d) && discrete_count_within(d, t_lower[j], t_upper[j]) > 0) {
            x_lower[j] = discrete_value(d, discrete_rank(d, t_lower[j]));
            x_upper[j] = discrete_value(d, discrete_rank(d, t_upper[j]) - 1);
        }
    }
}

void space_snap_unit(const Space *space, double *u)
{
    for (size_t j = 0; space->discrete > 0 && j < space->dim; j++)
        if (is_discrete(&space->marginal[j]))
            u[j] = discrete_middle(&space->marginal[j],
                                   distribution_quantile(&space->marginal[j], u[j]));
}

void space_spread_unit(const Space *space, Random key, double *u)
{
    for (size_t j = 0; space->discrete > 0 && j < space->dim; j++) {
        const Distribution *d = &space->marginal[j];
        if (!is_discrete(d))
            continue;
        const size_t number = discrete_at_level(d, u[j]);
        const double below = discrete_below(d, number);
        u[j] = below + random_uniform(key, j) * (discrete_below(d, number + 1) - below);
    }
}
