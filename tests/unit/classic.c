/* Θ, the cut rules, the restart and the accuracy of the paper's three methods. */
#include "learn/paper/common/leaves.h"
#include "learn/paper/common/theta.h"
#include "support/builtin_problem.h"
#include "support/expansions.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

enum { DIM = 3, RUNS = 12, POOL = 500 };

static const double lower[DIM] = {0.5, 0, 0.25}, upper[DIM] = {0.75, 1, 0.375};
static const CandidatePool pool = {.key = {7, RANDOM_SCREENING, 3}, .size = POOL};

typedef struct Scene {
    Space *space;
    Pce *pce;
    double *u;
    ThetaDomain subdomain;
} Scene;

static Scene make_scene(uint64_t seed)
{
    Scene s;
    ck_ok(trial_unit_space(DIM, &s.space));
    ck_ok(random_expansion(DIM, 2, seed, &s.pce));
    ck_ok(random_values((size_t)(RUNS + 5) * DIM, seed, &s.u));
    for (size_t i = 0; i < (size_t)RUNS * DIM; i++)
        s.u[i] = lower[i % DIM] + s.u[i] * (upper[i % DIM] - lower[i % DIM]);
    s.subdomain = (ThetaDomain){s.space,
                                CHART_UNIT,
                                lower,
                                upper,
                                s.pce,
                                0.2,
                                RUNS - 5,
                                2,
                                3,
                                s.u,
                                0.5 * (double)(seed % 2)};
    return s;
}

static void free_scene(Scene *s)
{
    space_free(s->space);
    pce_free(s->pce);
    free(s->u);
}

static size_t find_nearest(const double *u, const double *runs, size_t count, double *distance)
{
    size_t nearest = 0;
    *distance = INFINITY;
    for (size_t r = 0; r < count; r++) {
        double l = 0;
        for (size_t j = 0; j < DIM; j++)
            l = hypot(l, (u[j] - runs[r * DIM + j]) / (upper[j] - lower[j]));
        nearest = l < *distance ? r : nearest;
        *distance = fmin(l, *distance);
    }
    return nearest;
}

/* The largest Θ by its definition, and where it is. */
static double largest_theta(const ThetaDomain *s, double *where)
{
    double best = 0, l;
    for (size_t i = 0; i < POOL; i++) {
        double u[DIM];
        pool_points(&pool, DIM, i, 1, u);
        for (size_t j = 0; j < DIM; j++)
            u[j] = lower[j] + u[j] * (upper[j] - lower[j]);
        const double chance = find_nearest(u, s->u, s->ok + s->failed, &l) < s->ok ? 1 : s->hope;
        const double *run = s->u + DIM * find_nearest(u, s->u, s->ok + s->failed + s->pending, &l);
        const double theta =
            chance * fabs((pce_value(s->pce, u) - s->mean) * (pce_value(s->pce, run) - s->mean)) *
            pow(l, DIM);
        for (size_t j = 0; theta > best && j < DIM; j++)
            where[j] = u[j];
        best = fmax(best, theta);
    }
    return best;
}

START_TEST(screening_finds_the_largest_theta_however_it_is_chunked)
{
    Scene scene[2] = {make_scene(1), make_scene(2)};
    const ThetaDomain subdomain[2] = {scene[0].subdomain, scene[1].subdomain};
    const CandidatePool pools[2] = {pool, pool};
    Merit whole[2], parts[2];
    double where[DIM];
    ck_ok(theta_screen(&(Executor){0}, 2, subdomain, pools, POOL, whole));
    for (size_t chunk = 1; chunk < POOL; chunk = 3 * chunk + 1) {
        ck_ok(theta_screen(&(Executor){0}, 2, subdomain, pools, chunk, parts));
        for (size_t k = 0; k < 2; k++)
            ck_assert(parts[k].theta == whole[k].theta && parts[k].candidate == whole[k].candidate);
    }
    for (size_t k = 0; k < 2; k++) {
        ck_assert_double_eq_tol(whole[k].theta / largest_theta(&subdomain[k], where), 1, 1e-12);
        free_scene(&scene[k]);
    }
}
END_TEST

START_TEST(each_chosen_point_is_a_neighbour_for_the_next)
{
    Scene scene = make_scene(3);
    double chosen[5 * DIM];
    ck_ok(theta_choose(&scene.subdomain, &pool, 5, chosen));
    for (size_t i = 0; i < 5; i++, scene.subdomain.pending++) {
        double *next = scene.u + (RUNS + i) * DIM;
        largest_theta(&scene.subdomain, next);
        for (size_t j = 0; j < DIM; j++)
            ck_assert_double_eq(chosen[i * DIM + j], next[j]);
    }
    free_scene(&scene);
}
END_TEST

