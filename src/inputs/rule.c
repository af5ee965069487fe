/* Quadrature for a distribution on an interval: Gauss-Legendre panels, weighted by the density.
 *
 * One panel spans the part of the interval where the density matters. A triangular density gets
 * two, which meet at its mode, and Gumbel's one for its steep side and one for its tail. Where the
 * density goes as a power of the distance r from an end of the support, a short panel in log r
 * takes that end. An empirical density gets a short rule from each knot to the next, and a
 * discrete family its own values. */
#include "inputs/discrete.h"
#include "inputs/family.h"

#include <math.h>
#include <pthread.h>

/* A piece between knots gets at most PIECE_POINTS, which are exact for degree 63. */
enum { END_POINTS = 48, PIECE_POINTS = 32, FEWEST_PIECE_POINTS = 2 };

/* Past a fall of the density by e^-FALL, no orthonormal polynomial up to degree 30 has weight. */
static const double FALL = 200;

/* An end panel's share of the interval, and its length in log r. */
static const double END_SHARE = 2e-3, END_DEPTH = 25;

typedef struct Gauss {
    size_t count;
    double node[RULE_POINTS], weight[RULE_POINTS]; /* on [0, 1] */
} Gauss;

/* The first three go with no end panel, with one and with two. */
enum { GAUSS_HALF = 3, GAUSS_END, GAUSS_RULES };
static Gauss gauss[GAUSS_RULES], short_gauss[PIECE_POINTS + 1];

/* Newton's method on the Legendre polynomial Pₙ. On [0, 1] a weight is 1 / ((1 - x²) Pₙ'(x)²). */
static void make_gauss(size_t count, Gauss *rule)
{
    const double n = (double)count;
    rule->count = count;
    for (size_t i = 0; i < (count + 1) / 2; i++) {
        double x = (1 - 1 / (8 * n * n)) * cos(M_PI * ((double)i + 0.75) / (n + 0.5)), slope = 1;
        for (int step = 0; step < 4; step++) {
            double before = 1, value = x;
            for (size_t k = 2; k <= count; k++) {
                const double next = x * value + (1 - 1 / (double)k) * (x * value - before);
                before = value;
                value = next;
            }
            slope = n * (before - x * value) / ((1 - x) * (1 + x));
            x -= value / slope;
        }
        rule->node[i] = (1 - x) / 2;
        rule->node[count - 1 - i] = (1 + x) / 2;
        rule->weight[i] = rule->weight[count - 1 - i] = 1 / ((1 - x) * (1 + x) * slope * slope);
    }
}

static void make_gauss_rules(void)
{
    for (size_t ends = 0; ends <= 2; ends++)
        make_gauss(RULE_POINTS - ends * END_POINTS, &gauss[ends]);
    make_gauss(RULE_POINTS / 2, &gauss[GAUSS_HALF]);
    make_gauss(END_POINTS - 1, &gauss[GAUSS_END]);
    for (size_t count = FEWEST_PIECE_POINTS; count <= PIECE_POINTS; count++)
        make_gauss(count, &short_gauss[count]);
}

/* A rule under way. Its weights are relative to the density whose log kernel is `level`. */
typedef struct Rule {
    double *node, *weight;
    size_t count;
    double level;
} Rule;

static void add_point(Rule *rule, double node, double width, double log_kernel)
{
    const double weight = width * exp(log_kernel - rule->level);
    rule->node[rule->count] = node;
    rule->weight[rule->count++] = isfinite(weight) ? weight : 0;
}

static void add_panel(Rule *rule, const Distribution *d, const Gauss *g, double from, double to)
{
    for (size_t i = 0; i < g->count; i++) {
        const double x = from + (to - from) * g->node[i];
        add_point(rule, x, (to - from) * g->weight[i], family_log_kernel(d, x));
    }
}

/* The distances from `near` to `far` from one end of the support, where the density goes as
 * r^(a - 1). A single point stands for all that is too near the end to tell apart. */
