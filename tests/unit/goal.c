/* Studies with a goal, against closed forms. */
#include "support/folder.h"
#include "support/reliability.h"
#include "support/unit.h"
#include "surrogate/goal/classifier.h"
#include "surrogate/goal/regions.h"
#include "surrogate/goal/standing.h"
#include "surrogate/posterior/scout.h"

#include <dalpce/dalpce.h>
#include <math.h>
#include <string.h>

static Space *space;

static Learner *begin(const ReliabilityProblem *problem, LearnerSettings settings)
{
    Learner *learner;
    if (!space)
        ck_ok(reliability_space(problem, &space));
    ck_ok(learner_create(&settings, space, 1, NULL, &learner));
    return learner;
}

static void end(Learner *learner)
{
    learner_free(learner);
    space_free(space);
    space = NULL;
}

static void check_study(const char *name, size_t in_flight, size_t budget)
{
    const ReliabilityProblem *problem = reliability_find(name);
    Learner *learner = begin(problem, reliability_settings(1, budget));
    ck_ok(reliability_pursue(learner, problem, in_flight));
    const GoalProgress goal = learner_progress(learner).goal;
    ck_assert(goal.known && goal.searched && !goal.negligible);
    ck_assert_double_eq_tol(goal.probability / reliability_probability(problem), 1, 0.1);
    ck_assert_double_le(goal.high, 1.05 * goal.probability);
    ck_assert_double_ge(goal.low, 0.95 * goal.probability);
    end(learner);
}

START_TEST(an_exact_fit_of_one_mode_does_not_end_the_search_for_another)
{
    check_study("hidden-mode", 1, 120);
}
END_TEST

START_TEST(a_jump_that_moves_the_limit_surface_is_learnt_with_many_runs_in_flight)
{
    check_study("shifted", 8, 160);
}
END_TEST

static double bounded(const double *x)
{
    return 2 + tanh(x[0]) / 2;
}

START_TEST(an_event_that_cannot_happen_ends_with_a_bound)
{
    const ReliabilityProblem problem = {.g = bounded, .dim = 1, .input = {{FAMILY_NORMAL, 0, 1}}};
    Learner *learner = begin(&problem, reliability_settings(1, 80));
    ck_ok(reliability_pursue(learner, &problem, 1));
    ck_assert_uint_ge(learner_progress(learner).ok, 50);
    const GoalProgress goal = learner_progress(learner).goal;
    ck_assert(goal.known && goal.negligible);
    ck_assert_double_eq(goal.high, NEGLIGIBLE_PROBABILITY);
    end(learner);
}
END_TEST

static double stepped(const double *x)
{
    return 4 - x[0] - x[1] / 2;
}

START_TEST(the_search_ends_with_an_input_of_few_values)
{
    const ReliabilityProblem problem = {
        .g = stepped, .dim = 2, .input = {{FAMILY_NORMAL, 0, 1}, {FAMILY_INTEGER, 1, 2}}};
    Learner *learner = begin(&problem, reliability_settings(1, 40));
    ck_ok(reliability_pursue(learner, &problem, 1));
    const GoalProgress goal = learner_progress(learner).goal;
    ck_assert(goal.known);
    ck_assert_double_eq_tol(2 * goal.probability / (normal_tail(3.5) + normal_tail(3)), 1, 0.05);
    end(learner);
}
END_TEST

/* Through the public interface. P(x₁ + x₂ > 3√2) is the normal tail at 3. */
START_TEST(ask_and_tell_ends_when_the_probability_is_known)
{
    dalpce_study *study;
    dalpce_learner *learner;
    size_t runs = 0, given;
    folder_enter();
    ck_ok(dalpce_study_parse("{inputs: [{name: a, distribution: normal, mean: 0, std: 1},"
                             "          {name: b, distribution: normal, mean: 0, std: 1}],"
                             " outputs: [y], goal: {output: y, above: 3},"
                             " stop: {runs: 200, precision: 0.05}}",
                             &study));
    ck_ok(dalpce_learner_open(study, "asked.dalpce", 0, &learner));
    do {
        double x[3 * 2];
        ck_ok(dalpce_learner_ask(learner, 3, x, &given));
        for (size_t i = 0; i < given; i++, runs++)
            ck_ok(dalpce_learner_tell(learner, x + 2 * i,
                                      &(double){(x[2 * i] + x[2 * i + 1]) / M_SQRT2}));
    } while (given > 0);
    ck_ok(dalpce_learner_close(learner));
    ck_assert(runs > 10 && runs < 50);
    dalpce_surrogate *surrogate;
    dalpce_estimate probability;
    ck_ok(dalpce_surrogate_load("asked.dalpce", &surrogate));
    ck_ok(dalpce_get_probability(surrogate, 0, 3, INFINITY, &probability));
    ck_assert_double_eq_tol(probability.value / normal_tail(3), 1, 0.05);
    dalpce_surrogate_free(surrogate);
    dalpce_study_free(study);
    folder_leave();
}
END_TEST

