/* Intervals against closed forms for simple errors, and the digits with which they are shown. */
#include "surrogate/intervals.h"

#include "base/memory.h"
#include "report/rounding.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>

/* An interval must reach at least as far as the closed form, and may add some caution. */
#define ck_reach(reach, expected)                                                                  \
    ck_assert_msg((reach) > (expected) && (reach) < 2.0 * (expected), "%s is %g, against %g",      \
                  #reach, (double)(reach), (double)(expected))

/* y = offset + slope x₁, with an error that is the same at all points and has this deviation. */
static void set_leaf(const Surrogate *surrogate, size_t node, double offset, double slope,
                     double deviation)
{
    const Tree *tree = surrogate->tree[0];
    const double *lower = tree->lower + 2 * node, *upper = tree->upper + 2 * node;
    Node *leaf = &tree->node[node];
    ck_ok(pce_total_degree(2, 1, surrogate->space->axis[CHART_NATURAL], lower, upper, &leaf->pce));
    leaf->pce->coefficient[0] = offset + slope * (lower[0] + upper[0]) / 2;
    leaf->pce->coefficient[1] = slope * (upper[0] - lower[0]) / sqrt(12);
    leaf->mass = upper[0] - lower[0];
    leaf->runs = 30;
    ck_ok(process_create(2, 1, &leaf->process));
    leaf->process->nugget = 1e12; /* so the posterior is the prior, whose variance is 2 */
    leaf->process->spread[0] = deviation * deviation / 2;
}

static Surrogate *bare_square(void)
{
    Space *space;
    Surrogate *surrogate;
    ck_ok(trial_unit_space(2, &space));
    ck_ok(surrogate_create(space, CHART_NATURAL, 1, NULL, &surrogate));
    ck_ok(tree_create(2, space->axis[CHART_NATURAL], &surrogate->tree[0]));
    space_free(space);
    return surrogate;
}

typedef struct Findings {
    MomentIntervals moments;
    Interval quantile[2], probability; /* at 0.3 and 10⁻⁶, and of y > 0.9 */
    ShareDoubt shares;
} Findings;

static Findings findings_of(const Surrogate *surrogate)
{
    const double level[] = {0.3, 1e-6};
    Findings found;
    Ensemble *ensemble;
    Moments moments;
    Estimate quantile[2], probability;
    ck_ok(statistics_moments(surrogate, 0, &moments));
    ck_ok(statistics_quantiles(surrogate, 0, 2, level, quantile));
    ck_ok(statistics_probability(surrogate, 0, 0.9, INFINITY, &probability));
    ck_ok(ensemble_create(surrogate, 0, &ensemble));
    ck_ok(quantile_intervals(ensemble, 2, level, quantile, found.quantile));
    ck_ok(probability_interval(ensemble, 0.9, INFINITY, probability, &found.probability));
    found.moments = moment_intervals(ensemble, &moments);
    found.shares = share_doubt(ensemble);
    ensemble_free(ensemble);
    return found;
}

START_TEST(a_common_error_moves_the_mean_and_not_the_spread)
{
    Surrogate *line = bare_square();
    set_leaf(line, 0, 0, 1, 0.01);
    Findings found = findings_of(line);
    ck_reach(found.moments.mean.high - 0.5, 0.0196);
    ck_reach(0.5 - found.moments.mean.low, 0.0196);
    ck_reach(found.quantile[0].high - 0.3, 0.0196);
    ck_reach(-found.quantile[1].low, 0.0196);
    ck_reach(found.probability.high - 0.1, 0.0196);
    ck_reach(0.1 - found.probability.low, 0.0196);
    ck_assert_double_eq_tol(found.moments.variance.low, 1.0 / 12, 1e-7);
    ck_assert_double_eq_tol(found.moments.variance.high, 1.0 / 12, 1e-7);

    process_free(line->tree[0]->node[0].process);
    line->tree[0]->node[0].process = NULL;
    found = findings_of(line);
    ck_assert(isnan(found.moments.mean.low) && isnan(found.quantile[0].high));
    ck_assert(isnan(found.probability.low) &&
              isnan(share_interval(found.shares, (Estimate){0}).high));
    surrogate_free(line);
}
END_TEST

/* A step of 2 at x₁ = 0.8 ± 0.002, between leaves with no error. */
START_TEST(a_doubtful_cut_widens_all_that_it_moves)
{
    Surrogate *step = bare_square();
    ck_ok(tree_cut_plane(step->tree[0], 0, 0, 0.8));
    step->tree[0]->node[0].width = 0.002;
    set_leaf(step, 1, 0, 0, 0);
    set_leaf(step, 2, 2, 0, 0);
    const Findings found = findings_of(step);
    ck_reach(found.moments.mean.high - 0.4, 2 * 0.0019);
    ck_reach(0.64 - found.moments.variance.low, 4 * 0.6 * 0.0019);
    ck_reach(found.probability.high - 0.2, 0.0019);
    ck_assert(found.quantile[0].low == 0 && found.quantile[0].high == 0);
    const Interval none = share_interval(found.shares, (Estimate){0});
    ck_assert(none.low == 0 && none.high > 1e-4 && none.high < 0.02);
    surrogate_free(step);
}
END_TEST

/* Runs along x₁, at steps of 0.01, of which those in a range fail. */
static void fail_runs(Surrogate *surrogate, size_t first, size_t last)
{
    Outcomes *outcomes = &surrogate->outcomes;
    outcomes->count = 101;
    ck_ok(RESIZE(outcomes->x, 2 * outcomes->count));
    ck_ok(RESIZE(outcomes->failed, outcomes->count));
    for (size_t i = 0; i < outcomes->count; i++) {
        outcomes->x[2 * i] = 0.01 * (double)i;
        outcomes->x[2 * i + 1] = 0.5;
        outcomes->failed[i] = i >= first && i <= last;
    }
}

START_TEST(a_region_of_failures_counts_and_a_lone_one_does_not)
{
    Surrogate *line = bare_square();
    set_leaf(line, 0, 0, 1, 1e-9);
    fail_runs(line, 81, 100);
    const Findings found = findings_of(line);
    ck_reach(found.moments.mean.high - 0.5, 1.96 * 0.2 * 0.2 / 2);
    ck_assert(found.probability.low == 0 && found.probability.high > 0.15);
    fail_runs(line, 90, 90);
    ck_assert_double_lt(findings_of(line).moments.mean.high - 0.5, 1e-8);
    surrogate_free(line);
}
END_TEST

START_TEST(runs_that_all_agree_do_not_rule_out_an_event)
{
    Surrogate *flat = bare_square();
    set_leaf(flat, 0, 0.5, 0, 0);
    const Interval probability = findings_of(flat).probability;
    ck_assert_double_eq(probability.low, 0);
    ck_assert_double_eq_tol(probability.high, 1 - pow(0.05, 1.0 / 30), 0.01);
    surrogate_free(flat);
}
END_TEST

static void check_text(double value, Interval interval, const char *own, const char *low,
                       const char *high)
{
    const IntervalText text = interval_text(value, interval, 8, 0);
    ck_assert_str_eq(text.value.text, own);
    ck_assert_str_eq(text.low.text, low);
    ck_assert_str_eq(text.high.text, high);
}

START_TEST(only_supported_digits_are_shown)
{
    check_text(3.500412, (Interval){3.49912, 3.50171}, "3.5004", "3.4991", "3.5018");
    check_text(-52347.1, (Interval){-52811, -51903}, "-52300", "-52900", "-51900");
    check_text(2.1234e11, (Interval){2.0811e11, 2.1677e11}, "2.12e+11", "2.08e+11", "2.17e+11");
    check_text(8.23e-5, (Interval){7.7e-7, 9.12e-4}, "0.00008", "7e-07", "0.0010");
    check_text(-1e-17, (Interval){-0.0412, 0.0412}, "0.00", "-0.05", "0.05");
    check_text(0, (Interval){0, 1.24e-12}, "0", "0", "1.3e-12");
    check_text(1.0 / 3, (Interval){0.333333333333, 0.333333333334}, "0.33333333", "0.33333333",
               "0.33333334");
    check_text(0.1, (Interval){0.1, 0.1}, "0.1", "0.1", "0.1");
    const ShareDoubt doubt = {0.01, 0.02}, none = {NAN, NAN};
    ck_assert_str_eq(share_text((Estimate){0}, doubt, 0.1, 5, "+-").text, "< 0.0041");
    ck_assert_str_eq(share_text((Estimate){0.5, 0}, doubt, 0.1, 5, "+-").text,
                     "0.500 [0.485, 0.513]");
    ck_assert_str_eq(share_text((Estimate){0}, none, 0.035, 5, "+-").text, "< 0.04");
    ck_assert_str_eq(share_text((Estimate){0.4, 0.003}, none, 0.035, 5, "+-").text,
                     "0.400 +- 0.003");
}
END_TEST

int main(void)
{
    return RUN_TESTS("intervals", a_common_error_moves_the_mean_and_not_the_spread,
                     a_doubtful_cut_widens_all_that_it_moves,
                     a_region_of_failures_counts_and_a_lone_one_does_not,
                     runs_that_all_agree_do_not_rule_out_an_event, only_supported_digits_are_shown);
}
