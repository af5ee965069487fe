/* The tail probabilities of the families, and their inverses. Neither is ever taken as 1 - p where
 * that would lose the digits of a small result. */
#include "inputs/family.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

static double normal_tail(Side side, double z)
{
    return erfc((side == SIDE_BELOW ? -z : z) * M_SQRT1_2) / 2;
}

double normal_quantile(double p)
{
    return gsl_cdf_ugaussian_Pinv(p);
}

static double normal_tail_inverse(Side side, double p)
{
    return side == SIDE_BELOW ? gsl_cdf_ugaussian_Pinv(p) : gsl_cdf_ugaussian_Qinv(p);
}

/* Of the exponential distribution, from which Weibull's and Gumbel's follow. */
static double exponential_tail(Side side, double e)
{
    return side == SIDE_BELOW ? -expm1(-e) : exp(-e);
}

static double exponential_tail_inverse(Side side, double p)
{
    return side == SIDE_BELOW ? -log1p(-p) : -log(p);
}

static Side other(Side side)
{
    return side == SIDE_BELOW ? SIDE_ABOVE : SIDE_BELOW;
}

/* P = xᵃ e⁻ˣ / Γ(a + 1) Σₙ xⁿ / ((a + 1) ... (a + n)), for x below about a. With Stirling's
 * Γ(a) = √(2π / a) (a / e)ᵃ Γ*(a), the factor keeps its digits for large a. */
static double gamma_series(double a, double x)
{
    double sum = 1, term = 1;
    for (int n = 1; term > sum * DBL_EPSILON / 8; n++) {
        term *= x / (a + n);
        sum += term;
    }
    const double excess = (x - a) / a;
    const double log_ratio = excess > -0.5 ? log1p(excess) : log(x / a);
    return sum * exp(a * (log_ratio - excess)) / (sqrt(2 * M_PI * a) * gsl_sf_gammastar(a));
}

static double gamma_tail(Side side, double a, double x)
{
    /* Around the mean of a large shape, GSL's continued fraction loses most of its digits. */
    if (a > 10 && x < a + sqrt(a)) {
        const double below = gamma_series(a, x);
        return side == SIDE_BELOW ? below : 1 - below;
    }
    return side == SIDE_BELOW ? gsl_cdf_gamma_P(x, a, 1) : gsl_cdf_gamma_Q(x, a, 1);
}

/* At the point that lies `from_lower` and `to_upper` from the ends of [0, 1]. */
static double beta_tail(Side side, double a, double b, double from_lower, double to_upper)
{
    if (from_lower <= to_upper)
        return (side == SIDE_BELOW ? gsl_cdf_beta_P : gsl_cdf_beta_Q)(from_lower, a, b);
    return (side == SIDE_BELOW ? gsl_cdf_beta_Q : gsl_cdf_beta_P)(to_upper, b, a);
}

/* The probability between x and the end `near`; the mode is `peak`, and the other end `far`. */
static double triangular_tail(double near, double peak, double far, double x)
{
    const double width = fabs(far - near), rise = fabs(peak - near), fall = fabs(far - peak);
    const double distance = fabs(x - near);
    if (distance < rise || fall == 0)
        return distance * distance / (width * rise);
    const double past = fabs(x - peak);
    return (rise + past * (2 - past / fall)) / width;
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
    const double *p = d->parameter;
    const bool below = side == SIDE_BELOW;
    switch (d->family) {
    case FAMILY_LOGUNIFORM:
        return log1p(below ? (x - p[0]) / p[0] : (p[1] - x) / x) / log1p((p[1] - p[0]) / p[0]);
    case FAMILY_NORMAL:
        return normal_tail(side, (x - p[0]) / p[1]);
    case FAMILY_LOGNORMAL:
        return normal_tail(side, (log(x) - p[0]) / p[1]);
    case FAMILY_GUMBEL:
        return exponential_tail(other(side), exp((p[0] - x) / p[1]));
    case FAMILY_WEIBULL:
        return exponential_tail(side, pow(x / p[1], p[0]));
    case FAMILY_GAMMA:
        return isinf(x / p[1]) ? below : gamma_tail(side, p[0], x / p[1]);
    case FAMILY_BETA:
        return beta_tail(side, p[0], p[1], (x - p[2]) / (p[3] - p[2]), (p[3] - x) / (p[3] - p[2]));
    case FAMILY_EXPONENTIAL:
        return exponential_tail(side, x / p[0]);
    case FAMILY_TRIANGULAR:
        return below ? triangular_tail(p[0], p[1], p[2], x) : triangular_tail(p[2], p[1], p[0], x);
    default:
        return (below ? x - p[0] : p[1] - x) / (p[1] - p[0]);
    }
}

static double logistic(double s)
{
    return s < 0 ? exp(s) / (1 + exp(s)) : 1 / (1 + exp(-s));
}

/* A gamma in s = log x, or a beta in s = logit x: a tail, and the logarithm of its density. */
static double tail_in_log(const Distribution *d, Side side, double s, double *log_kernel)
{
    const double a = d->parameter[0], b = d->parameter[1];
    if (d->family == FAMILY_GAMMA) {
        *log_kernel = a * s - exp(s);
        return gamma_tail(side, a, exp(s));
    }
    *log_kernel = a * log(logistic(s)) + b * log(logistic(-s));
    return beta_tail(side, a, b, logistic(s), logistic(-s));
}

/* Newton's method on the logarithm of that tail, which is concave in s. A bracket catches the
 * steps that end where it underflows. GSL's own inverses give up in far tails. */
static double solve_in_log(const Distribution *d, Side side, double p)
{
    const bool gamma = d->family == FAMILY_GAMMA;
    const double a = d->parameter[0], b = d->parameter[1];
    const double normaliser = gamma ? gsl_sf_lngamma(a) : gsl_sf_lnbeta(a, b);
    const double spread = sqrt(gamma ? 1 / a : 1 / a + 1 / b), sign = side == SIDE_BELOW ? 1 : -1;
    double low = -745, high = gamma ? log(2 * a + 2000) : 745;
    double s = fmin(log(gamma ? a : a / b) + spread * normal_tail_inverse(side, p), high);
    for (int step = 0; step < 100; step++) {
        double log_kernel;
        const double tail = tail_in_log(d, side, s, &log_kernel);
        *(sign * (tail - p) > 0 ? &high : &low) = s;
        const double change = sign * log(p / tail) * exp(log(tail) + normaliser - log_kernel);
        if (fabs(change) < 1e-8 * fmin(spread, 1))
            return s + change;
        s = s + change > low && s + change < high ? s + change : (low + high) / 2;
    }
    return s;
}

double family_tail_inverse(const Distribution *d, Side side, double p)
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
    default:
        return below ? c[0] + p * (c[1] - c[0]) : c[1] - p * (c[1] - c[0]);
    }
}
