/* The event that a study is aimed at: the `goal` of a study file. A plain value. */
#ifndef SURROGATE_GOAL_GOAL_H
#define SURROGATE_GOAL_GOAL_H

#include "base/pack.h"

enum { MOST_THRESHOLDS = 64 };

/* lower < y < upper for one output. One of the two may be infinite. */
typedef struct Threshold {
    size_t output;
    double lower, upper;
} Threshold;

/* The event is that any threshold is passed. With no threshold there is no goal. */
typedef struct Goal {
    size_t thresholds;
    Threshold threshold[MOST_THRESHOLDS];
    bool failed_runs_count; /* a run that fails is the event */
    double precision;       /* stop.precision; 0 if the study has no such rule */
} Goal;

/* Whether a run with these outputs is the event. */
bool goal_is_passed(const Goal *goal, const double *y);

/* The same for goals with the same event, and otherwise all but surely not. It is 0 for no goal,
 * and a double holds it exactly. */
uint64_t goal_fingerprint(const Goal *goal);

/* The relative precision to work towards, whether or not a rule asks for it. */
double goal_precision(const Goal *goal);

#endif
