#include "surrogate/goal/standing.h"

#include "pce/kernels.h"
#include "surrogate/goal/classifier.h"

#include <math.h>

enum { THOROUGH_EFFORT = 3 };

/* The standard error of sampling is brought to this share of the precision. */
static const double rough_sampling = 0.2, thorough_sampling = 0.08;

/* A run contradicts the fit if that gave its side less than this chance. It matters if a region
 * that reached this much nearer to the origin, in normal scores, would. */
static const double least_credible = 0.01, contradiction_reach = 1;

Status goal_standing_init(GoalStanding *standing, const GoalRuns *runs, Tree *const *tree)
{
    const Goal *goal = runs->goal;
    size_t count = 0;
    *standing = (GoalStanding){.runs = runs};
    for (const Threshold *t = goal->threshold; t < goal->threshold + goal->thresholds; t++)
        standing->condition[count++] = (EventCondition){tree[t->output], t->lower, t->upper, false};
    if (goal->failed_runs_count && runs->failures > 0) {
        TRY(classifier_fit(runs, &standing->classifier));
        standing->condition[count++] = (EventCondition){standing->classifier, 0, INFINITY, true};
    }
    return event_init(&standing->event, runs->space, CHART_NATURAL, count, standing->condition,
                      &standing->scratch);
}

void goal_standing_free(GoalStanding *standing)
{
    tree_free(standing->classifier);
    scratch_free(&standing->scratch);
    *standing = (GoalStanding){0};
}

/* A run in the event that the fit takes for safe shows a region of unknown size, so the interval
 * takes in all that lies beyond it. */
static Status find_contradictions(GoalStanding *standing)
{
    const GoalRuns *runs = standing->runs;
    const size_t dim = runs->space->dim;
    Probability *p = &standing->estimate.probability;
    const double least = fmax(goal_precision(runs->goal) * p->value, NEGLIGIBLE_PROBABILITY);
    double *chance, missed = 0;
    TRY(SCRATCH(&standing->scratch, chance, runs->count));
    TRY(SCRATCH(&standing->scratch, standing->contradiction, runs->count));
    TRY(event_chances(&standing->event, runs->count, runs->z, chance));
    standing->contradictions = 0;
    for (size_t i = 0; i < runs->count; i++) {
        const bool event = runs->side[i] == SIDE_EVENT;
        const double radius = sqrt(dot(dim, runs->z + i * dim, runs->z + i * dim));
        if ((!event && runs->side[i] != SIDE_SAFE) ||
            (event ? chance[i] : 1 - chance[i]) >= least_credible ||
            normal_tail(radius - contradiction_reach) < least)
            continue;
        standing->contradiction[standing->contradictions++] = i;
        missed = fmax(missed, event ? normal_tail(radius) : 0);
    }
    p->high = fmin(p->high + missed, 1);
    return DALPCE_OK;
}

Status goal_standing_assess(GoalStanding *standing, bool thorough, size_t search_runs)
{
    const double precision = goal_precision(standing->runs->goal);
    Probability *p = &standing->estimate.probability;
    TRY(event_estimate(&standing->event, thorough ? THOROUGH_EFFORT : 1,
                       precision * (thorough ? thorough_sampling : rough_sampling),
                       &standing->scratch, &standing->estimate));
    TRY(search_plan(&standing->event, standing->runs, p->value, search_runs, &standing->scratch,
                    &standing->search));
    if (p->value < NEGLIGIBLE_PROBABILITY)
        p->high = fmax(p->high, standing->search.complete ? NEGLIGIBLE_PROBABILITY
                                                          : standing->search.unproven);
    return find_contradictions(standing);
}

double probability_precision(Probability p)
{
    if (p.high <= NEGLIGIBLE_PROBABILITY)
        return 0;
    return p.value > 0 ? fmax(p.value - p.low, p.high - p.value) / p.value : INFINITY;
}
