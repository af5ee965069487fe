#include "surrogate/posterior/mixture.h"

#include "pce/kernels.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

enum { FEWEST_COMPONENTS = 9, CLUSTER_PASSES = 3 };

/* The component at the origin keeps at least the first share, and the others together the second,
 * divided evenly. More is safer against a part that the pilot sample missed, and wastes points. */
static const double least_origin_share = 0.04, even_share = 0.1;

/* Sightings nearer than this to a centre, squared, need no component of their own. */
static const double near_square = 0.8;

static size_t nearest_centre(const SamplingMixture *mixture, const double *z, double *square)
{
    size_t nearest = 1;
    *square = INFINITY;
    for (size_t k = 1; k < mixture->count; k++) {
        const double own = square_distance(mixture->dim, z, mixture->centre + k * mixture->dim);
        if (own < *square) {
            *square = own;
            nearest = k;
        }
    }
    return nearest;
}

/* Each new centre is the sighting farthest from those so far. In many inputs, two sightings of one
 * part differ by about 1 in each input, which says nothing of its shape. */
static void seed_centres(SamplingMixture *mixture, const Sightings *sightings)
{
    const size_t dim = mixture->dim;
    const double scatter = (double)dim + 2 * sqrt(2 * (double)dim);
    while (mixture->count < MOST_COMPONENTS) {
        size_t farthest = 0;
        double most = 0, square;
        for (size_t i = 0; i < sightings->count; i++) {
            nearest_centre(mixture, sightings->z + i * dim, &square);
            farthest = square > most ? i : farthest;
            most = fmax(most, square);
        }
        if (most < (mixture->count < FEWEST_COMPONENTS || dim < 4 ? near_square : scatter))
            return;
        memcpy(mixture->centre + mixture->count++ * dim, sightings->z + farthest * dim,
               dim * sizeof(double));
    }
}

/* One pass of Lloyd's algorithm. `share` gets the counts. */
static void move_to_means(SamplingMixture *mixture, const Sightings *sightings, double *sum)
{
    const size_t dim = mixture->dim;
    memset(sum, 0, mixture->count * dim * sizeof *sum);
    memset(mixture->share, 0, sizeof mixture->share);
    for (size_t i = 0; i < sightings->count; i++) {
        double square;
        const size_t k = nearest_centre(mixture, sightings->z + i * dim, &square);
        axpy(dim, 1, sightings->z + i * dim, sum + k * dim);
        mixture->share[k]++;
    }
    for (size_t i = dim; i < mixture->count * dim; i++)
        if (mixture->share[i / dim] > 0)
            mixture->centre[i] = sum[i] / mixture->share[i / dim];
}

/* From shares in any unit. */
static void settle_shares(SamplingMixture *mixture)
{
    double total = 1e-300, rest = 0;
    for (size_t k = 0; k < mixture->count; k++)
        total += mixture->share[k];
    for (size_t k = 1; k < mixture->count; k++) {
        mixture->share[k] *= (1 - least_origin_share - even_share) / total;
        rest += mixture->share[k] += even_share / (double)(mixture->count - 1);
    }
    mixture->share[0] = 1 - rest;
}

Status mixture_around(size_t dim, const Sightings *sightings, Scratch *scratch,
                      SamplingMixture *mixture)
{
    double *sum, least = 25;
    *mixture = (SamplingMixture){.dim = dim, .count = 1};
    TRY(SCRATCH(scratch, mixture->centre, MOST_COMPONENTS * dim));
    TRY(SCRATCH(scratch, sum, MOST_COMPONENTS * dim));
    TRY(SCRATCH(scratch, mixture->quasi, dim));
    quasi_init(dim, mixture->quasi);
    for (size_t i = 0; i < sightings->count; i++)
        least = fmin(least, dot(dim, sightings->z + i * dim, sightings->z + i * dim));
    mixture->width = sqrt(1 + least / (double)dim);
    seed_centres(mixture, sightings);
    for (size_t pass = 0; pass < CLUSTER_PASSES; pass++)
        move_to_means(mixture, sightings, sum);
    mixture->share[0] = (double)sightings->count / 8;
    settle_shares(mixture);
    return DALPCE_OK;
}

