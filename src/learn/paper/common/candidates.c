#include "learn/paper/common/candidates.h"

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/sampling.h"

enum { SPARE_REPEATS = 1000 };

/* The distribution function of the density (2n + 1) Pₙ(s)² / 2 on [-1, 1], by the identity
 * (2k + 1) Pₖ² - (2k - 1) Pₖ₋₁² = d/ds [s (Pₖ² + Pₖ₋₁²) - 2 Pₖ Pₖ₋₁]. */
static double legendre_square_cdf(size_t n, double s)
{
    double sum = 1 + s, before = 1, now = s;
    for (size_t k = 1; k <= n; k++) {
        sum += s * (now * now + before * before) - 2 * now * before;
        const double next = ((double)(2 * k + 1) * s * now - (double)k * before) / (double)(k + 1);
        before = now;
        now = next;
    }
    return sum / 2;
}

/* Its inverse, mapped to (0, 1). */
static double legendre_square_quantile(size_t n, double p)
{
    double u = 0.5;
    for (uint64_t parts = 4; parts <= (uint64_t)1 << 40; parts *= 2)
        u += (legendre_square_cdf(n, 2 * u - 1) < p ? 1 : -1) / (double)parts;
    return u;
}

/* The coherence-optimal density Σₖ Ψₖ² / P is a mixture of one product density for each term, so
 * the terms take turns to warp a point of the hypercube. */
void pool_points(const CandidatePool *pool, size_t dim, size_t first, size_t count, double *u)
{
    latin_hypercube(pool->key, pool->size, dim, first, count, u);
    for (size_t i = 0; pool->coherent && i < count; i++) {
        const uint8_t *index = pool->coherent->index + (first + i) % pool->coherent->terms * dim;
        for (size_t j = 0; j < dim; j++)
            if (index[j] > 0)
                u[i * dim + j] = legendre_square_quantile(index[j], u[i * dim + j]);
    }
}

Status hypercubes_propose(Hypercubes *cubes, Campaign *campaign, size_t size, size_t wanted)
{
    /* After a journal is replayed, each of its runs may come up once more. */
    const size_t most_repeats = campaign->design.count + SPARE_REPEATS;
    for (size_t repeats = 0; wanted > 0 && repeats < most_repeats;) {
        if (cubes->used == cubes->size)
            *cubes = (Hypercubes){.begun = cubes->begun + 1, .size = size};
        const Random key = {campaign->settings.seed, RANDOM_DESIGN, cubes->begun};
        double u[LIMIT_INPUTS];
        bool added;
        latin_hypercube(key, cubes->size, campaign->design.dim, cubes->used++, 1, u);
        TRY(design_propose(&campaign->design, u, &added));
        wanted -= added;
        repeats = added ? 0 : repeats + 1;
    }
    return DALPCE_OK;
}

void hypercubes_pack(const Hypercubes *cubes, Pack *pack)
{
    pack_size(pack, cubes->begun);
    pack_size(pack, cubes->size);
    pack_size(pack, cubes->used);
}

void hypercubes_unpack(Unpack *from, Hypercubes *cubes)
{
    cubes->begun = unpack_size(from, SIZE_MAX);
    cubes->size = unpack_size(from, LIMIT_RUNS);
    cubes->used = unpack_size(from, cubes->size);
}
