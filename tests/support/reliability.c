#include "support/reliability.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

static double tail(double z)
{
    return erfc(z * M_SQRT1_2) / 2;
}

static double either(double p, double q)
{
    return p + q - p * q;
}

static double sum_of(size_t count, const double *x)
{
    double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += x[j];
    return sum;
}

/* P(u > beta + curvature v²) for independent standard normals, by the trapezoidal rule. */
static double beyond_parabola(double beta, double curvature)
{
    double sum = 0;
    for (int k = -1000; k <= 1000; k++) {
        const double v = k / 100.0;
        sum += exp(-v * v / 2) / sqrt(2 * M_PI) * tail(beta + curvature * v * v) / 100;
    }
    return sum;
}

/* The variance of the logarithm of a lognormal variable with this coefficient of variation. */
static double log_variance(double variation)
{
    return log1p(variation * variation);
}

/* Published problems. Those named RP are from TNO's black-box reliability challenge. */

static double four_branch(const double *x)
{
    const double d = x[0] - x[1];
    return fmin(3 + 0.1 * d * d - fabs(x[0] + x[1]) / M_SQRT2, 6 / M_SQRT2 - fabs(d));
}

static double rp25(const double *x)
{
    return fmax(x[0] * x[0] - 8 * x[1] + 16, x[1] - 16 * x[0] + 32);
}

static double rp53(const double *x)
{
    return 2 + sin(2.5 * x[0]) - (x[0] * x[0] + 4) * (x[1] - 1) / 20;
}

static double rp111(const double *x)
{
    return 12.5 - fabs(x[0] * x[1]);
}

static double oscillator(const double *x)
{
    const double k = x[1] + x[2];
    return 3 * x[3] - fabs(2 * x[4] / k * sin(x[5] * sqrt(k / x[0]) / 2));
}

static double rp110(const double *x)
{
    return fmin(x[0] <= 3.5 ? 0.85 - 0.1 * x[0] : 4 - x[0],
                x[1] <= 2 ? 2.3 - x[1] : 0.5 - 0.1 * x[1]);
}

static double rp77(const double *x)
{
    return x[2] <= 5 ? x[0] - x[1] - x[2] : x[2] - x[1];
}

static double bars23(const double *x)
{
    const double outer = x[4] + x[9], middle = x[5] + x[8], inner = x[6] + x[7];
    return 0.12 - (36 * outer + 100 * middle + 140 * inner) / (x[0] * x[2]) -
           M_SQRT2 * (2 * outer + 6 * middle + 10 * inner) / (x[1] * x[3]);
}

/* A jump across a curved front is the event. */
static double cliff(const double *x)
{
    const bool beyond = (x[0] + x[2]) / M_SQRT2 > 3.2 + 0.1 * x[1] * x[1];
    return 3 + sin(x[0] / 2) + 0.3 * tanh(x[1]) - (beyond ? 6 : 0);
}

static double cliff_probability(void)
{
    return beyond_parabola(3.2, 0.1);
}

/* A column of modulus, inertia and length x₁ to x₃ deflects little, until the load x₄ buckles it.
 */
static double buckling(const double *x)
{
    const double ratio = x[3] * x[2] * x[2] / (x[0] * x[1]);
    return 1 - (ratio < 1 ? 0.1 * x[3] / x[0] : 2 + sqrt(ratio - 1));
}

static double buckling_probability(void)
{
    const double v = log_variance(0.1);
    return tail((log(3) + v / 2) / sqrt(7 * v));
}

/* The solver does not converge past a limit, of which its results give no warning. */
static double divergence(const double *x)
{
    return (x[0] - x[1]) / M_SQRT2 > 3 + 0.05 * x[2] * x[2] ? NAN : 20 + x[0] + cos(x[1]);
}

static double divergence_probability(void)
{
    return beyond_parabola(3, 0.05);
}

/* A shallow truss of rise x₂ has no equilibrium past its limit load. */
static double limit_of_truss(double rise)
{
    return 2 * 2.1e7 * pow(rise / hypot(1, rise), 3) / sqrt(27);
}

static double snap_through(const double *x)
{
    const double ratio = x[0] / limit_of_truss(x[1]);
    return ratio > 1 ? NAN : 0.1 - 0.42 * x[1] * (1 - sqrt(1 - ratio));
}

static double snap_through_probability(void)
{
    const double scale = 400 * sqrt(6) / M_PI, location = 4000 - 0.5772156649015329 * scale;
    double sum = 0;
    for (int k = -1000; k <= 1000; k++) {
        const double v = k / 100.0, limit = limit_of_truss(0.1 + 0.002 * v);
        sum -= exp(-v * v / 2) / sqrt(2 * M_PI) * expm1(-exp((location - limit) / scale)) / 100;
    }
    return sum;
}

static double twenty(const double *x)
{
    return 1 - exp((sum_of(19, x) / sqrt(19) - 0.05 * x[19] * x[19] - 5.55) / 5);
}

