/* The statistics against closed forms, and against plain Monte Carlo on random trees. */
#include "surrogate/statistics.h"

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/quantile_table.h"
#include "inputs/quasi.h"
#include "support/specimen.h"
#include "support/unit.h"
#include "surrogate/shares.h"

#include <math.h>
#include <string.h>

enum { DIM = 4, POINTS = 100000 };

/* Within 5 standard errors of both sides together. */
#define ck_agree(estimate, expected, doubt)                                                        \
    ck_assert_msg(fabs((estimate).value - (expected)) <= 5 * hypot((estimate).error, doubt),       \
                  "%s is %.9g +- %.2g, not %.9g +- %.2g", #estimate, (estimate).value,             \
                  (estimate).error, expected, (double)(doubt))

#define ck_exact(estimate, expected)                                                               \
    do {                                                                                           \
        ck_assert_double_eq((estimate).error, 0);                                                  \
        ck_assert_double_eq_tol((estimate).value, expected, 1e-10 * fabs(expected) + 1e-13);       \
    } while (0)

/* One leaf of a total degree over like inputs, with all coefficients 0. */
static Surrogate *blank(Family family, double first, double second, size_t dim, size_t degree)
{
    Distribution marginal[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        ck_ok(distribution_init(&marginal[j], family, (double[4]){first, second}, -INFINITY,
                                INFINITY));
    Space *space;
    Surrogate *surrogate;
    ck_ok(space_create(dim, NULL, marginal, NULL, &space));
    ck_ok(surrogate_create(space, CHART_NATURAL, 1, NULL, &surrogate));
    ck_ok(tree_create(dim, marginal, &surrogate->tree[0]));
    Tree *tree = surrogate->tree[0];
    ck_ok(pce_total_degree(dim, degree, marginal, tree->lower, tree->upper, &tree->node[0].pce));
    space_free(space);
    return surrogate;
}

static double *coefficients(const Surrogate *surrogate)
{
    return surrogate->tree[0]->node[0].pce->coefficient;
}

static void set_constant(Surrogate *surrogate, size_t leaf, double value)
{
    Tree *tree = surrogate->tree[0];
    ck_ok(pce_total_degree(tree->dim, 0, surrogate->space->axis[surrogate->chart],
                           tree->lower + leaf * tree->dim, tree->upper + leaf * tree->dim,
                           &tree->node[leaf].pce));
    tree->node[leaf].pce->coefficient[0] = value;
    tree->node[leaf].mass = tree_box_mass(tree, leaf, surrogate->space->axis[surrogate->chart]);
}

static Estimate probability(const Surrogate *surrogate, double lower, double upper)
{
    Estimate estimate;
    ck_ok(statistics_probability(surrogate, 0, lower, upper, &estimate));
    return estimate;
}

static void check_rare(Estimate estimate, double expected, double relative_error)
{
    ck_agree(estimate, expected, 0);
    ck_assert_double_lt(estimate.error, relative_error * expected);
}

static double normal_above(double z)
{
    return erfc(z / sqrt(2)) / 2;
}

START_TEST(quasi_random_points_fill_every_stratum)
{
    enum { AXES = 400, COUNT = 256 };
    static QuasiAxis axis[AXES];
    double u[2][COUNT];
    quasi_init(AXES, axis);
    for (size_t j = 0; j < AXES; j++) {
        bool seen[COUNT] = {false};
        quasi_fill(&axis[j], 0x9876543210fedcba * (j + 1), 0, 100, 1, u[j > 0]);
        quasi_fill(&axis[j], 0x9876543210fedcba * (j + 1), 100, COUNT - 100, 1, u[j > 0] + 100);
        for (size_t i = 0; i < COUNT; i++)
            seen[(size_t)(u[j > 0][i] * COUNT)] = true;
        ck_assert(!memchr(seen, false, COUNT));
        memset(seen, false, COUNT);
        for (size_t i = 0; j == 1 && i < COUNT; i++)
            seen[(size_t)(u[0][i] * 16) * 16 + (size_t)(u[1][i] * 16)] = true;
        ck_assert(j != 1 || !memchr(seen, false, COUNT));
    }
}
END_TEST

START_TEST(a_quantile_table_is_close_to_the_quantiles)
{
    const double shapes[][2] = {{0.4, 0.4}, {2, 5}, {300, 1}};
    for (size_t i = 0; i < 6; i++) {
        Distribution d;
        QuantileTable table;
        const double parameter[4] = {shapes[i % 3][0], shapes[i % 3][1], 0, i < 3};
        ck_ok(distribution_init(&d, i < 3 ? FAMILY_BETA : FAMILY_GAMMA, parameter, -INFINITY,
                                INFINITY));
        ck_assert(quantile_table_helps(&d));
        quantile_table_init(&table, &d);
        for (int step = -140; step < 100; step++) {
            const double p = 1 / (1 + exp(-0.1003 * step));
            ck_assert_double_eq_tol(distribution_cdf(&d, quantile_table_read(&table, p)), p,
                                    1e-5 * fmin(p, 1 - p));
        }
    }
}
END_TEST

START_TEST(polynomials_have_exact_moments)
{
    Moments moments;
    Surrogate *sum = blank(FAMILY_EXPONENTIAL, 1, 0, 50, 1); /* a gamma variable of shape 50 */
    for (size_t k = 0; k <= 50; k++)
        coefficients(sum)[k] = k ? 1 : 50;
    ck_ok(statistics_moments(sum, 0, &moments));
    ck_exact(moments.mean, 50.0);
    ck_exact(moments.variance, 50.0);
    ck_exact(moments.skewness, 2 / sqrt(50));
    ck_exact(moments.kurtosis, 3 + 6.0 / 50);
    surrogate_free(sum);

    Surrogate *lognormal = blank(FAMILY_NORMAL, 0, 1, 1, 24); /* exp(z / 2), far from the origin */
    for (size_t n = 0; n <= 24; n++)
        coefficients(lognormal)[n] = exp(0.125) * pow(0.5, (double)n) / sqrt(tgamma((double)n + 1));
    coefficients(lognormal)[0] += 1e9;
    const double w = exp(0.25);
    ck_ok(statistics_moments(lognormal, 0, &moments));
    ck_exact(moments.variance, w * (w - 1));
    ck_exact(moments.skewness, (w + 2) * sqrt(w - 1));
    ck_exact(moments.kurtosis, pow(w, 4) + 2 * pow(w, 3) + 3 * w * w - 3);
    surrogate_free(lognormal);
}
END_TEST

/* y = 1 where x₁ ≥ 0.7 and x₂ ≥ 0.2, else 0: all the variance lies between the leaves. */
START_TEST(a_step_has_exact_statistics)
{
    Surrogate *step = blank(FAMILY_UNIFORM, 0, 1, 3, 0);
    ck_ok(tree_cut_plane(step->tree[0], 0, 0, 0.7));
    ck_ok(tree_cut_plane(step->tree[0], 2, 1, 0.2));
    set_constant(step, 1, 0);
    set_constant(step, 3, 0);
    set_constant(step, 4, 1);
    const double p = 0.24, variance = p * (1 - p);
    Moments moments;
    Estimate first[3], total[3], quantile[3];
    ck_ok(statistics_moments(step, 0, &moments));
    ck_exact(moments.variance, variance);
    ck_exact(moments.skewness, (1 - 2 * p) / sqrt(variance));
    ck_exact(moments.kurtosis, 1 / variance - 3);
    ck_ok(statistics_sobol(step, 0, first, total));
    ck_exact(first[0], 0.64 * 0.21 / variance);
    ck_exact(first[1], 0.09 * 0.16 / variance);
    ck_exact(total[0], 0.8 * 0.21 / variance);
    ck_exact(total[1], 0.3 * 0.16 / variance);
    ck_exact(total[2], 0.0);
    ck_exact(probability(step, 0, INFINITY), p);
    ck_exact(probability(step, -INFINITY, 0), 0.0);
    ck_ok(statistics_quantiles(step, 0, 3, (double[]){0.75, 0.77, 1 - 1e-6}, quantile));
    ck_exact(quantile[0], 0.0);
    ck_exact(quantile[1], 1.0);
    ck_exact(quantile[2], 1.0);
    double cheap_mean, cheap_variance;
    tree_moments(step->tree[0], &cheap_mean, &cheap_variance);
    ck_assert_double_eq_tol(cheap_mean, p, 1e-15);
    ck_assert_double_eq_tol(cheap_variance, variance, 1e-15);
    surrogate_free(step);
}
END_TEST

START_TEST(round_off_is_no_variance)
{
    Surrogate *flat = blank(FAMILY_UNIFORM, 0, 1, 2, 1);
    memcpy(coefficients(flat), (double[]){5, 3e-15, -1e-14}, 3 * sizeof(double));
    Moments moments;
    Estimate first[2], total[2];
    ck_ok(statistics_moments(flat, 0, &moments));
    ck_assert(moments.constant && moments.variance.value == 0 && isnan(moments.kurtosis.value));
    ck_ok(statistics_sobol(flat, 0, first, total));
    ck_assert(isnan(first[0].value) && isnan(total[1].value));
    ck_exact(probability(flat, 5, INFINITY), 0.0);
    ck_exact(probability(flat, 4.9, INFINITY), 1.0);

    coefficients(flat)[0] = 0; /* now they are the output */
    ck_ok(statistics_sobol(flat, 0, first, total));
    ck_exact(first[0], 9.0 / 109);
    surrogate_free(flat);
}
END_TEST

START_TEST(correlated_inputs_have_no_indices)
{
    Space *space;
    Surrogate *surrogate;
    Estimate first[3], total[3];
    ck_ok(specimen_space(3, NULL, true, &space));
    ck_ok(specimen_surrogate(space, CHART_NATURAL, 1, NULL, (Specimen){.leaves = 2, .degree = 2},
                             &surrogate));
    ck_ok(statistics_sobol(surrogate, 0, first, total));
    ck_assert(first[0].value > 0 && total[0].value > first[0].value);
    ck_assert(isnan(first[1].value) && isnan(total[1].value) && isnan(first[2].value));
    surrogate_free(surrogate);
    space_free(space);
}
END_TEST

START_TEST(one_input_gives_exact_probabilities)
{
    Surrogate *square = blank(FAMILY_NORMAL, 0, 1, 1, 2); /* z² */
    memcpy(coefficients(square), (double[]){1, 0, sqrt(2)}, 3 * sizeof(double));
    ck_exact(probability(square, 25, INFINITY), 2 * normal_above(5));
    ck_exact(probability(square, 1, 4), 2 * (normal_above(1) - normal_above(2)));
    ck_agree(probability(square, -INFINITY, 1e-12), 1e-6 * sqrt(2 / M_PI), 2e-10);
    Estimate quantile;
    ck_ok(statistics_quantiles(square, 0, 1, (double[]){1 - 2 * normal_above(5)}, &quantile));
    ck_assert_double_eq_tol(quantile.value, 25, 1e-6);
    ck_assert_int_eq(statistics_quantiles(square, 0, 1, (double[]){1}, &quantile), DALPCE_INVALID);

    square->tree[0]->node[0].ceiling = 4;
    ck_exact(probability(square, 4, INFINITY), 0.0);
    ck_exact(probability(square, 1, 5), 2 * normal_above(1));
    surrogate_free(square);
}
END_TEST

START_TEST(far_tails_keep_their_relative_accuracy)
{
    const size_t dims[] = {2, 10, 50};
    for (size_t i = 0; i < 3; i++) {
        Surrogate *sum = blank(FAMILY_NORMAL, 0, 1, dims[i], 1);
        for (size_t k = 1; k <= dims[i]; k++)
            coefficients(sum)[k] = 1 / sqrt((double)dims[i]);
        check_rare(probability(sum, 4.75, INFINITY), normal_above(4.75), 0.02);
        if (i == 0) {
            Estimate rest = probability(sum, -4.75, INFINITY), quantile;
            check_rare((Estimate){1 - rest.value, rest.error}, normal_above(4.75), 0.01);
            ck_ok(statistics_quantiles(sum, 0, 1, (double[]){normal_above(4.75)}, &quantile));
            ck_agree(quantile, -4.75, 0);
            ck_assert_double_lt(quantile.error, 0.005);
        }
        surrogate_free(sum);
    }
}
END_TEST

START_TEST(rare_events_of_awkward_shapes_are_found)
{
    Surrogate *corner = blank(FAMILY_UNIFORM, 0, 1, 4, 1); /* the sum of the inputs */
    for (size_t k = 0; k <= 4; k++)
        coefficients(corner)[k] = k ? 1 / sqrt(12) : 2;
    check_rare(probability(corner, -INFINITY, 0.07), pow(0.07, 4) / 24, 0.02);
    ck_exact(probability(corner, 4.001, INFINITY), 0.0);
    surrogate_free(corner);

    Surrogate *bowl = blank(FAMILY_NORMAL, 0, 1, 2, 2); /* z₁² + z₂²: a ring, a dot and a band */
    memcpy(coefficients(bowl), (double[]){2, 0, 0, sqrt(2), 0, sqrt(2)}, 6 * sizeof(double));
    check_rare(probability(bowl, 28, INFINITY), exp(-14), 0.02);
    check_rare(probability(bowl, -INFINITY, 2e-6), -expm1(-1e-6), 0.05);
    check_rare(probability(bowl, 2, 2.00001), exp(-1) - exp(-1.000005), 0.05);

    Pce *level; /* an island of that dot's size, on a flat background */
    ck_ok(pce_copy(bowl->tree[0]->node[0].pce, &level));
    level->coefficient[0] -= 2e-6;
    ck_ok(tree_cut_front(bowl->tree[0], 0, level));
    set_constant(bowl, 1, 7);
    set_constant(bowl, 2, 0);
    check_rare(probability(bowl, 1, INFINITY), -expm1(-1e-6), 0.05);
    Moments moments;
    ck_ok(statistics_moments(bowl, 0, &moments));
    ck_assert(!moments.constant);
    ck_agree(moments.mean, 7e-6, 0);
    ck_agree(moments.variance, 49e-6, 0);
    surrogate_free(bowl);
}
END_TEST

#define ck_close(estimate, expected, share)                                                        \
    do {                                                                                           \
        ck_agree(estimate, expected, 0);                                                           \
        ck_assert_double_eq_tol((estimate).value, expected, (share)*fabs(expected));               \
    } while (0)

/* ±exp(Σ zⱼ √(2 / dim)). In two inputs, a ten-thousandth of the points hold a fifth of its
 * variance. */
START_TEST(heavy_tails_are_resolved)
{
    for (size_t dim = 2; dim <= 10; dim += 8) {
        const double sign = dim == 2 ? 1 : -1, slope = sqrt(2 / (double)dim);
        Surrogate *product = blank(FAMILY_NORMAL, 0, 1, dim, 1);
        product->tree[0]->node[0].link = sign > 0 ? LINK_LOG : LINK_NEGATIVE_LOG;
        for (size_t k = 1; k <= dim; k++)
            coefficients(product)[k] = slope;
        Moments moments;
        Estimate first[10], total[10], effect[10], quantile;
        PairIndices pairs;
        ck_ok(statistics_moments(product, 0, &moments));
        ck_close(moments.mean, sign * M_E, 0.005);
        ck_close(moments.variance, exp(2) * expm1(2), 0.02);
        const double own = expm1(slope * slope), tolerance = dim == 2 ? 0.01 : 0.15;
        ck_ok(statistics_sobol(product, 0, first, total));
        ck_close(first[1], own / expm1(2), dim == 2 ? 0.01 : 1);
        ck_close(total[0], 1 - expm1(2 - slope * slope) / expm1(2), tolerance);
        ck_ok(statistics_shapley(product, 0, effect));
        ck_close(effect[0], 1 / (double)dim, tolerance);
        ck_ok(statistics_pairs(product, 0, first, total, &pairs));
        ck_agree(pairs.pair[0].index, own * own / expm1(2), 0);
        ck_ok(statistics_quantiles(product, 0, 1, (double[]){normal_above(1)}, &quantile));
        ck_close(quantile, sign * exp(-sign * M_SQRT2), 0.02);
        const double far = sign * exp(4.5 * M_SQRT2);
        check_rare(probability(product, fmin(far, sign * INFINITY), fmax(far, sign * INFINITY)),
                   normal_above(4.5), 0.02);
        ck_exact(probability(product, 0, INFINITY), (1 + sign) / 2);
        ck_exact(probability(product, -INFINITY, 0), (1 - sign) / 2);
        surrogate_free(product);
    }
}
END_TEST

/* One run at the origin gives y = 1 + (1 + z²)⁻¹⁶, over an expansion that is 0. */
START_TEST(a_process_alone_has_statistics)
{
    Surrogate *bump = blank(FAMILY_NORMAL, 0, 1, 1, 0);
    Process *process;
    ck_ok(process_create(1, 1, &process));
    bump->tree[0]->node[0].process = process;
    process->covariance.kind = CORRELATION_PRODUCT;
    process->covariance.share = process->covariance.rate[0] = process->scale[0] = 1;
    process->weight[0] = process->nugget = 1;
    process->predicts = true;
    ck_exact(probability(bump, 1 + pow(1.04, -16), INFINITY), 1 - 2 * normal_above(0.2));
    double mean = 1, variance;
    for (int i = -3000; i <= 3000; i++)
        mean += 1e-3 * pow(1 + 1e-6 * i * i, -16) * exp(-5e-7 * i * i) / sqrt(2 * M_PI);
    Moments moments;
    ck_ok(statistics_moments(bump, 0, &moments));
    ck_assert_double_eq_tol(moments.mean.value, mean, 1e-5);
    tree_moments(bump->tree[0], &mean, &variance);
    ck_assert(isnan(mean) && isnan(variance));
    surrogate_free(bump);
}
END_TEST

typedef struct MonteCarlo {
    double a[POINTS * DIM], b[POINTS * DIM], c[POINTS * DIM];
    double y[POINTS], at_b[POINTS], at_c[POINTS], term[POINTS];
    size_t leaf[POINTS];
} MonteCarlo;

/* The mean of mc->term. */
static Estimate average(const MonteCarlo *mc)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < POINTS; i++)
        sum += mc->term[i] / POINTS;
    for (size_t i = 0; i < POINTS; i++)
        squares += pow(mc->term[i] - sum, 2);
    return (Estimate){sum, sqrt(squares) / POINTS};
}

