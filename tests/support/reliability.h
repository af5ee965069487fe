/* Problems with a known probability of failure, and a study that is aimed at one. */
#ifndef TESTS_RELIABILITY_H
#define TESTS_RELIABILITY_H

#include "learn/learner.h"

enum { RELIABILITY_INPUTS = 20 };

typedef struct ReliabilityProblem {
    const char *name;
    const char *group; /* "published", "tuning", or "reserved" for those that no tuning may see */
    double (*g)(const double *x); /* failure is g < 0, or NaN */
    double (*probability)(void);  /* a closed form or a quadrature; */
    double published;             /* or else this */
    size_t dim;
    double correlation; /* of each pair of inputs */

    /* For each input: its family, and its two ends or its mean and standard deviation. An input
     * that is left out is like the one before it. */
    struct {
        Family family;
        double first, second;
    } input[RELIABILITY_INPUTS];
} ReliabilityProblem;

/* Ends with a NULL name. */
extern const ReliabilityProblem reliability_problems[];

/* NULL if there is none of that name. */
const ReliabilityProblem *reliability_find(const char *name);
double reliability_probability(const ReliabilityProblem *problem);

Status reliability_space(const ReliabilityProblem *problem, Space **space);

/* The goal of g < 0, in which failed runs count, to a precision of 5%. */
LearnerSettings reliability_settings(uint64_t seed, size_t budget);

/* Runs until the probability is known or the budget is spent, as a job does: with `in_flight`
 * points pending, of which the oldest finishes first, and all finish in the end. */
Status reliability_pursue(Learner *learner, const ReliabilityProblem *problem, size_t in_flight);

#endif
