/* Shapley effects and second-order Sobol' indices against closed forms. */
#include "surrogate/shares.h"

#include "base/limits.h"
#include "support/unit.h"

#include <math.h>

#define ck_agree(estimate, expected, largest_error)                                                \
    ck_assert_msg(fabs((estimate).value - (expected)) <= 4 * (estimate).error + 1e-6 &&            \
                      (estimate).error < (largest_error),                                          \
                  "%s is %.6f +- %.2g, not %.6f", #estimate, (estimate).value, (estimate).error,   \
                  (double)(expected))

/* One leaf of a total degree over standard normal inputs, with all coefficients 0. */
static Surrogate *blank(size_t dim, size_t degree, const double *correlation, Chart chart)
{
    Distribution marginal[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        ck_ok(
            distribution_init(&marginal[j], FAMILY_NORMAL, (double[4]){0, 1}, -INFINITY, INFINITY));
    Space *space;
    Surrogate *surrogate;
    ck_ok(space_create(dim, NULL, marginal, correlation, &space));
    ck_ok(surrogate_create(space, chart, 1, NULL, &surrogate));
    ck_ok(tree_create(dim, space->axis[chart], &surrogate->tree[0]));
    Tree *tree = surrogate->tree[0];
    ck_ok(pce_total_degree(dim, degree, space->axis[chart], tree->lower, tree->upper,
                           &tree->node[0].pce));
    space_free(space);
    return surrogate;
}

/* y = Σ weight[j] x[j], where x = L t. */
static void set_sum(const Surrogate *surrogate, const double *weight)
{
    const size_t dim = surrogate->space->dim;
    for (size_t i = 0; i < dim * dim; i++)
        surrogate->tree[0]->node[0].pce->coefficient[1 + i % dim] +=
            weight[i / dim] * surrogate->space->cholesky[i];
}

START_TEST(a_sum_of_correlated_normals_has_the_known_effects)
{
    const double expected[] = {0.104167, 0.418229, 0.477604};
    Surrogate *surrogate = blank(3, 1, (double[]){1, 0, 0, 0, 1, 0.9, 0, 0.9, 1}, CHART_NATURAL);
    Estimate effect[3];
    set_sum(surrogate, (double[]){1, 1, 2});
    ck_ok(statistics_shapley(surrogate, 0, effect));
    for (size_t j = 0; j < 3; j++)
        ck_agree(effect[j], expected[j], 5e-4);
    surrogate_free(surrogate);
}
END_TEST

/* Within a correlated pair, y = a x₁ + b x₂ gives x₁ the variance a² + ρab + ρ²(b² - a²) / 2. So an
 * input that the model ignores has an effect. Twelve inputs take random orders. */
START_TEST(many_correlated_pairs_have_the_known_effects)
{
    enum { DIM = 12 };
    double correlation[DIM * DIM] = {0}, weight[DIM], share[DIM], variance = 0;
    for (size_t j = 0; j < DIM; j++) {
        correlation[j * DIM + j] = 1;
        correlation[j * DIM + (j + DIM / 2) % DIM] = 0.8 - 0.3 * (double)(j % (DIM / 2));
        weight[j] = (double)(j % 5);
    }
    for (size_t j = 0; j < DIM; j++) {
        const size_t k = (j + DIM / 2) % DIM;
        const double a = weight[j], b = weight[k], rho = correlation[j * DIM + k];
        variance += share[j] = a * a + rho * a * b + rho * rho * (b * b - a * a) / 2;
    }
    Surrogate *surrogate = blank(DIM, 1, correlation, CHART_NATURAL);
    Estimate effect[DIM];
    set_sum(surrogate, weight);
    ck_ok(statistics_shapley(surrogate, 0, effect));
    for (size_t j = 0; j < DIM; j++)
        ck_agree(effect[j], share[j] / variance, 3e-3);
    surrogate_free(surrogate);
}
END_TEST

/* y is 0 or 1 by the sign of x₁. Var E[y | x₂] = asin(ρ²) / 2π, of a variance of 1/4. */
START_TEST(a_jump_has_the_known_effects_in_both_charts)
{
    for (Chart chart = CHART_UNIT; chart < CHART_COUNT; chart++) {
        Surrogate *surrogate = blank(2, 0, (double[]){1, 0.7, 0.7, 1}, chart);
        Tree *tree = surrogate->tree[0];
        const Distribution *axes = surrogate->space->axis[chart];
        ck_ok(tree_cut_plane(tree, 0, 0, distribution_quantile(axes, 0.5)));
        for (size_t leaf = 1; leaf <= 2; leaf++) {
            ck_ok(pce_total_degree(2, 0, axes, tree->lower + 2 * leaf, tree->upper + 2 * leaf,
                                   &tree->node[leaf].pce));
            tree->node[leaf].pce->coefficient[0] = (double)leaf - 1;
            tree->node[leaf].mass = 0.5;
        }
        Estimate effect[2];
        ck_ok(statistics_shapley(surrogate, 0, effect));
        ck_agree(effect[1], asin(0.49) / M_PI, 1e-3);
        ck_assert_double_eq_tol(effect[0].value + effect[1].value, 1, 1e-14);
        surrogate_free(surrogate);
    }
}
END_TEST

/* With independent inputs each term's variance is shared equally among its inputs, and a term in
 * two inputs belongs to their second-order index. The last input is in no term. */
static void check_polynomial(size_t dim)
{
    Surrogate *surrogate = blank(dim, 3, NULL, CHART_UNIT);
    Pce *pce = surrogate->tree[0]->node[0].pce;
    double share[LIMIT_INPUTS] = {0}, second[8][8] = {0}, variance = 0;
    for (size_t k = 1; k < pce->terms; k++) {
        size_t used[3], count = 0;
        for (size_t j = 0; j < dim; j++)
            if (pce->index[k * dim + j])
                used[count++] = j;
        ck_assert_uint_gt(count, 0);
        const double c =
            used[count - 1] == dim - 1 ? 0 : sin((double)k) / (double)(1 + used[count - 1]);
        pce->coefficient[k] = c;
        variance += c * c;
        for (size_t m = 0; m < count; m++)
            share[used[m]] += c * c / (double)count;
        second[used[0]][used[count - 1]] += count == 2 ? c * c : 0;
    }
    Estimate effect[8], first[8], total[8];
    PairIndices pairs;
    ck_ok(statistics_shapley(surrogate, 0, effect));
    for (size_t j = 0; j < dim; j++)
        ck_agree(effect[j], share[j] / variance, 4e-3);
    ck_assert(effect[dim - 1].value == 0 && effect[dim - 1].error == 0);
    ck_ok(statistics_sobol(surrogate, 0, first, total));
    ck_ok(statistics_pairs(surrogate, 0, first, total, &pairs));
    ck_assert_uint_eq(pairs.count, dim < PAIRED_INPUTS ? dim * (dim - 1) / 2 : MOST_PAIRS);
    double largest = 0;
    for (const PairIndex *pair = pairs.pair; pair < pairs.pair + pairs.count; pair++)
        ck_agree(pair->index, second[pair->input[0]][pair->input[1]] / variance, 5e-3);
    for (size_t i = 0; i < 64; i++)
        largest = fmax(largest, second[i / 8][i % 8]);
    const PairIndex leading = pairs_that_matter(&pairs).pair[0];
    ck_assert_double_eq(second[leading.input[0]][leading.input[1]], largest);
    surrogate_free(surrogate);
}

START_TEST(a_polynomial_has_the_shares_of_its_terms)
{
    check_polynomial(3);
    check_polynomial(5);
    check_polynomial(8);
}
END_TEST

START_TEST(a_constant_has_no_shares_and_a_correlated_input_no_pair)
{
    Surrogate *surrogate = blank(3, 2, (double[]){1, 0, 0, 0, 1, 0.9, 0, 0.9, 1}, CHART_NATURAL);
    Estimate effect[3], first[3], total[3];
    PairIndices pairs;
    ck_ok(statistics_shapley(surrogate, 0, effect));
    ck_assert(isnan(effect[0].value) && isnan(effect[2].value));
    surrogate->tree[0]->node[0].pce->coefficient[5] = 1; /* t₁ t₂ */
    ck_ok(statistics_sobol(surrogate, 0, first, total));
    ck_ok(statistics_pairs(surrogate, 0, first, total, &pairs));
    ck_assert_uint_eq(pairs.count, 0);
    surrogate_free(surrogate);
}
END_TEST

int main(void)
{
    return RUN_TESTS("shares", a_sum_of_correlated_normals_has_the_known_effects,
                     many_correlated_pairs_have_the_known_effects,
                     a_jump_has_the_known_effects_in_both_charts,
                     a_polynomial_has_the_shares_of_its_terms,
                     a_constant_has_no_shares_and_a_correlated_input_no_pair);
}