static void compare_moments(const Surrogate *surrogate, MonteCarlo *mc, Moments *m)
{
    ck_ok(statistics_moments(surrogate, 0, m));
    const double std = sqrt(m->variance.value);
    const Estimate standard[] = {
        {0, m->mean.error / std}, {1, m->variance.error / std / std}, m->skewness, m->kurtosis};
    for (size_t k = 0; k < 4; k++) {
        for (size_t i = 0; i < POINTS; i++)
            mc->term[i] = pow((mc->y[i] - m->mean.value) / std, (double)k + 1);
        const Estimate plain = average(mc);
        ck_agree(standard[k], plain.value, plain.error);
    }
}

static void compare_distribution(const Surrogate *surrogate, MonteCarlo *mc)
{
    const double level[] = {0.003, 0.4, 0.95};
    Estimate quantile[3];
    ck_ok(statistics_quantiles(surrogate, 0, 3, level, quantile));
    for (size_t q = 0; q < 3; q++) {
        const double value = quantile[q].value, doubt = sqrt(level[q] * (1 - level[q]) / POINTS);
        double below = 0, up_to = 0;
        for (size_t i = 0; i < POINTS; i++) {
            below += (mc->y[i] < value) / (double)POINTS;
            up_to += (mc->y[i] <= value) / (double)POINTS;
        }
        ck_assert(below < level[q] + 6 * doubt && up_to > level[q] - 6 * doubt);
        const Estimate beyond = q < 2 ? probability(surrogate, -INFINITY, value)
                                      : probability(surrogate, value, INFINITY);
        ck_agree(beyond, q < 2 ? below : 1 - up_to, doubt);
    }
}

