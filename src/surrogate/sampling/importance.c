/* Importance sampling: P = E_q[φ / q, inside the region], where q is a mixture of unit normals on
 * clusters of points in the region, and of one wide normal for any part that they have missed. */
#include "surrogate/sampling/rare.h"

#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

enum { MOST_CLUSTERS = 16, CLUSTER_ROUNDS = 12 };

typedef struct Mixture {
    size_t dim, clusters;
    double center[MOST_CLUSTERS][LIMIT_INPUTS], weight[MOST_CLUSTERS];
    double wide_weight, width;
} Mixture;

static size_t nearest_center(const Mixture *mixture, const double *z, double *square)
{
    size_t nearest = 0;
    *square = INFINITY;
    for (size_t k = 0; k < mixture->clusters; k++) {
        const double own = square_distance(mixture->dim, z, mixture->center[k]);
        nearest = own < *square ? k : nearest;
        *square = fmin(own, *square);
    }
    return nearest;
}

/* Each new centre is the find that is farthest from the others. */
static void seed_centers(Mixture *mixture, const Finds *finds, size_t clusters)
{
    for (; mixture->clusters < clusters; mixture->clusters++) {
        const double *farthest = finds->z;
        double longest = 0, square;
        for (size_t i = 0; i < finds->count; i++) {
            nearest_center(mixture, finds->z + i * mixture->dim, &square);
            farthest = square > longest ? finds->z + i * mixture->dim : farthest;
            longest = fmax(longest, square);
        }
        memcpy(mixture->center[mixture->clusters], farthest, mixture->dim * sizeof *farthest);
    }
}

/* One round of Lloyd's k-means. */
static void move_centers(Mixture *mixture, const Finds *finds)
{
    double sum[MOST_CLUSTERS][LIMIT_INPUTS] = {0}, members[MOST_CLUSTERS] = {0}, square;
    for (size_t i = 0; i < finds->count; i++) {
        const double *z = finds->z + i * mixture->dim;
        const size_t k = nearest_center(mixture, z, &square);
        members[k]++;
        for (size_t a = 0; a < mixture->dim; a++)
            sum[k][a] += z[a];
    }
    for (size_t k = 0; k < mixture->clusters; k++) {
        mixture->weight[k] = (1 - mixture->wide_weight) * members[k] / (double)finds->count;
        for (size_t a = 0; members[k] > 0 && a < mixture->dim; a++)
            mixture->center[k][a] = sum[k][a] / members[k];
    }
}

/* The wide part reaches a distance of about 4.5, where a half-space has a probability of 3·10⁻⁶.
 * The noise of a centre grows with the dimension, so there are then fewer of them. */
static void fit_mixture(Mixture *mixture, size_t dim, const Finds *finds)
{
    *mixture = (Mixture){.dim = dim, .wide_weight = 1, .width = sqrt(1 + 18 / (double)dim)};
    if (!finds || finds->count == 0)
        return;
    mixture->wide_weight = 0.25;
    seed_centers(mixture, finds, size_min(2 + 160 / dim, MOST_CLUSTERS));
    for (size_t round = 0; round < CLUSTER_ROUNDS; round++)
        move_centers(mixture, finds);
}

/* From a point of the unit cube, whose first coordinate picks the part. */
static void draw_point(const Mixture *mixture, const Distribution *normal, const double *u,
                       double *z)
{
    size_t k = 0;
    for (double pick = u[0]; k < mixture->clusters && pick >= mixture->weight[k]; k++)
        pick -= mixture->weight[k];
    for (size_t a = 0; a < mixture->dim; a++) {
        const double score = distribution_quantile(normal, u[a + 1]);
        z[a] = k < mixture->clusters ? mixture->center[k][a] + score : mixture->width * score;
    }
}

static double likelihood_ratio(const Mixture *mixture, const double *z)
{
    double square = 0;
    for (size_t a = 0; a < mixture->dim; a++)
        square += z[a] * z[a];
    double ratio = mixture->wide_weight * exp(square / 2 * (1 - pow(mixture->width, -2)) -
                                              (double)mixture->dim * log(mixture->width));
    for (size_t k = 0; k < mixture->clusters; k++)
        ratio += mixture->weight[k] *
                 exp((square - square_distance(mixture->dim, z, mixture->center[k])) / 2);
    return 1 / ratio;
}

Status importance_share(const Region *region, Random key, size_t batches, const Finds *finds,
                        Estimate *share)
{
    Status status;
    const size_t dim = region->active.count;
    const double standard[DISTRIBUTION_PARAMETERS] = {0, 1};
    double sum[REPLICATES] = {0}, margin[BATCH], *z;
    Distribution normal;
    Mixture mixture;
    fit_mixture(&mixture, dim, finds);
    TRY(ALLOC(z, BATCH * dim));
    TRY_DONE(distribution_init(&normal, FAMILY_NORMAL, standard, -INFINITY, INFINITY));
    for (size_t batch = 0; batch < batches; batch++) {
        sampler_cube(region->sampler, key, batch, dim + 1);
        for (size_t i = 0; i < BATCH; i++)
            draw_point(&mixture, &normal, region->sampler->u + i * (dim + 1), z + i * dim);
        TRY_DONE(region_score_margins(region, BATCH, z, margin));
        for (size_t i = 0; i < BATCH; i++)
            if (margin[i] > 0)
                sum[i / REPLICATE_POINTS] +=
                    likelihood_ratio(&mixture, z + i * dim) / (double)(batches * REPLICATE_POINTS);
    }
    *share = estimate_from(sum);
done:
    free(z);
    return status;
}
