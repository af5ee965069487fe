/* What a surrogate and its runs say of a goal. The learner and `stats` both use this, so they give
 * the same figures. */
#ifndef SURROGATE_GOAL_STANDING_H
#define SURROGATE_GOAL_STANDING_H

#include "surrogate/goal/search.h"
#include "surrogate/posterior/probability.h"

/* It points into itself, so it must not be copied. */
typedef struct GoalStanding {
    Scratch scratch;
    const GoalRuns *runs;
    Tree *classifier; /* if failed runs count, and there are some */
    EventCondition condition[MOST_THRESHOLDS + 1];
    OutputEvent event;
    EventEstimate estimate;
    Search search;

    /* The runs that the fit is sure to put on the wrong side, in places that could matter. */
    size_t contradictions, *contradiction;
} GoalStanding;

/* Borrows the runs and the trees, of which there is one for each output that has a threshold. Call
 * goal_standing_free after a failure too. */
Status goal_standing_init(GoalStanding *standing, const GoalRuns *runs, Tree *const *tree);
void goal_standing_free(GoalStanding *standing);

/* Sets the fields from `estimate` on, roughly or as they are reported. The search lists up to
 * `search_runs` runs. */
Status goal_standing_assess(GoalStanding *standing, bool thorough, size_t search_runs);

/* Whether the interval is all that is known to be missing: see `search` and `contradictions`. */
static inline bool goal_standing_is_sound(const GoalStanding *standing)
{
    return standing->search.complete && standing->contradictions == 0;
}

/* How far the interval reaches from the value, over the value. It is 0 for a negligible event. */
double probability_precision(Probability probability);

#endif
