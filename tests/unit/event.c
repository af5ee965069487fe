/* The probabilities of events and their intervals, against closed forms. */
#include "support/unit.h"
#include "surrogate/posterior/probability.h"

#include <math.h>

static Surrogate *surrogate;

/* Each output is 0, in a basis of all terms up to `degree`. */
static void begin(size_t dim, size_t degree, size_t outputs, Distribution each, double correlation)
{
    Distribution marginal[LIMIT_INPUTS];
    double *matrix;
    Space *space;
    ck_ok(ALLOC(matrix, dim * dim));
    for (size_t i = 0; i < dim * dim; i++)
        matrix[i] = i / dim == i % dim ? 1 : correlation;
    for (size_t j = 0; j < dim; j++)
        marginal[j] = each;
    ck_ok(space_create(dim, NULL, marginal, correlation > 0 ? matrix : NULL, &space));
    ck_ok(surrogate_create(space, CHART_NATURAL, outputs, NULL, &surrogate));
    const Distribution *axes = space->axis[CHART_NATURAL];
    for (Tree **tree = surrogate->tree; tree < surrogate->tree + outputs; tree++) {
        ck_ok(tree_create(dim, axes, tree));
        ck_ok(pce_total_degree(dim, degree, axes, (*tree)->lower, (*tree)->upper,
                               &(*tree)->node[0].pce));
    }
    space_free(space);
    free(matrix);
}

static Distribution of(Family family, double first, double second)
{
    Distribution d;
    ck_ok(distribution_init(&d, family, (double[4]){first, second}, -INFINITY, INFINITY));
    return d;
}

/* The coefficient of the product of two inputs; a number past the inputs leaves one out. */
static double *term(size_t output, size_t first, size_t second)
{
    const Pce *pce = surrogate->tree[output]->node[0].pce;
    for (size_t k = 0;; k++) {
        bool same = true;
        for (size_t j = 0; j < pce->dim; j++)
            same = same && pce->index[k * pce->dim + j] == (j == first) + (j == second);
        if (same)
            return &pce->coefficient[k];
    }
}

static void check(Probability p, double exact, double half_width)
{
    ck_assert_msg(fabs(p.value - exact) <= 2 * (p.high - p.low) / 2, "%g in [%g, %g], not %g",
                  p.value, p.low, p.high, exact);
    ck_assert_double_lt(p.high - p.low, 2 * half_width * fmin(exact, 1 - exact));
}

static Probability between(double lower, double upper)
{
    Probability p;
    ck_ok(posterior_probability(surrogate, 0, lower, upper, &p));
    return p;
}

static Probability of_any(size_t count, const EventCondition *condition)
{
    Scratch scratch = {0};
    OutputEvent event;
    EventEstimate estimate;
    ck_ok(event_init(&event, surrogate->space, CHART_NATURAL, count, condition, &scratch));
    ck_ok(event_estimate(&event, 1, 0.005, &scratch, &estimate));
    scratch_free(&scratch);
    return estimate.probability;
}

START_TEST(a_plane_in_twenty_correlated_inputs_reaches_far_into_both_tails)
{
    begin(20, 1, 1, of(FAMILY_NORMAL, 0, 1), 0.3);
    for (size_t j = 0; j < 20; j++)
        *term(0, j, 20) = 1 / sqrt(20);
    check(between(5.6, INFINITY), normal_tail(5.6), 0.02);
    check(between(-4, INFINITY), normal_tail(-4), 0.02);
    check(between(0.5, 1), normal_tail(0.5) - normal_tail(1), 0.02);
    surrogate_free(surrogate);
}
END_TEST

/* P(|x₁x₂| > 12.5) is 8.035e-7, by quadrature. */
START_TEST(four_separate_regions_all_count)
{
    for (size_t dim = 2; dim <= 20; dim += 18) {
        begin(dim, 2, 1, of(FAMILY_NORMAL, 0, 1), 0);
        *term(0, 0, 1) = 1;
        const EventCondition either[] = {{surrogate->tree[0], 12.5, INFINITY, false},
                                         {surrogate->tree[0], -INFINITY, -12.5, false}};
        check(of_any(2, either), 8.035e-7, 0.04);
        surrogate_free(surrogate);
    }
}
END_TEST

