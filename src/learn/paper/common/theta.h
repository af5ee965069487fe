/* The Θ criterion: the variance that a run at the candidate c would resolve,
 *
 *     Θ = |f̃(c) - μ| |f̃(s) - μ| lᴹ,
 *
 * where s is the nearest run, l its distance once the subdomain is scaled to a unit cube, and M the
 * number of inputs. Runs in flight count as runs. */
#ifndef LEARN_PAPER_COMMON_THETA_H
#define LEARN_PAPER_COMMON_THETA_H

#include "base/memory.h"
#include "learn/paper/common/candidates.h"

typedef struct ThetaDomain {
    const Space *space;
    Chart chart;                 /* of the expansion */
    const double *lower, *upper; /* in the unit cube */
    const Pce *pce;
    double mean; /* μ */
    size_t ok, failed, pending;
    const double *u; /* those runs, in that order, by rows; they may lie outside the box */
    double hope;     /* a factor on Θ for a candidate whose nearest finished run has failed */
} ThetaDomain;

/* Ordered by Θ and then by room, so that distance decides where the expansion is constant. */
typedef struct Merit {
    double theta, room; /* Θ, and lᴹ */
    size_t candidate;   /* its number in the pool */
} Merit;

static inline bool merit_exceeds(Merit a, Merit b)
{
    return a.theta > b.theta || (a.theta == b.theta && a.room > b.room);
}

/* Fills in the hope, and the runs from the points `number` of the design, or from all its points if
 * that is NULL. They live in `scratch`. */
Status subdomain_set_runs(ThetaDomain *subdomain, const Design *design, size_t count,
                          const size_t *number, Scratch *scratch);

/* The first of the best among `count` candidates from `first` on. */
Status theta_best(const ThetaDomain *subdomain, const CandidatePool *pool, size_t first,
                  size_t count, Merit *best);

/* `count` new points in the unit cube, by rows: each is the best candidate given those before it.
 * The pool must have that many. */
Status theta_choose(const ThetaDomain *subdomain, const CandidatePool *pool, size_t count,
                    double *u);

/* The best candidate of each of `count` subdomains, from its own Latin hypercube. The executor
 * scores them `chunk` candidates at a time, which changes no result. */
Status theta_screen(const Executor *executor, size_t count, const ThetaDomain *subdomain,
                    const CandidatePool *pool, size_t chunk, Merit *best);

enum { SCREENING_CHUNK = 2048 };

#endif
