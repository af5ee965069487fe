/* What every method does about the gaps that imported or excluded runs leave: it puts its first
 * points there, and owns up to those that remain. */
#ifndef LEARN_CORE_FILLING_H
#define LEARN_CORE_FILLING_H

#include "learn/core/design.h"
#include "surrogate/surrogate.h"

/* Starts as {0}. */
typedef struct Filling {
    size_t imported, excluded; /* how many the design had when it was last seen to have no gap */
    bool unfitted; /* points went into gaps, and the method has yet to start from them */
} Filling;

/* Whether the design may have a gap, or the fit may be from when it had one. */
bool filling_is_open(const Filling *filling, const Design *design);

/* Adds up to `wanted` points: fewer only if no gap is left. */
Status filling_propose(Filling *filling, Design *design, uint64_t seed, size_t wanted);

/* Takes note of new results. `complete` is set once, when the last point in a gap has finished. */
Status filling_update(Filling *filling, const Design *design, bool *complete);

/* Gives a surrogate the gaps among the finished runs, and raises its errors by them. */
Status filling_note_gaps(const Design *design, Surrogate *surrogate);

void filling_pack(const Filling *filling, Pack *pack);
void filling_unpack(Unpack *from, Filling *filling);

#endif
