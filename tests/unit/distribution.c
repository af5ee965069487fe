/* Distributions against closed forms and values from SciPy, and their quadrature against known
 * recurrences. */
#include "inputs/family.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>

#define ck_close(value, expected, tolerance)                                                       \
    ck_assert_double_eq_tol((value) / (expected), 1, tolerance)

/* The quantiles are at 1e-12, 0.3 and 1 - 1e-12. */
static const struct {
    Family family;
    double parameter[DISTRIBUTION_PARAMETERS], quantile[3], mean, std;
} KNOWN[] = {
    {FAMILY_UNIFORM, {2, 5}, {2.000000000003, 2.9, 4.999999999997}, 3.5, 0.866025403784439},
    {FAMILY_LOGUNIFORM,
     {1e-3, 10},
     {0.00100000000000921, 0.0158489319246111, 9.9999999999079},
     1.08562763113765,
     2.06157551790234},
    {FAMILY_NORMAL, {3, 2}, {-11.0689676506023, 1.95119897458392, 17.0689676506023}, 3, 2},
    {FAMILY_LOGNORMAL,
     {1, 0.5},
     {0.0806818276845532, 2.09132898868822, 91.5826563550357},
     3.08021684891803,
     1.64157184562387},
    {FAMILY_GUMBEL,
     {1, 2},
     {-5.63787819007191, 0.628746482275269, 56.2620422318561},
     2.15443132980307,
     2.56509966032373},
    {FAMILY_WEIBULL,
     {1.5, 3},
     {3.000000000001e-08, 1.50881614474716, 27.4190589039282},
     2.7082358788528,
     1.83880737526403},
    {FAMILY_GAMMA,
     {2.5, 2},
     {5.12464349683054e-05, 2.99990813275991, 65.2386362133678},
     5,
     3.16227766016838},
    {FAMILY_BETA,
     {2, 5, -1, 3},
     {-0.999998967204085, -0.272786114724203, 2.98886650694526},
     0.142857142857143,
     0.63887656499994},
    {FAMILY_EXPONENTIAL, {4}, {4.000000000002e-12, 1.42669977575493, 110.524084463714}, 4, 4},
    {FAMILY_TRIANGULAR,
     {1, 2, 5},
     {1.000002, 2.10172465076211, 4.9999965359367},
     2.66666666666667,
     0.849836585598797},
    {FAMILY_GAMMA,
     {0.3, 1},
     {6.97269909640933e-41, 0.0127266577699487, 24.2752199581562},
     0.3,
     0.547722557505166},
    {FAMILY_GAMMA, {400, 0.01}, {2.75032135822871, 3.89275263148945, 5.57243172050064}, 4, 0.2},
    {FAMILY_BETA,
     {0.5, 0.7, 0, 1},
     {1.56975286760213e-24, 0.137262264963612, 1},
     0.416666666666667,
     0.332385014673944},
};

enum { KNOWN_COUNT = sizeof KNOWN / sizeof *KNOWN, DEGREE = 20 };

static const double SCORE_OF_1E_12 = 7.034483825301131;

static Distribution whole(Family family, const double parameter[DISTRIBUTION_PARAMETERS])
{
    Distribution d;
    ck_ok(distribution_init(&d, family, parameter, -INFINITY, INFINITY));
    return d;
}

#define WHOLE(family, ...) whole(family, (const double[DISTRIBUTION_PARAMETERS]){__VA_ARGS__})

/* Stieltjes' procedure: a[n], and b[n] for the step from degree n to n + 1. */
static void recurrence(const Distribution *d, double lower, double upper, double a[DEGREE],
                       double b[DEGREE])
{
    double x[RULE_POINTS], w[RULE_POINTS], before[RULE_POINTS] = {0}, now[RULE_POINTS];
    distribution_rule(d, lower, upper, x, w);
    for (size_t i = 0; i < RULE_POINTS; i++)
        now[i] = sqrt(w[i]);
    for (size_t n = 0; n < DEGREE; n++) {
        a[n] = b[n] = 0;
        for (size_t i = 0; i < RULE_POINTS; i++)
            a[n] += x[i] * now[i] * now[i];
        for (size_t i = 0; i < RULE_POINTS; i++) {
            const double next = (x[i] - a[n]) * now[i] - (n ? b[n - 1] : 0) * before[i];
            before[i] = now[i];
            now[i] = next;
            b[n] = hypot(b[n], next);
        }
        for (size_t i = 0; i < RULE_POINTS; i++)
            now[i] /= b[n];
    }
}