static void add_end_panel(Rule *rule, const Distribution *d, Side side, double near, double far)
{
    const double *p = d->parameter;
    const bool upper = side == SIDE_ABOVE;
    Distribution seen = *d; /* the distribution of r */
    double end = 0;
    if (d->family == FAMILY_BETA) {
        seen = (Distribution){FAMILY_BETA, .parameter = {p[upper], p[!upper], 0, p[3] - p[2]}};
        end = p[2 + upper];
    }
    const double a = seen.parameter[0], direction = upper ? -1 : 1;
    const double depth = END_DEPTH / (d->family == FAMILY_WEIBULL ? fmin(a, 1) : 1);
    const double inner = fmax(near, far * exp(-depth)), length = log(far / inner);
    add_point(rule, end + direction * fmax(near, inner * a / (a + 1)),
              inner / a * (1 - pow(near / inner, a)), family_log_kernel(&seen, inner));
    const Gauss *g = &gauss[GAUSS_END];
    for (size_t i = 0; i < g->count; i++) {
        const double r = inner * exp(length * g->node[i]);
        add_point(rule, end + direction * r, r * length * g->weight[i],
                  family_log_kernel(&seen, r));
    }
}

static bool matters(const Distribution *d, double x, double level)
{
    return family_log_kernel(d, x) > level - FALL;
}

/* Going from `start` towards `limit`, about where the density ceases to matter. */
static double reach(const Distribution *d, double start, double step, double limit, double level)
{
    const double most = fabs(limit - start), direction = limit > start ? 1 : -1;
    double near = 0, far = fmin(step, most);
    while (far < most && matters(d, start + direction * far, level)) {
        near = far;
        far = fmin(2 * far, most);
    }
    for (int halving = 0; halving < 200 && far - near > far / 16; halving++) {
        const double middle = (near + far) / 2;
        *(matters(d, start + direction * middle, level) ? &near : &far) = middle;
    }
    return far < most ? start + direction * far : limit;
}

/* Narrows the interval to where the density matters, and returns the log kernel in its bulk. */
static double find_bulk(const Distribution *d, double *lower, double *upper)
{
    double center, spread;
    family_moments(d, &center, &spread);
    if (d->family == FAMILY_WEIBULL)
        center = d->parameter[1]; /* the mean of a small shape is far out in the tail */
    center = fmin(fmax(center, *lower), *upper);
    const double level = family_log_kernel(d, center);
    if (isfinite(level)) {
        *lower = reach(d, center, spread, *lower, level);
        *upper = reach(d, center, spread, *upper, level);
    } else {
        *lower = *upper = center;
    }
    return level;
}

static void add_panels(Rule *rule, const Distribution *d, double lower, double upper)
{
    rule->level = find_bulk(d, &lower, &upper);
    const double *p = d->parameter;
    const double joint = d->family == FAMILY_TRIANGULAR ? p[1]
                         : d->family == FAMILY_GUMBEL   ? p[0] + 10 * p[1]
                                                        : NAN;
    if (lower < joint && joint < upper) {
        add_panel(rule, d, &gauss[GAUSS_HALF], lower, joint);
        add_panel(rule, d, &gauss[GAUSS_HALF], joint, upper);
        return;
    }
    double first, last;
    family_support(d, &first, &last);
    const bool power =
        d->family == FAMILY_WEIBULL || d->family == FAMILY_GAMMA || d->family == FAMILY_BETA;
    const double margin = END_SHARE * (upper - lower);
    const bool at_first = power && lower - first < margin, at_last = power && last - upper < margin;
    if (at_first)
        add_end_panel(rule, d, SIDE_BELOW, lower - first, lower + margin - first);
    add_panel(rule, d, &gauss[at_first + at_last], at_first ? lower + margin : lower,
              at_last ? upper - margin : upper);
    if (at_last)
        add_end_panel(rule, d, SIDE_ABOVE, last - upper, last - (upper - margin));
}

/* Polynomials swing the most near the ends, so the pieces share the spare points by the angle that
 * each takes of a half circle over the interval. */