/* By the covariance forms, where the library takes squared differences. */
static void compare_indices(const Surrogate *surrogate, MonteCarlo *mc, const Moments *m,
                            bool exact)
{
    Estimate first[DIM], total[DIM];
    ck_ok(statistics_sobol(surrogate, 0, first, total));
    for (size_t j = 0; j < DIM; j++) {
        for (size_t i = 0; i < (size_t)POINTS * DIM; i++)
            mc->c[i] = i % DIM == j ? mc->b[i] : mc->a[i];
        ck_ok(surrogate_predict(surrogate, POINTS, mc->c, mc->at_c, NULL));
        for (size_t i = 0; i < POINTS; i++)
            mc->term[i] =
                (mc->at_b[i] - m->mean.value) * (mc->at_c[i] - mc->y[i]) / m->variance.value;
        Estimate plain = average(mc);
        ck_agree(first[j], plain.value, plain.error);
        for (size_t i = 0; i < POINTS; i++)
            mc->term[i] = (mc->y[i] - m->mean.value) * (mc->y[i] - mc->at_c[i]) / m->variance.value;
        plain = average(mc);
        ck_agree(total[j], plain.value, plain.error);
        ck_assert((first[j].error == 0 && total[j].error == 0) == exact);
    }
}

static void compare_leaf(const Surrogate *surrogate, MonteCarlo *mc)
{
    space_to_chart(surrogate->space, surrogate->chart, POINTS, mc->a, mc->c);
    ck_ok(tree_evaluate(surrogate->tree[0], POINTS, mc->c, mc->at_c, mc->leaf));
    double mean, variance, first[DIM], total[DIM], hits = 0, sum = 0, squares = 0;
    ck_ok(statistics_leaf(surrogate, 0, mc->leaf[0], &mean, &variance, first, total));
    for (size_t i = 0; i < POINTS; i++)
        if (mc->leaf[i] == mc->leaf[0]) {
            hits++;
            sum += mc->y[i] - mean;
            squares += pow(mc->y[i] - mean, 2);
        }
    ck_assert_double_eq_tol(sum / hits, 0, 6 * sqrt(variance / hits));
    ck_assert_double_eq_tol(squares / hits / variance, 1, 20 / sqrt(hits));
}

