/* Partial variances in closed form, for a tree whose leaves are all plain. Both give one value for
 * each input, not divided by the variance; `mean` is the output's. */
#ifndef SURROGATE_SOBOL_EXACT_H
#define SURROGATE_SOBOL_EXACT_H

#include "surrogate/sampling/sampler.h"

/* Var E[f | tⱼ] */
Status exact_first_variances(Sampler *sampler, double mean, double *first);

/* Var E[f | all but tⱼ]. It gives up, with `done` false, if too many leaves overlap. */
Status exact_other_variances(Sampler *sampler, double mean, double *others, bool *done);

#endif
