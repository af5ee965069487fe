/* Learning with discrete inputs, against closed forms. */
#include "inputs/discrete.h"
#include "learn/learner.h"
#include "support/trial.h"
#include "support/unit.h"
#include "surrogate/statistics.h"

#include <math.h>

static const char *const TEXTS[] = {"a", "b", "c", "d", "e"};

/* A count from 2 to `most`, a choice of five texts, and `continuous` inputs on [0, 1]. */
static Space *make_space(double most, const double *weight, size_t continuous)
{
    Distribution marginal[4];
    Knots knots;
    Space *space;
    ck_ok(distribution_init(&marginal[0], FAMILY_INTEGER, (double[4]){2, most}, 2, most));
    ck_ok(discrete_knots(5, (double[]){0, 1, 2, 3, 4}, weight, &knots));
    ck_ok(distribution_init_knots(&marginal[1], FAMILY_CHOICE, &knots));
    for (size_t j = 2; j < 4; j++)
        ck_ok(distribution_init(&marginal[j], FAMILY_UNIFORM, (double[4]){0, 1}, 0, 1));
    ck_ok(space_create(2 + continuous, NULL, marginal, NULL, &space));
    ck_ok(space_set_labels(space, 1, TEXTS));
    return space;
}

static const double EVEN[] = {1, 1, 1, 1, 1};

/* `context` has a stiffness for each text. */
static double plate(const void *context, size_t dim, const double *x)
{
    ck_assert(x[0] == floor(x[0]) && x[0] >= 2 && x[1] == floor(x[1]) && x[1] >= 0 && x[1] <= 4);
    return ((const double *)context)[(size_t)x[1]] * x[0] * (1 + x[dim - 1]) + x[2];
}

static double error_of(const Problem *problem, LearnerSettings settings, double *estimate)
{
    Surrogate *surrogate;
    Validation checks;
    double error;
    ck_ok(validation_create(problem, 4000, &checks));
    ck_ok(trial_learn(problem, &settings, 1, &surrogate, NULL));
    ck_ok(validation_error(&checks, surrogate, &error));
    *estimate = surrogate->tree[0]->error;
    validation_free(&checks);
    surrogate_free(surrogate);
    return error;
}

/* There are 35 pairs of values, so 80 runs are too few to learn each pair on its own. */
START_TEST(runs_are_shared_across_values_in_any_order_of_the_texts)
{
    const double stiffness[][5] = {{1, 2, 3, 5, 9}, {9, 1, 5, 2, 3}, {3, 9, 1, 5, 2}};
    Space *space = make_space(8, EVEN, 2);
    for (size_t order = 0; order < 3; order++) {
        const Problem problem = {space, plate, stiffness[order]};
        double estimate;
        ck_assert_double_lt(
            error_of(&problem, (LearnerSettings){METHOD_HP, order + 1, 80}, &estimate), 1e-4);
        ck_assert_double_lt(
            error_of(&problem, (LearnerSettings){METHOD_GLOBAL, order + 1, 120}, &estimate), 1e-4);
    }
    space_free(space);
}
END_TEST

static double buckles(const void *context, size_t dim, const double *x)
{
    (void)context, (void)dim;
    return x[0] > 11 ? 5 + x[2] * x[3] : 0.1 * x[0] - x[2];
}

/* Once runs lie at 11 and at 12, the cut is exact, and nothing is left to doubt. */
START_TEST(a_jump_between_neighbouring_values_leaves_no_doubt)
{
    Space *space = make_space(30, EVEN, 2);
    for (uint64_t seed = 1; seed <= 3; seed++) {
        double estimate;
        const double error = error_of(&(Problem){space, buckles, NULL},
                                      (LearnerSettings){METHOD_HP, seed, 90}, &estimate);
        ck_assert_msg(error < 1e-12 && estimate < 1e-12, "seed %d: %g, estimated %g", (int)seed,
                      error, estimate);
    }
    space_free(space);
}
END_TEST

