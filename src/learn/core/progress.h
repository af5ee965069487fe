/* How far a learner has come. */
#ifndef LEARN_CORE_PROGRESS_H
#define LEARN_CORE_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

/* All zero with no goal, and before the first fit. */
typedef struct GoalProgress {
    bool assessed;
    bool searched;   /* for other regions of the event, and no run contradicts the fit */
    bool known;      /* to the goal's precision, and further runs have confirmed it */
    bool negligible; /* only `high` has a meaning */
    double probability, low, high;
} GoalProgress;

/* As of the last fit; over several outputs, the worst. */
typedef struct LearnerProgress {
    size_t ok, failed, pending; /* always current */
    size_t iterations, subdomains;
    double error;                       /* the estimate of ε; infinite until it can be trusted */
    double smallest_mass, largest_mass; /* of a subdomain */
    GoalProgress goal;
} LearnerProgress;

#endif