static double twenty_probability(void)
{
    return beyond_parabola(5.55, 0.05);
}

/* Near the origin it is exactly linear. A second mode shows only far out in one input. */
static double hidden_mode(const double *x)
{
    return fmin(3.8 - (x[0] + x[1]) / M_SQRT2, 10 * (3.9 + x[4]));
}

static double hidden_mode_probability(void)
{
    return either(tail(3.8), tail(3.9));
}

/* Five inputs with a correlation of 0.5 have a sum of variance 15. */
static double correlated(const double *x)
{
    const double s = sum_of(5, x) / sqrt(15) - 4.2;
    return -(s + 0.03 * s * s * s) * (1 + 0.2 * sin(x[0] - x[3]));
}

static double correlated_probability(void)
{
    return tail(4.2);
}

/* A jump moves the limit surface. */
static double shifted(const double *x)
{
    return 6 - x[0] - x[1] - (x[2] > 1 ? 1.5 : 0);
}

static double shifted_probability(void)
{
    return tail(-1) * tail(6 / M_SQRT2) + tail(1) * tail(4.5 / M_SQRT2);
}

static double corner(const double *x)
{
    return (exp(3.7) - exp(sum_of(4, x))) / (1 + x[0] * x[1]);
}

static double corner_probability(void)
{
    return pow(0.3, 4) / 24;
}

/* The reserved problems. Here the event is all that lies outside a circle, where it jumps. */
static double ring(const double *x)
{
    return 2 + 0.2 * x[0] + 0.3 * cos(x[1]) - (hypot(x[0], x[1]) > 4.2 ? 5 : 0);
}

static double ring_probability(void)
{
    return exp(-4.2 * 4.2 / 2);
}

static double three_modes(const double *x)
{
    const double first = 1 - exp((sum_of(3, x) / sqrt(3) - 3.6) / 3);
    const double second = (3.8 + (x[3] - x[4]) / M_SQRT2) / 3;
    return fmin(fmin(first, second), (3.7 - x[6] + 0.08 * x[7] * x[7]) / 2.5);
}

static double three_modes_probability(void)
{
    return either(either(tail(3.6), tail(3.8)), beyond_parabola(3.7, 0.08));
}

/* Once a gap across a slanted plane closes, a stop carries a part of the load. */
static double contact(const double *x)
{
    const double load = sum_of(4, x) / 2, gap = (x[0] - x[1] + x[4]) / sqrt(3);
    return 1 - exp((load - (gap > 0.5 ? 4.5 : 3.5)) / 4);
}

static double contact_probability(void)
{
    return tail(-0.5) * tail(3.5) + tail(0.5) * tail(4.5);
}

/* It diverges when the load x₃ passes the capacity x₁x₂, and fails in another way by x₄. */
static double limit_load(const double *x)
{
    return x[2] > x[0] * x[1] ? NAN : (1.4 - x[3]) * (1 + 0.2 * x[2] / x[0]);
}

static double limit_load_probability(void)
{
    const double v = log_variance(0.1);
    return either(tail((log(1.75) - v / 2) / sqrt(3 * v)), tail((log(1.4) + v / 2) / sqrt(v)));
}

/* A bolt of strength x₁ breaks under the load x₂, and the stress x₃x₄ then triples. */
static double bolt(const double *x)
{
    return 2 - x[2] * x[3] * (x[1] > x[0] ? 3 : 1);
}

static double bolt_probability(void)
{
    const double v = log_variance(0.1), breaks = tail(log(2) / sqrt(2 * v));
    return (1 - breaks) * tail((log(2) + v) / sqrt(2 * v)) +
           breaks * tail((log(2.0 / 3) + v) / sqrt(2 * v));
}

/* clang-format off */
#define N(mean, std) {FAMILY_NORMAL, mean, std}
#define LOGN(mean, std) {FAMILY_LOGNORMAL, mean, std}
#define OSCILLATOR(force) {N(1, 0.05), N(1, 0.1), N(0.1, 0.01), N(0.5, 0.05), force, N(1, 0.2)}

