/* The special functions against GSL, and against exact sums where GSL itself loses its digits. */
#include "inputs/family.h"
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef HAVE_GSL
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_randist.h>

#define ck_close(value, expected, tolerance)                                                       \
    ck_assert_double_eq_tol((value) / (expected), 1, tolerance)

static const double SHAPES[] = {0.05, 0.3, 1, 2.5, 9, 14.9, 15, 60};
static const double LEVELS[] = {1e-280, 1e-100, 1e-30, 1e-12, 1e-4, 0.003, 0.05, 0.2, 0.5};
enum { SHAPE_COUNT = sizeof SHAPES / sizeof *SHAPES, LEVEL_COUNT = sizeof LEVELS / sizeof *LEVELS };

static Distribution whole(Family family, double a, double b)
{
    Distribution d;
    ck_ok(distribution_init(&d, family, (const double[]){a, b, 0, family == FAMILY_BETA}, -INFINITY,
                            INFINITY));
    return d;
}

START_TEST(normal_scores_match_gsl_and_invert_erfc)
{
    for (int step = 0; step < 3000; step++) {
        const double p = 0.499 * exp(-step * step / 13000.0), z = normal_quantile(p);
        ck_close(z, gsl_cdf_ugaussian_Pinv(p), 1e-15);
        ck_close(erfc(-z * M_SQRT1_2) / 2, p, 2e-15 * (1 + z * z));
        if (p > 1e-15)
            ck_close(normal_quantile(1 - p), gsl_cdf_ugaussian_Pinv(1 - p), 1e-15);
    }
    ck_assert(normal_quantile(0) == -INFINITY && normal_quantile(1) == INFINITY);
    ck_assert(normal_quantile(0.5) == 0 && isnan(normal_quantile(NAN)));
}
END_TEST

START_TEST(a_gamma_matches_gsl_in_both_tails)
{
    for (size_t i = 0; i < SHAPE_COUNT; i++)
        for (size_t k = 0; k < LEVEL_COUNT; k++)
            for (Side side = SIDE_BELOW; side <= SIDE_ABOVE; side++) {
                const double a = SHAPES[i];
                const Distribution d = whole(FAMILY_GAMMA, a, 3);
                const double x = family_tail_inverse(&d, side, LEVELS[k]);
                if (x < 1e-300)
                    continue;
                const double p = (side == SIDE_BELOW ? gsl_cdf_gamma_P : gsl_cdf_gamma_Q)(x, a, 3);
                ck_close(family_tail(&d, side, x), p, 2e-12);
                ck_close(p, LEVELS[k], 1e-10);
                ck_close(distribution_pdf(&d, x), gsl_ran_gamma_pdf(x, a, 3), 2e-12);
            }
}
END_TEST

/* Doubles cannot come near the upper end, so that tail is tried as the lower one of the mirror. */
START_TEST(a_beta_matches_gsl_in_both_tails)
{
    for (size_t i = 0; i < (size_t)SHAPE_COUNT * SHAPE_COUNT; i++)
        for (size_t k = 0; k < LEVEL_COUNT; k++) {
            const double a = SHAPES[i / SHAPE_COUNT], b = SHAPES[i % SHAPE_COUNT];
            const Distribution d = whole(FAMILY_BETA, a, b);
            Distribution mirror;
            ck_ok(distribution_init(&mirror, FAMILY_BETA, (const double[]){b, a, -1, 0}, -1, 0));
            const double x = family_tail_inverse(&d, SIDE_BELOW, LEVELS[k]);
            if (x < 1e-300 || x > 0.999)
                continue;
            const double p = gsl_cdf_beta_P(x, a, b);
            ck_close(family_tail(&d, SIDE_BELOW, x), p, 2e-12);
            ck_close(family_tail(&mirror, SIDE_ABOVE, -x), p, 2e-12);
            ck_close(family_tail_inverse(&mirror, SIDE_ABOVE, LEVELS[k]), -x, 1e-10);
            ck_close(p, LEVELS[k], 1e-10);
            ck_close(distribution_pdf(&d, x), gsl_ran_beta_pdf(x, a, b), 2e-12);
        }
}
END_TEST

/* For a whole shape a, P(X < x) is the chance of a or more events of a Poisson law with mean x. */
static double poisson_tail(Side side, int a, long double x)
{
    const int step = side == SIDE_BELOW ? 1 : -1;
    int k = side == SIDE_BELOW ? a : a - 1;
    long double sum = 0, term = expl(k * logl(x) - x - lgammal(k + 1));
    for (; k >= 0 && term > 1e-20L * sum; k += step) {
        sum += term;
        term *= step > 0 ? x / (k + 1) : k / x;
    }
    return (double)sum;
}

/* Likewise for a beta: the chance of a or more successes in a + b - 1 trials. */
static double binomial_tail(int a, int b, long double x)
{
    const int n = a + b - 1;
    long double sum = 0, term = expl(lgammal(n + 1) - lgammal(a + 1) - lgammal(b) + a * logl(x) +
                                     (b - 1) * log1pl(-x));
    for (int k = a; k <= n && term > 1e-20L * sum; k++) {
        sum += term;
        term *= (n - k) * x / ((k + 1) * (1 - x));
    }
    return (double)sum;
}

START_TEST(the_largest_shapes_match_exact_sums)
{
    for (size_t k = 0; k < LEVEL_COUNT; k++) {
        for (int a = 100; a <= 1000000; a *= 100)
            for (Side side = SIDE_BELOW; side <= SIDE_ABOVE; side++) {
                const Distribution d = whole(FAMILY_GAMMA, a, 1);
                const double x = family_tail_inverse(&d, side, LEVELS[k]);
                ck_close(family_tail(&d, side, x), poisson_tail(side, a, x), 2e-11);
                ck_close(poisson_tail(side, a, x), LEVELS[k], 1e-9);
            }
        for (int b = 10; b <= 100000; b *= 100) {
            const Distribution d = whole(FAMILY_BETA, 100000, b);
            const double x = family_tail_inverse(&d, SIDE_BELOW, LEVELS[k]);
            ck_close(family_tail(&d, SIDE_BELOW, x), binomial_tail(100000, b, x), 5e-11);
            ck_close(binomial_tail(100000, b, x), LEVELS[k], 1e-9);
        }
    }
}
END_TEST

int main(void)
{
    gsl_set_error_handler_off();
    return RUN_TESTS("tails", normal_scores_match_gsl_and_invert_erfc,
                     a_gamma_matches_gsl_in_both_tails, a_beta_matches_gsl_in_both_tails,
                     the_largest_shapes_match_exact_sums);
}
#else
int main(void)
{
    (void)puts("skipped: GSL was not found");
    return getenv("CI") ? 1 : 77;
}
#endif
