/* A distribution from measurements: its distribution function is straight between knots. */
#ifndef INPUTS_EMPIRICAL_H
#define INPUTS_EMPIRICAL_H

#include "inputs/distribution.h"

/* Sorts the measurements, which are finite. The knots have their mean and their range. */
Status empirical_knots(size_t count, double *measured, Knots *knots);

Status empirical_check(const Knots *knots);

/* The density and the quantile. Its tails are in special.h. */
double empirical_density(const Knots *knots, double x);
double empirical_quantile(const Knots *knots, double p);

void empirical_moments(const Knots *knots, double *mean, double *std);

#endif