static void add_pieces(Rule *rule, const Distribution *d, double lower, double upper)
{
    const double *knot = d->knots.value, width = upper - lower;
    size_t pieces = 0;
    for (size_t k = 1; k < d->knots.count; k++)
        pieces += fmax(knot[k - 1], lower) < fmin(knot[k], upper);
    const double spare = (double)(RULE_POINTS - FEWEST_PIECE_POINTS * pieces);
    for (size_t k = 1; k < d->knots.count; k++) {
        const double from = fmax(knot[k - 1], lower), to = fmin(knot[k], upper);
        if (!(from < to))
            continue;
        const double angle = asin(sqrt((to - lower) / width)) - asin(sqrt((from - lower) / width));
        const double count =
            fmin(FEWEST_PIECE_POINTS + spare * fmax(angle, 0) / M_PI_2, PIECE_POINTS);
        add_panel(rule, d, &short_gauss[(size_t)count], from, to);
    }
    while (rule->count < RULE_POINTS)
        add_point(rule, lower, 0, 0);
}

/* For a family that has no shift, and is not in the logarithm. */
static void make_rule(const Distribution *d, double lower, double upper, double *node,
                      double *weight)
{
    Rule rule = {.weight = weight};
    rule.node = node;
    (d->family == FAMILY_EMPIRICAL ? add_pieces : add_panels)(&rule, d, lower, upper);
    double sum = 0;
    for (size_t i = 0; i < RULE_POINTS; i++)
        sum += weight[i];
    for (size_t i = 0; i < RULE_POINTS; i++) /* the sum is 0 on a single point */
        weight[i] = sum > 0 ? weight[i] / sum : 1.0 / RULE_POINTS;
}

/* Of more integers than there are points, the uniform distribution with their mean and variance. */
static void make_discrete_rule(const Distribution *d, double lower, double upper, double *node,
                               double *weight)
{
    const size_t count = discrete_count_within(d, lower, upper);
    const size_t first = count > 0 ? discrete_rank(d, lower) : discrete_nearest(d, lower);
    const double mass = distribution_mass(d, lower, upper), n = (double)count;
    for (size_t i = 0; i < RULE_POINTS; i++) {
        node[i] = discrete_value(d, first + (i < count && count <= RULE_POINTS ? i : 0));
        if (count > RULE_POINTS) {
            node[i] += (n - 1) / 2 + (gauss[0].node[i] - 0.5) * sqrt(n * n - 1);
            weight[i] = gauss[0].weight[i];
        } else if (count > 0) {
            weight[i] =
                i < count ? (discrete_below(d, first + i + 1) - discrete_below(d, first + i)) / mass
                          : 0;
        } else {
            weight[i] = i == 0;
        }
    }
}

void distribution_rule(const Distribution *d, double lower, double upper, double node[RULE_POINTS],
                       double weight[RULE_POINTS])
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, make_gauss_rules); /* fails only on a bad argument */
    if (is_discrete(d)) {
        make_discrete_rule(d, lower, upper, node, weight);
        return;
    }
    lower = fmin(fmax(lower, d->lower), d->upper);
    upper = fmax(fmin(upper, d->upper), lower);
    const bool logarithm = d->family == FAMILY_LOGNORMAL || d->family == FAMILY_LOGUNIFORM;
    const double shift = family_shift(d);
    if (!logarithm && shift == 0) {
        make_rule(d, lower, upper, node, weight);
        return;
    }
    Distribution plain = logarithm ? family_of_log(d) : *d;
    plain.parameter[PARAMETER_SHIFT] = 0;
    if (logarithm)
        make_rule(&plain, log(lower - shift), log(upper - shift), node, weight);
    else
        make_rule(&plain, lower - shift, upper - shift, node, weight);
    for (size_t i = 0; i < RULE_POINTS; i++)
        node[i] = fmin(fmax(shift + (logarithm ? exp(node[i]) : node[i]), lower), upper);
}
