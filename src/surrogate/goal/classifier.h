/* Where the model fails, learnt from which runs did. */
#ifndef SURROGATE_GOAL_CLASSIFIER_H
#define SURROGATE_GOAL_CLASSIFIER_H

#include "surrogate/goal/runs.h"
#include "surrogate/tree.h"

/* A tree of one leaf whose value is positive where a run would fail, with the posterior of that
 * value. The order of the runs does not matter. It can be neither copied nor saved, since each of
 * its runs has a nugget of its own. */
Status classifier_fit(const GoalRuns *runs, Tree **tree);

#endif