START_TEST(quantiles_and_moments_match_known_values)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++) {
        const Distribution d = whole(KNOWN[i].family, KNOWN[i].parameter);
        ck_close(distribution_quantile(&d, 1e-12), KNOWN[i].quantile[0], 1e-11);
        ck_close(distribution_quantile(&d, 0.3), KNOWN[i].quantile[1], 1e-11);
        ck_close(distribution_from_score(&d, SCORE_OF_1E_12), KNOWN[i].quantile[2], 1e-11);
        ck_close(distribution_cdf(&d, KNOWN[i].quantile[1]), 0.3, 1e-11);
        ck_assert(distribution_quantile(&d, 0) == d.lower &&
                  distribution_quantile(&d, 1) == d.upper);
        double mean, std, a[DEGREE], b[DEGREE];
        distribution_moments(&d, &mean, &std);
        ck_close(mean, KNOWN[i].mean, 1e-12);
        ck_close(std, KNOWN[i].std, 1e-12);
        recurrence(&d, -INFINITY, INFINITY, a, b);
        ck_close(a[0], KNOWN[i].mean, 1e-11);
        ck_close(b[0], KNOWN[i].std, 1e-11);
    }
}
END_TEST

START_TEST(the_density_is_the_slope_of_the_distribution_function)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++) {
        const Distribution d = whole(KNOWN[i].family, KNOWN[i].parameter);
        const double x = KNOWN[i].quantile[1], wide = 1e-5 * fabs(x), narrow = (x + 1e-13) - x;
        const double slope =
            (distribution_cdf(&d, x + wide) - distribution_cdf(&d, x - wide)) / (2 * wide);
        ck_close(distribution_pdf(&d, x), slope, 1e-7);
        ck_close(distribution_mass(&d, x, x + narrow), slope * narrow, 1e-7);
    }
}
END_TEST

START_TEST(far_tails_keep_their_digits)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++) {
        const Distribution d = whole(KNOWN[i].family, KNOWN[i].parameter);
        for (int z = -15; z <= 30; z += 3) {
            const double end = z < 0 ? d.lower : d.upper;
            if (isinf(end) || end == 0 || abs(z) <= 3)
                ck_assert_double_eq_tol(distribution_to_score(&d, distribution_from_score(&d, z)),
                                        z, 1e-9);
        }
    }
    const Distribution normal = WHOLE(FAMILY_NORMAL, 0, 1), decay = WHOLE(FAMILY_EXPONENTIAL, 1);
    ck_close(distribution_mass(&normal, 10, INFINITY), 7.619853024160527e-24, 1e-12);
    ck_close(distribution_mass(&normal, -INFINITY, -10), 7.619853024160527e-24, 1e-12);
    ck_close(distribution_mass(&decay, 500, 501), exp(-500) - exp(-501), 1e-12);
}
END_TEST

START_TEST(truncation_matches_closed_forms)
{
    Distribution d;
    const double standard[DISTRIBUTION_PARAMETERS] = {0, 1};
    double mean, std;
    ck_ok(distribution_init(&d, FAMILY_NORMAL, standard, 0, INFINITY));
    distribution_moments(&d, &mean, &std);
    ck_close(mean, sqrt(2 / M_PI), 1e-13);
    ck_close(std, sqrt(1 - 2 / M_PI), 1e-13);
    ck_close(distribution_cdf(&d, 1), erf(M_SQRT1_2), 1e-13);
    ck_close(distribution_pdf(&d, 0), sqrt(2 / M_PI), 1e-13);
    for (int sign = -1; sign <= 1; sign += 2) {
        ck_ok(distribution_init(&d, FAMILY_NORMAL, standard, sign * 10.5 - 0.5, sign * 10.5 + 0.5));
        distribution_moments(&d, &mean, &std);
        ck_close(mean, sign * 10.098068374933055, 1e-13);
        ck_close(distribution_quantile(&d, 0.5), sign * 10.068409369547618, 1e-13);
        ck_close(distribution_cdf(&d, sign * 10.068409369547618), 0.5, 1e-11);
    }
    ck_assert_int_eq(distribution_init(&d, FAMILY_NORMAL, standard, 50, 60), DALPCE_INVALID);
    ck_assert_int_eq(distribution_init(&d, FAMILY_NORMAL, standard, 1, 1), DALPCE_INVALID);
    ck_assert_int_eq(distribution_init(&d, FAMILY_NORMAL, standard, NAN, 1), DALPCE_INVALID);
    ck_assert_int_eq(distribution_init(&d, FAMILY_LOGNORMAL, standard, -2, -1), DALPCE_INVALID);
}
END_TEST

