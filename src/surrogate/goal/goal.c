#include "surrogate/goal/goal.h"

#include <string.h>

static const double usual_precision = 0.05;

bool goal_is_passed(const Goal *goal, const double *y)
{
    for (const Threshold *t = goal->threshold; t < goal->threshold + goal->thresholds; t++)
        if (y[t->output] > t->lower && y[t->output] < t->upper)
            return true;
    return false;
}

static uint64_t mix_in(uint64_t hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * 0x9e3779b97f4a7c15;
    return hash ^ hash >> 29;
}

uint64_t goal_fingerprint(const Goal *goal)
{
    uint64_t hash = 1 + goal->failed_runs_count;
    for (const Threshold *t = goal->threshold; t < goal->threshold + goal->thresholds; t++)
        hash = mix_in(mix_in(mix_in(hash, (double)t->output), t->lower), t->upper);
    return goal->thresholds > 0 ? hash >> 12 | 1 : 0;
}

double goal_precision(const Goal *goal)
{
    return goal->precision > 0 ? goal->precision : usual_precision;
}
