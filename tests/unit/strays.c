/* What `hp` does about results that are wrong, and about true ones that look wrong. */
#include "support/garbage.h"
#include "support/unit.h"

#include <math.h>

enum { DIM = 2, RUNS = 150, OUTPUTS = 2, BATCH = 6 };

typedef double Function(const double *x);

static double smooth(const double *x)
{
    return 5 + exp(x[0] * x[1]);
}

static double jumping(const double *x)
{
    return smooth(x) + (x[0] + x[1] > 1);
}

static double call(const void *context, size_t dim, const double *x)
{
    (void)dim;
    return (*(Function *const *)context)(x);
}

static void expect_only_garbage_left_out(const Surrogate *surrogate, const Garbage *garbage)
{
    ck_assert_uint_gt(surrogate->left_out.count, 0);
    for (size_t i = 0; i < surrogate->left_out.count; i++)
        ck_assert(garbage_strikes(garbage, DIM, surrogate->left_out.x + i * DIM));
}

/* A table cannot place a jump as a study does, so its error is that of a clean table. */
START_TEST(garbage_is_left_out_with_a_model_and_without)
{
    Space *space;
    ck_ok(trial_unit_space(DIM, &space));
    for (size_t k = 0; k < 8; k++) {
        Function *f = k & 1 ? jumping : smooth;
        const Problem clean = {space, call, &f};
        const Garbage garbage = {&clean, 0.03, k & 2 ? 1000 : 0};
        const Problem solver = garbage_problem(&garbage);
        const LearnerSettings settings = {.budget = RUNS, .seed = k};
        Surrogate *surrogate;
        Validation checks;
        double error;
        ck_ok(k & 4 ? trial_import(&solver, &settings, &surrogate)
                    : trial_learn(&solver, &settings, 1 + k, &surrogate, NULL));
        ck_ok(validation_create(&clean, 5000, &checks));
        ck_ok(validation_error(&checks, surrogate, &error));
        ck_assert_msg(error < (f == smooth ? 1e-8 : k & 4 ? 0.05 : 1e-3), "case %zu: %g", k, error);
        expect_only_garbage_left_out(surrogate, &garbage);
        validation_free(&checks);
        surrogate_free(surrogate);
    }
    space_free(space);
}
END_TEST

/* A learner of two outputs, of which the first is always smooth and right. */
typedef struct Study {
    Space *space;
    Learner *learner;
    Function *second;
} Study;

static const LearnerSettings settings = {.budget = RUNS, .seed = 1};
static const double odd[DIM] = {0.85, 0.4};

/* It begins with one run, at `odd`. */
static Study begin(Function *second, double odd_value)
{
    Study s = {.second = second};
    ck_ok(trial_unit_space(DIM, &s.space));
    ck_ok(learner_create(&settings, s.space, OUTPUTS, NULL, &s.learner));
    ck_ok(learner_tell(s.learner, odd, (double[]){smooth(odd), odd_value}));
    return s;
}

static bool run_batch(const Study *s)
{
    double x[BATCH * DIM];
    size_t given;
    ck_ok(learner_think(s->learner));
    ck_ok(learner_ask(s->learner, BATCH, x, &given));
    for (const double *at = x; at < x + given * DIM; at += DIM)
        ck_ok(learner_tell(s->learner, at, (double[]){smooth(at), s->second(at)}));
    return given > 0;
}

/* Gives the judgement on the odd run, and the second output's prediction there. */
static Omission finish(Study *s, double *predicted)
{
    Surrogate *surrogate;
    Omission omission = OMISSION_NONE;
    double y[OUTPUTS];
    while (run_batch(s))
        continue;
    ck_ok(learner_surrogate(s->learner, NULL, true, &surrogate));
    ck_ok(surrogate_predict(surrogate, 1, odd, y, NULL));
    *predicted = y[1];
    ck_assert_uint_le(surrogate->left_out.count, 1);
    if (surrogate->left_out.count == 1) {
        ck_assert(surrogate->left_out.x[0] == odd[0] && surrogate->left_out.x[1] == odd[1]);
        omission = surrogate->left_out.reason[0];
    }
    surrogate_free(surrogate);
    learner_free(s->learner);
    space_free(s->space);
    return omission;
}

static double plane(const double *x)
{
    return x[0] - x[1];
}

/* The odd run is on its very edge. */
static double island(const double *x)
{
    return hypot(x[0] - odd[0] + 0.05, x[1] - odd[1]) < 0.05 + 1e-9 ? 4 + x[1] : plane(x);
}

static double fragile(const double *x)
{
    return x[0] > 0.55 ? NAN : plane(x);
}

START_TEST(a_stray_in_one_output_is_found_and_a_small_regime_is_kept)
{
    double predicted;
    Study s = begin(plane, island(odd));
    ck_assert_int_eq(finish(&s, &predicted), OMISSION_STRAY);
    ck_assert_double_eq_tol(predicted, plane(odd), 1e-9);
    s = begin(island, island(odd));
    ck_assert_int_eq(finish(&s, &predicted), OMISSION_NONE);
}
END_TEST

START_TEST(a_lone_success_among_failures_is_tested)
{
    double predicted;
    Study s = begin(fragile, 0);
    ck_assert_int_eq(finish(&s, &predicted), OMISSION_STRAY);
    ck_assert_double_eq_tol(predicted, plane(odd), 1e-6);
}
END_TEST

static Pack state_of(const Study *s)
{
    Pack pack = {0};
    ck_ok(learner_save(s->learner, &pack));
    return pack;
}

START_TEST(a_case_goes_on_to_the_bit_after_a_restart)
{
    Study steady = begin(plane, 9), resumed = begin(plane, 9);
    for (size_t batch = 0; batch < 8; batch++) {
        ck_assert(run_batch(&steady) && run_batch(&resumed));
        Pack first = state_of(&steady), second = state_of(&resumed);
        ck_assert_uint_eq(first.count, second.count);
        ck_assert_mem_eq(first.values, second.values, first.count * sizeof(double));
        learner_free(resumed.learner);
        ck_ok(learner_create(&settings, resumed.space, OUTPUTS, NULL, &resumed.learner));
        ck_ok(learner_restore(resumed.learner, &second));
        pack_free(&first);
        pack_free(&second);
    }
    double predicted;
    ck_assert_int_eq(finish(&steady, &predicted), OMISSION_STRAY);
    ck_assert_int_eq(finish(&resumed, &predicted), OMISSION_STRAY);
}
END_TEST

int main(void)
{
    return RUN_TESTS("strays", garbage_is_left_out_with_a_model_and_without,
                     a_stray_in_one_output_is_found_and_a_small_regime_is_kept,
                     a_lone_success_among_failures_is_tested,
                     a_case_goes_on_to_the_bit_after_a_restart);
}
