#include "inputs/family.h"

#include "base/number.h"
#include "inputs/discrete.h"
#include "inputs/empirical.h"

#include <math.h>

static const double EULER_GAMMA = 0.57721566490153286061;

/* A shape's range is that in which the tails and the quadrature keep their digits. The others
 * keep squares of values from overflowing or vanishing. */
typedef enum Range {
    ANY,
    POSITIVE,
    LOG_MEAN,
    LOG_STD,
    WEIBULL_SHAPE,
    GAMMA_SHAPE,
    BETA_SHAPE
} Range;

static const struct {
    double least, most;
} RANGES[] = {
    [ANY] = {-1e100, 1e100},    [POSITIVE] = {1e-100, 1e100}, [LOG_MEAN] = {-200, 200},
    [LOG_STD] = {1e-100, 10},   [WEIBULL_SHAPE] = {0.3, 1e6}, [GAMMA_SHAPE] = {0.05, 1e6},
    [BETA_SHAPE] = {0.05, 1e5},
};

static const struct {
    const char *name;
    const char *parameter[DISTRIBUTION_PARAMETERS];
    Range range[DISTRIBUTION_PARAMETERS];
} FAMILIES[FAMILY_COUNT] = {
    [FAMILY_UNIFORM] = {"uniform", {"lower", "upper"}, {ANY}},
    [FAMILY_LOGUNIFORM] = {"loguniform", {"lower", "upper"}, {POSITIVE, POSITIVE}},
    [FAMILY_NORMAL] = {"normal", {"mean", "std"}, {ANY, POSITIVE}},
    [FAMILY_LOGNORMAL] = {"lognormal", {"log_mean", "log_std"}, {LOG_MEAN, LOG_STD}},
    [FAMILY_GUMBEL] = {"gumbel", {"location", "scale"}, {ANY, POSITIVE}},
    [FAMILY_WEIBULL] = {"weibull", {"shape", "scale"}, {WEIBULL_SHAPE, POSITIVE}},
    [FAMILY_GAMMA] = {"gamma", {"shape", "scale"}, {GAMMA_SHAPE, POSITIVE}},
    [FAMILY_BETA] = {"beta", {"alpha", "beta", "lower", "upper"}, {BETA_SHAPE, BETA_SHAPE}},
    [FAMILY_EXPONENTIAL] = {"exponential", {"scale"}, {POSITIVE}},
    [FAMILY_TRIANGULAR] = {"triangular", {"lower", "mode", "upper"}, {ANY}},
    [FAMILY_EMPIRICAL] = {"empirical", {NULL}, {ANY}},
    [FAMILY_INTEGER] = {"integer", {"lower", "upper"}, {ANY}},
    [FAMILY_CHOICE] = {"choice", {NULL}, {ANY}},
};

const char *family_name(Family family)
{
    return (size_t)family < FAMILY_COUNT ? FAMILIES[family].name : "unknown";
}

const char *family_parameter_name(Family family, size_t i)
{
    return i < DISTRIBUTION_PARAMETERS ? FAMILIES[family].parameter[i] : NULL;
}

bool family_has_knots(Family family)
{
    return family == FAMILY_EMPIRICAL || family == FAMILY_CHOICE;
}

bool family_takes_shift(Family family)
{
    return family == FAMILY_LOGNORMAL || family == FAMILY_WEIBULL || family == FAMILY_GAMMA ||
           family == FAMILY_EXPONENTIAL;
}

static Status check_range(const char *name, double value, Range range)
{
    const double least = RANGES[range].least, most = RANGES[range].most;
    if (least > 0 && value <= 0)
        return FAIL(DALPCE_INVALID, "%s must be above 0, but is %s", name, number_text(value).text);
    if (!(value >= least && value <= most))
        return FAIL(DALPCE_INVALID, "%s is %s, but the limits are %s and %s", name,
                    number_text(value).text, number_text(least).text, number_text(most).text);
    return DALPCE_OK;
}

