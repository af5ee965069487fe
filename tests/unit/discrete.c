/* Discrete inputs: their polynomials and statistics, against sums over all of their values. */
#include "inputs/discrete.h"

#include "base/limits.h"
#include "support/specimen.h"
#include "support/unit.h"
#include "surrogate/shares.h"

#include <math.h>

static Distribution integer(double lower, double upper)
{
    Distribution d;
    ck_ok(distribution_init(&d, FAMILY_INTEGER, (double[4]){lower, upper}, lower, upper));
    return d;
}

static Distribution choice(size_t count, const double *value, const double *weight)
{
    Knots knots;
    Distribution d;
    ck_ok(discrete_knots(count, value, weight, &knots));
    ck_ok(distribution_init_knots(&d, FAMILY_CHOICE, &knots));
    return d;
}

START_TEST(values_have_their_probabilities)
{
    const Distribution plies = integer(2, 8),
                       gauge = choice(3, (double[]){5, 1, 2}, (double[]){1, 4, 3});
    double mean, std;
    distribution_moments(&plies, &mean, &std);
    ck_assert(mean == 5 && std == 2 && plies.lower == 2 && plies.upper == 8);
    ck_assert(distribution_quantile(&plies, 0) == 2 && distribution_quantile(&plies, 0.15) == 3 &&
              distribution_quantile(&plies, 1) == 8);
    ck_assert_double_eq_tol(distribution_mass(&plies, 3, 5), 2.0 / 7, 1e-15);
    ck_assert(distribution_nearest(&plies, 3.6) == 4 && distribution_nearest(&plies, -1e300) == 2);
    distribution_moments(&gauge, &mean, &std);
    ck_assert(mean == 15.0 / 8 && fabs(std * std - (41.0 / 8 - mean * mean)) < 1e-15);
    ck_assert(distribution_pdf(&gauge, 2) == 0.375 && distribution_pdf(&gauge, 3) == 0);
    ck_assert(distribution_cdf(&gauge, 5) == 0.875 && distribution_cdf(&gauge, 5.1) == 1);
    ck_assert(distribution_quantile(&gauge, 0.5) == 1 && distribution_quantile(&gauge, 0.9) == 5);
    ck_assert(distribution_nearest(&gauge, 3.4) == 2 && distribution_nearest(&gauge, 3.6) == 5);
}
END_TEST

/* As many polynomials as values are orthonormal, and the rest are 0. */
static void check_polynomials(const Distribution *d, double lower, double upper, double tolerance)
{
    enum { DEGREE = 12 };
    const size_t first = discrete_rank(d, lower), count = discrete_count_within(d, lower, upper);
    double product[DEGREE + 1][DEGREE + 1] = {0}, psi[DEGREE + 1], column[DEGREE + 1];
    Pce *pce;
    ck_ok(pce_total_degree(1, DEGREE, d, &lower, &upper, &pce));
    for (size_t k = first; k < first + count; k++) {
        const double t = discrete_value(d, k);
        const double weight = distribution_pdf(d, t) / distribution_mass(d, lower, upper);
        pce_axis_values(pce, 0, t, psi);
        ck_ok(pce_design_matrix(pce, 1, &t, column));
        for (size_t m = 0; m <= DEGREE; m++)
            for (size_t n = 0; n <= DEGREE; n++)
                product[m][n] += weight * psi[m] * column[n];
    }
    for (size_t m = 0; m <= DEGREE; m++)
        for (size_t n = 0; n <= DEGREE; n++)
            ck_assert_double_eq_tol(product[m][n], m == n && n < count,
                                    m < count ? tolerance : 1e-300);
    pce_free(pce);
}

START_TEST(polynomials_are_orthonormal_on_the_values)
{
    const Distribution few = integer(2, 8), many = integer(-500, 500);
    const Distribution sizes =
        choice(7, (double[]){1, 2, 3, 5, 8, 12, 20}, (double[]){9, 5, 5, 1, 2, 1, 0.2});
    check_polynomials(&few, 1.5, 8.5, 1e-12);
    check_polynomials(&few, 4, 6, 1e-12);
    check_polynomials(&few, 2.9, 3.1, 1e-12);
    check_polynomials(&many, -400, 501, 1e-12);
    check_polynomials(&sizes, 0, 21, 1e-9);
    check_polynomials(&sizes, 2.5, 12, 1e-11);
    check_polynomials(&sizes, 20, 21, 1e-12);
}
END_TEST

enum { A = 5, B = 3, C = 2, POINTS = A * B * C };

/* Every point with its probability, and a surrogate's values there. */
typedef struct Census {
    Surrogate *surrogate;
    double x[POINTS][3], weight[POINTS], y[POINTS];
} Census;

/* A specimen has coefficients for the polynomials that are 0 too, as no fit has. */
static void drop_void_terms(Tree *tree, const Distribution *axes)
{
    for (size_t at = 0; at < tree->count; at++) {
        Pce *whole = tree->node[at].pce;
        if (whole)
            ck_ok(pce_reexpand(whole, axes, tree->lower + at * tree->dim,
                               tree->upper + at * tree->dim, &tree->node[at].pce));
        pce_free(whole);
    }
}

