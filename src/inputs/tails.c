/* The tail probabilities of the families, and their inverses. Neither is ever taken as 1 - p where
 * that would lose the digits of a small result. */
#include "inputs/empirical.h"
#include "inputs/family.h"

#include <math.h>

#include "inputs/special.h"

double normal_quantile(double p)
{
    return normal_score(p);
}

static double normal_tail_inverse(Side side, double p)
{
    return side == SIDE_BELOW ? normal_score(p) : -normal_score(p);
}

static double exponential_tail_inverse(Side side, double p)
{
    return side == SIDE_BELOW ? -log1p(-p) : -log(p);
}

static Side other(Side side)
{
    return side == SIDE_BELOW ? SIDE_ABOVE : SIDE_BELOW;
}

static double triangular_tail_inverse(double near, double peak, double far, double p)
{
    const double width = fabs(far - near), rise = fabs(peak - near), fall = fabs(far - peak);
    const double direction = far > near ? 1 : -1;
    if (p * width <= rise)
        return near + direction * sqrt(p * width * rise);
    const double rest = p * width - rise;
    return peak + direction * rest / (1 + sqrt(fmax(1 - rest / fall, 0)));
}

double family_tail(const Distribution *d, Side side, double x)
{
    if (d->family == FAMILY_EMPIRICAL)
        return knots_tail(side == SIDE_BELOW, (int)d->knots.count, d->knots.value, d->knots.below,
                          x);
    return whole_tail((int)d->family, d->parameter, family_log_peak(d), side == SIDE_BELOW, x);
}

double family_log_kernel(const Distribution *d, double x)
{
    if (d->family == FAMILY_EMPIRICAL)
        return log(empirical_density(&d->knots, x));
    return whole_log_kernel((int)d->family, d->parameter, x);
}

static double logistic(double s)
{
    return s < 0 ? exp(s) / (1 + exp(s)) : 1 / (1 + exp(-s));
}

/* A gamma in s = log x, or a beta in s = logit x: a tail, and the density. */
static double tail_in_log(const Distribution *d, double log_peak, Side side, double s,
                          double *density)
{
    const double a = d->parameter[0], b = d->parameter[1];
    if (d->family == FAMILY_GAMMA) {
        const double x = exp(s);
        *density = gamma_factor(a, x, log_peak);
        return gamma_tail(side == SIDE_BELOW, a, x, *density);
    }
    const double x = logistic(s), y = logistic(-s);
    *density = beta_factor(a, b, x, y, log_peak);
    return beta_tail(side == SIDE_BELOW, a, b, x, y, *density);
}

/* Newton's method on the logarithm of that tail, which is concave in s. A bracket catches the
 * steps that end where it underflows. */
static double solve_in_log(const Distribution *d, Side side, double p)
{
    const bool gamma = d->family == FAMILY_GAMMA;
    const double a = d->parameter[0], b = d->parameter[1];
    const double log_peak = family_log_peak(d);
    const double spread = sqrt(gamma ? 1 / a : 1 / a + 1 / b), sign = side == SIDE_BELOW ? 1 : -1;
    double low = -745, high = gamma ? log(2 * a + 2000) : 745;
    double s = fmin(log(gamma ? a : a / b) + spread * normal_tail_inverse(side, p), high);
    for (int step = 0; step < 100; step++) {
        double density;
        const double tail = tail_in_log(d, log_peak, side, s, &density);
        *(sign * (tail - p) > 0 ? &high : &low) = s;
        const double change = sign * log(p / tail) * (tail / density);
        if (fabs(change) < 1e-8 * fmin(spread, 1))
            return s + change;
        s = s + change > low && s + change < high ? s + change : (low + high) / 2;
    }
    return s;
}

static double unshifted_tail_inverse(const Distribution *d, Side side, double p)
{
    const double *c = d->parameter;
    const bool below = side == SIDE_BELOW;
    switch (d->family) {
    case FAMILY_LOGUNIFORM:
        return below ? c[0] * pow(c[1] / c[0], p) : c[1] * pow(c[0] / c[1], p);
    case FAMILY_NORMAL:
        return c[0] + c[1] * normal_tail_inverse(side, p);
    case FAMILY_LOGNORMAL:
        return exp(c[0] + c[1] * normal_tail_inverse(side, p));
    case FAMILY_GUMBEL:
        return c[0] - c[1] * log(exponential_tail_inverse(other(side), p));
    case FAMILY_WEIBULL:
        return c[1] * pow(exponential_tail_inverse(side, p), 1 / c[0]);
    case FAMILY_GAMMA:
        return c[1] * exp(solve_in_log(d, side, p));
    case FAMILY_BETA: {
        const double s = solve_in_log(d, side, p), width = c[3] - c[2];
        return s < 0 ? c[2] + width * logistic(s) : c[3] - width * logistic(-s);
    }
    case FAMILY_EXPONENTIAL:
        return c[0] * exponential_tail_inverse(side, p);
    case FAMILY_TRIANGULAR:
        return below ? triangular_tail_inverse(c[0], c[1], c[2], p)
                     : triangular_tail_inverse(c[2], c[1], c[0], p);
    case FAMILY_EMPIRICAL:
        return empirical_quantile(&d->knots, below ? p : 1 - p);
    default:
        return below ? c[0] + p * (c[1] - c[0]) : c[1] - p * (c[1] - c[0]);
    }
}

double family_tail_inverse(const Distribution *d, Side side, double p)
{
    return unshifted_tail_inverse(d, side, p) + family_shift(d);
}
