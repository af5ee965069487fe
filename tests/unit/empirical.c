/* Shifted and empirical distributions. */
#include "inputs/empirical.h"

#include "base/memory.h"
#include "inputs/family.h"
#include "inputs/space.h"
#include "pce/pce.h"
#include "support/unit.h"

#include <math.h>

/* An exponential that starts at 3 and is cut at 5 has closed forms; the others just move. */
START_TEST(a_shift_moves_a_distribution_and_nothing_else)
{
    const Family family[] = {FAMILY_LOGNORMAL, FAMILY_WEIBULL, FAMILY_GAMMA, FAMILY_EXPONENTIAL};
    for (size_t i = 0; i < 8; i++) {
        const double shift = i % 2 ? -7 : 3, cut = i < 4 ? INFINITY : 2;
        Distribution plain, moved;
        double mean[2], std[2], t, back;
        ck_ok(distribution_init(&plain, family[i % 4], (double[4]){0.8, 0.6}, -INFINITY, cut));
        ck_ok(distribution_init(&moved, family[i % 4], (double[4]){0.8, 0.6, 0, shift}, -INFINITY,
                                cut + shift));
        distribution_moments(&plain, &mean[0], &std[0]);
        distribution_moments(&moved, &mean[1], &std[1]);
        ck_assert(moved.lower == shift && fabs(mean[1] - mean[0] - shift) < 1e-13);
        ck_assert_double_eq_tol(std[1], std[0], 1e-13);
        const double x = distribution_quantile(&plain, 0.3) + shift;
        ck_assert_double_eq_tol(distribution_quantile(&moved, 0.3), x, 1e-13);
        ck_assert_double_eq_tol(distribution_cdf(&moved, x), 0.3, 1e-13);
        ck_assert_double_eq_tol(distribution_pdf(&moved, x), distribution_pdf(&plain, x - shift),
                                1e-13);
        ck_assert_double_eq_tol(distribution_to_score(&moved, x), -0.5244005127080407, 1e-12);
        ck_assert_double_eq_tol(distribution_from_score(&moved, -0.5244005127080407), x, 1e-12);
        Space *space;
        ck_ok(space_create(1, NULL, &moved, NULL, &space));
        space_to_chart(space, CHART_NATURAL, 1, &x, &t);
        space_from_chart(space, CHART_NATURAL, 1, &t, &back);
        ck_assert_double_eq_tol(distribution_cdf(space->axis[CHART_NATURAL], t), 0.3, 1e-13);
        ck_assert_double_eq_tol(back, x, 1e-13);
        space_free(space);
        if (i == 7)
            ck_assert_double_eq_tol(mean[1], shift + 0.8 - 2 / expm1(2 / 0.8), 1e-13);
    }
}
END_TEST

static Distribution measured(size_t count, double *value)
{
    Knots knots;
    Distribution d;
    ck_ok(empirical_knots(count, value, &knots));
    ck_ok(distribution_init_knots(&d, FAMILY_EMPIRICAL, &knots));
    return d;
}

/* Spreading lowers the variance by a sixth of each squared gap, over the count. */
START_TEST(a_few_measurements_keep_their_range_mean_and_plotting_positions)
{
    double value[] = {355, 371, 340, 362, 362, 390, 362, 349}, mean, std;
    const Distribution d = measured(8, value);
    ck_assert(d.lower == 340 && d.upper == 390);
    ck_assert_double_eq_tol(distribution_cdf(&d, 355), 2.5 / 8, 1e-15);
    ck_assert_double_eq_tol(distribution_cdf(&d, 362), 4.5 / 8, 1e-13);
    ck_assert_double_eq_tol(distribution_quantile(&d, 2.0 / 8), 352, 1e-13);
    ck_assert_double_eq_tol(distribution_pdf(&d, 350), 1.0 / 8 / 6, 1e-15);
    distribution_moments(&d, &mean, &std);
    ck_assert_double_eq_tol(mean, 361.375, 0.02);
    ck_assert_double_eq_tol(std * std, 195.484375 - (81 + 36 + 49 + 81 + 361) / 48.0, 1);
}
END_TEST

START_TEST(many_measurements_give_back_their_source)
{
    enum { COUNT = 100000 };
    double *value, mean, std;
    ck_ok(ALLOC(value, COUNT));
    for (size_t i = 0; i < COUNT; i++)
        value[i] = exp(0.5 * normal_quantile(((double)(i * 7919 % COUNT) + 0.5) / COUNT));
    const Distribution d = measured(COUNT, value);
    free(value);
    distribution_moments(&d, &mean, &std);
    ck_assert_double_eq_tol(mean / exp(0.125), 1, 1e-3);
    ck_assert_double_eq_tol(std / (exp(0.125) * sqrt(expm1(0.25))), 1, 3e-3);
    for (int z = -3; z <= 4; z++)
        ck_assert_double_eq_tol(distribution_to_score(&d, exp(0.5 * z)), z, 0.06);
}
END_TEST

/* By the midpoint rule in the probability, which knows nothing of the knots. */
START_TEST(polynomials_are_orthonormal_on_any_interval)
{
    enum { COUNT = 300, DEGREE = 8, STEPS = 100000 };
    double value[COUNT], psi[DEGREE + 1];
    for (size_t i = 0; i < COUNT; i++)
        value[i] = round(40 * pow(sin((double)i), 3) + 60 * (double)(i % 2));
    const Distribution d = measured(COUNT, value);
    const double ends[][2] = {{-40, 100}, {3.3, 61}, {20.2, 20.4}};
    Pce *pce;
    ck_ok(pce_create(1, DEGREE, 1, &pce));
    for (size_t e = 0; e < 3; e++) {
        const double from = distribution_cdf(&d, ends[e][0]), to = distribution_cdf(&d, ends[e][1]);
        double product[DEGREE + 1] = {0};
        pce_set_axis(pce, 0, &d, ends[e][0], ends[e][1]);
        for (size_t i = 0; i < STEPS; i++) {
            pce_axis_values(
                pce, 0, distribution_quantile(&d, from + (to - from) * ((double)i + 0.5) / STEPS),
                psi);
            for (size_t n = 0; n <= DEGREE; n++)
                product[n] += psi[n] * psi[DEGREE] / STEPS;
        }
        for (size_t n = 0; n <= DEGREE; n++)
            ck_assert_double_eq_tol(product[n], n == DEGREE, 1e-4);
    }
    pce_free(pce);
}
END_TEST

START_TEST(measurements_with_no_spread_are_refused)
{
    Knots knots;
    ck_assert_int_eq(empirical_knots(0, NULL, &knots), DALPCE_INVALID);
    ck_assert_int_eq(empirical_knots(3, (double[]){2, 2, 2}, &knots), DALPCE_INVALID);
    ck_assert_int_eq(empirical_knots(2, (double[]){2, 1e300}, &knots), DALPCE_INVALID);
    ck_ok(empirical_knots(4, (double[]){1, 1, 1 + 0x1p-52, 1 + 0x1p-52}, &knots));
}
END_TEST

int main(void)
{
    return RUN_TESTS("empirical", a_shift_moves_a_distribution_and_nothing_else,
                     a_few_measurements_keep_their_range_mean_and_plotting_positions,
                     many_measurements_give_back_their_source,
                     polynomials_are_orthonormal_on_any_interval,
                     measurements_with_no_spread_are_refused);
}
