/* Orthonormal bases and re-expansion, against quadrature that shares no code with them. */
#include "base/random.h"
#include "pce/pce.h"
#include "support/unit.h"

#include <math.h>

enum { DEGREE = 8, PANELS = 20000 };

typedef struct Case {
    Family family;
    double parameter[DISTRIBUTION_PARAMETERS];
    double lower, upper; /* the interval; infinite for the end of the support */
    double from, to;     /* finite ends for the quadrature, with nothing of weight beyond */
} Case;

static const Case cases[] = {
    {FAMILY_UNIFORM, {-3, 5}, -3, 5, -3, 5},
    {FAMILY_UNIFORM, {0, 1}, 0.61, 0.6101, 0.61, 0.6101},
    {FAMILY_NORMAL, {2, 3}, -INFINITY, INFINITY, -40, 44},
    {FAMILY_NORMAL, {0, 1}, 0.3, 1.1, 0.3, 1.1},
    {FAMILY_NORMAL, {0, 1}, 5, INFINITY, 5, 18},
    {FAMILY_LOGNORMAL, {0, 0.1}, 0, 1.05, 0.2, 1.05},
    {FAMILY_GUMBEL, {5, 2}, -INFINITY, INFINITY, -5, 205},
    {FAMILY_GUMBEL, {5, 2}, 4, 9, 4, 9},
    {FAMILY_WEIBULL, {2, 3}, 1, INFINITY, 1, 30},
    {FAMILY_GAMMA, {3, 2}, 0, 7, 0, 7},
    {FAMILY_BETA, {2, 5, 0, 1}, 0.1, 1, 0.1, 1},
    {FAMILY_EXPONENTIAL, {2}, 1, INFINITY, 1, 201},
    {FAMILY_TRIANGULAR, {0, 1, 4}, 0.5, 3, 0.5, 3},
};

enum { CASES = sizeof cases / sizeof *cases };

static Distribution distribution_of(const Case *c)
{
    Distribution d;
    ck_ok(distribution_init(&d, c->family, c->parameter, -INFINITY, INFINITY));
    return d;
}

/* E[ψₘ ψₙ] on the interval, by Simpson's rule on the density. */
static void find_gram(const Case *c, const Pce *pce, double gram[DEGREE + 1][DEGREE + 1])
{
    const Distribution d = distribution_of(c);
    double mass = 0;
    for (size_t i = 0; i <= PANELS; i++) {
        const double t = fmin(c->from + (c->to - c->from) * (double)i / PANELS, c->to);
        const double weight = distribution_pdf(&d, t) * (i % PANELS == 0 ? 1 : i % 2 ? 4 : 2);
        double psi[DEGREE + 1];
        pce_axis_values(pce, 0, t, psi);
        mass += weight;
        for (size_t m = 0; m <= DEGREE; m++)
            for (size_t n = 0; n <= m; n++)
                gram[m][n] += weight * psi[m] * psi[n];
    }
    for (size_t m = 0; m <= DEGREE; m++)
        for (size_t n = 0; n <= m; n++)
            gram[m][n] /= mass;
}

START_TEST(polynomials_are_orthonormal_on_any_interval)
{
    for (size_t k = 0; k < CASES; k++) {
        const Distribution d = distribution_of(&cases[k]);
        double gram[DEGREE + 1][DEGREE + 1] = {{0}};
        Pce *pce;
        ck_ok(pce_total_degree(1, DEGREE, &d, &cases[k].lower, &cases[k].upper, &pce));
        find_gram(&cases[k], pce, gram);
        for (size_t m = 0; m <= DEGREE; m++)
            for (size_t n = 0; n <= m; n++)
                ck_assert_msg(fabs(gram[m][n] - (m == n)) < 1e-7, "case %zu: E[ψ%zu ψ%zu] is %.12g",
                              k, m, n, gram[m][n]);
        pce_free(pce);
    }
}
END_TEST

