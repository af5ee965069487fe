/* Fits a Gaussian process to runs. */
#ifndef GP_REGRESSION_H
#define GP_REGRESSION_H

#include "base/limits.h"
#include "gp/process.h"

/* What is tuned: the logarithms of `linear` and of the nugget, the logit of the share, and the
 * logarithm of each input's inverse length, in standard deviations of the runs. */
enum {
    PARAMETER_LINEAR,
    PARAMETER_NUGGET,
    PARAMETER_SHARE,
    PARAMETER_RATES,
    MOST_PARAMETERS = PARAMETER_RATES + LIMIT_INPUTS
};

typedef struct Hyperparameters {
    Correlation kind;
    double value[MOST_PARAMETERS];
} Hyperparameters;

/* A Matérn process of middling lengths with no noise, for when nothing is tuned. */
void hyperparameters_default(size_t dim, Hyperparameters *hyper);

/* A process on up to LIMIT_PROCESS_RUNS points, given by rows. It has no covariance yet. */
Status process_on_points(size_t dim, size_t count, const double *t, Process **process);

void process_set_covariance(Process *process, const Hyperparameters *hyper);

/* Finds the most probable hyperparameters of the kind `hyper->kind`, for values y of mean 0 at the
 * process's points. If `warm`, those in `hyper` are among the starts. `cost` gets the negative log
 * posterior, but for a constant. The process's covariance is left changed. */
Status process_tune(Process *process, const double *y, bool warm, Hyperparameters *hyper,
                    double *cost);

/* Sets the weights for values y of mean 0. Each run's leave-one-out residual goes to `residual`,
 * and its variance under the covariance, the nugget included, to `variance`. */
Status process_condition(Process *process, const double *y, double *residual, double *variance);

#endif
