/* The moments, for the other statistics to build on. */
#ifndef SURROGATE_MOMENTS_H
#define SURROGATE_MOMENTS_H

#include "surrogate/sampling/sampler.h"

/* Mean and variance alone. Those that are not exact come from a small sample. */
Status sampler_rough_moments(Sampler *sampler, Moments *moments);

/* Whether a deviation from a mean is no more than a fit of constant runs leaves. */
bool is_round_off(double deviation, double mean);

#endif