/* With s = 2u - 1, E s² is 1/3 under ψ₀², 3/5 under ψ₁² and 11/21 under ψ₂². */
START_TEST(coherent_candidates_follow_the_squares_of_the_terms)
{
    enum { COUNT = 9000 };
    static double u[COUNT];
    double mean = 0;
    Pce *terms;
    ck_ok(random_expansion(1, 2, 0, &terms));
    pool_points(&(CandidatePool){.size = COUNT, .coherent = terms}, 1, 0, COUNT, u);
    for (size_t i = 0; i < COUNT; i++)
        mean += pow(2 * u[i] - 1, 2) / COUNT;
    ck_assert_double_eq_tol(mean, (1.0 / 3 + 3.0 / 5 + 11.0 / 21) / 3, 0.006);
    pce_free(terms);
}
END_TEST

/* f = u₂² has (f - ⅓)² = u⁴ - ⅔u² + ⅑, whose integral from 0 to 1 is 4/45. */
START_TEST(the_parts_of_a_cut_have_equal_volume_or_variance)
{
    Space *space;
    Tree *tree;
    Cuts cuts;
    ck_ok(trial_unit_space(2, &space));
    ck_ok(random_tree(2, 2, 1, 0, 0, &tree));
    Pce *pce = tree->node[0].pce;
    const double coefficient[] = {1.0 / 3, 0, 1 / sqrt(12), 0, 0, 1 / sqrt(180)};
    for (size_t k = 0; k < 6; k++)
        pce->coefficient[k] = coefficient[k];
    ck_assert_double_eq_tol(pce_value(pce, (double[]){0.1, 0.7}), 0.49, 1e-14);
    for (size_t parts = 2; parts <= MOST_PARTS; parts++) {
        ck_ok(leaf_choose_cuts(tree, 0, space->marginal, pce, CUT_VOLUME, parts, &cuts));
        ck_assert(cuts.count == parts - 1 && cuts.axis == 1);
        for (size_t k = 1; k < parts; k++)
            ck_assert_double_eq(cuts.at[k - 1], (double)k / (double)parts);
        ck_ok(leaf_choose_cuts(tree, 0, space->marginal, pce, CUT_VARIANCE, parts, &cuts));
        ck_assert_uint_eq(cuts.count, parts - 1);
        for (size_t k = 1; k < parts; k++) {
            const double c = cuts.at[k - 1];
            ck_assert_double_eq_tol(pow(c, 5) / 5 - 2 * pow(c, 3) / 9 + c / 9,
                                    4.0 / 45 * (double)k / (double)parts, 1.1e-4);
        }
    }
    tree_free(tree);
    space_free(space);
}
END_TEST

static double jump_at_a_third(const void *context, size_t dim, const double *x)
{
    (void)context, (void)dim;
    return x[0] * x[0] + (x[0] > 1.0 / 3 ? 3 : 0) + (x[0] > 2.0 / 3 ? 2 * x[0] : 0);
}

/* A cut into three meets both jumps at once, and leaves quadratics. Halving never meets them. */
START_TEST(three_parts_find_jumps_at_the_thirds)
{
    Space *space;
    Validation checks;
    ck_ok(trial_unit_space(1, &space));
    const Problem problem = {space, jump_at_a_third, NULL};
    ck_ok(validation_create(&problem, 20000, &checks));
    for (uint64_t seed = 1; seed <= 10; seed++) {
        const LearnerSettings settings = {METHOD_CLASSIC, seed, 80, .parts = 2 + seed % 2};
        Surrogate *surrogate;
        double error;
        ck_ok(trial_learn(&problem, &settings, 1, &surrogate, NULL));
        ck_ok(validation_error(&checks, surrogate, &error));
        ck_assert_msg((error < 1e-20) == (settings.parts == 3), "seed %d: %g", (int)seed, error);
        ck_assert_uint_eq((tree_count_leaves(surrogate->tree[0]) - 1) % (settings.parts - 1), 0);
        surrogate_free(surrogate);
    }
    validation_free(&checks);
    space_free(space);
}
END_TEST

/* How many of the seeds reach the error, and in how many the estimate is within a factor of 10. */
static void sweep(MethodKind method, const char *name, size_t dim, size_t budget, size_t seeds,
                  double bound, size_t *accurate, size_t *honest)
{
    BuiltinProblem builtin;
    Validation checks;
    ck_ok(builtin_problem(name, dim, &builtin));
    const Problem problem = builtin.problem;
    ck_ok(validation_create(&problem, 20000, &checks));
    *accurate = *honest = 0;
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        Surrogate *surrogate;
        double error;
        ck_ok(trial_learn(&problem, &(LearnerSettings){method, seed, .budget = budget}, 1,
                          &surrogate, NULL));
        ck_ok(validation_error(&checks, surrogate, &error));
        *accurate += error <= bound;
        *honest += fabs(log10(surrogate->tree[0]->error / error)) <= 1;
        surrogate_free(surrogate);
    }
    validation_free(&checks);
    study_free(builtin.study);
}

