/* A figure as text, with only the digits that are known. */
#ifndef REPORT_ROUNDING_H
#define REPORT_ROUNDING_H

#include "base/number.h"
#include "surrogate/intervals.h"

/* With the digits that its standard error leaves, up to `most` beyond those that a `spread` around
 * it does not change. */
NumberText estimate_text(Estimate estimate, int most, double spread);

typedef struct IntervalText {
    NumberText value, low, high;
} IntervalText;

/* The same with the digits that an interval leaves. Its ends are rounded outwards. */
IntervalText interval_text(double value, Interval interval, int most, double spread);

/* A share of the variance, with up to `most` decimals: "0.31 [0.29, 0.34]", or "< 0.02" if it is
 * not resolved. With no interval it has its standard error, after `plus_minus`, and is not resolved
 * if it is below the surrogate's error ε. */
typedef struct ShareText {
    char text[3 * NUMBER_SIZE + 8];
} ShareText;

ShareText share_text(Estimate share, ShareDoubt doubt, double error, int most,
                     const char *plus_minus);

#endif
