#include "learn/hp/goal/widened.h"

#include "learn/hp/goal/tuning.h"

#include <math.h>

/* A bounded input becomes uniform, and any other a normal one within its range. */
static Status widen_axis(const Distribution *axis, Distribution *wide)
{
    *wide = *axis;
    if (axis->family == FAMILY_INTEGER || axis->family == FAMILY_CHOICE)
        return DALPCE_OK;
    const double low = distribution_from_score(axis, -fit_widening);
    const double high = distribution_from_score(axis, fit_widening);
    const double ends[DISTRIBUTION_PARAMETERS] = {axis->lower, axis->upper};
    const double moments[DISTRIBUTION_PARAMETERS] = {(low + high) / 2, (high - low) / 2};
    if (axis->upper - axis->lower < 3 * (high - low))
        return distribution_init(wide, FAMILY_UNIFORM, ends, -INFINITY, INFINITY);
    return distribution_init(wide, FAMILY_NORMAL, moments, axis->lower, axis->upper);
}

Status widen_space(const Space *space, Scratch *scratch, Space *wide)
{
    *wide = *space;
    TRY(SCRATCH(scratch, wide->axis[CHART_NATURAL], space->dim));
    for (size_t j = 0; j < space->dim; j++)
        TRY(widen_axis(&space->axis[CHART_NATURAL][j], &wide->axis[CHART_NATURAL][j]));
    return DALPCE_OK;
}

Status widen_design(const Design *design, const Space *wide, Scratch *scratch, Design *widened)
{
    const Distribution *axes = wide->axis[CHART_NATURAL];
    *widened = *design;
    widened->space = wide;
    TRY(SCRATCH(scratch, widened->u, design->count * design->dim));
    for (size_t i = 0; i < design->count * design->dim; i++) {
        const Distribution *axis = &axes[i % design->dim];
        const bool kept = axis->family != FAMILY_UNIFORM && axis->family != FAMILY_NORMAL;
        widened->u[i] = kept ? design->u[i] : distribution_cdf(axis, design->t[i]);
    }
    return DALPCE_OK;
}

Status even_out_volumes(Sample *sample, Scratch *scratch)
{
    double *volume, total = 0;
    TRY(SCRATCH(scratch, volume, sample->count));
    for (size_t i = 0; i < sample->count; i++)
        total += sample->volume[i];
    for (size_t i = 0; i < sample->count; i++)
        volume[i] =
            (1 - even_share) * sample->volume[i] + even_share * total / (double)sample->count;
    sample->volume = volume;
    return DALPCE_OK;
}