static Status check_order(double lower, double upper)
{
    if (upper - lower >= RANGES[POSITIVE].least)
        return DALPCE_OK;
    return FAIL(DALPCE_INVALID, "lower (%s) must be below upper (%s)", number_text(lower).text,
                number_text(upper).text);
}

/* Beside a large shift, doubles could not tell the values apart. */
static Status check_shift(const Distribution *d)
{
    const double shift = family_shift(d);
    if (shift == 0)
        return DALPCE_OK;
    TRY(check_range("shift", shift, ANY));
    double mean, std;
    family_moments(d, &mean, &std);
    if (std < 1e-12 * fabs(shift))
        return FAIL(DALPCE_INVALID, "the shift %s is too large beside a std of %g",
                    number_text(shift).text, std);
    return DALPCE_OK;
}

Status family_check(const Distribution *d)
{
    if ((size_t)d->family >= FAMILY_COUNT)
        return FAIL(DALPCE_INVALID, "unknown distribution number %d", (int)d->family);
    if (is_discrete(d))
        return discrete_check(d);
    const double *p = d->parameter;
    for (size_t i = 0; family_parameter_name(d->family, i); i++)
        TRY(check_range(family_parameter_name(d->family, i), p[i], FAMILIES[d->family].range[i]));
    if (d->family == FAMILY_EMPIRICAL)
        TRY(empirical_check(&d->knots));
    TRY(check_shift(d));
    double lower, upper;
    family_support(d, &lower, &upper);
    TRY(check_order(lower, upper));
    if (d->family == FAMILY_TRIANGULAR && (p[1] < lower || p[1] > upper))
        return FAIL(DALPCE_INVALID, "mode (%s) must lie between lower and upper",
                    number_text(p[1]).text);
    return DALPCE_OK;
}

void family_support(const Distribution *d, double *lower, double *upper)
{
    const double *p = d->parameter;
    *lower = family_shift(d);
    *upper = INFINITY;
    switch (d->family) {
    case FAMILY_UNIFORM:
    case FAMILY_LOGUNIFORM:
    case FAMILY_INTEGER:
        *lower = p[0], *upper = p[1];
        break;
    case FAMILY_BETA:
        *lower = p[2], *upper = p[3];
        break;
    case FAMILY_TRIANGULAR:
        *lower = p[0], *upper = p[2];
        break;
    case FAMILY_NORMAL:
    case FAMILY_GUMBEL:
        *lower = -INFINITY;
        break;
    case FAMILY_EMPIRICAL:
    case FAMILY_CHOICE:
        *lower = d->knots.value[0], *upper = d->knots.value[d->knots.count - 1];
        break;
    default:
        break;
    }
}

static double square(double x)
{
    return x * x;
}

/* Plain lgamma writes a global, so threads may not share it. */
static double log_gamma(double a)
{
    int sign;
    return lgamma_r(a, &sign);
}

/* log (aᵃ e⁻ᵃ / Γ(a)); for a large shape by Stirling's series, where the three would cancel. */
static double gamma_log_peak(double a)
{
    if (a < 15)
        return a * log(a) - a - log_gamma(a);
    const double h = 1 / (a * a);
    const double rest = 1. / 12 - h * (1. / 360 - h * (1. / 1260 - h * (1. / 1680 - h / 1188)));
    return log(a / (2 * M_PI)) / 2 - rest / a;
}

double family_log_peak(const Distribution *d)
{
    const double a = d->parameter[0], b = d->parameter[1];
    if (d->family == FAMILY_BETA)
        return gamma_log_peak(a) + gamma_log_peak(b) - gamma_log_peak(a + b);
    return d->family == FAMILY_GAMMA ? gamma_log_peak(a) : 0;
}

