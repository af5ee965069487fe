/* The families that take only certain values. Those are numbered from 0, in rising order. */
#ifndef INPUTS_DISCRETE_H
#define INPUTS_DISCRETE_H

#include "inputs/distribution.h"

#include <stdbool.h>

static inline bool is_discrete(const Distribution *d)
{
    return d->family == FAMILY_INTEGER || d->family == FAMILY_CHOICE;
}

Status discrete_check(const Distribution *d);

/* The knots of a choice, from distinct values in any order and their positive weights. */
Status discrete_knots(size_t count, const double *value, const double *weight, Knots *knots);

size_t discrete_count(const Distribution *d);
double discrete_value(const Distribution *d, size_t number);

/* The probability of the values with a lower number; 1 at the count. */
double discrete_below(const Distribution *d, size_t number);

/* How many values lie below x. */
size_t discrete_rank(const Distribution *d, double x);

/* How many values have lower <= value < upper. */
size_t discrete_count_within(const Distribution *d, double lower, double upper);

/* The number of the value that is nearest to x. */
size_t discrete_nearest(const Distribution *d, double x);

/* The number of the least value with the probability p at or below it. */
size_t discrete_at_level(const Distribution *d, double p);

/* The middle of the probability of the value that is nearest to x. */
double discrete_middle(const Distribution *d, double x);

void discrete_moments(const Distribution *d, double *mean, double *std);

/* The same distribution with room beyond its first and last values, since a box holds its lower end
 * and not its upper one. */
Distribution discrete_axis(const Distribution *d);

#endif