START_TEST(random_trees_agree_with_monte_carlo)
{
    const Specimen specimens[] = {{1, 25, 2, 0, 0, 0, 0},
                                  {2, 12, 3, 0.4, 0.3, 0, 0},
                                  {3, 1, 4, 0, 1, 0, 0},
                                  {4, 6, 2, 0.4, 0.3, 0.5, 12}};
    MonteCarlo *mc;
    Space *space;
    ck_ok(ALLOC(mc, 1));
    ck_ok(specimen_space(DIM, NULL, false, &space));
    specimen_points(space, 1, POINTS, mc->a);
    specimen_points(space, 2, POINTS, mc->b);
    for (size_t i = 0; i < sizeof specimens / sizeof *specimens; i++) {
        Surrogate *surrogate;
        Moments moments;
        ck_ok(specimen_surrogate(space, i == 1 ? CHART_UNIT : CHART_NATURAL, 1, NULL, specimens[i],
                                 &surrogate));
        ck_ok(surrogate_predict(surrogate, POINTS, mc->a, mc->y, NULL));
        ck_ok(surrogate_predict(surrogate, POINTS, mc->b, mc->at_b, NULL));
        compare_moments(surrogate, mc, &moments);
        ck_assert((moments.kurtosis.error == 0) == (i == 0));
        compare_distribution(surrogate, mc);
        compare_indices(surrogate, mc, &moments, i == 0);
        compare_leaf(surrogate, mc);
        surrogate_free(surrogate);
    }
    space_free(space);
    free(mc);
}
END_TEST

