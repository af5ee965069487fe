/* A family, truncated. With G the family's own distribution function, F = (G - below) / kept. */
#include "inputs/distribution.h"

#include "base/number.h"
#include "inputs/discrete.h"
#include "inputs/family.h"

#include <math.h>

/* The family's probability between two points of its support. */
static double family_mass(const Distribution *d, double lower, double upper)
{
    double larger = family_tail(d, SIDE_BELOW, upper), smaller = family_tail(d, SIDE_BELOW, lower);
    if (smaller > 0.5) {
        larger = family_tail(d, SIDE_ABOVE, lower);
        smaller = family_tail(d, SIDE_ABOVE, upper);
    }
    if (larger - smaller >= 1e-5 * larger)
        return larger - smaller;
    /* The difference has lost its digits, but the density hardly varies: a Gauss rule does. */
    const double half = (upper - lower) / 2, middle = lower + half, offset = half / sqrt(3);
    const double normaliser = family_log_normaliser(d);
    return half * (exp(family_log_kernel(d, middle - offset) - normaliser) +
                   exp(family_log_kernel(d, middle + offset) - normaliser));
}

static Status truncate_to(Distribution *d, double lower, double upper)
{
    if (!(lower < upper))
        return FAIL(DALPCE_INVALID, "lower (%s) must be below upper (%s)", number_text(lower).text,
                    number_text(upper).text);
    if (lower <= d->lower && upper >= d->upper)
        return DALPCE_OK;
    d->lower = fmax(d->lower, lower);
    d->upper = fmin(d->upper, upper);
    d->kept = d->lower < d->upper ? family_mass(d, d->lower, d->upper) : 0;
    if (!(d->kept > 1e-100))
        return FAIL(DALPCE_INVALID, "the distribution has no probability between %s and %s",
                    number_text(lower).text, number_text(upper).text);
    d->below = family_tail(d, SIDE_BELOW, d->lower);
    d->above = family_tail(d, SIDE_ABOVE, d->upper);
    return DALPCE_OK;
}

Status distribution_init(Distribution *d, Family family,
                         const double parameter[DISTRIBUTION_PARAMETERS], double lower,
                         double upper)
{
    Distribution made = {.family = family, .kept = 1};
    for (size_t i = 0; (size_t)family < FAMILY_COUNT && family_parameter_name(family, i); i++)
        made.parameter[i] = parameter[i];
    if (family_takes_shift(family))
        made.parameter[PARAMETER_SHIFT] = parameter[PARAMETER_SHIFT];
    TRY(family_check(&made));
    family_support(&made, &made.lower, &made.upper);
    if (!is_discrete(&made))
        TRY(truncate_to(&made, lower, upper));
    *d = made;
    return DALPCE_OK;
}

Status distribution_init_knots(Distribution *d, Family family, const Knots *knots)
{
    Distribution made = {.family = family, .kept = 1, .knots = *knots};
    TRY(family_check(&made));
    family_support(&made, &made.lower, &made.upper);
    *d = made;
    return DALPCE_OK;
}

Status distribution_restore(Distribution *d, Family family,
                            const double parameter[DISTRIBUTION_PARAMETERS], const Knots *knots,
                            double lower, double upper)
{
    return family_has_knots(family) ? distribution_init_knots(d, family, knots)
                                    : distribution_init(d, family, parameter, lower, upper);
}

bool distributions_equal(const Distribution *a, const Distribution *b)
{
    bool same = a->family == b->family && a->lower == b->lower && a->upper == b->upper &&
                a->knots.count == b->knots.count;
    for (size_t i = 0; same && i < DISTRIBUTION_PARAMETERS; i++)
        same = a->parameter[i] == b->parameter[i];
    for (size_t k = 0; same && k < a->knots.count; k++)
        same = a->knots.value[k] == b->knots.value[k] && a->knots.below[k] == b->knots.below[k];
    return same;
}

double distribution_pdf(const Distribution *d, double x)
{
    if (x < d->lower || x > d->upper || isinf(x))
        return 0;
    if (is_discrete(d))
        return distribution_mass(d, x, nextafter(x, INFINITY));
    return exp(family_log_kernel(d, x) - family_log_normaliser(d)) / d->kept;
}

