#include "surrogate/failures.h"

#include "base/limits.h"
#include "inputs/sampling.h"
#include "pce/neighbours.h"

enum { PROBES = 20000, FEWEST_PROBES = 1000 };

Status failure_region_mass(const Space *space, size_t count, const double *x, const bool *failed,
                           double *mass)
{
    const size_t dim = space->dim;
    size_t failures = 0, hits = 0;
    for (size_t i = 0; i < count; i++)
        failures += failed[i];
    *mass = failures > 0;
    if (failures == 0 || failures == count)
        return DALPCE_OK;

    Status status;
    Scratch scratch = {0};
    Neighbours runs;
    double *u;
    TRY_DONE(SCRATCH(&scratch, u, count * dim));
    space_to_chart(space, CHART_UNIT, count, x, u);
    TRY_DONE(neighbours_init(&runs, &scratch, count, dim, u));
    /* In many dimensions the tree is no quicker than a scan, so the work is bounded instead. */
    const size_t affordable = dim <= 8 ? PROBES : (size_t)1e9 / (count * dim);
    const size_t probes = size_max(size_min(affordable, PROBES), FEWEST_PROBES);
    for (size_t i = 0; i < probes; i++) {
        double probe[LIMIT_INPUTS], square;
        size_t nearest;
        latin_hypercube((Random){.purpose = RANDOM_VOLUMES}, probes, dim, i, 1, probe);
        neighbours_find(&runs, probe, 1, &nearest, &square);
        hits += failed[nearest];
    }
    *mass = (double)hits / (double)probes;
done:
    scratch_free(&scratch);
    return status;
}
