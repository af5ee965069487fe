/* The probability of an event, with an interval that counts the surrogate's own error. Tails keep
 * their relative accuracy. All is thread-safe, and gives the same bits each time. */
#ifndef SURROGATE_POSTERIOR_PROBABILITY_H
#define SURROGATE_POSTERIOR_PROBABILITY_H

#include "surrogate/posterior/event.h"
#include "surrogate/surrogate.h"

/* The search for an event ends at about this probability, so no upper bound is less. */
#define LEAST_PROBABILITY 1e-12

typedef struct Probability {
    double value;     /* of the event in the surrogate's predictions; 0 if they never reach it */
    double error;     /* the standard error of sampling that */
    double low, high; /* the 95% interval, which counts the sampling too, and holds `value` */
} Probability;

/* Points in normal scores, each with the probability that it stands for. */
typedef struct WeightedPoints {
    size_t count;
    double *z, *weight;
} WeightedPoints;

typedef struct EventEstimate {
    Probability probability;
    WeightedPoints inside;   /* a sample of the predicted event */
    WeightedPoints doubtful; /* and of where the prediction may be on the wrong side */
} EventEstimate;

/* Sampling goes on until its relative standard error is below `tolerance`, or is small beside the
 * surrogate's error. All other work grows in step with `effort`: 1 is enough to plan runs with, and
 * takes some hundredths of a second. The samples live in `scratch`. */
Status event_estimate(const OutputEvent *event, size_t effort, double tolerance, Scratch *scratch,
                      EventEstimate *estimate);

/* P(lower < y < upper) for one output. Either bound may be infinite. */
Status posterior_probability(const Surrogate *surrogate, size_t output, double lower, double upper,
                             Probability *probability);

#endif
