/* The search for regions of the event that no run has met.
 *
 * No fit can rule those out, so this does not ask the fit's variance. It supposes that the event
 * also holds beyond some plane a·z = b in normal scores, with b such that the region would matter.
 * A safe run beyond that plane refutes it. */
#ifndef SURROGATE_GOAL_SEARCH_H
#define SURROGATE_GOAL_SEARCH_H

#include "surrogate/goal/runs.h"
#include "surrogate/posterior/event.h"

/* No smaller region is looked for, and no smaller probability is aimed at. */
#define NEGLIGIBLE_PROBABILITY 1e-10

typedef struct Search {
    bool complete;   /* the finished runs leave no more to do */
    double unproven; /* the probability of the largest region of one input that they leave open */
    size_t count;    /* the runs still to make, beside the pending ones */
    double *z;
} Search;

/* For an event of about this probability, with up to `most` runs, which live in `scratch`. */
Status search_plan(const OutputEvent *event, const GoalRuns *runs, double probability, size_t most,
                   Scratch *scratch, Search *search);

#endif
