/* Subset simulation (Au and Beck): P = Πₖ P(margin > mₖ₊₁ | margin > mₖ) for thresholds that rise
 * to 0, each chosen so that one point in CHAIN passes it and starts a Markov chain above it. */
#include "surrogate/sampling/rare.h"

#include <math.h>
#include <string.h>

enum { CHAIN = 8, THIN_MOVES = 3 };

typedef struct RankedPoint {
    double margin;
    size_t point;
} RankedPoint;

typedef struct Population {
    const Region *region;
    size_t dim, chains, size; /* size = chains × CHAIN; step s of chain c is point s chains + c */
    double *z, *margin;
    double *spare; /* room for a point and its margin from each chain */
    RankedPoint *rank;
    double step; /* of the chains, from 0 to 1 */
    Random key;
    uint64_t drawn;
} Population;

/* By Box and Muller; `count` is even. */
static void draw_normals(Population *population, size_t count, double *z)
{
    random_fill(population->key, population->drawn, count, z);
    population->drawn += count;
    for (size_t i = 0; i < count; i += 2) {
        const double radius = sqrt(-2 * log(z[i])), angle = 2 * M_PI * z[i + 1];
        z[i] = radius * cos(angle);
        z[i + 1] = radius * sin(angle);
    }
}

static int best_first(const void *left, const void *right)
{
    const RankedPoint *a = left, *b = right;
    if (a->margin != b->margin)
        return a->margin > b->margin ? -1 : 1;
    return (a->point > b->point) - (a->point < b->point);
}

static void rank_points(Population *population)
{
    for (size_t i = 0; i < population->size; i++)
        population->rank[i] = (RankedPoint){population->margin[i], i};
    qsort(population->rank, population->size, sizeof(RankedPoint), best_first);
}

/* The move z' = √(1 - h²) z + h ξ keeps the normal distribution in any dimension, so it is taken
 * whenever it stays above the threshold. h is steered to where 40% of the moves are. */
static Status move_chains(Population *population, double threshold, double *z, double *margin)
{
    const size_t chains = population->chains, dim = population->dim;
    const double h = population->step, kept = sqrt(1 - h * h);
    double *tried = population->spare, *tried_margin = population->spare + chains * dim;
    draw_normals(population, chains * dim, tried);
    for (size_t i = 0; i < chains * dim; i++)
        tried[i] = kept * z[i] + h * tried[i];
    TRY(region_score_margins(population->region, chains, tried, tried_margin));
    size_t moved = 0;
    for (size_t c = 0; c < chains; c++)
        if (tried_margin[c] >= threshold) {
            memcpy(z + c * dim, tried + c * dim, dim * sizeof *z);
            margin[c] = tried_margin[c];
            moved++;
        }
    population->step = fmin(h * ((double)moved / (double)chains + 0.04) / 0.44, 1);
    return DALPCE_OK;
}

/* Each point of a chain is some moves from the one before: more where short steps show that the
 * region is thin, since there near-copies would soon crowd out the rest. */
static Status advance_chains(Population *population, size_t step, double threshold)
{
    const size_t chains = population->chains, values = chains * population->dim;
    double *z = population->z + step * values, *margin = population->margin + step * chains;
    if (step > 0) {
        memcpy(z, z - values, values * sizeof *z);
        memcpy(margin, margin - chains, chains * sizeof *margin);
    }
    const size_t moves = population->step < 0.15 ? THIN_MOVES : 1;
    for (size_t move = 0; move < moves; move++)
        TRY(move_chains(population, threshold, z, margin));
    return DALPCE_OK;
}

static Status next_level(Population *population, double threshold)
{
    const size_t row = population->dim * sizeof(double);
    for (size_t c = 0; c < population->chains; c++) {
        const RankedPoint *seed = &population->rank[c];
        memcpy(population->spare + c * population->dim,
               population->z + seed->point * population->dim, row);
        population->margin[c] = seed->margin;
    }
    memcpy(population->z, population->spare, population->chains * row);
    for (size_t step = 0; step < CHAIN; step++)
        TRY(advance_chains(population, step, threshold));
    return DALPCE_OK;
}

static Status climb(Population *population, double least, double *share)
{
    draw_normals(population, population->size * population->dim, population->z);
    TRY(region_score_margins(population->region, population->size, population->z,
                             population->margin));
    for (*share = 1;; *share /= CHAIN) {
        rank_points(population);
        const double best = population->rank[0].margin;
        const double threshold = population->rank[population->chains].margin;
        const double levels_left = log(*share / least) / log(CHAIN);
        /* The last test: the points have gathered on a summit that is far too low. */
        if (threshold > 0 || levels_left < 1 || -best >= 4 * levels_left * (best - threshold))
            return DALPCE_OK;
        TRY(next_level(population, threshold));
    }
}

/* Evenly through the ranks, which all have the same probability. */
static void keep_finds(const Population *population, size_t hits, size_t wanted, Finds *finds)
{
    const size_t dim = population->dim;
    wanted = size_min(size_min(wanted, hits), finds->capacity - finds->count);
    for (size_t i = 0; i < wanted; i++) {
        const size_t point = population->rank[(2 * i + 1) * hits / (2 * wanted)].point;
        memcpy(finds->z + finds->count++ * dim, population->z + point * dim, dim * sizeof(double));
    }
}

Status splitting_share(const Region *region, Random key, size_t size, double least, Finds *finds,
                       size_t wanted, double *share)
{
    Status status;
    Scratch scratch = {0};
    const size_t dim = region->active.count, chains = size / CHAIN / 2 * 2;
    Population population = {.region = region,
                             .dim = dim,
                             .chains = chains,
                             .size = chains * CHAIN,
                             .step = 0.6,
                             .key = key};
    TRY_DONE(SCRATCH(&scratch, population.z, population.size * dim));
    TRY_DONE(SCRATCH(&scratch, population.spare, chains * (dim + 1)));
    TRY_DONE(SCRATCH(&scratch, population.margin, population.size));
    TRY_DONE(SCRATCH(&scratch, population.rank, population.size));
    TRY_DONE(climb(&population, least, share));
    size_t hits = 0;
    while (hits < population.size && population.rank[hits].margin > 0)
        hits++;
    *share *= (double)hits / (double)population.size;
    if (finds)
        keep_finds(&population, hits, wanted, finds);
done:
    scratch_free(&scratch);
    return status;
}