/* Cutting a polynomial into pieces changes none of its statistics. */
START_TEST(inherited_expansions_keep_the_indices)
{
    Space *space;
    Surrogate *whole, *pieces;
    ck_ok(specimen_space(7, NULL, false, &space));
    ck_ok(
        specimen_surrogate(space, CHART_NATURAL, 1, NULL, (Specimen){5, 1, 3, 0, 0, 0, 0}, &whole));
    ck_ok(specimen_surrogate(space, CHART_NATURAL, 1, NULL, (Specimen){6, 9, 0, 0, 0, 0, 0},
                             &pieces));
    Tree *tree = pieces->tree[0];
    for (size_t i = 0; i < tree->count; i++)
        if (tree->node[i].kind == NODE_LEAF) {
            pce_free(tree->node[i].pce);
            ck_ok(pce_reexpand(whole->tree[0]->node[0].pce, space->axis[CHART_NATURAL],
                               tree->lower + i * 7, tree->upper + i * 7, &tree->node[i].pce));
        }
    Moments moments, expected;
    Estimate first[7], total[7];
    double mean, variance, local_first[7], local_total[7];
    ck_ok(statistics_moments(whole, 0, &expected));
    ck_ok(statistics_moments(pieces, 0, &moments));
    ck_exact(moments.skewness, expected.skewness.value);
    ck_exact(moments.kurtosis, expected.kurtosis.value);
    ck_ok(statistics_leaf(whole, 0, 0, &mean, &variance, local_first, local_total));
    ck_ok(statistics_sobol(pieces, 0, first, total));
    for (size_t j = 0; j < 7; j++) {
        ck_exact(first[j], local_first[j]);
        ck_exact(total[j], local_total[j]);
    }

    /* A ceiling that is all but never met has the local indices sampled, and leaves them the same.
     */
    whole->tree[0]->node[0].ceiling = mean + 30 * sqrt(variance);
    ck_ok(statistics_leaf(whole, 0, 0, &mean, &variance, local_first, local_total));
    for (size_t j = 0; j < 7; j++) {
        ck_assert_double_ne(local_total[j], total[j].value);
        ck_assert_double_eq_tol(local_first[j], first[j].value, 0.02);
        ck_assert_double_eq_tol(local_total[j], total[j].value, 0.02);
    }
    surrogate_free(whole);
    surrogate_free(pieces);
    space_free(space);
}
END_TEST

int main(void)
{
    return RUN_TESTS("statistics", quasi_random_points_fill_every_stratum,
                     a_quantile_table_is_close_to_the_quantiles, polynomials_have_exact_moments,
                     a_step_has_exact_statistics, round_off_is_no_variance,
                     correlated_inputs_have_no_indices, one_input_gives_exact_probabilities,
                     far_tails_keep_their_relative_accuracy,
                     rare_events_of_awkward_shapes_are_found, heavy_tails_are_resolved,
                     a_process_alone_has_statistics, random_trees_agree_with_monte_carlo,
                     inherited_expansions_keep_the_indices);
}
