#include "table/tally.h"

#include "base/log.h"
#include "base/number.h"
#include "inputs/discrete.h"
#include "inputs/family.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void tally_add(Tally *tally, const char *origin, size_t line)
{
    if (tally->count++ == 0)
        snprintf(tally->first, EXAMPLE_SIZE, "%.600s:%zu", origin, line);
}

static bool is_outside(const Distribution *d, double x)
{
    if (is_discrete(d)) /* a table may have rounded a choice to 6 digits */
        return fabs(x - distribution_nearest(d, x)) >
               (d->family == FAMILY_CHOICE ? 5e-6 * fabs(x) : 1e-6);
    if (x > d->lower && x < d->upper)
        return false;
    if (x <= family_shift(d) && d->family == FAMILY_LOGNORMAL)
        return true;
    const double bound = x <= d->lower ? d->lower : d->upper;
    return fabs(x - bound) > fmin(5e-6 * fabs(bound), 1e-4 * (d->upper - d->lower));
}

bool tally_if_outside(Tally *tally, const Space *space, const double *x, const char *origin,
                      size_t line)
{
    for (size_t j = 0; j < space->dim; j++) {
        const Distribution *d = &space->marginal[j];
        if (!is_outside(d, x[j]))
            continue;
        tally_add(tally, origin, line);
        if (tally->count == 1) {
            const size_t length = strlen(tally->first);
            snprintf(tally->first + length, EXAMPLE_SIZE - length, ": %s = %s, not %s %s to %s",
                     space->name[j], number_text(x[j]).text,
                     is_discrete(d) ? "one of its values from" : "in", number_text(d->lower).text,
                     number_text(d->upper).text);
        }
        return true;
    }
    return false;
}

/* A probability of 1e-9 lies beyond. The margin keeps the very ends of a bounded input in. */
void remote_init(Remote *remote, const Space *space)
{
    static const double SCORE = 6, MARGIN = 0.01;
    *remote = (Remote){.space = space};
    for (size_t j = 0; j < space->dim; j++) {
        const double lower = distribution_from_score(&space->marginal[j], -SCORE);
        const double upper = distribution_from_score(&space->marginal[j], SCORE);
        remote->lower[j] = lower - MARGIN * (upper - lower);
        remote->upper[j] = upper + MARGIN * (upper - lower);
    }
}

void remote_offer(Remote *remote, const double *x, const char *origin, size_t line)
{
    const Space *space = remote->space;
    Tally *tally = &remote->tally;
    size_t j = 0;
    while (j < space->dim && x[j] >= remote->lower[j] && x[j] <= remote->upper[j])
        j++;
    if (j == space->dim)
        return;
    tally_add(tally, origin, line);
    if (tally->count == 1) {
        const size_t length = strlen(tally->first);
        snprintf(tally->first + length, EXAMPLE_SIZE - length, ": %s = %s, whose median is %g",
                 space->name[j], number_text(x[j]).text,
                 distribution_quantile(&space->marginal[j], 0.5));
    }
}

void remote_warn(const Remote *remote)
{
    if (remote->tally.count > 0)
        log_warning("points far out in an input's tail, where the surrogate may be far off: %zu "
                    "(first at %s); are the units those of the study?",
                    remote->tally.count, remote->tally.first);
}
