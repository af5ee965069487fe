/* Bayesian compressive sensing, against a dense iteration of the same model and known polynomials.
 */
#include "learn/paper/common/bcs.h"
#include "pce/fit/fit.h"
#include "support/expansions.h"
#include "support/unit.h"

#include <lapacke.h>
#include <math.h>

enum { ROWS = 40, TERMS = 20, MOST_ROWS = 80 };

/* Every `period`-th term has a coefficient from 3 to 5 or so. `y` has room for `rows`. */
static Pce *sparse_runs(size_t dim, size_t degree, size_t period, size_t rows, double noise,
                        uint64_t seed, double **t, double *y)
{
    Pce *truth;
    double *random;
    ck_ok(random_expansion(dim, degree, seed, &truth));
    for (size_t k = 0; k < truth->terms; k++)
        truth->coefficient[k] = k % period ? 0 : 2 * truth->coefficient[k] + 3;
    ck_ok(random_values(rows * dim, seed, t));
    ck_ok(random_values(rows, seed + 1000, &random));
    for (size_t i = 0; i < rows; i++)
        y[i] = pce_value(truth, *t + i * dim) + noise * sqrt(12) * (random[i] - 0.5);
    free(random);
    return truth;
}

/* MacKay's iteration on every term at once: αₘ ← (1 - αₘ Σₘₘ) / μₘ², with Σ inverted in full. */
static void iterate_densely(const double *matrix, const double *y, double noise, double *alpha)
{
    for (size_t m = 0; m < TERMS; m++)
        alpha[m] = m > 0;
    for (int step = 0; step < 1500; step++) {
        double sigma[TERMS * TERMS] = {0}, mu[TERMS] = {0};
        for (size_t m = 0; m < TERMS; m++) {
            sigma[m * TERMS + m] = alpha[m];
            for (size_t i = 0; i < ROWS; i++) {
                mu[m] += matrix[m * ROWS + i] * y[i] / noise;
                for (size_t k = 0; k <= m; k++)
                    sigma[m * TERMS + k] += matrix[m * ROWS + i] * matrix[k * ROWS + i] / noise;
            }
        }
        const lapack_int solved =
            LAPACKE_dposv(LAPACK_COL_MAJOR, 'U', TERMS, 1, sigma, TERMS, mu, TERMS);
        if (solved != 0 || LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', TERMS, sigma, TERMS) != 0)
            ck_abort_msg("LAPACK failed");
        for (size_t m = 1; m < TERMS; m++)
            alpha[m] = fmin((1 - alpha[m] * sigma[m * TERMS + m]) / (mu[m] * mu[m]), 1e9);
    }
}

/* A term whose prior is barely wider than nothing may fall on either side. */
START_TEST(the_relevant_terms_are_those_of_the_dense_iteration)
{
    size_t kept = 0, dropped = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        double *t, y[ROWS], matrix[ROWS * TERMS], alpha[TERMS];
        size_t order[TERMS], count;
        bool found[TERMS] = {0};
        Pce *truth = sparse_runs(3, 3, 4, ROWS, 1, seed, &t, y);
        ck_ok(pce_design_matrix(truth, ROWS, t, matrix));
        const Selection selection = {TERMS, matrix, .path = {ROWS, .capacity = TERMS, .y = y}};
        ck_ok(bcs_relevant_terms(&selection, 1, order, &count));
        iterate_densely(matrix, y, 1, alpha);
        for (size_t k = 0; k < count; k++)
            found[order[k]] = true;
        for (size_t m = 1; m < TERMS; m++) {
            ck_assert_msg(found[m] ? alpha[m] < 1e8 : alpha[m] > 100, "seed %d, term %zu: %g",
                          (int)seed, m, alpha[m]);
            kept += found[m] && m % 4 != 0;
            dropped += !found[m];
        }
        pce_free(truth);
        free(t);
    }
    ck_assert(kept >= 10 && dropped >= 50); /* so the noise decided many of them */
}
END_TEST

START_TEST(sparse_polynomials_are_recovered_from_fewer_runs_than_terms)
{
    for (size_t seed = 0; seed < 20; seed++) {
        double *t, *fresh, y[MOST_ROWS];
        Pce *truth = sparse_runs(5, 4, 10 + seed % 7, 60, 0, seed, &t, y); /* 8 to 13 of 126 */
        Fit fit;
        ck_ok(fit_sparse(&(LeastSquares){truth, 60, t, y},
                         &(FitOptions){select_bcs, .corrected = true}, &fit));
        ck_ok(random_values(50, seed + 99, &fresh));
        for (const double *point = fresh; point < fresh + 50; point += 5)
            ck_assert_double_eq_tol(pce_value(fit.pce, point), pce_value(truth, point), 1e-10);
        pce_free(fit.pce);
        pce_free(truth);
        free(fresh);
        free(t);
    }
}
END_TEST

/* Pure noise, from one run up, and in odd seeds with all but two runs at the same point. */
START_TEST(small_and_degenerate_fits_are_finite_and_not_constant)
{
    for (size_t seed = 0; seed < 260; seed++) {
        const size_t rows = 1 + seed % 13, dim = 1 + seed % 5;
        double *t, y[MOST_ROWS];
        Pce *truth = sparse_runs(dim, 2, 1000, rows, 1, seed, &t, y);
        for (size_t i = 2 * dim; seed % 2 && i < rows * dim; i++)
            t[i] = 0.3;
        Fit fit;
        ck_ok(fit_sparse(&(LeastSquares){truth, rows, t, y}, &(FitOptions){.select = select_bcs},
                         &fit));
        ck_assert_msg(isfinite(fit.corrected + pce_variance(fit.pce)), "seed %zu", seed);
        ck_assert_msg((pce_variance(fit.pce) > 0) == (rows > 1), "seed %zu", seed);
        pce_free(fit.pce);
        pce_free(truth);
        free(t);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("bcs", the_relevant_terms_are_those_of_the_dense_iteration,
                     sparse_polynomials_are_recovered_from_fewer_runs_than_terms,
                     small_and_degenerate_fits_are_finite_and_not_constant);
}
