/* Least squares and sparse fits, against brute force and known polynomials. */
#include "pce/fit/fit.h"
#include "support/expansions.h"
#include "support/regression.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

static Selector *const selectors[] = {select_lar, select_omp, select_all};

typedef struct Data {
    Pce *basis; /* its coefficients give y, but for the noise */
    double *t, *y;
    LeastSquares problem;
} Data;

/* Only every `period`-th term has a coefficient. */
static Data make_data(size_t dim, size_t degree, size_t count, size_t period, double noise,
                      uint64_t seed)
{
    Data d;
    ck_ok(random_expansion(dim, degree, seed, &d.basis));
    for (size_t k = 0; k < d.basis->terms; k++)
        d.basis->coefficient[k] = k % period ? 0 : 2 * d.basis->coefficient[k] + 3;
    ck_ok(random_values(count * dim, seed, &d.t));
    ck_ok(random_values(count, seed + 1000, &d.y));
    for (size_t i = 0; i < count; i++)
        d.y[i] = pce_value(d.basis, d.t + i * dim) + noise * (d.y[i] - 0.5);
    d.problem = (LeastSquares){d.basis, count, d.t, d.y};
    return d;
}

static void free_data(Data *d)
{
    pce_free(d->basis);
    free(d->t);
    free(d->y);
}

/* The largest error in a coefficient. */
static double distance(const Pce *fitted, const Pce *truth)
{
    double largest = 0;
    for (size_t k = 0; k < truth->terms; k++) {
        double found = 0;
        for (size_t m = 0; m < fitted->terms; m++)
            if (memcmp(fitted->index + m * truth->dim, truth->index + k * truth->dim, truth->dim) ==
                0)
                found += fitted->coefficient[m];
        largest = isnan(found) ? INFINITY : fmax(largest, fabs(found - truth->coefficient[k]));
    }
    return largest;
}

/* Refits the terms of `pce` by LAPACK without each run in turn. */
static double brute_force_loo(const Data *d, const Pce *pce)
{
    enum { ROOM = 64 };
    const size_t n = d->problem.count, dim = pce->dim;
    double t[ROOM * 3], y[ROOM], leverage[ROOM], sum = 0;
    Pce *refit;
    ck_ok(pce_copy(pce, &refit));
    for (size_t out = 0; out < n; out++) {
        for (size_t i = 0; i + 1 < n; i++) {
            memcpy(t + i * dim, d->t + (i + (i >= out)) * dim, dim * sizeof *t);
            y[i] = d->y[i + (i >= out)];
        }
        LeastSquaresSolution solution = {refit->coefficient, leverage, 0};
        ck_ok(least_squares_solve(&(LeastSquares){pce, n - 1, t, y}, &solution));
        sum += pow(d->y[out] - pce_value(refit, d->t + out * dim), 2);
    }
    pce_free(refit);
    return sum / (double)n;
}

START_TEST(leave_one_out_matches_brute_force)
{
    for (size_t seed = 0; seed < 24; seed++) {
        Data d = make_data(1 + seed % 3, 3, 30 + seed, 2, 1, seed);
        Fit fit;
        ck_ok(fit_sparse(&d.problem, &(FitOptions){.select = selectors[seed / 8]}, &fit));
        ck_assert_double_eq_tol(fit.loo / brute_force_loo(&d, fit.pce), 1, 1e-8);
        ck_assert_double_gt(fit.corrected, fit.loo);
        pce_free(fit.pce);
        free_data(&d);
    }
}
END_TEST

START_TEST(sparse_polynomials_are_recovered_from_fewer_runs_than_terms)
{
    for (size_t seed = 0; seed < 40; seed++) {
        Data d = make_data(5, 4, 80, 19 + seed % 7, 0, seed); /* 6 or 7 of 126 terms */
        Fit fit;
        ck_ok(fit_sparse(&d.problem, &(FitOptions){selectors[seed % 2], .corrected = true}, &fit));
        ck_assert_msg(distance(fit.pce, d.basis) < 1e-11, "seed %zu", seed);
        pce_free(fit.pce);
        free_data(&d);
    }
}
END_TEST

START_TEST(the_degree_rises_as_far_as_it_needs_to)
{
    Data d = make_data(2, 12, 150, 1, 0, 5);
    memset(d.basis->coefficient + 21, 0, (d.basis->terms - 21) * sizeof(double)); /* degree 5 */
    ck_ok(pce_evaluate(d.basis, 150, d.t, d.y));
    Fit fit;
    ck_ok(fit_adaptive(&d.problem, 1, &(FitOptions){select_lar, .corrected = true}, &fit));
    ck_assert_uint_eq(pce_highest_degree(fit.pce), 5);
    ck_assert_double_lt(distance(fit.pce, d.basis), 1e-11);
    pce_free(fit.pce);
    free_data(&d);
}
END_TEST

enum { ROWS = 25, TERMS = 10 };

/* Least angle regression as its definition has it: tiny steps that keep the correlations of the
 * active columns level, here by moving along whichever of them is the most correlated. */
