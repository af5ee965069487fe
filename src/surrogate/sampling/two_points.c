#include "surrogate/sampling/two_points.h"

#include <math.h>

/* In passes over the tree. More gives smaller errors, and a slower `stats`. */
static const double passes = 4;
enum { FEWEST_PAIRS = 1024 };

Status two_points_init(TwoPoints *points, Sampler *sampler, const ActiveAxes *varied)
{
    *points = (TwoPoints){.sampler = sampler, .varied = varied};
    sampler_box(sampler, 0, &points->box);
    for (size_t side = 0; side < 2; side++) {
        TRY(SCRATCH(&sampler->scratch, points->u[side], PAIRS_AT_ONCE * varied->count));
        TRY(SCRATCH(&sampler->scratch, points->t[side], PAIRS_AT_ONCE * points->box.dim));
        TRY(SCRATCH(&sampler->scratch, points->y[side], PAIRS_AT_ONCE));
    }
    return DALPCE_OK;
}

Status two_points_draw(TwoPoints *points, size_t replicate, size_t first, size_t count)
{
    const size_t columns = points->varied->count;
    points->count = count;
    for (size_t i = 0; i < count; i++)
        points->weight[i] = 1;
    for (size_t side = 0; side < 2; side++) {
        for (size_t a = 0; a < columns; a++) {
            const size_t c = side * columns + a;
            quasi_fill(&points->sampler->quasi[c],
                       random_bits(sample_key(USE_SOBOL, 0), c * REPLICATES + replicate), first,
                       count, columns, points->u[side] + a);
        }
        tilt_points(&points->sampler->tilt, &points->box, points->varied, count, points->u[side],
                    columns, points->weight);
        place_in_box(&points->box, points->varied, count, points->u[side], columns,
                     points->t[side]);
        TRY(tree_evaluate(points->sampler->tree, count, points->t[side], points->y[side], NULL));
    }
    for (size_t i = 0; i < count; i++) {
        const double difference = points->y[0][i] - points->y[1][i];
        points->variance[replicate] += points->weight[i] * difference * difference / 2;
    }
    return DALPCE_OK;
}

size_t two_points_affordable(const Sampler *sampler, size_t evaluations)
{
    const double pairs = passes * (double)sampler->points / (double)evaluations;
    return batches_for(fmax(pairs, FEWEST_PAIRS * fmax(sampler->thrift, 0.25))) * REPLICATE_POINTS;
}

Estimate replicate_share(const double sum[REPLICATES], const double variance[REPLICATES])
{
    double part = 0, whole = 0, without[REPLICATES];
    for (size_t r = 0; r < REPLICATES; r++) {
        part += sum[r];
        whole += variance[r];
    }
    for (size_t r = 0; r < REPLICATES; r++)
        without[r] = (part - sum[r]) / (whole - variance[r]);
    const double share = part / whole;
    return (Estimate){.value = share < 0   ? 0
                               : share > 1 ? 1
                                           : share,
                      .error = (REPLICATES - 1) * estimate_from(without).error};
}
