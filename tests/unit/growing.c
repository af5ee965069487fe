/* The fit that finds its own terms. */
#include "pce/fit/growing.h"
#include "base/memory.h"
#include "support/expansions.h"
#include "support/regression.h"
#include "support/unit.h"

#include <math.h>

enum { DIM = 4, DEGREE = 8 };

typedef struct Case {
    Scratch scratch;
    Pce *basis;
    double *t, *y, *weight;
    GrowingFit fit;
    GrownFit grown;
} Case;

static double sparse(const double *t)
{
    return 2 + pow(t[0], 7) - 3 * t[1] * t[1] * t[3];
}

static double rough(const double *t)
{
    return fabs(t[0] - 0.4) + sin(3 * t[1]) * t[2];
}

static void set_up(Case *c, size_t rows, double (*f)(const double *))
{
    *c = (Case){0};
    ck_ok(random_expansion(DIM, DEGREE, 1, &c->basis));
    ck_ok(random_values(rows * DIM, 2, &c->t));
    ck_ok(random_values(rows, 3, &c->weight));
    ck_ok(SCRATCH(&c->scratch, c->y, rows));
    ck_ok(SCRATCH(&c->scratch, c->grown.held_out, rows));
    for (size_t i = 0; i < rows; i++)
        c->y[i] = f(c->t + i * DIM);
    c->fit = (GrowingFit){c->basis, rows, c->t, c->y, .most_terms = 60, .whole_box = true};
}

static void tear_down(Case *c)
{
    pce_free(c->basis);
    pce_free(c->grown.pce);
    free(c->t);
    free(c->weight);
    scratch_free(&c->scratch);
}

/* The full basis of degree 7 has 330 terms. */
START_TEST(a_sparse_polynomial_comes_back_from_few_runs)
{
    Case c;
    const double corner[DIM] = {1, 1, 0, 1};
    set_up(&c, 70, sparse);
    ck_ok(fit_growing(&c.fit, &c.grown));
    ck_assert_double_eq_tol(c.grown.pce->coefficient[0], 2 + 1.0 / 8 - 0.5, 1e-11);
    ck_assert_double_eq_tol(pce_value(c.grown.pce, corner), 0, 1e-10);
    tear_down(&c);
}
END_TEST

/* A weight of 4 is the same as four copies of the row, which LAPACK can fit. */
START_TEST(held_out_values_are_those_of_weighted_refits)
{
    enum { ROWS = 50 };
    Case c;
    set_up(&c, ROWS, rough);
    for (size_t i = 0; i < ROWS; i++)
        c.weight[i] = i % 3 ? 1 : 4;
    c.fit.weight = c.weight;
    ck_ok(fit_growing(&c.fit, &c.grown));
    ck_assert_uint_gt(c.grown.pce->terms, 4);
    for (size_t out = 0; out < ROWS; out++) {
        double t[4 * ROWS * DIM], y[4 * ROWS], leverage[4 * ROWS];
        LeastSquares rest = {c.grown.pce, 0, t, y};
        for (size_t i = 0; i < ROWS; i++)
            for (int copy = 0; i != out && copy < c.weight[i]; copy++) {
                for (size_t j = 0; j < DIM; j++)
                    t[rest.count * DIM + j] = c.t[i * DIM + j];
                y[rest.count++] = c.y[i];
            }
        ck_ok(least_squares_solve(&rest,
                                  &(LeastSquaresSolution){c.grown.pce->coefficient, leverage, 0}));
        ck_assert_double_eq_tol(c.grown.held_out[out], pce_value(c.grown.pce, c.t + out * DIM),
                                1e-9);
    }
    tear_down(&c);
}
END_TEST

static void compare_with_solver(bool weighted)
{
    enum { ROWS = 12000 };
    Case here, elsewhere;
    size_t calls = 0;
    set_up(&here, ROWS, rough);
    set_up(&elsewhere, ROWS, rough);
    elsewhere.fit.solver = (LeastSquaresSolver){count_and_solve, &calls};
    if (weighted)
        here.fit.weight = elsewhere.fit.weight = here.weight;
    for (size_t i = 0; i < ROWS; i++)
        here.y[i] = elsewhere.y[i] = exp(here.y[i]);
    ck_ok(fit_growing(&here.fit, &here.grown));
    ck_ok(fit_growing(&elsewhere.fit, &elsewhere.grown));
    ck_assert_uint_eq(calls, 1);
    ck_assert_uint_eq(here.grown.pce->terms, elsewhere.grown.pce->terms);
    for (size_t k = 0; k < here.grown.pce->terms; k++)
        ck_assert_double_eq_tol(here.grown.pce->coefficient[k], elsewhere.grown.pce->coefficient[k],
                                1e-11);
    for (size_t i = 0; i < ROWS; i += 97)
        ck_assert_double_eq_tol(here.grown.held_out[i], elsewhere.grown.held_out[i], 1e-10);
    tear_down(&here);
    tear_down(&elsewhere);
}

START_TEST(many_rows_go_to_the_solver_and_give_the_same_fit)
{
    compare_with_solver(false);
    compare_with_solver(true);
}
END_TEST

int main(void)
{
    return RUN_TESTS("growing", a_sparse_polynomial_comes_back_from_few_runs,
                     held_out_values_are_those_of_weighted_refits,
                     many_rows_go_to_the_solver_and_give_the_same_fit);
}