static void creep(double *matrix, const double *y, size_t *order, size_t length)
{
    double residual[ROWS];
    bool active[TERMS] = {0};
    memcpy(residual, y, sizeof residual);
    for (double *x = matrix + ROWS; x < matrix + (size_t)ROWS * TERMS; x += ROWS) {
        double mean = 0, square = 0;
        for (size_t i = 0; i < ROWS; i++)
            mean += x[i] / ROWS;
        for (size_t i = 0; i < ROWS; i++)
            square += (x[i] - mean) * (x[i] - mean);
        for (size_t i = 0; i < ROWS; i++)
            x[i] = (x[i] - mean) / sqrt(square);
    }
    for (size_t found = 1; found < length;) {
        double c[TERMS] = {0};
        size_t best = 0;
        for (size_t k = 1; k < TERMS; k++) {
            for (size_t i = 0; i < ROWS; i++)
                c[k] += matrix[k * ROWS + i] * residual[i];
            best = fabs(c[k]) > fabs(c[best]) ? k : best;
        }
        if (!active[best])
            order[found++] = best;
        active[best] = true;
        for (size_t i = 0; i < ROWS; i++)
            residual[i] -= 2e-4 * c[best] * matrix[best * ROWS + i];
    }
}

/* The two part only when an active coefficient turns back, which is late on a path. */
START_TEST(lar_takes_terms_in_the_order_of_stagewise_regression)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        Data d = make_data(2, 3, ROWS, 1, 1, seed);
        double matrix[ROWS * TERMS];
        size_t order[TERMS], expected[TERMS];
        Scratch scratch = {0};
        Selection s = {.terms = TERMS, .matrix = matrix, .order = order};
        ck_ok(pce_design_matrix(d.basis, ROWS, d.t, matrix));
        ck_ok(path_init(&s.path, &scratch, ROWS, TERMS, d.y));
        ck_ok(select_lar(&s));
        creep(matrix, d.y, expected, 6);
        for (size_t k = 1; k < 6; k++)
            ck_assert_msg(order[k] == expected[k], "seed %d, step %zu", (int)seed, k);
        scratch_free(&scratch);
        free_data(&d);
    }
}
END_TEST

/* Pure noise, from one run up, and in odd seeds with all but two runs at the same point. */
START_TEST(small_and_degenerate_fits_are_finite_and_not_constant)
{
    for (size_t seed = 0; seed < 600; seed++) {
        const size_t count = 1 + seed % 13, dim = 1 + seed % 5;
        Data d = make_data(dim, 2, count, 1000, 1, seed);
        for (size_t i = 2 * dim; seed % 2 && i < count * dim; i++)
            d.t[i] = 0.3;
        Fit fit;
        ck_ok(fit_sparse(&d.problem, &(FitOptions){.select = selectors[seed % 3]}, &fit));
        ck_assert_msg(isfinite(fit.corrected + pce_variance(fit.pce)), "seed %zu", seed);
        ck_assert_msg((pce_variance(fit.pce) > 0) == (count > 1), "seed %zu", seed);
        pce_free(fit.pce);
        free_data(&d);
    }
}
END_TEST

START_TEST(equal_runs_give_their_value_exactly)
{
    Data d = make_data(2, 2, 9, 1000, 0, 3);
    Fit fit;
    ck_ok(fit_sparse(&d.problem, &(FitOptions){.select = select_lar}, &fit));
    ck_assert(fit.pce->terms == 1 && fit.pce->coefficient[0] == d.y[0] && fit.loo == 0);
    pce_free(fit.pce);
    free_data(&d);
}
END_TEST

START_TEST(a_dependent_column_gets_no_coefficient)
{
    enum { COUNT = 20 };
    Data d = make_data(2, 1, COUNT, 1, 0, 8);
    double coefficient[3], leverage[COUNT], trace = 0;
    for (size_t i = 0; i < COUNT; i++) {
        d.t[2 * i + 1] = d.t[2 * i];
        d.y[i] = 2 + sqrt(3) * (2 * d.t[2 * i] - 1);
    }
    LeastSquaresSolution solution = {coefficient, leverage, 0};
    ck_ok(least_squares_solve(&d.problem, &solution));
    for (size_t i = 0; i < COUNT; i++)
        trace += leverage[i];
    ck_assert(solution.rank == 2 && coefficient[1] * coefficient[2] == 0);
    ck_assert_double_eq_tol(coefficient[0], 2, 1e-13);
    ck_assert_double_eq_tol(coefficient[1] + coefficient[2], 1, 1e-13);
    ck_assert_double_eq_tol(trace, 2, 1e-13);
    free_data(&d);
}
END_TEST

START_TEST(many_rows_go_to_the_solver_and_give_the_same_fit)
{
    Data d = make_data(4, 3, 12000, 1, 0.01, 2);
    size_t calls = 0;
    Fit here, there;
    ck_ok(fit_sparse(&d.problem, &(FitOptions){.select = select_lar}, &here));
    ck_ok(fit_sparse(&d.problem, &(FitOptions){select_lar, .solver = {count_and_solve, &calls}},
                     &there));
    ck_assert_uint_eq(calls, 1);
    ck_assert_double_lt(distance(here.pce, d.basis), 2e-4);
    ck_assert_double_lt(distance(there.pce, here.pce), 1e-12);
    ck_assert_double_eq_tol(there.loo / here.loo, 1, 1e-9);
    ck_assert_double_eq_tol(here.loo / (0.01 * 0.01 / 12), 1, 0.03);
    pce_free(here.pce);
    pce_free(there.pce);
    free_data(&d);
}
END_TEST

int main(void)
{
    return RUN_TESTS("fit", leave_one_out_matches_brute_force,
                     sparse_polynomials_are_recovered_from_fewer_runs_than_terms,
                     the_degree_rises_as_far_as_it_needs_to,
                     lar_takes_terms_in_the_order_of_stagewise_regression,
                     small_and_degenerate_fits_are_finite_and_not_constant,
                     equal_runs_give_their_value_exactly, a_dependent_column_gets_no_coefficient,
                     many_rows_go_to_the_solver_and_give_the_same_fit);
}
