/* Pools of candidate points in the unit cube. Any rank can make any part of one. */
#ifndef LEARN_PAPER_COMMON_CANDIDATES_H
#define LEARN_PAPER_COMMON_CANDIDATES_H

#include "base/random.h"
#include "learn/core/method.h"

typedef struct CandidatePool {
    Random key;
    size_t size;
    const Pce
        *coherent; /* NULL for a Latin hypercube; else the terms to be coherence-optimal for */
} CandidatePool;

/* Candidates `first` to `first + count - 1`, by rows. */
void pool_points(const CandidatePool *pool, size_t dim, size_t first, size_t count, double *u);

/* Latin hypercubes over the whole space, one after another. Starts as {0}. */
typedef struct Hypercubes {
    size_t begun, size, used;
} Hypercubes;

/* Adds up to `wanted` points to the design; a new hypercube gets `size` points. It adds fewer only
 * if the inputs have too few distinct values. */
Status hypercubes_propose(Hypercubes *cubes, Campaign *campaign, size_t size, size_t wanted);

void hypercubes_pack(const Hypercubes *cubes, Pack *pack);
void hypercubes_unpack(Unpack *from, Hypercubes *cubes);

#endif