const ReliabilityProblem reliability_problems[] = {
    {"four-branch", "published", four_branch, NULL, 4.4573e-3, 2, 0, {N(0, 1)}},
    {"RP25", "published", rp25, NULL, 4.1486e-5, 2, 0, {N(0, 1)}},
    {"RP53", "published", rp53, NULL, 3.132e-2, 2, 0, {N(1.5, 1), N(2.5, 1)}},
    {"RP111", "published", rp111, NULL, 8.035e-7, 2, 0, {N(0, 1)}},
    {"oscillator", "published", oscillator, NULL, 2.859e-2, 6, 0, OSCILLATOR(N(1, 0.2))},
    {"oscillator-rare", "published", oscillator, NULL, 9.1e-6, 6, 0, OSCILLATOR(N(0.6, 0.1))},
    {"RP110", "published", rp110, NULL, 3.1958e-5, 2, 0, {N(0, 1)}},
    {"RP77", "published", rp77, NULL, 2.6908e-7, 3, 0, {N(10, 0.5), N(0, 1), N(4, 1)}},
    {"bars23", "published", bars23, NULL, 1.51e-3, 10, 0,
     {LOGN(2.1e11, 2.1e10), LOGN(2.1e11, 2.1e10), LOGN(2e-3, 2e-4), LOGN(1e-3, 1e-4),
      {FAMILY_GUMBEL, 5e4, 7.5e3}}},

    {"cliff", "tuning", cliff, cliff_probability, 0, 3, 0, {N(0, 1)}},
    {"buckling", "tuning", buckling, buckling_probability, 0, 4, 0,
     {LOGN(3, 0.3), LOGN(1, 0.1)}},
    {"divergence", "tuning", divergence, divergence_probability, 0, 3, 0, {N(0, 1)}},
    {"snap-through", "tuning", snap_through, snap_through_probability, 0, 2, 0,
     {{FAMILY_GUMBEL, 4000, 400}, N(0.1, 0.002)}},
    {"twenty", "tuning", twenty, twenty_probability, 0, 20, 0, {N(0, 1)}},
    {"hidden-mode", "tuning", hidden_mode, hidden_mode_probability, 0, 6, 0, {N(0, 1)}},
    {"correlated", "tuning", correlated, correlated_probability, 0, 5, 0.5, {N(0, 1)}},
    {"shifted", "tuning", shifted, shifted_probability, 0, 3, 0, {N(0, 1)}},
    {"corner", "tuning", corner, corner_probability, 0, 4, 0, {{FAMILY_UNIFORM, 0, 1}}},

    {"ring", "reserved", ring, ring_probability, 0, 2, 0, {N(0, 1)}},
    {"three-modes", "reserved", three_modes, three_modes_probability, 0, 8, 0, {N(0, 1)}},
    {"contact", "reserved", contact, contact_probability, 0, 5, 0, {N(0, 1)}},
    {"limit-load", "reserved", limit_load, limit_load_probability, 0, 4, 0,
     {LOGN(1.75, 0.175), LOGN(1, 0.1)}},
    {"bolt", "reserved", bolt, bolt_probability, 0, 4, 0, {LOGN(2, 0.2), LOGN(1, 0.1)}},
    {0},
};
/* clang-format on */

const ReliabilityProblem *reliability_find(const char *name)
{
    for (const ReliabilityProblem *problem = reliability_problems; problem->name; problem++)
        if (strcmp(problem->name, name) == 0)
            return problem;
    return NULL;
}

double reliability_probability(const ReliabilityProblem *problem)
{
    return problem->probability ? problem->probability() : problem->published;
}

Status reliability_space(const ReliabilityProblem *problem, Space **space)
{
    const double euler = 0.5772156649015329;
    const size_t dim = problem->dim;
    Distribution marginal[RELIABILITY_INPUTS];
    double correlation[RELIABILITY_INPUTS * RELIABILITY_INPUTS];
    for (size_t j = 0, given = 0; j < dim; j++) {
        given = problem->input[j].second != 0 ? j : given;
        const Family family = problem->input[given].family;
        double p[DISTRIBUTION_PARAMETERS] = {problem->input[given].first,
                                             problem->input[given].second};
        if (family == FAMILY_LOGNORMAL) {
            p[1] = sqrt(log_variance(p[1] / p[0]));
            p[0] = log(p[0]) - p[1] * p[1] / 2;
        } else if (family == FAMILY_GUMBEL) {
            p[1] *= sqrt(6) / M_PI;
            p[0] -= euler * p[1];
        }
        TRY(distribution_init(&marginal[j], family, p, -INFINITY, INFINITY));
        for (size_t k = 0; k < dim; k++)
            correlation[j * dim + k] = j == k ? 1 : problem->correlation;
    }
    return space_create(dim, NULL, marginal, problem->correlation > 0 ? correlation : NULL, space);
}

LearnerSettings reliability_settings(uint64_t seed, size_t budget)
{
    const Goal goal = {.thresholds = 1,
                       .threshold = {{0, -INFINITY, 0}},
                       .failed_runs_count = true,
                       .precision = 0.05};
    return (LearnerSettings){.seed = seed, .budget = budget, .goal = goal};
}

Status reliability_pursue(Learner *learner, const ReliabilityProblem *problem, size_t in_flight)
{
    Status status;
    double *x;
    TRY(ALLOC(x, (in_flight + 1) * problem->dim));
    for (;;) {
        size_t given;
        TRY_DONE(learner_think(learner));
        const LearnerProgress progress = learner_progress(learner);
        const size_t wanted = progress.goal.known ? 0 : in_flight - progress.pending;
        TRY_DONE(learner_ask(learner, wanted, x, &given));
        if (progress.pending + given == 0)
            break;
        learner_pending(learner, x);
        const double y = problem->g(x);
        TRY_DONE(learner_tell(learner, x, &y));
    }
done:
    free(x);
    return status;
}
