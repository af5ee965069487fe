/* The gaps in a table of runs, and what a learner does about them. */
#include "inputs/sampling.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>

enum { MOST_DIM = 10, MOST_ROWS = 400 };

typedef struct Table {
    size_t dim, count;
    double x[MOST_ROWS * MOST_DIM];
} Table;

static Table random_table(size_t dim, size_t count, uint64_t seed)
{
    Table table = {dim, count, {0}};
    random_fill((Random){.seed = seed, .stream = count}, 0, count * dim, table.x);
    return table;
}

/* Each input goes through an odd number of levels while the others stay in the middle. */
static Table one_at_a_time(size_t dim, size_t levels)
{
    Table table = {dim, 0, {0}};
    for (size_t k = 0; k < dim * levels; k++) {
        if (k % levels == levels / 2 && k >= levels)
            continue;
        for (size_t j = 0; j < dim; j++)
            table.x[table.count * dim + j] =
                j == k / levels ? (double)(k % levels) / (double)(levels - 1) : 0.5;
        table.count++;
    }
    return table;
}

static Table grid(size_t levels)
{
    Table table = {2, levels * levels, {0}};
    for (size_t i = 0; i < table.count; i++) {
        const size_t row = i / levels;
        table.x[2 * i] = (double)row / (double)(levels - 1);
        table.x[2 * i + 1] = (double)(i % levels) / (double)(levels - 1);
    }
    return table;
}

/* The second input is `offset` + `scale` times itself + `slope` times the first. */
static Table squeezed(size_t dim, double offset, double scale, double slope)
{
    Table table = random_table(dim, 80, 1);
    for (double *x = table.x; x < table.x + table.count * dim; x += dim)
        x[1] = offset + scale * x[1] + slope * x[0];
    return table;
}

static Coverage gaps_of(const Table *table)
{
    Space *space;
    Coverage coverage;
    ck_ok(trial_unit_space(table->dim, &space));
    ck_ok(coverage_find(space, table->count, table->x, &coverage));
    for (size_t i = 0; i < table->count; i++)
        ck_assert(coverage_depth(&coverage, table->x + i * table->dim) == 0);
    space_free(space);
    return coverage;
}

static size_t count_gaps(Table table)
{
    Coverage coverage = gaps_of(&table);
    const size_t count = coverage.count;
    coverage_free(&coverage);
    return count;
}

START_TEST(good_tables_hardly_ever_have_a_gap)
{
    size_t alarms[3] = {0};
    for (uint64_t seed = 0; seed < 400; seed++) {
        const size_t dim = 1 + seed % 7, count = (size_t)10 << seed % 5;
        Table table = random_table(dim, count, seed);
        alarms[0] += count_gaps(table) > 0;
        for (size_t i = 0; i < count * dim; i++)
            table.x[i] = round(100 * table.x[i]) / 100;
        alarms[1] += count_gaps(table) > 0;
        latin_hypercube((Random){.seed = seed}, count, dim, 0, count, table.x);
        alarms[2] += count_gaps(table) > 0;
    }
    ck_assert_msg(alarms[0] <= 6 && alarms[1] <= 6 && alarms[2] <= 1, "%zu, %zu and %zu alarms",
                  alarms[0], alarms[1], alarms[2]);
}
END_TEST

START_TEST(gaps_are_where_the_runs_are_not)
{
    ck_assert_uint_eq(count_gaps(one_at_a_time(2, 21)), 4);
    ck_assert_uint_eq(count_gaps(one_at_a_time(4, 21)), 24);
    ck_assert_uint_ge(count_gaps(one_at_a_time(10, 3)), 20);
    for (size_t levels = 3; levels <= 11; levels++)
        ck_assert_uint_eq(count_gaps(grid(levels)), 2 * (levels - 1));
    ck_assert_uint_eq(count_gaps(grid(20)), 0);
    ck_assert_uint_eq(count_gaps(squeezed(3, 0.3, 0, 0)), 2);
    ck_assert_uint_ge(count_gaps(squeezed(3, 0, 0, 1)), 2);

    const Table half = squeezed(3, 0, 0.5, 0);
    Coverage coverage = gaps_of(&half);
    ck_assert_uint_eq(coverage.count, 1);
    const Gap gap = coverage.gap[0];
    ck_assert(gap.input[0] == 1 && gap.input[1] == 1 && isinf(gap.upper[0]));
    ck_assert_double_eq_tol(gap.lower[0], 0.49, 0.01);
    /* ∫ (d / 0.22)⁴ from 0 to 1/2 */
    ck_assert_double_eq_tol(coverage_mean_doubt(&coverage, 3) / 2.668, 1, 0.15);
    coverage_free(&coverage);
}
END_TEST

