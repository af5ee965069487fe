/* Every set of kernels gives the bits of scalar code, at every count. */
#include "support/expansions.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>

/* The AVX-512 source built for this processor, so that its width is tested on any machine. */
#pragma GCC diagnostic ignored "-Wpsabi"
#define LANES 8
#define TARGET
#include "pce/kernels_body.h"

static const Kernels eight_lanes = {"eight lanes",   vector_dot,           vector_axpy,
                                    vector_evaluate, vector_design_matrix, vector_approach};

enum { MOST = 70, STRIDE = 3 * KERNEL_BLOCK };

static void for_each_set(void (*check)(size_t count))
{
    const Kernels *chosen = kernels;
    for (size_t number = 0; number == 0 || kernels != &eight_lanes; number++) {
        kernels = kernels_available(number) ? kernels_available(number) : &eight_lanes;
        for (size_t count = 0; count <= MOST; count++)
            check(count);
    }
    kernels = chosen;
}

static void expect(double found, double wanted, size_t count)
{
    if (found != wanted)
        ck_abort_msg("%s, count %zu: %a is not %a", kernels->name, count, found, wanted);
}

static void check_dot_and_axpy(size_t count)
{
    double *x, *y, *z;
    long double exact = 0;
    ck_ok(random_values(count, 1, &x));
    ck_ok(random_values(count, 2, &y));
    ck_ok(random_values(count, 2, &z));
    axpy(count, -0.3, x, z);
    for (size_t i = 0; i < count; i++) {
        exact += (long double)x[i] * y[i];
        expect(z[i], y[i] - 0.3 * x[i], count);
    }
    ck_assert_double_eq_tol(dot(count, x, y), (double)exact, 1e-13);
    expect(dot(count, x, y), kernels_plain.dot(count, x, y), count);
    free(x);
    free(y);
    free(z);
}

START_TEST(dot_and_axpy)
{
    for_each_set(check_dot_and_axpy);
}
END_TEST

static void check_expansion(size_t count)
{
    const size_t dim = 1 + count % 4;
    double *t, *y, *matrix;
    Pce *pce;
    ck_ok(random_expansion(dim, count % 5, count, &pce));
    pce->terms -= pce->terms / 3; /* so that the axes differ in degree */
    ck_ok(random_values(count * dim, 3, &t));
    ck_ok(ALLOC(y, count));
    ck_ok(ALLOC(matrix, count * pce->terms));
    ck_ok(pce_evaluate(pce, count, t, y));
    ck_ok(pce_design_matrix(pce, count, t, matrix));
    for (size_t i = 0; i < count; i++)
        expect(y[i], pce_value(pce, t + i * dim), count);
    for (size_t k = 0; k < pce->terms; k++) {
        for (size_t m = 0; m < pce->terms; m++)
            pce->coefficient[m] = m == k;
        for (size_t i = 0; i < count; i++)
            expect(matrix[k * count + i], pce_value(pce, t + i * dim), count);
    }
    pce_free(pce);
    free(t);
    free(y);
    free(matrix);
}

START_TEST(values_and_design_matrices)
{
    for_each_set(check_expansion);
}
END_TEST

static void check_approach(size_t count)
{
    enum { DIM = 3, RUNS = 9 };
    const double label[RUNS] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    double *coordinate, *run, square[STRIDE], found[STRIDE] = {0};
    ck_ok(random_values((size_t)DIM * STRIDE, count, &coordinate));
    ck_ok(random_values((size_t)DIM * RUNS, count + MOST, &run));
    for (size_t i = 0; i < STRIDE; i++)
        square[i] = INFINITY;
    const Proximity near = {count, DIM, STRIDE, coordinate, square, found};
    kernels->approach(&near, 1, run, label);
    kernels->approach(&near, RUNS - 1, run + DIM, label + 1);
    for (size_t i = 0; i < count; i++) {
        double least = INFINITY, nearest = -1;
        for (size_t r = 0; r < RUNS; r++) {
            double sum = 0;
            for (size_t j = 0; j < DIM; j++) {
                const double gap = coordinate[j * STRIDE + i] - run[r * DIM + j];
                sum += gap * gap;
            }
            nearest = sum < least ? label[r] : nearest;
            least = fmin(least, sum);
        }
        expect(square[i], least, count);
        expect(found[i], nearest, count);
    }
    free(coordinate);
    free(run);
}