START_TEST(a_restored_learner_asks_for_the_same_points_and_another_goal_keeps_the_runs)
{
    enum { BATCH = 6, ROUNDS = 4 };
    const ReliabilityProblem *problem = reliability_find("divergence");
    LearnerSettings settings = reliability_settings(2, 100);
    Learner *learner = begin(problem, settings);
    Pack state = {0};
    for (size_t round = 0; round < ROUNDS; round++) {
        double x[2][BATCH * 3];
        size_t given;
        Learner *twin = begin(problem, settings);
        pack_free(&state);
        ck_ok(learner_save(learner, &state));
        ck_ok(learner_restore(twin, &state));
        for (size_t k = 0; k < 2; k++) {
            ck_ok(learner_think(k ? twin : learner));
            ck_ok(learner_ask(k ? twin : learner, BATCH, x[k], &given));
            ck_assert_uint_eq(given, BATCH);
        }
        ck_assert_mem_eq(x[0], x[1], sizeof x[0]);
        for (size_t i = 0; i < BATCH; i++)
            ck_ok(learner_tell(learner, x[0] + 3 * i, &(double){problem->g(x[0] + 3 * i)}));
        learner_free(twin);
    }
    settings.goal.threshold[0].upper = 18;
    Learner *other = begin(problem, settings);
    ck_ok(learner_restore(other, &state));
    const LearnerProgress progress = learner_progress(other);
    ck_assert(progress.ok + progress.failed == (size_t)BATCH * (ROUNDS - 1));
    ck_assert(!progress.goal.assessed && learner_progress(learner).goal.assessed);
    learner_free(other);
    pack_free(&state);
    end(learner);
}
END_TEST

/* Runs fail where x₁ + x₂ > 3√2, and lie within 0.15 of that line. Each other run beyond it passes
 * the threshold instead. */
START_TEST(failed_runs_alone_give_the_probability_of_failing)
{
    enum { RUNS = 80 };
    const Goal goal = reliability_settings(1, 0).goal;
    NormalStream normals = {.key.seed = 5};
    Scratch scratch = {0};
    GoalRuns runs;
    Tree *tree;
    OutputEvent event;
    EventEstimate estimate;
    ck_ok(reliability_space(reliability_find("four-branch"), &space));
    ck_ok(goal_runs_init(&runs, &goal, space, RUNS, &scratch));
    for (size_t i = 0; i < RUNS; i++) {
        double z[2];
        normals_next(&normals, 2, z);
        const double across = i < 10 ? 2 * z[0] : 3 + 0.15 * tanh(z[0]), along = 1.5 * z[1];
        const double x[] = {(across + along) / M_SQRT2, (across - along) / M_SQRT2}, y = 3 - across;
        goal_runs_add(&runs, x, y < 0 && i % 2 ? NULL : &y);
    }
    ck_ok(classifier_fit(&runs, &tree));
    const EventCondition fails = {tree, 0, INFINITY, true};
    ck_ok(event_init(&event, space, CHART_NATURAL, 1, &fails, &scratch));
    ck_ok(event_estimate(&event, 1, 0.01, &scratch, &estimate));
    ck_assert_double_lt(estimate.probability.low, normal_tail(3));
    ck_assert_double_gt(estimate.probability.high, normal_tail(3));
    ck_assert_double_lt(estimate.probability.high, 1.5 * estimate.probability.low);
    tree_free(tree);
    scratch_free(&scratch);
    end(NULL);
}
END_TEST

/* The event is 0.6 x₁ + 0.8 x₂ > 3 or < -3.2, and x₃ is idle. With no runs, nothing is searched. */
START_TEST(each_region_has_its_share_and_its_most_likely_point)
{
    const Goal goal = {.thresholds = 2, .threshold = {{0, 3, INFINITY}, {0, -INFINITY, -3.2}}};
    const double slope[] = {0.6, 0.8, 0}, total = normal_tail(3) + normal_tail(3.2);
    GoalStanding standing;
    Scratch scratch = {0};
    GoalRuns runs;
    EventRegions regions;
    Tree *tree;
    ck_ok(reliability_space(reliability_find("cliff"), &space));
    const Distribution *axes = space->axis[CHART_NATURAL];
    ck_ok(tree_create(3, axes, &tree));
    ck_ok(pce_total_degree(3, 1, axes, tree->lower, tree->upper, &tree->node[0].pce));
    for (size_t i = 3; i < 12; i++)
        tree->node[0].pce->coefficient[i / 3] += tree->node[0].pce->index[i] * slope[i % 3];
    ck_ok(goal_runs_init(&runs, &goal, space, 0, &scratch));
    ck_ok(goal_standing_init(&standing, &runs, &tree));
    ck_ok(goal_standing_assess(&standing, true, 0));
    ck_assert(!goal_standing_is_sound(&standing));
    ck_ok(event_regions(&standing.event, space, &standing.estimate.inside, &scratch, &regions));
    ck_assert_uint_eq(regions.count, 2);
    ck_assert_double_eq_tol(regions.region[0].share, normal_tail(3) / total, 0.03);
    for (size_t j = 0; j < 3; j++) {
        ck_assert_double_eq_tol(regions.region[0].x[j], 3 * slope[j], 0.03);
        ck_assert_double_eq_tol(regions.region[1].x[j], -3.2 * slope[j], 0.03);
        ck_assert_double_eq_tol(regions.importance[j], slope[j] * slope[j], 0.03);
    }
    goal_standing_free(&standing);
    tree_free(tree);
    scratch_free(&scratch);
    end(NULL);
}
END_TEST

int main(void)
{
    return RUN_TESTS("goal", an_exact_fit_of_one_mode_does_not_end_the_search_for_another,
                     a_jump_that_moves_the_limit_surface_is_learnt_with_many_runs_in_flight,
                     an_event_that_cannot_happen_ends_with_a_bound,
                     the_search_ends_with_an_input_of_few_values,
                     ask_and_tell_ends_when_the_probability_is_known,
                     a_restored_learner_asks_for_the_same_points_and_another_goal_keeps_the_runs,
                     failed_runs_alone_give_the_probability_of_failing,
                     each_region_has_its_share_and_its_most_likely_point);
}
