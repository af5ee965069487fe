/* What every learner promises, tried on each method. */
#include "base/memory.h"
#include "base/random.h"
#include "pce/kernels.h"
#include "support/expansions.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

enum { DIM = 2, OUTPUTS = 2, MOST_RUNS = 1200 };

/* Both outputs; a learner of one takes the first. */
typedef void Model(const double *x, double *y);

static void rough(const double *x, double *y)
{
    y[0] = sin(3 * x[0]) + x[1] + (x[0] + 0.3 * x[1] > 0.7);
    y[1] = 1e6 * exp(x[0] * x[1]);
}

static void quadratic(const double *x, double *y)
{
    y[0] = 1 + x[0] - 2 * x[0] * x[1];
    y[1] = -7;
}

static void constant(const double *x, double *y)
{
    y[0] = y[1] = 0.1 + 0 * x[0];
}

/* It fails on a fifth of the space, where it would be steepest. */
static void fragile(const double *x, double *y)
{
    y[0] = y[1] = x[0] > 0.8 ? NAN : exp(3 * x[0]) + sin(5 * x[1]);
}

/* The same region, marked by a huge value, and nothing to learn elsewhere but a step. */
static void fragile_step(const double *x, double *y)
{
    y[0] = y[1] = x[0] > 0.8 ? 1e300 : 3.0 * (x[1] > 0.5);
}

static void broken(const double *x, double *y)
{
    y[0] = y[1] = NAN + x[0];
}

static const LearnerSettings *const variants[] = {
    &(const LearnerSettings){.method = METHOD_CLASSIC},
    &(const LearnerSettings){
        .method = METHOD_CLASSIC, .solver = SOLVER_OMP, .cut = CUT_VARIANCE, .restart = 3},
    &(const LearnerSettings){
        .method = METHOD_CLASSIC, .solver = SOLVER_OLS, .sampling = CANDIDATES_COHERENCE},
    &(const LearnerSettings){.method = METHOD_CLASSIC, .solver = SOLVER_BCS, .parts = 3},
    &(const LearnerSettings){.method = METHOD_GLOBAL, .degree = 8},
    &(const LearnerSettings){
        .method = METHOD_GLOBAL, .degree = 6, .initial = 20, .sampling = CANDIDATES_COHERENCE},
    &(const LearnerSettings){.method = METHOD_SSE},
    &(const LearnerSettings){.method = METHOD_HP},
};

enum { VARIANTS = sizeof variants / sizeof(void *) };

/* A learner, and the runs that it has in flight. */
typedef struct Driver {
    LearnerSettings settings;
    size_t outputs;
    Model *model;
    Space *space;
    Learner *learner;
    size_t flying, steps;
    double x[MOST_RUNS * DIM];
} Driver;

static size_t variant;

