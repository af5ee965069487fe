/* Draws of a tree, against the variances and covariances that they must have. */
#include "surrogate/posterior/draws.h"

#include "base/random.h"
#include "gp/regression.h"
#include "support/expansions.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

enum { DIM = 3, RUNS = 30, POINTS = 60, DRAWS = 8000 };

static double t[POINTS * DIM], y[POINTS * DRAWS];

static void give_process(Node *leaf, uint64_t seed)
{
    const Hyperparameters hyper = {CORRELATION_MATERN, {-1, -6, 0, -0.2, 0.3, -1}};
    double runs[RUNS * DIM], value[RUNS], residual[RUNS], variance[RUNS];
    random_fill((Random){.seed = seed}, 0, (size_t)RUNS * DIM, runs);
    for (size_t i = 0; i < RUNS; i++)
        value[i] = sin(4 * runs[i * DIM]) / 10;
    ck_ok(process_on_points(DIM, RUNS, runs, &leaf->process));
    process_set_covariance(leaf->process, &hyper);
    ck_ok(process_condition(leaf->process, value, residual, variance));
    for (size_t i = 0; i < RUNS; i++)
        leaf->process->spread[i] = 0.01 + 0.05 * runs[i * DIM + 1];
}

/* Its cuts are certain. */
static Tree *tree_of_processes(size_t leaves, size_t front_period)
{
    Tree *tree;
    random_fill((Random){.seed = 9}, 0, (size_t)POINTS * DIM, t);
    ck_ok(random_tree(DIM, 2, leaves, front_period, 4, &tree));
    for (size_t i = 0; i < tree->count; i++)
        if (tree->node[i].kind == NODE_LEAF)
            give_process(&tree->node[i], i);
    return tree;
}

/* About the tree's own predictions. */
static double covariance_of_draws(const Tree *tree, size_t a, size_t b)
{
    const double first = tree_value(tree, t + a * DIM), second = tree_value(tree, t + b * DIM);
    double sum = 0;
    for (size_t d = 0; d < DRAWS; d++)
        sum += (y[a * DRAWS + d] - first) * (y[b * DRAWS + d] - second);
    return sum / DRAWS;
}

static void check_variances(const Tree *tree, DrawSettings settings)
{
    double variance[POINTS];
    settings.draws = DRAWS;
    ck_ok(tree_draws(tree, &settings, POINTS, t, y));
    ck_ok(tree_variances(tree, POINTS, t, variance));
    for (size_t i = 0; i < POINTS; i++) {
        const double expected = variance[i] + (settings.added ? settings.added[i] : 0);
        ck_assert_double_eq_tol(covariance_of_draws(tree, i, i), expected, 0.12 * expected);
    }
}

START_TEST(draws_have_the_covariance_of_the_process)
{
    static double covariance[POINTS * POINTS];
    double spread[POINTS];
    Tree *tree = tree_of_processes(1, 0);
    ck_ok(tree_draws(tree, &(DrawSettings){.draws = DRAWS}, POINTS, t, y));
    ck_ok(process_covariances(tree->node[0].process, POINTS, t, covariance, spread));
    for (size_t a = 0; a < POINTS; a++)
        for (size_t b = 0; b < a; b++) {
            const double size =
                sqrt(covariance_of_draws(tree, a, a) * covariance_of_draws(tree, b, b));
            ck_assert_double_eq_tol(covariance_of_draws(tree, a, b),
                                    covariance[a * POINTS + b] * sqrt(spread[a] * spread[b]),
                                    0.08 * size);
        }
    tree_free(tree);
}
END_TEST

START_TEST(the_variance_at_a_point_is_that_of_the_tree_at_any_rank_and_on_any_scale)
{
    double added[POINTS];
    Tree *tree = tree_of_processes(4, 2);
    for (size_t i = 0; i < POINTS; i++)
        added[i] = 0.01 * (double)(i % 3);
    check_variances(tree, (DrawSettings){0});
    check_variances(tree, (DrawSettings){.rank = 3, .coherence = 1, .added = added});
    for (size_t i = 0; i < tree->count; i++)
        tree->node[i].link = i % 2 ? LINK_LOG : LINK_NEGATIVE_LOG;
    check_variances(tree, (DrawSettings){0});
    for (size_t i = 0; i < tree->count; i++) {
        process_free(tree->node[i].process);
        tree->node[i].process = NULL;
        tree->node[i].error = 0.3;
        tree->node[i].noise = 0.1;
    }
    check_variances(tree, (DrawSettings){0});
    tree_free(tree);
}
END_TEST

START_TEST(cuts_move_within_their_doubt)
{
    for (size_t front_period = 0; front_period < 2; front_period++) {
        Tree *tree;
        double level[POINTS], chance[POINTS], most = 0;
        random_fill((Random){.seed = 9}, 0, (size_t)POINTS * DIM, t);
        ck_ok(random_tree(DIM, 2, 2, front_period, 4, &tree));
        Node *cut = tree->node;
        cut->width = 0.3;
        if (cut->kind == NODE_FRONT) {
            const size_t terms = cut->pce->terms;
            ck_ok(ALLOC(cut->precision, terms * terms));
            for (size_t a = 0; a < terms; a++)
                for (size_t b = 0; b <= a; b++)
                    cut->precision[a * terms + b] = a == b ? 3 : 1;
        }
        ck_ok(cut_doubts(cut, DIM, POINTS, t, level, chance));
        ck_ok(tree_draws(tree, &(DrawSettings){.draws = DRAWS}, POINTS, t, y));
        for (size_t i = 0; i < POINTS; i++) {
            const double own = tree_value(tree, t + i * DIM);
            double moved = 0;
            for (size_t d = 0; d < DRAWS; d++)
                moved += fabs(y[i * DRAWS + d] - own) > 1e-9;
            ck_assert_double_eq_tol(moved / DRAWS, chance[i], 4 * sqrt(chance[i] / DRAWS) + 1e-4);
            most = fmax(most, chance[i]);
        }
        ck_assert_double_gt(most, 0.3);
        tree_free(tree);
    }
}
END_TEST

START_TEST(a_seed_fixes_the_bits)
{
    static double again[POINTS * 64];
    Tree *tree = tree_of_processes(4, 2);
    for (uint64_t seed = 0; seed < 2; seed++) {
        ck_ok(tree_draws(tree, &(DrawSettings){.draws = 64}, POINTS, t, y));
        ck_ok(tree_draws(tree, &(DrawSettings){.draws = 64, .seed = seed}, POINTS, t, again));
        size_t same = 0;
        for (size_t i = 0; i < (size_t)POINTS * 64; i++)
            same += y[i] == again[i];
        ck_assert_uint_eq(same, seed == 0 ? POINTS * 64 : 0);
    }
    tree_free(tree);
}
END_TEST

int main(void)
{
    return RUN_TESTS("draws", draws_have_the_covariance_of_the_process,
                     the_variance_at_a_point_is_that_of_the_tree_at_any_rank_and_on_any_scale,
                     cuts_move_within_their_doubt, a_seed_fixes_the_bits);
}
