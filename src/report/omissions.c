#include "report/omissions.h"

#include "learn/core/design.h"
#include "surrogate/failures.h"

#include <string.h>

Status omissions_find(const Checkpoint *checkpoint, Scratch *scratch, Omission **omission)
{
    const Ledger *ledger = &checkpoint->ledger;
    TRY(SCRATCH(scratch, *omission, ledger->count));
    if (!checkpoint->surrogate)
        return DALPCE_OK;
    Status status = DALPCE_OK;
    const LeftOut *left_out = &checkpoint->surrogate->left_out;
    Design points; /* serves as a set */
    design_init(&points, checkpoint->space, CHART_UNIT, 1);
    for (size_t i = 0; i < left_out->count; i++)
        TRY_DONE(design_tell(&points, left_out->x + i * ledger->dim, NULL));
    for (size_t row = 0; row < ledger->count; row++) {
        const size_t i = design_find(&points, ledger->x + row * ledger->dim);
        (*omission)[row] = i < points.count ? left_out->reason[i] : OMISSION_NONE;
    }
done:
    design_free(&points);
    return status;
}

Status omissions_failure_mass(const Checkpoint *checkpoint, double *mass)
{
    const Ledger *ledger = &checkpoint->ledger;
    *mass = 0;
    if (ledger->failed == 0)
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    Omission *omission;
    size_t count = 0;
    double *x;
    bool *failed;
    TRY_DONE(omissions_find(checkpoint, &scratch, &omission));
    TRY_DONE(SCRATCH(&scratch, x, ledger->count * ledger->dim));
    TRY_DONE(SCRATCH(&scratch, failed, ledger->count));
    for (size_t row = 0; row < ledger->count; row++)
        if (omission[row] == OMISSION_NONE) {
            memcpy(x + count * ledger->dim, ledger->x + row * ledger->dim, ledger->dim * sizeof *x);
            failed[count++] = ledger->run[row].failed;
        }
    status = failure_region_mass(checkpoint->space, count, x, failed, mass);
done:
    scratch_free(&scratch);
    return status;
}

const char *omission_name(Omission omission)
{
    static const char *const names[OMISSION_COUNT] = {"", "excluded", "stray", "suspect"};
    return names[omission];
}
