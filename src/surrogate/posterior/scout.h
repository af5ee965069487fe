/* Finds where the probability of an event lies, however small it is and in however many parts. */
#ifndef SURROGATE_POSTERIOR_SCOUT_H
#define SURROGATE_POSTERIOR_SCOUT_H

#include "base/random.h"
#include "surrogate/posterior/event.h"

/* Standard normals, one after another. */
typedef struct NormalStream {
    Random key;
    uint64_t drawn;
} NormalStream;

void normals_next(NormalStream *stream, size_t count, double *z);

/* The mean places of Markov chains that have settled in the event, or where it is in doubt. */
typedef struct Sightings {
    size_t count;
    double *z;
} Sightings;

/* The work grows in step with `effort`, from 1 up. The array lives in `scratch`. */
Status event_scout(const OutputEvent *event, size_t effort, Scratch *scratch, Sightings *sightings);

#endif
