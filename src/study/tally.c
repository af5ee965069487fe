#include "study/tally.h"

#include "base/number.h"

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
    if (x > d->lower && x < d->upper)
        return false;
    if (x <= 0 && d->family == FAMILY_LOGNORMAL)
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
            snprintf(tally->first + length, EXAMPLE_SIZE - length, ": %s = %s, not in %s to %s",
                     space->name[j], number_text(x[j]).text, number_text(d->lower).text,
                     number_text(d->upper).text);
        }
        return true;
    }
    return false;
}
