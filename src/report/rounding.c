#include "report/rounding.h"

#include <math.h>
#include <stdio.h>

/* Half of an interval is at least so many units of the last digit, and below ten times as many. */
static const double least_units = 2.5;

enum { MOST_DIGITS = 15, MOST_DECIMALS = 6, MOST_WHOLE_DIGITS = 7 };

NumberText estimate_text(Estimate estimate, int most, double spread)
{
    NumberText number = {"undefined"};
    if (isnan(estimate.value))
        return number;
    if (spread > 0 && fabs(estimate.value) > spread)
        most += (int)fmin(log10(fabs(estimate.value) / spread), MOST_DIGITS);
    const bool sampled = estimate.error > 0 && estimate.value != 0;
    const double known = floor(log10(fabs(estimate.value))) - floor(log10(estimate.error)) + 1;
    const int digits = (int)fmin(sampled ? fmin(fmax(known, 2), most) : most, MOST_DIGITS);
    const bool zeros = sampled && fabs(estimate.value) < pow(10, digits - 1);
    snprintf(number.text, sizeof number.text, zeros ? "%#.*g" : "%.*g", digits, estimate.value);
    return number;
}

/* The power of ten of the first digit; very low for 0. */
static int first_place(double x)
{
    return (int)fmin(fmax(floor(log10(fabs(x)) + 1e-12), -300), 300);
}

typedef double Rounding(double);

/* Rounded to a multiple of 10^place. */
static NumberText text_to_place(double x, int place, Rounding *rounding)
{
    NumberText number;
    const double unit = pow(10, place), rounded = rounding(x / unit) * unit + 0.0;
    const int first = first_place(rounded);
    const bool plain = first < MOST_WHOLE_DIGITS && (place >= -MOST_DECIMALS || first >= -3);
    if (!isfinite(rounded) || (rounded == 0 && !plain))
        snprintf(number.text, sizeof number.text, "%g", rounded);
    else if (plain)
        snprintf(number.text, sizeof number.text, "%.*f", (int)fmin(fmax(-place, 0), 20), rounded);
    else
        snprintf(number.text, sizeof number.text, "%.*e", (int)fmin(first - place, MOST_DIGITS),
                 rounded);
    return number;
}

static int last_place(Interval interval)
{
    return first_place((interval.high - interval.low) / 2 / least_units);
}

/* Where the interval has one sign, as that of a small probability may over some decades, each
 * number keeps its first digit. */
IntervalText interval_text(double value, Interval interval, int most, double spread)
{
    if (interval.low == interval.high) {
        const NumberText exact = estimate_text((Estimate){value, 0}, most, spread);
        return (IntervalText){exact, exact, exact};
    }
    const double x[] = {value, interval.low, interval.high};
    const double size = fmax(fabs(interval.low), fabs(interval.high));
    const int finest =
        (int)fmax(first_place(spread > 0 ? spread : size) - most, first_place(size) - MOST_DIGITS) +
        1;
    const int place = (int)fmax(last_place(interval), finest);
    const bool one_sign = interval.low >= 0 || interval.high <= 0;
    Rounding *const rounding[] = {round, floor, ceil};
    NumberText text[3];
    for (size_t k = 0; k < 3; k++) {
        const bool keeps_digit = one_sign && x[k] != 0 && first_place(x[k]) < place;
        text[k] = text_to_place(x[k], keeps_digit ? first_place(x[k]) : place, rounding[k]);
    }
    return (IntervalText){text[0], text[1], text[2]};
}

static ShareText bound_text(double bound, int place)
{
    ShareText share;
    snprintf(share.text, sizeof share.text, "< %s", text_to_place(bound, place, ceil).text);
    return share;
}

static ShareText sampled_share_text(Estimate share, double error, int most, const char *plus_minus)
{
    const double least = pow(10, -most);
    if (share.value < error && error >= least)
        return bound_text(fmin(share.value + error, 1), (int)fmin(first_place(error), -1));
    ShareText text;
    const int decimals = (int)fmin(fmax(-first_place(share.error), 2), most);
    if (share.error >= least / 2)
        snprintf(text.text, sizeof text.text, "%.*f %.4s %.1g", decimals, share.value, plus_minus,
                 share.error);
    else
        snprintf(text.text, sizeof text.text, "%.*f", decimals, share.value);
    return text;
}

ShareText share_text(Estimate share, ShareDoubt doubt, double error, int most,
                     const char *plus_minus)
{
    ShareText text = {"undefined"};
    const Interval interval = share_interval(doubt, share);
    if (isnan(share.value))
        return text;
    if (isnan(interval.low))
        return sampled_share_text(share, error, most, plus_minus);
    if (interval.low == 1)
        return (ShareText){"1"};
    const int place = (int)fmin(fmax(last_place(interval), -most), -2);
    if (interval.low < pow(10, place) && share.value < interval.high / 2)
        return bound_text(interval.high, place);
    snprintf(text.text, sizeof text.text, "%s [%s, %s]",
             text_to_place(share.value, place, round).text,
             text_to_place(interval.low, place, floor).text,
             text_to_place(interval.high, place, ceil).text);
    return text;
}