/* Reflects z so that its first coordinate, the evenest of the sequence, runs along the line to the
 * centre, which is across the event's boundary. Then it adds the centre. */
static void turn_to_centre(size_t dim, const double *centre, double *z)
{
    const double length = copysign(sqrt(dot(dim, centre, centre)), centre[0]);
    const double size = length * (length + centre[0]);
    const double along = size > 0 ? (dot(dim, centre, z) + length * z[0]) / size : 0;
    axpy(dim, 1 - along, centre, z);
    z[0] -= along * length;
}

/* The first coordinate picks the component, and what is left of it is used again. */
void mixture_points(const SamplingMixture *mixture, uint64_t sequence, size_t first, size_t count,
                    double *z)
{
    const size_t dim = mixture->dim;
    const Random key = {3, RANDOM_STATISTICS, sequence};
    for (size_t j = 0; j < dim; j++)
        quasi_fill(&mixture->quasi[j], random_bits(key, j), first, count, dim, z + j);
    for (double *point = z; point < z + count * dim; point += dim) {
        size_t k = 0;
        while (k + 1 < mixture->count && point[0] >= mixture->share[k])
            point[0] -= mixture->share[k++];
        point[0] = fmin(fmax(point[0] / mixture->share[k], 1e-12), 1 - 1e-12);
        for (size_t j = 0; j < dim; j++)
            point[j] = normal_quantile(point[j]) * (k == 0 ? mixture->width : 1);
        if (k > 0)
            turn_to_centre(dim, mixture->centre + k * dim, point);
    }
}

/* Each component's density, times its share, over the standard normal density; and their sum. */
static double density_ratios(const SamplingMixture *mixture, const double *z, double *ratio)
{
    const size_t dim = mixture->dim;
    const double square = dot(dim, z, z), width = mixture->width;
    double sum = ratio[0] =
        mixture->share[0] * exp(square * (1 - 1 / (width * width)) / 2 - (double)dim * log(width));
    for (size_t k = 1; k < mixture->count; k++) {
        const double apart = square_distance(dim, z, mixture->centre + k * dim);
        sum += ratio[k] = mixture->share[k] * exp(fmin((square - apart) / 2, 600));
    }
    return sum;
}

double mixture_weight(const SamplingMixture *mixture, const double *z)
{
    double ratio[MOST_COMPONENTS];
    return 1 / density_ratios(mixture, z, ratio);
}

/* One step of expectation and maximisation. A centre moves only part of the way to its points' mean
 * if they are few for the number of inputs. */
Status mixture_adapt(SamplingMixture *mixture, size_t count, const double *z, const double *share)
{
    const size_t dim = mixture->dim;
    double *sum, mass[MOST_COMPONENTS] = {0}, square[MOST_COMPONENTS] = {0}, total = 0;
    TRY(ALLOC(sum, mixture->count * dim));
    for (size_t i = 0; i < count; i++) {
        if (!(share[i] > 0))
            continue;
        double ratio[MOST_COMPONENTS];
        const double scale = share[i] / density_ratios(mixture, z + i * dim, ratio);
        total += share[i];
        for (size_t k = 0; k < mixture->count; k++) {
            const double own = scale * ratio[k];
            mass[k] += own;
            square[k] += own * own;
            axpy(dim, own, z + i * dim, sum + k * dim);
        }
    }
    for (size_t k = 1; k < mixture->count; k++) {
        const double points = square[k] > 0 ? mass[k] * mass[k] / square[k] : 0;
        for (size_t i = k * dim; points > 0 && i < (k + 1) * dim; i++)
            mixture->centre[i] +=
                (sum[i] / mass[k] - mixture->centre[i]) * points / (points + (double)dim + 2);
    }
    if (total > 0) {
        memcpy(mixture->share, mass, sizeof mass);
        settle_shares(mixture);
    }
    free(sum);
    return DALPCE_OK;
}
