/* The families of distributions, before truncation. The truncated distribution and the
 * quadrature are built on these, which call neither. */
#ifndef INPUTS_FAMILY_H
#define INPUTS_FAMILY_H

#include "inputs/distribution.h"

#include <stdbool.h>

typedef enum Side { SIDE_BELOW, SIDE_ABOVE } Side;

/* The name of parameter i in a study file; NULL past the last. */
const char *family_parameter_name(Family family, size_t i);

/* Whether a family has knots in place of parameters. */
bool family_has_knots(Family family);

bool family_takes_shift(Family family);

/* 0 for a family that takes none. */
static inline double family_shift(const Distribution *d)
{
    return d->family == FAMILY_BETA ? 0 : d->parameter[PARAMETER_SHIFT];
}

/* Must succeed before any function below is used. */
Status family_check(const Distribution *d);

void family_support(const Distribution *d, double *lower, double *upper);

/* From here to the tails, for continuous families only. Inside the support, the density is
 * exp(kernel(x) - normaliser). */
double family_log_kernel(const Distribution *d, double x);
double family_log_normaliser(const Distribution *d);

/* The constant that the tails of a gamma or a beta need (see special.h); 0 for the others. */
double family_log_peak(const Distribution *d);

/* P(X < x) or P(X > x), for x inside the support, and the inverse, for 0 < p < 1. */
double family_tail(const Distribution *d, Side side, double x);
double family_tail_inverse(const Distribution *d, Side side, double p);

void family_moments(const Distribution *d, double *mean, double *std);

/* Whether a mean and a standard deviation fix the parameters, as they do for most families. An
 * exponential needs the mean alone. */
bool family_has_moments(Family family);

/* Sets those parameters. A beta's bounds and a shift must be in place. */
Status family_match_moments(Family family, double mean, double std,
                            double parameter[DISTRIBUTION_PARAMETERS]);

/* The distribution of log (X - shift), for a lognormal or loguniform X. It keeps the truncation. */
Distribution family_of_log(const Distribution *d);

#endif
