#include "surrogate/coverage.h"

#include "base/limits.h"
#include "inputs/discrete.h"
#include "inputs/sampling.h"

#include <math.h>

/* A model that bends leaves its tangent with the square of the distance. At this depth, in
 * probability, it is taken to have left it by the output's standard deviation. A smaller depth
 * gives wider bands. Past the second depth the doubt grows no more. */
static const double doubtful_depth = 0.22, fullest_depth = 0.5;

enum { MEAN_POINTS = 4096 };

void coverage_free(Coverage *coverage)
{
    free(coverage->gap);
    *coverage = (Coverage){0};
}

double gap_depth(const Gap *gap, const double *u)
{
    double depth = INFINITY;
    for (size_t k = 0; k < 2; k++) {
        const double at = u[gap->input[k]];
        depth = fmin(depth, fmin(at - gap->lower[k], gap->upper[k] - at));
    }
    return depth;
}

double gap_deepest(const Gap *gap, double *u)
{
    for (size_t k = 2; k-- > 0;) {
        const double lower = gap->lower[k], upper = gap->upper[k];
        u[gap->input[k]] = isinf(lower) ? 0 : isinf(upper) ? 1 : (lower + upper) / 2;
    }
    return gap_depth(gap, u);
}

double coverage_depth(const Coverage *coverage, const double *u)
{
    double depth = 0;
    for (size_t i = 0; i < coverage->count; i++)
        depth = fmax(depth, gap_depth(&coverage->gap[i], u));
    return depth;
}

static double doubt_at(const Coverage *coverage, const double *u)
{
    const double ratio = fmin(coverage_depth(coverage, u), fullest_depth) / doubtful_depth;
    return ratio * ratio * ratio * ratio;
}

static double unit_coordinate(const Distribution *axis, double t)
{
    return is_discrete(axis) ? discrete_middle(axis, t) : distribution_cdf(axis, t);
}

double coverage_doubt(const Coverage *coverage, const Distribution *axes, const double *t)
{
    double u[LIMIT_INPUTS];
    bool known[LIMIT_INPUTS] = {false};
    for (size_t i = 0; i < 2 * coverage->count; i++) {
        const size_t j = coverage->gap[i / 2].input[i % 2];
        if (!known[j])
            u[j] = unit_coordinate(&axes[j], t[j]);
        known[j] = true;
    }
    return doubt_at(coverage, u);
}

double coverage_mean_doubt(const Coverage *coverage, size_t dim)
{
    double sum = 0, u[LIMIT_INPUTS];
    for (size_t i = 0; coverage->count > 0 && i < MEAN_POINTS; i++) {
        latin_hypercube((Random){.purpose = RANDOM_VOLUMES}, MEAN_POINTS, dim, i, 1, u);
        sum += doubt_at(coverage, u);
    }
    return sum / MEAN_POINTS;
}
