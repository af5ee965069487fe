/* An axis of a plot: its range, and round numbers to mark it with. */
#ifndef REPORT_PAGE_SCALE_H
#define REPORT_PAGE_SCALE_H

#include "base/number.h"

typedef struct Scale {
    double lower, upper; /* at the start and the end of the axis */
    bool log;
    bool whole;                /* it counts something */
    const char *before, *name; /* its title: our words, then a name of the user's; either NULL */
    const char *unit;          /* of that name, or NULL */
    char *const *texts;        /* NULL, or what 0, 1, 2, ... stand for, ending in NULL */
} Scale;

/* Widens it by a share of its length at both ends, and gives it a length if it has none. */
Scale scale_padded(Scale scale, double share);

/* From 0 at `lower` to 1 at `upper`, and back. */
double scale_along(Scale scale, double value);
double scale_value(Scale scale, double along);

enum { MOST_TICKS = 16 };

/* A label gives (value - offset) / 10^power. */
typedef struct Ticks {
    size_t count;
    double value[MOST_TICKS];
    NumberText label[MOST_TICKS];
    double offset;
    int power;
} Ticks;

/* About `wanted` of them, which is at most 8. */
Ticks scale_ticks(Scale scale, double wanted);

/* ⁻¹² for -12. */
NumberText superscript(int power);

#endif