double distribution_mass(const Distribution *d, double lower, double upper)
{
    if (is_discrete(d))
        return fmax(discrete_below(d, discrete_rank(d, upper)) -
                        discrete_below(d, discrete_rank(d, lower)),
                    0);
    if (lower <= d->lower && upper >= d->upper)
        return 1;
    lower = fmax(lower, d->lower);
    upper = fmin(upper, d->upper);
    if (!(lower < upper))
        return 0;
    if (d->family == FAMILY_UNIFORM)
        return (upper - lower) / (d->upper - d->lower);
    return fmin(family_mass(d, lower, upper) / d->kept, 1);
}

static double tail(const Distribution *d, Side side, double x)
{
    if (isnan(x))
        return x;
    if (x > d->lower && x < d->upper && d->below == 0 && d->above == 0 && !is_discrete(d))
        return family_tail(d, side, x);
    return side == SIDE_BELOW ? distribution_mass(d, -INFINITY, x)
                              : distribution_mass(d, x, INFINITY);
}

double distribution_cdf(const Distribution *d, double x)
{
    return tail(d, SIDE_BELOW, x);
}

/* The point with probability p below it and q = 1 - p above; the smaller of them is exact. */
static double invert(const Distribution *d, double p, double q)
{
    if (isnan(p))
        return p;
    if (is_discrete(d))
        return discrete_value(d, discrete_at_level(d, p));
    if (p <= 0 || q <= 0)
        return p <= 0 ? d->lower : d->upper;
    const double below = d->below + p * d->kept, above = d->above + q * d->kept;
    const double x = below <= above ? family_tail_inverse(d, SIDE_BELOW, below)
                                    : family_tail_inverse(d, SIDE_ABOVE, above);
    return fmin(fmax(x, d->lower), d->upper);
}

double distribution_quantile(const Distribution *d, double p)
{
    return invert(d, p, 1 - p);
}

double distribution_nearest(const Distribution *d, double x)
{
    if (isnan(x))
        return x;
    return is_discrete(d) ? discrete_value(d, discrete_nearest(d, x))
                          : fmin(fmax(x, d->lower), d->upper);
}

/* Whether the score is a linear function of x or of its logarithm. */
static bool is_whole_normal(const Distribution *d)
{
    return (d->family == FAMILY_NORMAL || d->family == FAMILY_LOGNORMAL) && d->below == 0 &&
           d->above == 0;
}

double distribution_to_score(const Distribution *d, double x)
{
    if (is_whole_normal(d) && x > d->lower && x < d->upper)
        return ((d->family == FAMILY_NORMAL ? x : log(x - family_shift(d))) - d->parameter[0]) /
               d->parameter[1];
    if (is_discrete(d))
        return normal_quantile(discrete_middle(d, x));
    const double p = tail(d, SIDE_BELOW, x);
    return p < 0.75 ? normal_quantile(p) : -normal_quantile(tail(d, SIDE_ABOVE, x));
}

double distribution_from_score(const Distribution *d, double z)
{
    if (is_whole_normal(d) && !isnan(z)) {
        const double v = d->parameter[0] + d->parameter[1] * z;
        return fmin(fmax(d->family == FAMILY_NORMAL ? v : family_shift(d) + exp(v), d->lower),
                    d->upper);
    }
    const double small = erfc(fabs(z) * M_SQRT1_2) / 2;
    return z < 0 ? invert(d, small, 1 - small) : invert(d, 1 - small, small);
}

void distribution_moments(const Distribution *d, double *mean, double *std)
{
    if (d->below == 0 && d->above == 0) {
        family_moments(d, mean, std);
        return;
    }
    double node[RULE_POINTS], weight[RULE_POINTS], sum = 0, squares = 0;
    distribution_rule(d, d->lower, d->upper, node, weight);
    for (size_t i = 0; i < RULE_POINTS; i++)
        sum += weight[i] * node[i];
    for (size_t i = 0; i < RULE_POINTS; i++)
        squares += weight[i] * (node[i] - sum) * (node[i] - sum);
    *mean = sum;
    *std = sqrt(squares);
}