START_TEST(a_normal_input_gives_hermite_polynomials)
{
    const Distribution d = distribution_of(&cases[2]);
    const double z = 1.7;
    double psi[5];
    Pce *pce;
    ck_ok(pce_total_degree(1, 4, &d, &d.lower, &d.upper, &pce));
    pce_axis_values(pce, 0, 2 + 3 * z, psi);
    ck_assert_double_eq_tol(psi[2], (z * z - 1) / sqrt(2), 1e-10);
    ck_assert_double_eq_tol(psi[4], (z * z * z * z - 6 * z * z + 3) / sqrt(24), 1e-10);
    pce_free(pce);
}
END_TEST

START_TEST(a_total_degree_basis_has_each_term_once)
{
    const Distribution unit = distribution_of(&cases[1]), axes[] = {unit, unit, unit, unit};
    const double lower[4] = {0}, upper[4] = {1, 1, 1, 1};
    bool seen[6][6][6][6] = {0};
    Pce *pce;
    ck_ok(pce_total_degree(4, 5, axes, lower, upper, &pce));
    ck_assert_uint_eq(pce->terms, 126);
    for (const uint8_t *i = pce->index; i < pce->index + 4 * pce->terms; i += 4) {
        ck_assert(i[0] + i[1] + i[2] + i[3] <= 5 && !seen[i[0]][i[1]][i[2]][i[3]]);
        seen[i[0]][i[1]][i[2]][i[3]] = true;
    }
    pce_free(pce);
}
END_TEST

START_TEST(reexpansion_keeps_the_polynomial)
{
    const Distribution axes[] = {distribution_of(&cases[0]), distribution_of(&cases[2]),
                                 distribution_of(&cases[6])};
    const double lower[] = {-3, -INFINITY, -INFINITY}, upper[] = {5, INFINITY, INFINITY};
    const double from[] = {1, 2.5, 4}, to[] = {1.5, INFINITY, 9};
    const uint8_t index[] = {0, 0, 0, 3, 0, 0, 1, 2, 1, 0, 0, 4, 0, 4, 0};
    const double coefficient[] = {0.5, -2, 1, 0.25, 3};
    Pce *basis, *pce, *moved;
    ck_ok(pce_total_degree(3, 4, axes, lower, upper, &basis));
    ck_ok(pce_with_terms(basis, 5, index, coefficient, &pce));
    ck_ok(pce_reexpand(pce, axes, from, to, &moved));
    for (uint64_t i = 0; i < 100; i++) {
        double t[3];
        random_fill((Random){.stream = i}, 0, 3, t);
        for (size_t j = 0; j < 3; j++)
            t[j] = from[j] + t[j] * fmin(to[j] - from[j], 10);
        ck_assert_double_eq_tol(pce_value(moved, t), pce_value(pce, t), 1e-10);
    }
    pce_free(basis);
    pce_free(pce);
    pce_free(moved);
}
END_TEST

/* ψ₂ on [-3, 5] is √5 (3s² - 1) / 2. For s uniform on [0, ½], E s² = 1/12 and E s⁴ = 1/80. */
START_TEST(reexpansion_gives_the_moments_on_the_new_box)
{
    const Distribution d = distribution_of(&cases[0]);
    Pce *pce, *moved;
    ck_ok(pce_total_degree(1, 2, &d, &d.lower, &d.upper, &pce));
    pce->coefficient[2] = 1;
    ck_ok(pce_reexpand(pce, &d, &(double){1}, &(double){3}, &moved));
    ck_assert_double_eq_tol(moved->coefficient[0], sqrt(5) * (3.0 / 12 - 1) / 2, 1e-14);
    ck_assert_double_eq_tol(pce_variance(moved), 5 * 9.0 / 4 * (1.0 / 80 - 1.0 / 144), 1e-14);
    pce_free(pce);
    pce_free(moved);
}
END_TEST

int main(void)
{
    return RUN_TESTS("basis", polynomials_are_orthonormal_on_any_interval,
                     a_normal_input_gives_hermite_polynomials,
                     a_total_degree_basis_has_each_term_once, reexpansion_keeps_the_polynomial,
                     reexpansion_gives_the_moments_on_the_new_box);
}
