/* What `hp` adds to the other methods, on models that are in no benchmark. */
#include "base/random.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

static const double edge = 0.3719, noise = 0.02;

typedef double Function(const double *x);

static double stepped(const double *x)
{
    return exp(x[0] - x[2]) + (x[1] > edge ? 2 - x[0] : 0);
}

static double enclosed(const double *x)
{
    return hypot(x[0] - 0.45, (x[1] - 0.6) / 0.8) < 0.3 ? 3 - x[1] : cos(2 * x[0]);
}

/* The two branches take the same values, so no gap in y shows them. */
static double overlapping(const double *x)
{
    return x[0] + 0.6 * x[1] < 0.75 ? x[0] - x[1] : 0.3 + x[1] - 1.5 * x[0] * x[0];
}

static double kinked(const double *x)
{
    return fmin(x[0] + 2 * x[1], 1 + 0.3 * x[0] * x[1]);
}

static double linear(const double *x)
{
    return 3 + 2 * x[0] - x[1] + 0.5 * x[2];
}

static double smooth(const double *x)
{
    return exp(x[0] * x[1]) / (2 + x[2]) - x[0];
}

static double noisy(const double *x)
{
    Random key = {.purpose = RANDOM_VALIDATION};
    memcpy(&key.seed, x, sizeof key.seed);
    return sin(2 * x[0]) + x[1] + noise * sqrt(12) * (random_uniform(key, 0) - 0.5);
}

/* Between -1 and 3. */
static double bounded(const double *x)
{
    return sin(x[0] + x[1] * x[2]) + (x[0] - x[2] > 0.8 ? 2 : 0);
}

typedef struct Result {
    Surrogate *surrogate;
    const Tree *tree;
    double error, variance;
} Result;

static double call(const void *context, size_t dim, const double *x)
{
    (void)dim;
    return (*(Function *const *)context)(x);
}

/* The inputs are uniform on [0, 1] or standard normal. */
static Result learn(Function *f, Family family, size_t dim, size_t runs, size_t in_flight,
                    uint64_t seed)
{
    const double parameters[DISTRIBUTION_PARAMETERS] = {0, 1};
    const LearnerSettings settings = {.method = METHOD_HP, .budget = runs, .seed = seed};
    Distribution marginals[3];
    Space *space;
    Validation checks;
    Result result;
    for (size_t j = 0; j < dim; j++)
        ck_ok(distribution_init(&marginals[j], family, parameters, -INFINITY, INFINITY));
    ck_ok(space_create(dim, NULL, marginals, NULL, &space));
    const Problem problem = {space, call, &f};
    ck_ok(trial_learn(&problem, &settings, in_flight, &result.surrogate, NULL));
    ck_ok(validation_create(&problem, 20000, &checks));
    ck_ok(validation_error(&checks, result.surrogate, &result.error));
    result.variance = validation_variance(&checks);
    result.tree = result.surrogate->tree[0];
    validation_free(&checks);
    space_free(space);
    return result;
}

START_TEST(a_jump_across_one_input_is_bisected)
{
    for (size_t in_flight = 1; in_flight <= 32; in_flight *= 32) {
        const Result r = learn(stepped, FAMILY_UNIFORM, 3, 400, in_flight, 1);
        const Node *root = r.tree->node;
        ck_assert(root->kind == NODE_PLANE && root->axis == 1);
        ck_assert_double_eq_tol(root->cut, edge, in_flight == 1 ? 1e-8 : 1e-5);
        ck_assert_double_lt(r.error, 1e-8);
        surrogate_free(r.surrogate);
    }
}
END_TEST

/* One expansion, or boxes, stay above 1e-2 on the jumps and 1e-5 on the kink. */
START_TEST(fronts_follow_islands_overlapping_branches_and_kinks)
{
    Function *const models[] = {enclosed, overlapping, kinked};
    const double most[] = {1e-3, 1e-3, 1e-7};
    for (size_t k = 0; k < 3; k++) {
        const Result r = learn(models[k], FAMILY_UNIFORM, 2, 300, 4, k);
        ck_assert_msg(r.error < most[k], "model %zu: %g", k, r.error);
        ck_assert_uint_le(tree_count_leaves(r.tree), 4);
        surrogate_free(r.surrogate);
    }
}
END_TEST

START_TEST(a_model_linear_in_normal_inputs_is_exact_far_out)
{
    const Result r = learn(linear, FAMILY_NORMAL, 3, 30, 1, 1);
    const double x[] = {7, -8, 6};
    double y;
    ck_ok(surrogate_predict(r.surrogate, 1, x, &y, NULL));
    ck_assert_double_eq_tol(y, 28, 1e-11);
    ck_assert_uint_eq(r.tree->count, 1);
    surrogate_free(r.surrogate);
}
END_TEST

START_TEST(a_smooth_model_stays_one_leaf_and_knows_its_error)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        const Result r = learn(smooth, FAMILY_UNIFORM, 3, 60, 1, seed);
        ck_assert_uint_eq(r.tree->count, 1);
        ck_assert_double_lt(r.error, 1e-5);
        ck_assert_double_lt(fabs(log10(r.tree->error / r.error)), 1);
        surrogate_free(r.surrogate);
    }
}
END_TEST

START_TEST(noise_is_not_chased)
{
    const Result r = learn(noisy, FAMILY_UNIFORM, 2, 600, 1, 1);
    const double floor = noise * noise / r.variance;
    ck_assert_uint_le(tree_count_leaves(r.tree), 2);
    ck_assert_double_lt(r.error, 1.2 * floor);
    ck_assert_double_eq_tol(r.tree->error / floor, 1, 0.3);
    surrogate_free(r.surrogate);
}
END_TEST

/* Within three times the model's range, however few the runs. */
START_TEST(predictions_stay_sane_in_far_corners)
{
    for (size_t runs = 20; runs <= 160; runs *= 2) {
        const Result r = learn(bounded, FAMILY_NORMAL, 3, runs, 1, runs);
        for (size_t corner = 0; corner < 8; corner++) {
            const double x[] = {corner & 1 ? 8 : -8, corner & 2 ? 8 : -8, corner & 4 ? 8 : -8};
            double y;
            ck_ok(surrogate_predict(r.surrogate, 1, x, &y, NULL));
            ck_assert_msg(fabs(y - 1) < 12, "%zu runs, corner %zu: %g", runs, corner, y);
        }
        surrogate_free(r.surrogate);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("hp", a_jump_across_one_input_is_bisected,
                     fronts_follow_islands_overlapping_branches_and_kinks,
                     a_model_linear_in_normal_inputs_is_exact_far_out,
                     a_smooth_model_stays_one_leaf_and_knows_its_error, noise_is_not_chased,
                     predictions_stay_sane_in_far_corners);
}
