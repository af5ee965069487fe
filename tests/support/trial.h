/* Drives a learner on a function in place, and measures the true error of a surrogate. */
#ifndef TESTS_TRIAL_H
#define TESTS_TRIAL_H

#include "learn/learner.h"

/* A model with one output; NaN is a failed run. */
typedef struct Problem {
    const Space *space;
    double (*f)(const void *context, size_t dim, const double *x);
    const void *context;
} Problem;

/* `dim` independent inputs, uniform on [0, 1]. */
Status trial_unit_space(size_t dim, Space **space);

/* Spends the budget with `in_flight` points pending, the oldest finishing first, and returns the
 * thorough surrogate. `progress` may be NULL. */
Status trial_learn(const Problem *problem, const LearnerSettings *settings, size_t in_flight,
                   Surrogate **surrogate, LearnerProgress *progress);

/* The thorough surrogate of a table of as many random runs as the budget, with no model. */
Status trial_import(const Problem *problem, const LearnerSettings *settings, Surrogate **surrogate);

/* Fresh points with the model's values, failures left out. */
typedef struct Validation {
    size_t count;
    double *x, *y;
} Validation;

Status validation_create(const Problem *problem, size_t count, Validation *validation);
void validation_free(Validation *validation);
double validation_variance(const Validation *validation);

/* ε = E[(f - f̃)²] / Var f. */
Status validation_error(const Validation *validation, const Surrogate *surrogate, double *error);

#endif
