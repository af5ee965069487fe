/* The separate regions of an event, and the inputs that lead to it. */
#ifndef SURROGATE_GOAL_REGIONS_H
#define SURROGATE_GOAL_REGIONS_H

#include "surrogate/posterior/probability.h"

enum { MOST_EVENT_REGIONS = 16 };

typedef struct EventRegion {
    double share;  /* of the event's probability */
    double beta;   /* the distance of its most likely point from the median, in normal scores */
    double *z, *x; /* that point, in those scores and in the user's units */
} EventRegion;

/* The largest region is first. */
typedef struct EventRegions {
    size_t count;
    EventRegion region[MOST_EVENT_REGIONS];

    /* For each input, its share in causing the event: the square of how far its normal score moves
     * on average, within each region. For a flat limit surface these are the squares of FORM's α,
     * or of Der Kiureghian's γ if the inputs are correlated. All are 0 if there is no region. */
    double *importance;
} EventRegions;

/* From a sample of the event. The arrays live in `scratch`. */
Status event_regions(const OutputEvent *event, const Space *space, const WeightedPoints *inside,
                     Scratch *scratch, EventRegions *regions);

#endif