static void take_census(Specimen specimen, Census *census)
{
    const Distribution marginal[] = {integer(-1, 3),
                                     choice(B, (double[]){1, 2.5, 7}, (double[]){5, 2, 1}),
                                     choice(C, (double[]){0, 1}, (double[]){3, 1})};
    const double weight_b[] = {0.625, 0.25, 0.125}, weight_c[] = {0.75, 0.25};
    Space *space;
    ck_ok(space_create(3, NULL, marginal, NULL, &space));
    ck_assert_uint_eq(space_count_points(space), POINTS);
    ck_ok(specimen_surrogate(space, CHART_NATURAL, 1, NULL, specimen, &census->surrogate));
    drop_void_terms(census->surrogate->tree[0], space->axis[CHART_NATURAL]);
    for (size_t i = 0; i < POINTS; i++) {
        const size_t number[] = {i % A, i / A % B, i / A / B};
        for (size_t j = 0; j < 3; j++)
            census->x[i][j] = discrete_value(&marginal[j], number[j]);
        census->weight[i] = weight_b[number[1]] * weight_c[number[2]] / A;
    }
    ck_ok(surrogate_predict(census->surrogate, POINTS, census->x[0], census->y, NULL));
    space_free(space);
}

/* Var E[y | the inputs in a set], given by its bits. */
static double explained(const Census *census, unsigned set, double mean)
{
    double variance = 0;
    for (size_t i = 0; i < POINTS; i++) {
        double sum = 0, mass = 0;
        for (size_t k = 0; k < POINTS; k++) {
            bool same = true;
            for (size_t j = 0; j < 3; j++)
                same = same && (!(set >> j & 1) || census->x[i][j] == census->x[k][j]);
            sum += same * census->weight[k] * census->y[k];
            mass += same * census->weight[k];
        }
        variance += census->weight[i] * pow(sum / mass - mean, 2);
    }
    return variance;
}

#define ck_agree(estimate, expected)                                                               \
    ck_assert_msg(fabs((estimate).value - (expected)) <= 5 * (estimate).error + 1e-9,              \
                  "seed %d: %s is %.9g +- %.2g, not %.9g", (int)seed, #estimate, (estimate).value, \
                  (estimate).error, expected)

START_TEST(statistics_match_sums_over_all_values)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        Census c;
        take_census(
            (Specimen){
                .seed = seed, .leaves = 1 + seed % 6, .degree = 3, .fronts = seed > 8 ? 0.4 : 0},
            &c);
        double mean = 0, central[5] = {0}, above = 0;
        for (size_t i = 0; i < POINTS; i++)
            mean += c.weight[i] * c.y[i];
        for (size_t i = 0; i < POINTS; i++) {
            for (size_t n = 2; n <= 4; n++)
                central[n] += c.weight[i] * pow(c.y[i] - mean, (double)n);
            above += c.weight[i] * (c.y[i] > mean);
        }
        Moments moments;
        Estimate first[3], total[3], shapley[3], probability;
        ck_ok(statistics_moments(c.surrogate, 0, &moments));
        ck_agree(moments.mean, mean);
        ck_agree(moments.variance, central[2]);
        ck_agree(moments.skewness, central[3] / pow(central[2], 1.5));
        ck_agree(moments.kurtosis, central[4] / pow(central[2], 2));
        ck_ok(statistics_probability(c.surrogate, 0, mean, INFINITY, &probability));
        ck_agree(probability, above);
        ck_ok(statistics_sobol(c.surrogate, 0, first, total));
        ck_ok(statistics_shapley(c.surrogate, 0, shapley));
        for (size_t j = 0; j < 3; j++) {
            const unsigned own = 1U << j;
            double effect = 0;
            for (unsigned set = 0; set < 8; set++)
                effect += (explained(&c, set | own, mean) - explained(&c, set, mean)) /
                          (set == 0 || set == 7 - own ? 3 : 6);
            ck_agree(first[j], explained(&c, own, mean) / central[2]);
            ck_agree(total[j], 1 - explained(&c, 7 - own, mean) / central[2]);
            ck_agree(shapley[j], effect / central[2]);
        }
        surrogate_free(c.surrogate);
    }
}
END_TEST

START_TEST(a_polynomial_moves_to_a_box_with_fewer_values)
{
    Census c;
    take_census((Specimen){.seed = 3, .leaves = 1, .degree = 4}, &c);
    const double lower[] = {0.5, 2, -1}, upper[] = {2.5, 3, 2};
    Pce *moved;
    ck_ok(pce_reexpand(c.surrogate->tree[0]->node[0].pce, c.surrogate->space->axis[CHART_NATURAL],
                       lower, upper, &moved));
    ck_assert_uint_eq(moved->terms, 4);
    for (size_t i = 0; i < POINTS; i++)
        if (c.x[i][0] > 0.5 && c.x[i][0] < 2.5 && c.x[i][1] == 2.5)
            ck_assert_double_eq_tol(pce_value(moved, c.x[i]), c.y[i], 1e-13);
    pce_free(moved);
    surrogate_free(c.surrogate);
}
END_TEST

START_TEST(a_space_keeps_its_texts_in_a_copy_and_a_pack)
{
    const Distribution material = choice(2, (double[]){0, 1}, (double[]){3, 1});
    Space *space, *copy, *unpacked;
    Pack pack = {0};
    ck_ok(space_create(1, NULL, &material, NULL, &space));
    ck_ok(space_set_labels(space, 0, (const char *[]){"steel", "brass"}));
    ck_ok(space_copy(space, &copy));
    space_pack(copy, &pack);
    Unpack from = unpack_begin(&pack);
    ck_ok(space_unpack(&from, &unpacked));
    ck_assert_str_eq(space_label(unpacked, 0, 1), "brass");
    ck_assert_double_eq(distribution_pdf(unpacked->marginal, 1), 0.25);
    pack_free(&pack);
    space_free(space);
    space_free(copy);
    space_free(unpacked);
}
END_TEST

int main(void)
{
    return RUN_TESTS(
        "discrete", values_have_their_probabilities, polynomials_are_orthonormal_on_the_values,
        statistics_match_sums_over_all_values, a_polynomial_moves_to_a_box_with_fewer_values,
        a_space_keeps_its_texts_in_a_copy_and_a_pack);
}
