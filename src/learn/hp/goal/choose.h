/* Where runs most narrow the interval of a goal's probability. Points are normal scores, and each
 * call lists them best first, with the pending runs and the earlier points taken as made. */
#ifndef LEARN_HP_GOAL_CHOOSE_H
#define LEARN_HP_GOAL_CHOOSE_H

#include "surrogate/goal/standing.h"

typedef struct Choice {
    size_t count;
    double *z; /* in the standing's scratch */
} Choice;

/* Those that remove most of the doubt that the fit knows of. */
Status choose_informative(GoalStanding *standing, size_t most, Choice *choice);

/* Those that test the fit where the event is most likely and no run is near, however sure it is. */
Status choose_confirming(GoalStanding *standing, size_t most, Choice *choice);

/* Those near a run that contradicts the fit, which show how far its region goes. */
Status choose_resolving(GoalStanding *standing, Random key, size_t most, Choice *choice);

#endif