START_TEST(any_of_many_outputs_may_fail)
{
    enum { OUTPUTS = 8 };
    EventCondition condition[OUTPUTS];
    double safe = 1;
    begin(10, 1, OUTPUTS, of(FAMILY_NORMAL, 0, 1), 0);
    for (size_t k = 0; k < OUTPUTS; k++) {
        const double unit = pow(10, (double)k), beta = 4 + 0.05 * (double)k;
        *term(k, k, 10) = unit;
        condition[k] = (EventCondition){surrogate->tree[k], beta * unit, INFINITY, false};
        safe *= 1 - normal_tail(beta);
    }
    check(of_any(OUTPUTS, condition), 1 - safe, 0.04);
    surrogate_free(surrogate);
}
END_TEST

/* A sum of n uniforms is within c < 1 of its top with the probability cⁿ / n!. Two gamma variables
 * of shape 2 add up to one of shape 4. */
START_TEST(bounded_and_skewed_inputs_have_their_own_tails)
{
    begin(8, 1, 1, of(FAMILY_UNIFORM, 0, 1), 0);
    for (size_t j = 0; j < 8; j++)
        *term(0, j, 8) = 1 / sqrt(12);
    check(between(4 - 0.5, INFINITY), pow(0.5, 8) / 40320, 0.05);
    const Probability never = between(4.1, INFINITY);
    ck_assert(never.value == 0 && never.low == 0 && never.high == LEAST_PROBABILITY);
    surrogate_free(surrogate);

    begin(2, 1, 1, of(FAMILY_GAMMA, 2, 1), 0);
    *term(0, 0, 2) = *term(0, 1, 2) = sqrt(2);
    check(between(20 - 4, INFINITY), exp(-20) * (1 + 20 + 400 / 2.0 + 8000 / 6.0), 0.02);
    surrogate_free(surrogate);
}
END_TEST

START_TEST(the_interval_follows_the_error_of_a_leaf)
{
    begin(3, 1, 1, of(FAMILY_NORMAL, 0, 1), 0);
    *term(0, 1, 3) = 1;
    surrogate->tree[0]->node[0].error = 0.1 * 0.1;
    const Probability p = between(4, INFINITY);
    ck_assert_double_eq_tol(p.value / normal_tail(4), 1, 0.05);
    ck_assert_double_eq_tol(p.low / normal_tail(4.196), 1, 0.1);
    ck_assert_double_eq_tol(p.high / normal_tail(3.804), 1, 0.1);
    surrogate_free(surrogate);
}
END_TEST

START_TEST(a_ceiling_in_the_way_leaves_the_event_in_doubt)
{
    begin(3, 1, 1, of(FAMILY_NORMAL, 0, 1), 0);
    *term(0, 1, 3) = 1;
    surrogate->tree[0]->node[0].ceiling = 3;
    const Probability p = between(4, INFINITY);
    ck_assert_double_eq(p.value, 0);
    ck_assert_double_eq_tol(p.high / normal_tail(4), 1, 0.15);
    surrogate_free(surrogate);
}
END_TEST

/* The slope leads away from the region, which only the wide points can find. */
START_TEST(the_interval_follows_the_doubt_about_a_jump)
{
    begin(2, 1, 1, of(FAMILY_NORMAL, 0, 1), 0);
    Tree *tree = surrogate->tree[0];
    Pce *side[2];
    *term(0, 0, 2) = -0.01;
    for (size_t k = 0; k < 2; k++)
        ck_ok(pce_copy(tree->node[0].pce, &side[k]));
    side[1]->coefficient[0] = 2;
    ck_ok(tree_cut_plane(tree, 0, 0, 5));
    tree->node[0].width = 0.2;
    tree->node[1].pce = side[0];
    tree->node[2].pce = side[1];
    const Probability p = between(1, INFINITY);
    ck_assert_double_eq_tol(p.value / normal_tail(5), 1, 0.05);
    ck_assert_double_eq_tol(p.low / normal_tail(5.19), 1, 0.1);
    ck_assert_double_eq_tol(p.high / normal_tail(4.81), 1, 0.1);
    surrogate_free(surrogate);
}
END_TEST

int main(void)
{
    return RUN_TESTS("event", a_plane_in_twenty_correlated_inputs_reaches_far_into_both_tails,
                     four_separate_regions_all_count, any_of_many_outputs_may_fail,
                     bounded_and_skewed_inputs_have_their_own_tails,
                     the_interval_follows_the_error_of_a_leaf,
                     a_ceiling_in_the_way_leaves_the_event_in_doubt,
                     the_interval_follows_the_doubt_about_a_jump);
}
