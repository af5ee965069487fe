/* An event in the outputs of a surrogate, such as a failure, and what the posterior says of it at
 * given points. Points here are independent normal scores z, by rows. */
#ifndef SURROGATE_POSTERIOR_EVENT_H
#define SURROGATE_POSTERIOR_EVENT_H

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/space.h"
#include "surrogate/tree.h"

/* lower < y < upper, where y is a tree's output. Either bound may be infinite. */
typedef struct EventCondition {
    const Tree *tree;
    double lower, upper;
    bool sign_only; /* a run tells on which side of the bound y lies, and no more */
} EventCondition;

/* It happens where any of its conditions holds. */
typedef struct OutputEvent {
    size_t dim, conditions;
    const Distribution *axes;
    const EventCondition *condition;
    double *table[LIMIT_INPUTS]; /* of an axis whose quantiles are slow to compute */
} OutputEvent;

/* Borrows the space and the conditions. The tables live in `scratch`. */
Status event_init(OutputEvent *event, const Space *space, Chart chart, size_t conditions,
                  const EventCondition *condition, Scratch *scratch);

void event_to_chart(const OutputEvent *event, size_t count, const double *z, double *t);

/* Positive where the condition holds. */
static inline double condition_margin(const EventCondition *condition, double y)
{
    const double above = y - condition->lower, below = condition->upper - y;
    return above < below ? above : below;
}

/* The largest margin of the predictions: positive where they put a point in the event. */
Status event_margins(const OutputEvent *event, size_t count, const double *z, double *margin);

/* The probability that each point is truly in the event. */
Status event_chances(const OutputEvent *event, size_t count, const double *z, double *chance);

/* The margin at point i in draw d of the posterior goes to margin[i × draws + d]. Each condition's
 * is in units of its typical error. See DrawSettings for `weight`. */
Status event_draws(const OutputEvent *event, size_t count, const double *z, const double *weight,
                   size_t draws, double *margin);

/* P(Z > z) for a standard normal Z. */
double normal_tail(double z);

#endif