/* The bounds are 3 times the medians of an independent implementation, and of OpenTURNS. */
START_TEST(median_errors_match_independent_code)
{
    size_t accurate, honest;
    sweep(METHOD_CLASSIC, "toy", 0, 200, 21, 3 * 1.5e-5, &accurate, &honest);
    ck_assert_uint_gt(accurate, 10);
    sweep(METHOD_CLASSIC, "jump", 2, 500, 21, 3 * 2.4e-6, &accurate, &honest);
    ck_assert_uint_gt(accurate, 10);
    sweep(METHOD_CLASSIC, "singularity", 0, 1000, 21, 3 * 3.7e-3, &accurate, &honest);
    ck_assert(accurate > 10 && honest >= 19);
    sweep(METHOD_GLOBAL, "toy", 0, 200, 5, 3 * 6.5e-2, &accurate, &honest);
    ck_assert(accurate > 2 && honest == 5);
    sweep(METHOD_SSE, "singularity", 0, 1000, 5, 1.2e-2, &accurate, &honest); /* it beats global */
    ck_assert(accurate > 2 && honest == 5);
}
END_TEST

/* Runs a study to its end, and counts the times that the number of subdomains fell. */
static size_t count_restarts(const Space *space, const LearnerSettings *settings,
                             LearnerProgress *progress)
{
    Learner *learner;
    size_t restarts = 0, given;
    ck_ok(learner_create(settings, space, 1, NULL, &learner));
    *progress = learner_progress(learner);
    for (double x[2]; learner_ask(learner, 1, x, &given) == DALPCE_OK && given > 0;) {
        const size_t before = learner_progress(learner).subdomains;
        const double y = 10 * x[0] + 0.1 * sin(1e4 * x[0]);
        ck_ok(learner_tell(learner, x, &y));
        ck_ok(learner_think(learner));
        *progress = learner_progress(learner);
        restarts += progress->subdomains < before;
    }
    learner_free(learner);
    return restarts;
}

/* On a noisy line small leaves see only the noise, and one expansion is better. */
START_TEST(a_poor_decomposition_is_restarted)
{
    Space *space;
    LearnerProgress progress;
    LearnerSettings settings = {.method = METHOD_CLASSIC, .budget = 400, .screening = 1};
    ck_ok(trial_unit_space(1, &space));
    ck_assert_uint_gt(count_restarts(space, &settings, &progress), 0);
    ck_assert_uint_eq(progress.ok, 400);
    settings.restart = RESTART_NEVER;
    ck_assert_uint_eq(count_restarts(space, &settings, &progress), 0);
    ck_assert(progress.smallest_mass < 1.0 / (double)progress.subdomains);
    ck_assert(progress.largest_mass > 1.0 / (double)progress.subdomains &&
              progress.largest_mass < 1);
    space_free(space);
}
END_TEST

START_TEST(an_input_with_few_distinct_values_ends_cleanly)
{
    const double ends[DISTRIBUTION_PARAMETERS] = {1, 1 + 0x1p-47}; /* 33 doubles */
    Distribution narrow;
    Space *space;
    ck_ok(distribution_init(&narrow, FAMILY_UNIFORM, ends, -INFINITY, INFINITY));
    ck_ok(space_create(1, NULL, &narrow, NULL, &space));
    for (MethodKind method = METHOD_CLASSIC; method <= METHOD_SSE; method++) {
        LearnerProgress progress;
        count_restarts(space, &(LearnerSettings){method, .budget = 100}, &progress);
        ck_assert(progress.ok > 20 && progress.ok <= 33);
    }
    space_free(space);
}
END_TEST

static void expect_limit(LearnerSettings settings)
{
    size_t runs;
    ck_assert_int_eq(learner_least_runs(&settings, 100, &runs), DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "limit of"));
}

START_TEST(settings_past_a_limit_are_refused)
{
    size_t runs;
    expect_limit((LearnerSettings){METHOD_CLASSIC, .degree = 10});
    expect_limit((LearnerSettings){METHOD_GLOBAL, .degree = 10});
    expect_limit((LearnerSettings){METHOD_SSE, .degree = SIZE_MAX});
    expect_limit((LearnerSettings){METHOD_CLASSIC, .oversampling = 1e30});
    expect_limit((LearnerSettings){METHOD_CLASSIC, .screening = SIZE_MAX});
    expect_limit((LearnerSettings){METHOD_CLASSIC, .candidates = SIZE_MAX});
    ck_ok(learner_least_runs(&(LearnerSettings){.method = METHOD_CLASSIC}, 8, &runs));
    ck_assert_uint_eq(runs, 68);
}
END_TEST

int main(void)
{
    return RUN_TESTS(
        "classic", screening_finds_the_largest_theta_however_it_is_chunked,
        each_chosen_point_is_a_neighbour_for_the_next,
        coherent_candidates_follow_the_squares_of_the_terms,
        the_parts_of_a_cut_have_equal_volume_or_variance, three_parts_find_jumps_at_the_thirds,
        median_errors_match_independent_code, a_poor_decomposition_is_restarted,
        an_input_with_few_distinct_values_ends_cleanly, settings_past_a_limit_are_refused);
}
