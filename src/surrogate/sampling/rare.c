#include "surrogate/sampling/rare.h"

#include <math.h>

enum { SMALLEST_LEVEL = 256, FINDS_OF_A_REPLICATE = 128 };

/* Independent climbs give the standard error. */
static Status replicate_splitting(const Region *region, uint64_t attempt, double points,
                                  double least, Finds *finds, Estimate *share)
{
    double value[REPLICATES];
    const size_t size = (size_t)fmax(points / REPLICATES, SMALLEST_LEVEL);
    for (size_t r = 0; r < REPLICATES; r++) {
        Random key = sample_key(USE_SPLITTING, region->leaf);
        key.seed = attempt * REPLICATES + r;
        TRY(splitting_share(region, key, size, least, finds, FINDS_OF_A_REPLICATE, &value[r]));
    }
    *share = estimate_from(value);
    return DALPCE_OK;
}

/* Importance sampling is far more accurate for a region in the tails, and it may see parts that a
 * climb does not lead to. It misses a region that is thin, which splitting closes in on. */
static bool importance_is_better(Estimate weighted, Estimate split)
{
    const double doubt = 4 * hypot(weighted.error, split.error);
    if (fabs(weighted.value - split.value) > doubt || split.value == 0)
        return weighted.value >= split.value;
    return weighted.value > 0 && weighted.error / weighted.value < split.error / split.value / 2;
}

Status rare_share(const Region *region, double points, double least, Estimate *share)
{
    Status status;
    Estimate split;
    Finds finds = {.capacity = (size_t)REPLICATES * FINDS_OF_A_REPLICATE};
    TRY(ALLOC(finds.z, finds.capacity * region->active.count));
    TRY_DONE(replicate_splitting(region, 0, points / 32, least, &finds, &split));
    TRY_DONE(importance_share(region, sample_key(USE_IMPORTANCE, region->leaf),
                              batches_for(fmax(points, 16 * BATCH)), &finds, share));
    if (importance_is_better(*share, split))
        goto done;
    *share = split;
    if (points / 2 > REPLICATES * SMALLEST_LEVEL)
        status = replicate_splitting(region, 1, points / 2, least, NULL, share);
done:
    free(finds.z);
    return status;
}