START_TEST(the_rule_gives_the_classical_polynomials)
{
    const Distribution normal = WHOLE(FAMILY_NORMAL, 0, 1), decay = WHOLE(FAMILY_EXPONENTIAL, 1);
    const Distribution gamma = WHOLE(FAMILY_GAMMA, 0.3, 1),
                       arcsine = WHOLE(FAMILY_BETA, 0.5, 0.5, -1, 1);
    const Distribution ramp = WHOLE(FAMILY_TRIANGULAR, -1, 1, 1);
    double a[DEGREE], hermite[DEGREE], laguerre[DEGREE], shifted[DEGREE], chebyshev[DEGREE],
        jacobi[DEGREE];
    recurrence(&normal, -INFINITY, INFINITY, a, hermite);
    recurrence(&gamma, 0, INFINITY, a, laguerre);
    recurrence(&decay, 2000, INFINITY, a, shifted); /* where the density underflows */
    recurrence(&arcsine, -1, 1, a, chebyshev);
    recurrence(&ramp, -1, 1, a, jacobi);
    for (size_t k = 0; k < DEGREE; k++) {
        const double n = (double)k + 1;
        ck_close(hermite[k], sqrt(n), 1e-12);
        ck_close(laguerre[k], sqrt(n * (n - 0.7)), 1e-12);
        ck_close(shifted[k], n, 1e-11);
        ck_close(chebyshev[k], k ? 0.5 : M_SQRT1_2, 1e-12);
        ck_close(jacobi[k], sqrt(n * (n + 1)) / (2 * n + 1), 1e-12);
    }
}
END_TEST

START_TEST(on_a_narrow_interval_every_family_is_uniform)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++) {
        const Distribution d = whole(KNOWN[i].family, KNOWN[i].parameter);
        const double x = KNOWN[i].quantile[1], width = 1e-9 * fabs(x);
        double a[DEGREE], b[DEGREE], node[RULE_POINTS], weight[RULE_POINTS];
        recurrence(&d, x, x + width, a, b);
        for (size_t k = 0; k < DEGREE; k++) {
            const double n = (double)k + 1;
            ck_close(b[k], width / 2 * n / sqrt(4 * n * n - 1), 1e-4);
        }
        distribution_rule(&d, x, x, node, weight);
        ck_assert(node[0] == x && weight[0] == 1.0 / RULE_POINTS);
    }
}
END_TEST

/* E[X] = P(X < c) E[X | X < c] + P(X > c) E[X | X > c], and likewise for the variance. */
START_TEST(the_two_sides_of_a_cut_add_up)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++)
        for (int z = -5; z <= 5; z++) {
            const Distribution d = whole(KNOWN[i].family, KNOWN[i].parameter);
            const double ends[] = {-INFINITY, distribution_from_score(&d, z), INFINITY};
            double mean = 0, variance = 0, a[DEGREE], b[DEGREE];
            for (size_t side = 0; side < 2; side++) {
                const double mass = distribution_mass(&d, ends[side], ends[side + 1]);
                recurrence(&d, ends[side], ends[side + 1], a, b);
                mean += mass * a[0];
                variance += mass * (b[0] * b[0] + pow(a[0] - KNOWN[i].mean, 2));
            }
            ck_close(mean, KNOWN[i].mean, 1e-10);
            ck_close(sqrt(variance), KNOWN[i].std, 1e-10);
        }
}
END_TEST

START_TEST(mean_and_std_give_back_the_parameters)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++) {
        const double *known = KNOWN[i].parameter;
        double found[DISTRIBUTION_PARAMETERS] = {0, 0, known[2], known[3]};
        const Status status =
            family_match_moments(KNOWN[i].family, KNOWN[i].mean, KNOWN[i].std, found);
        ck_assert_int_eq(status == DALPCE_OK, family_has_moments(KNOWN[i].family));
        for (size_t k = 0; status == DALPCE_OK && k < 2; k++)
            ck_assert_double_eq_tol(found[k], known[k], 1e-11);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("distribution", quantiles_and_moments_match_known_values,
                     the_density_is_the_slope_of_the_distribution_function,
                     far_tails_keep_their_digits, truncation_matches_closed_forms,
                     the_rule_gives_the_classical_polynomials,
                     on_a_narrow_interval_every_family_is_uniform, the_two_sides_of_a_cut_add_up,
                     mean_and_std_give_back_the_parameters);
}
