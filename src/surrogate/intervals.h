/* 95% intervals for the model's own statistics. Unlike a standard error, they count the surrogate's
 * error: that of its leaves, its cuts, and the regions where runs failed or none lie. Each call
 * takes the surrogate's figure, from statistics.h or shares.h, and the interval holds that figure.
 * All is thread-safe, and gives the same bits each time. */
#ifndef SURROGATE_INTERVALS_H
#define SURROGATE_INTERVALS_H

#include "surrogate/statistics.h"

/* Both ends are NaN if the figure is undefined, or if the surrogate cannot give an interval. */
typedef struct Interval {
    double low, high;
} Interval;

/* Whether a tree knows the variance of its error from point to point, as intervals need. */
bool tree_gives_intervals(const Tree *tree);

/* The part of a tree's error that is the model's own noise; NaN if its method cannot tell. */
double tree_noise(const Tree *tree);

/* Functions that the model could be, drawn from the posterior, at a sample of the inputs. */
typedef struct Ensemble Ensemble;

/* Borrows the surrogate. The result is NULL, which all calls take, if it cannot give intervals. */
Status ensemble_create(const Surrogate *surrogate, size_t output, Ensemble **ensemble);
void ensemble_free(Ensemble *ensemble);

typedef struct MomentIntervals {
    Interval mean, std, variance, skewness, kurtosis;
} MomentIntervals;

MomentIntervals moment_intervals(const Ensemble *ensemble, const Moments *moments);

/* What the intervals of all shares of the variance have in common. NaN if there are none. */
typedef struct ShareDoubt {
    double turn;  /* how far the angle asin √share may be off */
    double moved; /* the share of the variance that the error itself may be */
} ShareDoubt;

ShareDoubt share_doubt(const Ensemble *ensemble);

/* For a Sobol' index of any order, or a Shapley effect. */
Interval share_interval(ShareDoubt doubt, Estimate share);

Status quantile_intervals(const Ensemble *ensemble, size_t count, const double *level,
                          const Estimate *quantile, Interval *interval);

/* For P(lower < y < upper). */
Status probability_interval(const Ensemble *ensemble, double lower, double upper,
                            Estimate probability, Interval *interval);

#endif