double family_log_normaliser(const Distribution *d)
{
    const double *p = d->parameter;
    switch (d->family) {
    case FAMILY_LOGUNIFORM:
        return log(log(p[1] / p[0]));
    case FAMILY_NORMAL:
    case FAMILY_LOGNORMAL:
        return log(sqrt(2 * M_PI) * p[1]);
    case FAMILY_GUMBEL:
        return log(p[1]);
    case FAMILY_WEIBULL:
        return log(p[1] / p[0]);
    case FAMILY_GAMMA:
        return log(p[1]) + log_gamma(p[0]);
    case FAMILY_BETA:
        return log(p[3] - p[2]) - p[0] * log1p(p[1] / p[0]) - p[1] * log1p(p[0] / p[1]) -
               family_log_peak(d);
    case FAMILY_EXPONENTIAL:
        return log(p[0]);
    case FAMILY_TRIANGULAR:
        return log((p[2] - p[0]) / 2);
    case FAMILY_EMPIRICAL:
        return 0;
    default:
        return log(p[1] - p[0]);
    }
}

/* A Weibull's std / mean = √(Γ(1 + 2/k) / Γ(1 + 1/k)² - 1), which falls as k rises. */
static double weibull_variation(double shape)
{
    const double h = 1 / shape;
    if (h < 1e-4) /* the series of the logarithm: ζ(2) h² - 2 ζ(3) h³ + 7/2 ζ(4) h⁴ */
        return sqrt(expm1(h * h * (M_PI * M_PI / 6 - h * (2.4041138063191885 - h * 3.788131318))));
    return sqrt(expm1(log_gamma(1 + 2 * h) - 2 * log_gamma(1 + h)));
}

void family_moments(const Distribution *d, double *mean, double *std)
{
    const double *p = d->parameter;
    switch (d->family) {
    case FAMILY_LOGUNIFORM: {
        /* Var / mean² = h coth h - 1, with h half the range of the logarithm */
        const double h = log1p((p[1] - p[0]) / p[0]) / 2;
        *mean = (p[1] - p[0]) / (2 * h);
        *std = *mean * sqrt(h < 1e-3 ? h * h / 3 * (1 - h * h / 15) : h / tanh(h) - 1);
        break;
    }
    case FAMILY_NORMAL:
        *mean = p[0], *std = p[1];
        break;
    case FAMILY_LOGNORMAL:
        *mean = exp(p[0] + p[1] * p[1] / 2);
        *std = *mean * sqrt(expm1(p[1] * p[1]));
        break;
    case FAMILY_GUMBEL:
        *mean = p[0] + EULER_GAMMA * p[1];
        *std = p[1] * M_PI / sqrt(6);
        break;
    case FAMILY_WEIBULL:
        *mean = p[1] * tgamma(1 + 1 / p[0]);
        *std = *mean * weibull_variation(p[0]);
        break;
    case FAMILY_GAMMA:
        *mean = p[0] * p[1], *std = sqrt(p[0]) * p[1];
        break;
    case FAMILY_BETA:
        *mean = p[2] + (p[3] - p[2]) * p[0] / (p[0] + p[1]);
        *std = (p[3] - p[2]) * sqrt(p[0] * p[1] / (p[0] + p[1] + 1)) / (p[0] + p[1]);
        break;
    case FAMILY_EXPONENTIAL:
        *mean = *std = p[0];
        break;
    case FAMILY_TRIANGULAR:
        *mean = (p[0] + p[1] + p[2]) / 3;
        *std = sqrt(square(p[1] - p[0]) + square(p[2] - p[1]) + square(p[2] - p[0])) / 6;
        break;
    case FAMILY_EMPIRICAL:
        empirical_moments(&d->knots, mean, std);
        break;
    case FAMILY_INTEGER:
    case FAMILY_CHOICE:
        discrete_moments(d, mean, std);
        break;
    default:
        *mean = (p[0] + p[1]) / 2;
        *std = (p[1] - p[0]) / sqrt(12);
    }
    *mean += family_shift(d);
}

bool family_has_moments(Family family)
{
    return family != FAMILY_LOGUNIFORM && family < FAMILY_TRIANGULAR;
}