START_TEST(each_text_is_run_among_the_first_however_rare)
{
    Space *space = make_space(8, (double[]){1000, 1, 1000, 1, 1}, 1);
    Learner *learner;
    double x[5][3];
    size_t given;
    unsigned seen = 0;
    ck_ok(learner_create(&(LearnerSettings){METHOD_HP, 1, 50}, space, 1, NULL, &learner));
    ck_ok(learner_ask(learner, 5, x[0], &given));
    for (size_t i = 0; i < given; i++)
        seen |= 1U << (unsigned)x[i][1];
    ck_assert_uint_eq(seen, 31);
    learner_free(learner);
    space_free(space);
}
END_TEST

static size_t runs_of_text[5];

/* Only the first text is hard, so the plan would spend nearly all runs on it. */
static double lopsided(const void *context, size_t dim, const double *x)
{
    (void)context, (void)dim;
    runs_of_text[(size_t)x[1]]++;
    return x[1] == 0 ? sin(9 * x[2] * x[3] + x[0]) : x[2];
}

START_TEST(no_text_is_starved_of_runs)
{
    Space *space = make_space(8, EVEN, 2);
    Surrogate *surrogate;
    ck_ok(trial_learn(&(Problem){space, lopsided, NULL}, &(LearnerSettings){METHOD_HP, 1, 80}, 1,
                      &surrogate, NULL));
    for (size_t k = 0; k < 5; k++)
        ck_assert_uint_ge(runs_of_text[k], 12);
    surrogate_free(surrogate);
    space_free(space);
}
END_TEST

static double erratic(const void *context, size_t dim, const double *x)
{
    (void)context, (void)dim;
    return sin(1000 * x[0] + 77 * x[1] * x[0]);
}

START_TEST(a_study_that_runs_every_point_stops_and_is_exact)
{
    const double weight[] = {100, 1, 10, 1, 5};
    Space *space = make_space(7, weight, 0);
    double mean = 0;
    for (size_t i = 0; i < 30; i++)
        mean += weight[i % 5] / 117 / 6 *
                erratic(NULL, 2, (double[]){2 + floor((double)i / 5), (double)(i % 5)});
    for (size_t k = 0; k < 4; k++) {
        const LearnerSettings settings = {k % 2 ? METHOD_HP : METHOD_GLOBAL, k, 100};
        Surrogate *surrogate;
        LearnerProgress progress;
        Moments moments;
        ck_ok(trial_learn(&(Problem){space, erratic, NULL}, &settings, k < 2 ? 1 : 8, &surrogate,
                          &progress));
        ck_assert_msg(progress.ok == 30 && progress.error == 0, "case %zu: %zu runs", k,
                      progress.ok);
        ck_ok(statistics_moments(surrogate, 0, &moments));
        ck_assert_double_eq_tol(moments.mean.value, mean, 1e-14);
        surrogate_free(surrogate);
    }
    space_free(space);
}
END_TEST

START_TEST(the_methods_that_halve_a_volume_refuse_discrete_inputs)
{
    Space *space = make_space(8, EVEN, 1);
    Learner *learner;
    ck_assert_int_eq(
        learner_create(&(LearnerSettings){.method = METHOD_CLASSIC}, space, 1, NULL, &learner),
        DALPCE_INVALID);
    ck_assert_int_eq(
        learner_create(&(LearnerSettings){.method = METHOD_SSE}, space, 1, NULL, &learner),
        DALPCE_INVALID);
    space_free(space);
}
END_TEST

int main(void)
{
    return RUN_TESTS("learn_discrete", runs_are_shared_across_values_in_any_order_of_the_texts,
                     a_jump_between_neighbouring_values_leaves_no_doubt,
                     each_text_is_run_among_the_first_however_rare, no_text_is_starved_of_runs,
                     a_study_that_runs_every_point_stops_and_is_exact,
                     the_methods_that_halve_a_volume_refuse_discrete_inputs);
}
