/* Turns a plan into points. */
#ifndef LEARN_HP_ACQUIRE_PROPOSE_H
#define LEARN_HP_ACQUIRE_PROPOSE_H

#include "learn/hp/acquire/plan.h"
#include "pce/neighbours.h"

/* The design's first points, arranged for searches. Starts as {0}. */
typedef struct PointIndex {
    Scratch scratch;
    size_t count;
    Neighbours all;      /* whatever their state, but for the excluded ones */
    Neighbours finished; /* in the order of their results; empty while none has failed */
    bool *failed;        /* for each of those */
} PointIndex;

/* Over the first `count` points and `told` results. */
Status point_index_reset(PointIndex *index, const Design *design, size_t count, size_t told);

/* Adds one point to the design, unless the inputs' range holds no other. */
Status propose_point(Design *design, Plan *plan, const PointIndex *index, uint64_t seed);

#endif