static Status match_weibull(double mean, double std, double *p)
{
    double low = RANGES[WEIBULL_SHAPE].least, high = RANGES[WEIBULL_SHAPE].most;
    if (std / mean > weibull_variation(low) || std / mean < weibull_variation(high))
        return FAIL(DALPCE_INVALID, "no shape between 0.3 and 1e6 gives this mean and std");
    for (int step = 0; step < 64; step++) {
        p[0] = sqrt(low * high);
        *(weibull_variation(p[0]) > std / mean ? &low : &high) = p[0];
    }
    p[1] = mean / tgamma(1 + 1 / p[0]);
    return DALPCE_OK;
}

/* On [0, 1], α + β = m (1 - m) / s² - 1 and α = m (α + β). */
static Status match_beta(double mean, double std, double *p)
{
    TRY(check_order(p[2], p[3]));
    if (mean <= p[2] || mean >= p[3])
        return FAIL(DALPCE_INVALID, "mean must lie between lower and upper");
    const double widest = sqrt((mean - p[2]) * (p[3] - mean));
    if (std >= widest)
        return FAIL(DALPCE_INVALID, "with this mean and these bounds, std must be below %s",
                    number_text(widest).text);
    const double sum = square(widest / std) - 1;
    p[0] = sum * (mean - p[2]) / (p[3] - p[2]);
    p[1] = sum * (p[3] - mean) / (p[3] - p[2]);
    return DALPCE_OK;
}

Status family_match_moments(Family family, double mean, double std,
                            double parameter[DISTRIBUTION_PARAMETERS])
{
    double *p = parameter;
    const double shift = family_takes_shift(family) ? p[PARAMETER_SHIFT] : 0;
    if (shift != 0 && !(mean > shift))
        return FAIL(DALPCE_INVALID, "mean (%s) must be above shift (%s)", number_text(mean).text,
                    number_text(shift).text);
    mean -= shift;
    TRY(check_range("mean", mean, family_takes_shift(family) ? POSITIVE : ANY));
    TRY(check_range("std", std, POSITIVE));
    switch (family) {
    case FAMILY_UNIFORM:
        p[0] = mean - sqrt(3) * std, p[1] = mean + sqrt(3) * std;
        return DALPCE_OK;
    case FAMILY_NORMAL:
        p[0] = mean, p[1] = std;
        return DALPCE_OK;
    case FAMILY_LOGNORMAL:
        p[1] = sqrt(log1p(square(std / mean)));
        p[0] = log(mean) - p[1] * p[1] / 2;
        return DALPCE_OK;
    case FAMILY_GUMBEL:
        p[1] = std * sqrt(6) / M_PI;
        p[0] = mean - EULER_GAMMA * p[1];
        return DALPCE_OK;
    case FAMILY_WEIBULL:
        return match_weibull(mean, std, p);
    case FAMILY_GAMMA:
        p[0] = square(mean / std), p[1] = std * std / mean;
        return DALPCE_OK;
    case FAMILY_BETA:
        return match_beta(mean, std, p);
    case FAMILY_EXPONENTIAL:
        p[0] = mean;
        return fabs(std - mean) <= 1e-9 * mean
                   ? DALPCE_OK
                   : FAIL(DALPCE_INVALID, "an exponential's std is its mean, less any shift");
    default:
        return FAIL(DALPCE_INVALID, "mean and std do not fix a %s", family_name(family));
    }
}

Distribution family_of_log(const Distribution *d)
{
    Distribution logarithm = *d;
    logarithm.family = d->family == FAMILY_LOGNORMAL ? FAMILY_NORMAL : FAMILY_UNIFORM;
    logarithm.parameter[PARAMETER_SHIFT] = 0;
    logarithm.lower = log(d->lower - family_shift(d));
    logarithm.upper = log(d->upper - family_shift(d));
    if (d->family == FAMILY_LOGUNIFORM) {
        logarithm.parameter[0] = log(d->parameter[0]);
        logarithm.parameter[1] = log(d->parameter[1]);
    }
    return logarithm;
}