START_TEST(a_discrete_input_has_a_gap_only_where_a_value_is_missing)
{
    const double ends[2][DISTRIBUTION_PARAMETERS] = {{0, 1}, {1, 3}};
    Distribution marginals[2];
    Space *space;
    ck_ok(distribution_init(&marginals[0], FAMILY_UNIFORM, ends[0], -INFINITY, INFINITY));
    ck_ok(distribution_init(&marginals[1], FAMILY_INTEGER, ends[1], -INFINITY, INFINITY));
    ck_ok(space_create(2, NULL, marginals, NULL, &space));
    for (size_t step = 1; step <= 2; step++) {
        Table table = random_table(2, 60, 1);
        Coverage coverage;
        for (size_t i = 0; i < table.count; i++)
            table.x[2 * i + 1] = (double)(1 + i % (4 - step) * step);
        ck_ok(coverage_find(space, table.count, table.x, &coverage));
        ck_assert_uint_eq(coverage.count, step - 1);
        for (int value = 1; value <= 3; value++) {
            const double t[] = {0.5, value};
            const double doubt = coverage_doubt(&coverage, space->axis[CHART_NATURAL], t);
            ck_assert((doubt > 0.1) == (step == 2 && value == 2));
        }
        coverage_free(&coverage);
    }
    space_free(space);
}
END_TEST

/* Each table below hides one of its terms. */
static double model(const void *context, size_t dim, const double *x)
{
    (void)context, (void)dim;
    const double a = 2 * x[0] - 1, b = 2 * x[1] - 1;
    return a + 3 * a * b + 2 * a * (a * a - 1) * b * b + (b > 0 ? 3 * b * b * b : 0);
}

static Learner *import(const Table *table, const Space *space, MethodKind method)
{
    Learner *learner;
    ck_ok(learner_create(&(LearnerSettings){.method = method, .budget = table->count + 60}, space,
                         1, NULL, &learner));
    for (const double *x = table->x; x < table->x + 2 * table->count; x += 2)
        ck_ok(learner_record(learner, x, &(double){model(NULL, 2, x)}, ORIGIN_IMPORTED));
    ck_ok(learner_think(learner));
    return learner;
}

/* The share of the points where the truth is within three standard deviations. */
static double share_in_band(const Surrogate *surrogate, const Validation *checks)
{
    size_t held = 0;
    for (size_t i = 0; i < checks->count; i++) {
        double y, error;
        ck_ok(surrogate_predict(surrogate, 1, checks->x + 2 * i, &y, &error));
        held += fabs(y - checks->y[i]) <= 3 * error;
    }
    return (double)held / (double)checks->count;
}

/* As a study with `stop.error` would. */
static void fill(Learner *learner)
{
    double x[2 * 4];
    for (size_t given = 1; given > 0 && learner_progress(learner).error > 1e-5;) {
        ck_ok(learner_ask(learner, 4, x, &given));
        for (size_t i = 0; i < given; i++)
            ck_ok(learner_tell(learner, x + 2 * i, &(double){model(NULL, 2, x + 2 * i)}));
        ck_ok(learner_think(learner));
    }
}

START_TEST(every_method_owns_up_to_gaps_and_fills_them)
{
    const Table tables[] = {one_at_a_time(2, 21), grid(3), squeezed(2, 0.5, 0, 0),
                            squeezed(2, 0, 0.5, 0)};
    Space *space;
    Validation checks;
    ck_ok(trial_unit_space(2, &space));
    ck_ok(validation_create(&(Problem){space, model, NULL}, 500, &checks));
    for (size_t k = 0; k < 4 * (size_t)METHOD_COUNT; k++) {
        Learner *learner = import(&tables[k % 4], space, (MethodKind)(k / 4));
        Surrogate *surrogate;
        double error;
        ck_assert(isinf(learner_progress(learner).error));
        ck_ok(learner_surrogate(learner, NULL, true, &surrogate));
        ck_assert_double_gt(surrogate->tree[0]->error, 0.2);
        ck_assert_msg(share_in_band(surrogate, &checks) > 0.5, "case %zu", k);
        surrogate_free(surrogate);
        fill(learner);
        ck_ok(learner_surrogate(learner, NULL, true, &surrogate));
        ck_ok(validation_error(&checks, surrogate, &error));
        ck_assert_msg(surrogate->coverage.count == 0 && error < (k < 4 ? 1e-3 : 0.2),
                      "case %zu: %zu gaps, error %g", k, surrogate->coverage.count, error);
        surrogate_free(surrogate);
        learner_free(learner);
    }
    validation_free(&checks);
    space_free(space);
}
END_TEST

int main(void)
{
    return RUN_TESTS("coverage", good_tables_hardly_ever_have_a_gap,
                     gaps_are_where_the_runs_are_not,
                     a_discrete_input_has_a_gap_only_where_a_value_is_missing,
                     every_method_owns_up_to_gaps_and_fills_them);
}
