#include "inputs/discrete.h"

#include "base/memory.h"
#include "base/number.h"

#include <math.h>

/* An integer within the first fits the `int` of any solver. */
static const double largest_integer = 2e9, largest_value = 1e100, least_probability = 1e-12;

static Status check_integer(const double *bound)
{
    for (size_t i = 0; i < 2; i++)
        if (!(fabs(bound[i]) <= largest_integer) || bound[i] != floor(bound[i]))
            return FAIL(DALPCE_INVALID,
                        "%s must be a whole number within the limit of 2e9, but is %s",
                        i ? "upper" : "lower", number_text(bound[i]).text);
    if (bound[0] > bound[1])
        return FAIL(DALPCE_INVALID, "lower (%s) must not be above upper (%s)",
                    number_text(bound[0]).text, number_text(bound[1]).text);
    return DALPCE_OK;
}

static Status check_count(size_t count)
{
    if (count == 0 || count > MOST_CHOICES)
        return FAIL(DALPCE_INVALID, "there are %zu values, and the limit is 1 to %d", count,
                    MOST_CHOICES);
    return DALPCE_OK;
}

Status discrete_check(const Distribution *d)
{
    if (d->family == FAMILY_INTEGER)
        return check_integer(d->parameter);
    const double *value = d->knots.value;
    TRY(check_count(d->knots.count));
    for (size_t k = 0; k < d->knots.count; k++) {
        if (!(fabs(value[k]) <= largest_value))
            return FAIL(DALPCE_INVALID, "the value %s is past the limit of 1e100",
                        number_text(value[k]).text);
        if (k > 0 && !(value[k] - value[k - 1] > 1 / largest_value))
            return FAIL(DALPCE_INVALID, "the value %s is there twice", number_text(value[k]).text);
        if (!(discrete_below(d, k + 1) - discrete_below(d, k) >= least_probability) ||
            d->knots.below[0] != 0)
            return FAIL(DALPCE_INVALID, "a weight is below the limit of 1e-12 of their sum");
    }
    return DALPCE_OK;
}

Status discrete_knots(size_t count, const double *value, const double *weight, Knots *knots)
{
    TRY(check_count(count));
    *knots = (Knots){.count = count};
    double sorted[MOST_CHOICES], sum = 0;
    for (size_t k = 0; k < count; k++) {
        size_t at = k;
        for (; at > 0 && knots->value[at - 1] > value[k]; at--) {
            knots->value[at] = knots->value[at - 1];
            sorted[at] = sorted[at - 1];
        }
        knots->value[at] = value[k] + 0; /* not -0 */
        sorted[at] = weight[k];
    }
    for (size_t k = 0; k < count; k++) {
        knots->below[k] = sum;
        sum += sorted[k];
    }
    for (size_t k = 0; k < count; k++)
        knots->below[k] /= sum;
    return DALPCE_OK;
}

size_t discrete_count(const Distribution *d)
{
    return d->family == FAMILY_CHOICE ? d->knots.count
                                      : (size_t)(d->parameter[1] - d->parameter[0]) + 1;
}

double discrete_value(const Distribution *d, size_t number)
{
    return d->family == FAMILY_CHOICE ? d->knots.value[number] : d->parameter[0] + (double)number;
}

double discrete_below(const Distribution *d, size_t number)
{
    if (d->family == FAMILY_INTEGER)
        return (double)number / (double)discrete_count(d);
    return number < d->knots.count ? d->knots.below[number] : 1;
}

static size_t count_below(size_t count, const double *rising, double x)
{
    size_t below = 0;
    for (size_t k = 0; k < count; k++)
        below += rising[k] < x;
    return below;
}

/* A whole number, or NaN for 0, held within 0 and `most`. */
static size_t held(double number, size_t most)
{
    return number > 0 ? (size_t)fmin(number, (double)most) : 0;
}

size_t discrete_rank(const Distribution *d, double x)
{
    return d->family == FAMILY_CHOICE ? count_below(d->knots.count, d->knots.value, x)
                                      : held(ceil(x) - d->parameter[0], discrete_count(d));
}

size_t discrete_count_within(const Distribution *d, double lower, double upper)
{
    return lower < upper ? discrete_rank(d, upper) - discrete_rank(d, lower) : 0;
}

size_t discrete_nearest(const Distribution *d, double x)
{
    const size_t above = size_min(discrete_rank(d, x), discrete_count(d) - 1);
    return above - (above > 0 && x - discrete_value(d, above - 1) < discrete_value(d, above) - x);
}

size_t discrete_at_level(const Distribution *d, double p)
{
    const size_t count = discrete_count(d);
    return d->family == FAMILY_CHOICE ? count_below(count - 1, d->knots.below + 1, p)
                                      : held(ceil(p * (double)count) - 1, count - 1);
}

double discrete_middle(const Distribution *d, double x)
{
    const size_t number = discrete_nearest(d, x);
    return isnan(x) ? x : (discrete_below(d, number) + discrete_below(d, number + 1)) / 2;
}

void discrete_moments(const Distribution *d, double *mean, double *std)
{
    const size_t count = discrete_count(d);
    if (d->family == FAMILY_INTEGER) {
        *mean = (d->parameter[0] + d->parameter[1]) / 2;
        *std = sqrt(((double)count * (double)count - 1) / 12);
        return;
    }
    double variance = 0;
    *mean = 0;
    for (size_t k = 0; k < count; k++)
        *mean += (discrete_below(d, k + 1) - discrete_below(d, k)) * d->knots.value[k];
    for (size_t k = 0; k < count; k++)
        variance +=
            (discrete_below(d, k + 1) - discrete_below(d, k)) * pow(d->knots.value[k] - *mean, 2);
    *std = sqrt(variance);
}

Distribution discrete_axis(const Distribution *d)
{
    const size_t gaps = discrete_count(d) - 1;
    const double room = gaps > 0 ? (d->upper - d->lower) / (double)gaps : fmax(fabs(d->lower), 1);
    Distribution axis = *d;
    axis.lower -= room / 2;
    axis.upper = fmax(d->upper + room / 2, nextafter(d->upper, INFINITY));
    return axis;
}