START_TEST(nearest_runs)
{
    for_each_set(check_approach);
}
END_TEST

static Surrogate *random_surrogate(size_t dim, size_t outputs, size_t leaves)
{
    Space *space;
    Surrogate *surrogate;
    ck_ok(trial_unit_space(dim, &space));
    ck_ok(surrogate_create(space, CHART_NATURAL, outputs, NULL, &surrogate));
    space_free(space);
    for (size_t k = 0; k < outputs; k++) {
        ck_ok(random_tree(dim, 3, k == 1 ? 1 : leaves, 4, k, &surrogate->tree[k]));
        for (size_t at = 0; at < surrogate->tree[k]->count; at++) {
            Node *node = &surrogate->tree[k]->node[at];
            node->error = (double)(at * at);
            node->floor = at % 3 ? -INFINITY : -1;
            node->ceiling = at % 5 ? INFINITY : 0.5;
        }
    }
    return surrogate;
}

static void check_prediction(size_t size)
{
    const size_t dim = 3, outputs = 1 + size % 3, count = size < MOST ? size : 9000;
    Surrogate *surrogate = random_surrogate(dim, outputs, 1 + size % 31);
    double *x, *y, *error;
    ck_ok(random_values(count * dim, size, &x));
    ck_ok(ALLOC(y, count * outputs));
    ck_ok(ALLOC(error, count * outputs));
    ck_ok(surrogate_predict(surrogate, count, x, y, error));
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < outputs; k++) {
            const Tree *tree = surrogate->tree[k];
            expect(y[i * outputs + k], tree_value(tree, x + i * dim), count);
            expect(error[i * outputs + k], (double)tree_locate(tree, x + i * dim), count);
        }
    ck_ok(tree_evaluate(surrogate->tree[0], count, x, y, NULL));
    for (size_t i = 0; i < count; i++)
        expect(y[i], tree_value(surrogate->tree[0], x + i * dim), count);
    surrogate_free(surrogate);
    free(x);
    free(y);
    free(error);
}

START_TEST(trees_with_fronts_and_bounds)
{
    for_each_set(check_prediction);
}
END_TEST

START_TEST(the_best_set_is_chosen)
{
    size_t sets = 0;
    while (kernels_available(sets))
        sets++;
    ck_assert_ptr_eq(kernels_available(0), &kernels_plain);
    ck_assert_ptr_eq(kernels, kernels_available(sets - 1));
}
END_TEST

START_TEST(rows_are_combined_and_updated_alike_by_every_set)
{
    enum { ROWS = 5, LENGTH = 2 * ROW_PADDING };
    const double x[ROWS] = {1, -2, 3, 0.5, 4};
    for (size_t set = 0; kernels_available(set); set++) {
        double matrix[ROWS * LENGTH] = {0}, y[LENGTH], sum[LENGTH];
        for (size_t i = 0; i < LENGTH; i++)
            y[i] = (double)i - 3;
        kernels_available(set)->add_outer(ROWS, LENGTH, x, y, matrix);
        kernels_available(set)->combine_rows(ROWS, LENGTH, matrix, x, sum);
        for (size_t i = 0; i < LENGTH; i++)
            ck_assert_double_eq(sum[i], 30.25 * y[i]); /* x·x */
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("kernels", rows_are_combined_and_updated_alike_by_every_set, dot_and_axpy,
                     values_and_design_matrices, nearest_runs, trees_with_fronts_and_bounds,
                     the_best_set_is_chosen);
}
