#include "report/beyond.h"

#include "base/memory.h"

#include <math.h>

/* The probability beyond the runs counts if it is above the first, and has grown by the second. */
static const double least_share = 0.01, least_growth = 2;

static double share_beyond(const Distribution *d, double least, double most)
{
    return 1 - distribution_mass(d, least, nextafter(most, INFINITY));
}

static bool has_gap(const Coverage *coverage, size_t input)
{
    for (const Gap *gap = coverage->gap; gap && gap < coverage->gap + coverage->count; gap++)
        if (gap->input[0] == input && gap->input[1] == input)
            return true;
    return false;
}

Status warn_beyond_runs(const Checkpoint *old, const Checkpoint *supposed, Warnings *warnings)
{
    const Ledger *ledger = &old->ledger;
    for (size_t j = 0; j < ledger->dim; j++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t i = 0; i < ledger->count; i++)
            if (!ledger->run[i].failed) {
                least = fmin(least, ledger->x[i * ledger->dim + j]);
                most = fmax(most, ledger->x[i * ledger->dim + j]);
            }
        const double before = share_beyond(&old->space->marginal[j], least, most);
        const double now = share_beyond(&supposed->space->marginal[j], least, most);
        if (now <= fmax(least_share, least_growth * before) ||
            has_gap(&supposed->surrogate->coverage, j))
            continue;
        char *text;
        TRY(RESERVE(warnings->item, warnings->room, warnings->count + 1));
        TRY(memory_format(&text,
                          "The runs have %s from %g to %g, and %.2g%% of its new distribution lies "
                          "beyond, where the surrogate extrapolates; resume with the same --set, "
                          "--accept-change and a higher stop.runs.",
                          old->space->name[j], least, most, 100 * now));
        warnings->item[warnings->count++] = (Warning){EVERY_OUTPUT, text};
    }
    return DALPCE_OK;
}
