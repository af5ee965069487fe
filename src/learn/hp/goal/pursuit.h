/* `hp` with a goal: which runs to make, and when the probability is known. docs/goals.md explains
 * it. */
#ifndef LEARN_HP_GOAL_PURSUIT_H
#define LEARN_HP_GOAL_PURSUIT_H

#include "learn/core/design.h"
#include "learn/core/progress.h"
#include "surrogate/goal/goal.h"
#include "surrogate/posterior/probability.h"

/* Starts as {.goal = goal, .seed = seed}. */
typedef struct Pursuit {
    const Goal *goal;
    uint64_t seed;

    /* As of the last round. */
    bool assessed, sound;
    double aimed_precision;
    Probability probability;

    /* The probability has been known, and near `anchor`, since there were this many results; 0 if
     * it is not known now. */
    size_t known_since, told;
    size_t confirming; /* the runs over which it must stay so */
    double anchor;

    /* The runs to make, best first, in normal scores. */
    size_t listed, taken;
    double *z;
} Pursuit;

void pursuit_free(Pursuit *pursuit);

/* Whether a round is due, when the last one had `told` results. */
bool pursuit_is_due(const Pursuit *pursuit, const Design *design, size_t told);

/* A round. Only the outputs that have a threshold need a tree. */
Status pursuit_update(Pursuit *pursuit, const Design *design, Tree *const *tree);

/* Adds one point to the design, unless the inputs' range holds no other, or the pending runs may be
 * the last that are needed. */
Status pursuit_propose(Pursuit *pursuit, Design *design);

void pursuit_progress(const Pursuit *pursuit, GoalProgress *progress);

void pursuit_pack(const Pursuit *pursuit, size_t dim, Pack *pack);
Status pursuit_unpack(Unpack *from, size_t dim, Pursuit *pursuit);

#endif