#define expect(condition)                                                                          \
    do {                                                                                           \
        if (!(condition))                                                                          \
            ck_abort_msg("variant %zu (%s): %s", variant, method_name(variants[variant]->method),  \
                         #condition);                                                              \
    } while (0)

#define FOR_EACH_VARIANT for (variant = 0; variant < VARIANTS; variant++)

static Driver *begin(Model *model, size_t outputs, size_t budget)
{
    Driver *s;
    ck_ok(ALLOC(s, 1));
    s->settings = *variants[variant];
    s->settings.budget = budget;
    s->settings.seed = budget;
    s->outputs = outputs;
    s->model = model;
    ck_ok(trial_unit_space(DIM, &s->space));
    ck_ok(learner_create(&s->settings, s->space, outputs, NULL, &s->learner));
    return s;
}

static void end(Driver *s)
{
    learner_free(s->learner);
    space_free(s->space);
    free(s);
}

static void tell(Driver *s, const double *x)
{
    double y[OUTPUTS];
    s->model(x, y);
    expect(learner_tell(s->learner, x, y) == DALPCE_OK);
}

static size_t ask(Driver *s, size_t wanted)
{
    size_t given;
    expect(learner_ask(s->learner, wanted, s->x + s->flying * DIM, &given) == DALPCE_OK);
    for (size_t i = s->flying * DIM; i < (s->flying + given) * DIM; i++)
        expect(s->x[i] >= 0 && s->x[i] <= 1);
    s->flying += given;
    return given;
}

/* Keeps the workers busy and finishes a random run. It skips every third think. */
static bool step(Driver *s, size_t workers)
{
    if (++s->steps % 3)
        ck_ok(learner_think(s->learner));
    const LearnerProgress p = learner_progress(s->learner);
    const size_t held = p.ok + p.failed + p.pending, wanted = workers - s->flying;
    expect(p.pending == s->flying);
    expect(ask(s, wanted) ==
           size_min(wanted, s->settings.budget - size_min(held, s->settings.budget)));
    if (s->flying == 0)
        return false;
    double *x = s->x + random_bits((Random){0}, s->steps) % s->flying * DIM;
    tell(s, x);
    memmove(x, s->x + --s->flying * DIM, DIM * sizeof *x);
    return true;
}

static LearnerProgress finish(Driver *s, size_t workers)
{
    while (step(s, workers))
        continue;
    ck_ok(learner_think(s->learner));
    return learner_progress(s->learner);
}

static void import(Driver *s, size_t count)
{
    double *x;
    ck_ok(random_values(count * DIM, 11, &x));
    for (size_t i = 0; i < count; i++)
        tell(s, x + i * DIM);
    free(x);
}

/* The root mean squared error of the final surrogate, where the model works. */
static double error_of(const Driver *s, size_t output)
{
    enum { CHECKS = 2000 };
    Surrogate *surrogate;
    double *x, predicted[CHECKS * OUTPUTS], sum = 0;
    ck_ok(learner_surrogate(s->learner, NULL, true, &surrogate));
    expect(surrogate);
    ck_ok(random_values((size_t)CHECKS * DIM, 12, &x));
    ck_ok(surrogate_predict(surrogate, CHECKS, x, predicted, NULL));
    for (size_t i = 0; i < CHECKS; i++) {
        double y[OUTPUTS];
        s->model(x + i * DIM, y);
        expect(isfinite(predicted[i * s->outputs + output]));
        sum += y[output] < 1e300 ? pow(y[output] - predicted[i * s->outputs + output], 2) : 0;
    }
    surrogate_free(surrogate);
    free(x);
    return sqrt(sum / CHECKS);
}

static Pack state_of(const Driver *s)
{
    Pack pack = {0};
    ck_ok(learner_save(s->learner, &pack));
    return pack;
}

static bool have_same_state(const Driver *a, const Driver *b)
{
    Pack first = state_of(a), second = state_of(b);
    const bool same = first.count == second.count &&
                      memcmp(first.values, second.values, first.count * sizeof(double)) == 0;
    pack_free(&first);
    pack_free(&second);
    return same;
}

static Status restore(Driver *s, const Pack *pack)
{
    learner_free(s->learner);
    ck_ok(learner_create(&s->settings, s->space, s->outputs, NULL, &s->learner));
    return learner_restore(s->learner, pack);
}

static void resume(Driver *s)
{
    Pack pack = state_of(s);
    ck_ok(restore(s, &pack));
    pack_free(&pack);
}

START_TEST(the_budget_is_spent_exactly_and_enough_runs_give_a_surrogate)
{
    FOR_EACH_VARIANT
    for (size_t budget = 1; budget < 60; budget += 1 + budget / 12) {
        Driver *s = begin(rough, 1, budget);
        Surrogate *surrogate;
        size_t least;
        expect(finish(s, 1 + budget % 7).ok == budget);
        ck_ok(learner_least_runs(&s->settings, DIM, &least));
        ck_ok(learner_surrogate(s->learner, NULL, true, &surrogate));
        expect(surrogate || budget < least);
        surrogate_free(surrogate);
        end(s);
    }
}
END_TEST

START_TEST(a_thousand_workers_get_points_with_no_think_between)
{
    FOR_EACH_VARIANT
    {
        Driver *s = begin(rough, 1, MOST_RUNS);
        expect(ask(s, 30) == 30);
        while (s->flying > 0)
            tell(s, s->x + --s->flying * DIM);
        ck_ok(learner_think(s->learner));
        expect(ask(s, 700) == 700);
        while (s->flying < 1000)
            expect(ask(s, 1) == 1);
        end(s);
    }
}
END_TEST

START_TEST(several_outputs_share_runs_that_come_in_any_order)
{
    FOR_EACH_VARIANT
    {
        Driver *s = begin(rough, 2, 300), *exact = begin(quadratic, 2, 80);
        finish(s, 16);
        finish(exact, 16);
        expect(error_of(s, 0) < 0.25); /* of a standard deviation of 0.65 */
        expect(error_of(s, 1) < 2e3);  /* of 3.2e5 */
        expect(error_of(exact, 0) < 1e-11 && error_of(exact, 1) < 1e-13);
        end(s);
        end(exact);
    }
}
END_TEST

static void check_tiling(const Tree *tree, const Space *space, Chart chart, size_t runs)
{
    double mass = 0, t[DIM];
    for (size_t at = 0; at < tree->count; at++) {
        const Node *node = &tree->node[at];
        if (node->kind != NODE_LEAF)
            continue;
        expect(node->under_front ||
               fabs(node->mass - tree_box_mass(tree, at, space->axis[chart])) < 1e-12);
        for (size_t j = 0; j < DIM; j++) { /* the basis is that of the leaf's own box */
            t[j] = (tree->lower[at * DIM + j] + tree->upper[at * DIM + j]) / 2;
            expect(fabs(node->pce->center[j] - t[j]) < 1e-12);
        }
        expect(node->under_front || tree_locate(tree, t) == at);
        mass += node->mass;
        runs -= node->runs;
    }
    expect(fabs(mass - 1) < 1e-9 && runs == 0);
}

START_TEST(leaves_tile_the_space)
{
    FOR_EACH_VARIANT
    for (size_t thorough = 0; thorough < 2; thorough++) {
        Driver *s = begin(rough, 1, 150 + thorough);
        Surrogate *surrogate;
        finish(s, 4);
        ck_ok(learner_surrogate(s->learner, NULL, thorough, &surrogate));
        Tree *tree = surrogate->tree[0];
        size_t runs = 0;
        for (size_t at = 0; at < tree->count; at++)
            runs += tree->node[at].kind == NODE_LEAF ? tree->node[at].runs : 0;
        ck_ok(tree_check(tree));
        check_tiling(tree, s->space, surrogate->chart, thorough ? s->settings.budget : runs);
        surrogate_free(surrogate);
        end(s);
    }
}
END_TEST

/* One of the two is saved and restored all the time, is asked for its surrogate, and runs on other
 * kernels. */
START_TEST(a_resumed_learner_goes_on_to_the_bit)
{
    const Kernels *best = kernels;
    FOR_EACH_VARIANT
    for (size_t failing = 0; failing < 2; failing++) {
        Model *model = failing ? fragile : rough;
        Driver *a = begin(model, 2 - failing, 160), *b = begin(model, 2 - failing, 160);
        finish(a, 5);
        kernels = &kernels_plain;
        while (step(b, 5)) {
            Surrogate *surrogate = NULL;
            resume(b);
            if (b->steps % 50 == 0)
                ck_ok(learner_surrogate(b->learner, NULL, true, &surrogate));
            surrogate_free(surrogate);
        }
        finish(b, 5);
        kernels = best;
        expect(have_same_state(a, b) && error_of(a, 0) == error_of(b, 0));
        end(a);
        end(b);
    }
}
END_TEST

/* A changed number need not be noticed, but the learner must then stay within its memory. */
static void use_if_accepted(Driver *s, const Pack *pack)
{
    const Status status = restore(s, pack);
    expect(status != DALPCE_NO_MEMORY);
    Surrogate *surrogate = NULL;
    size_t given = 0;
    if (status != DALPCE_OK || learner_ask(s->learner, 6, s->x, &given) != DALPCE_OK)
        return;
    for (size_t i = 0; i < given; i++)
        tell(s, s->x + i * DIM);
    if (learner_think(s->learner) == DALPCE_OK)
        learner_surrogate(s->learner, NULL, false, &surrogate);
    surrogate_free(surrogate);
}

START_TEST(damaged_state_is_refused_or_harmless)
{
    const double wrong[] = {NAN, -1, 0, 1, 2, 0.5, 1e9, 1e300, INFINITY};
    FOR_EACH_VARIANT
    {
        Driver *s = begin(rough, 1, 100);
        while (s->steps < 40)
            step(s, 3);
        Pack pack = state_of(s);
        for (size_t count = 0; count < pack.count; count += 1 + count % 5)
            expect(restore(s, &(Pack){.values = pack.values, .count = count}) == DALPCE_DAMAGED);
        for (size_t i = 0; i < 400; i++) {
            const uint64_t bits = random_bits((Random){.stream = 1}, i);
            double *value = &pack.values[bits % size_max(pack.count, 1)];
            const double kept = *value;
            *value = wrong[(bits >> 32) % (sizeof wrong / sizeof *wrong)];
            use_if_accepted(s, &pack);
            *value = kept;
        }
        pack_free(&pack);
        end(s);
    }
}
END_TEST

START_TEST(a_constant_model_ends_cleanly)
{
    FOR_EACH_VARIANT
    {
        Driver *s = begin(constant, 1, 250);
        const LearnerProgress progress = finish(s, 3);
        expect(progress.ok == 250 && progress.error == 0 && error_of(s, 0) < 1e-15);
        end(s);
    }
}
END_TEST

START_TEST(a_failing_region_does_not_soak_up_the_budget)
{
    FOR_EACH_VARIANT
    for (size_t k = 0; k < 4; k++) {
        Driver *s = begin(k < 2 ? fragile : fragile_step, 1, 300);
        const LearnerProgress progress = finish(s, k % 2 ? 32 : 1);
        expect(progress.ok + progress.failed == 300 && progress.failed > 0 && progress.failed < 90);
        expect(error_of(s, 0) < (k < 2 ? 0.25 : 0.75)); /* standard deviations: 2.9 and 1.5 */
        end(s);
    }
}
END_TEST

START_TEST(a_model_that_always_fails_gives_no_surrogate)
{
    FOR_EACH_VARIANT
    {
        Driver *s = begin(broken, 1, 50);
        Surrogate *surrogate;
        const LearnerProgress progress = finish(s, 4);
        ck_ok(learner_surrogate(s->learner, NULL, true, &surrogate));
        expect(progress.failed == 50 && isinf(progress.error) && !surrogate);
        end(s);
    }
}
END_TEST

START_TEST(imported_runs_are_fitted_and_extended)
{
    FOR_EACH_VARIANT
    {
        Driver *s = begin(rough, 2, 100);
        import(s, 300);
        import(s, 10); /* repeats */
        expect(error_of(s, 0) < 0.25 && error_of(s, 1) < 2e3);
        expect(finish(s, 4).ok == 300);
        s->settings.budget = 360;
        resume(s);
        expect(finish(s, 4).ok == 360 && error_of(s, 0) < 0.25);
        end(s);
    }
}
END_TEST

START_TEST(another_method_takes_over_the_runs)
{
    FOR_EACH_VARIANT
    {
        Driver *s = begin(quadratic, 1, 90);
        while (s->steps < 50)
            step(s, 6);
        s->settings = *variants[(variant + 3) % VARIANTS];
        s->settings.budget = 90;
        resume(s);
        expect(finish(s, 6).ok == 90 && error_of(s, 0) < 1e-11);
        end(s);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("learners", the_budget_is_spent_exactly_and_enough_runs_give_a_surrogate,
                     a_thousand_workers_get_points_with_no_think_between,
                     several_outputs_share_runs_that_come_in_any_order, leaves_tile_the_space,
                     a_resumed_learner_goes_on_to_the_bit, damaged_state_is_refused_or_harmless,
                     a_constant_model_ends_cleanly, a_failing_region_does_not_soak_up_the_budget,
                     a_model_that_always_fails_gives_no_surrogate,
                     imported_runs_are_fitted_and_extended, another_method_takes_over_the_runs);
}
