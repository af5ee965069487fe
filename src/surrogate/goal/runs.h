/* A study's points as a goal sees them: where they are, and on which side of the event. */
#ifndef SURROGATE_GOAL_RUNS_H
#define SURROGATE_GOAL_RUNS_H

#include "base/memory.h"
#include "inputs/space.h"
#include "surrogate/goal/goal.h"

typedef enum EventSide {
    SIDE_SAFE,
    SIDE_EVENT,
    SIDE_NONE, /* the run failed, and the goal does not count that */
    SIDE_PENDING,
} EventSide;

typedef struct GoalRuns {
    const Goal *goal;
    const Space *space;
    size_t count, failures;
    double *t, *z; /* in the natural chart, and as independent normal scores */
    EventSide *side;
    bool *failed;
} GoalRuns;

/* With room for `most` points, in `scratch`. Borrows the goal and the space. */
Status goal_runs_init(GoalRuns *runs, const Goal *goal, const Space *space, size_t most,
                      Scratch *scratch);

/* A finished run at a physical point; `y` is NULL if it failed. */
void goal_runs_add(GoalRuns *runs, const double *x, const double *y);
void goal_runs_add_pending(GoalRuns *runs, const double *x);

/* Scores beyond this stand for the end of an input's range. */
#define FARTHEST_SCORE 7.5

void physical_to_scores(const Space *space, const double *x, double *z);

/* The point of the unit cube with these scores. */
void scores_to_unit(size_t dim, const double *z, double *u);

#endif
