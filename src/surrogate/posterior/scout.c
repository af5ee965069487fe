/* Chains start from three sources, since each misses what another finds: points spread far wider
 * than the inputs, which no misleading slope can deceive; the runs, which may lie in a small
 * island; and a subset simulation (Au and Beck), which reaches a corner in many inputs. */
#include "surrogate/posterior/scout.h"

#include "gp/cholesky.h"
#include "pce/kernels.h"

#include <math.h>
#include <string.h>

/* For an effort of 1. */
enum { WIDE_POINTS = 1024, RUN_POINTS = 256, CLIMBERS = 64, CHAINS = 48, CHAINS_FOR_AN_INPUT = 2 };

/* A climb keeps a quarter of its points at each level, so it can reach 4⁻²² = 6e-14. */
enum { CLIMB_LEVELS = 22, CLIMB_MOVES = 3 };

/* Chains in the event that the surrogate predicts come first. Fewer stay in each of the sets where
 * the event has at least these chances. */
static const double least_chance[] = {0, 0.1, 0.003};

/* A chain is dropped if the density at its place is below exp(-this) of the best chain's. */
static const double negligible_log_density = 11;

typedef struct RankedStart {
    double key;
    size_t point;
} RankedStart;

typedef struct Scout {
    const OutputEvent *event;
    size_t effort;
    Scratch scratch;
    NormalStream normals;
    size_t starts, wide; /* the wide points come first */
    double *start;
} Scout;

/* Chains in the set where the margin, or with `by_chance` the chance, is above `level`. */
typedef struct Chains {
    const OutputEvent *event;
    bool by_chance;
    double level;
    size_t count;
    double *z, *value, *step;
    double *tried, *tried_value;
} Chains;

/* By Marsaglia's polar method. */
void normals_next(NormalStream *stream, size_t count, double *z)
{
    enum { BLOCK = 32 };
    for (size_t i = 0; i < count; stream->drawn += BLOCK) {
        double u[BLOCK];
        random_fill(stream->key, stream->drawn, BLOCK, u);
        for (size_t k = 0; k < BLOCK && i < count; k += 2) {
            const double a = 2 * u[k] - 1, b = 2 * u[k + 1] - 1, square = a * a + b * b;
            if (square >= 1)
                continue;
            const double scale = sqrt(-2 * log(square) / square);
            z[i++] = a * scale;
            if (i < count)
                z[i++] = b * scale;
        }
    }
}

static int least_first(const void *left, const void *right)
{
    const RankedStart *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->point > b->point) - (a->point < b->point);
}

static Status chains_init(Chains *chains, Scout *scout, const OutputEvent *event, size_t count)
{
    *chains = (Chains){.event = event, .count = count};
    TRY(SCRATCH(&scout->scratch, chains->z, count * event->dim));
    TRY(SCRATCH(&scout->scratch, chains->tried, count * event->dim));
    TRY(SCRATCH(&scout->scratch, chains->value, count));
    TRY(SCRATCH(&scout->scratch, chains->tried_value, count));
    TRY(SCRATCH(&scout->scratch, chains->step, count));
    for (size_t c = 0; c < count; c++)
        chains->step[c] = 0.5;
    return DALPCE_OK;
}

/* The move z′ = √(1 - h²) z + h ξ keeps the normal distribution, so it is taken whenever it stays
 * in the set. Each chain steers its h to where a third of its moves do. */
static Status chains_move(Chains *chains, NormalStream *normals)
{
    const size_t dim = chains->event->dim;
    normals_next(normals, chains->count * dim, chains->tried);
    for (size_t c = 0; c < chains->count; c++) {
        const double h = chains->step[c], kept = sqrt(1 - h * h);
        for (size_t i = c * dim; i < (c + 1) * dim; i++)
            chains->tried[i] = kept * chains->z[i] + h * chains->tried[i];
    }
    TRY((chains->by_chance ? event_chances : event_margins)(chains->event, chains->count,
                                                            chains->tried, chains->tried_value));
    for (size_t c = 0; c < chains->count; c++) {
        const bool stays = chains->tried_value[c] > chains->level;
        chains->step[c] = fmin(chains->step[c] * (stays ? 1.23 : 0.9), 0.9);
        if (stays) {
            memcpy(chains->z + c * dim, chains->tried + c * dim, dim * sizeof(double));
            chains->value[c] = chains->tried_value[c];
        }
    }
    return DALPCE_OK;
}

/* Towards one condition. Its points become starts, whether or not it gets there. */
static Status climb(Scout *scout, const EventCondition *condition)
{
    const size_t dim = scout->event->dim, kept = CLIMBERS / 4 * size_max(scout->effort, 1);
    const size_t count = 4 * kept;
    OutputEvent single = *scout->event;
    Chains chains;
    RankedStart *rank;
    single.conditions = 1;
    single.condition = condition;
    TRY(chains_init(&chains, scout, &single, count));
    TRY(SCRATCH(&scout->scratch, rank, count));
    normals_next(&scout->normals, count * dim, chains.z);
    TRY(event_margins(&single, count, chains.z, chains.value));
    for (size_t level = 0; level < CLIMB_LEVELS; level++) {
        for (size_t c = 0; c < count; c++)
            rank[c] = (RankedStart){-chains.value[c], c};
        qsort(rank, count, sizeof *rank, least_first);
        chains.level = -rank[kept].key;
        if (chains.level > 0 || rank[0].key == rank[count - 1].key)
            break;
        for (size_t c = kept, seed = 0; c < count; c++, seed = seed + 1 < kept ? seed + 1 : 0) {
            const size_t from = rank[seed].point, to = rank[c].point;
            memcpy(chains.z + to * dim, chains.z + from * dim, dim * sizeof(double));
            chains.value[to] = chains.value[from];
            chains.step[to] = chains.step[from];
        }
        for (size_t move = 0; move < CLIMB_MOVES; move++)
            TRY(chains_move(&chains, &scout->normals));
    }
    memcpy(scout->start + scout->starts * dim, chains.z, count * dim * sizeof(double));
    scout->starts += count;
    return DALPCE_OK;
}

/* The latest runs of each leaf, since a learner puts those where they matter. */
static void start_at_runs(Scout *scout, const Tree *tree)
{
    const size_t dim = tree->dim, end = scout->starts + RUN_POINTS * scout->effort;
    const size_t each = size_max(RUN_POINTS * scout->effort / tree_count_leaves(tree), 1);
    for (const Node *node = tree->node; node < tree->node + tree->count; node++) {
        const Process *process = node->process;
        const size_t runs = process ? process->runs.count : 0;
        for (size_t i = runs - size_min(runs, each); i < runs && scout->starts < end; i++) {
            double *z = scout->start + scout->starts++ * dim;
            column_point(process->runs, dim, i, z);
            for (size_t j = 0; j < dim; j++) {
                const double offset = process->scale[j] > 0 ? z[j] / process->scale[j] : 0;
                z[j] = distribution_to_score(&scout->event->axes[j], process->center[j] + offset);
                z[j] = fmin(fmax(z[j], -8), 8);
            }
        }
    }
}

static Status find_starts(Scout *scout)
{
    static const double widths[] = {1, 1.5, 2, 2.5, 3, 3.5, 4, 2.5};
    const OutputEvent *event = scout->event;
    const size_t dim = event->dim;
    const size_t most = (WIDE_POINTS + event->conditions * (RUN_POINTS + CLIMBERS)) * scout->effort;
    TRY(SCRATCH(&scout->scratch, scout->start, most * dim));
    scout->starts = scout->wide = WIDE_POINTS * scout->effort;
    normals_next(&scout->normals, scout->wide * dim, scout->start);
    for (size_t i = 0; i < scout->wide * dim; i++)
        scout->start[i] *= widths[i / dim % (sizeof widths / sizeof *widths)];
    for (size_t c = 0; c < event->conditions; c++) {
        start_at_runs(scout, event->condition[c].tree);
        TRY(climb(scout, &event->condition[c]));
    }
    return DALPCE_OK;
}

/* The starts in the set, of the wide points and of the others in turn. Those of each kind are taken
 * evenly through their ranks in distance from the origin, with more of the near ones. */
static Status place_chains(Scout *scout, const double *value, Chains *chains)
{
    const size_t dim = scout->event->dim, ends[] = {0, scout->wide, scout->starts};
    size_t hits[2] = {0};
    RankedStart *rank;
    TRY(SCRATCH(&scout->scratch, rank, scout->starts));
    for (size_t kind = 0; kind < 2; kind++) {
        for (size_t i = ends[kind]; i < ends[kind + 1]; i++)
            if (value[i] > chains->level)
                rank[ends[kind] + hits[kind]++] =
                    (RankedStart){dot(dim, scout->start + i * dim, scout->start + i * dim), i};
        qsort(rank + ends[kind], hits[kind], sizeof *rank, least_first);
    }
    if (hits[0] + hits[1] == 0)
        chains->count = 0;
    for (size_t c = 0; c < chains->count; c++) {
        const size_t kind = hits[c % 2] > 0 ? c % 2 : !(c % 2);
        const double share = ((double)c + 0.5) / (double)chains->count;
        const size_t place = (size_t)(share * sqrt(share) * (double)hits[kind]);
        memcpy(chains->z + c * dim, scout->start + rank[ends[kind] + place].point * dim,
               dim * sizeof(double));
    }
    return DALPCE_OK;
}

/* A mean over a short chain keeps some of the scatter of its points, which is allowed for. */
static void keep_likely(Sightings *sightings, size_t dim, size_t count)
{
    const double *mean = sightings->z + sightings->count * dim;
    double least = INFINITY;
    for (size_t c = 0; c < count; c++)
        least = fmin(least, dot(dim, mean + c * dim, mean + c * dim));
    for (size_t c = 0; c < count; c++)
        if (dot(dim, mean + c * dim, mean + c * dim) <
            least + 2 * negligible_log_density + (double)dim)
            memmove(sightings->z + sightings->count++ * dim, mean + c * dim, dim * sizeof *mean);
}

static Status settle_chains(Scout *scout, Chains *chains, Sightings *sightings)
{
    const size_t dim = scout->event->dim, moves = 16 + size_min(dim, 24);
    double *mean = sightings->z + sightings->count * dim;
    if (chains->count == 0)
        return DALPCE_OK;
    memset(mean, 0, chains->count * dim * sizeof *mean);
    for (size_t move = 0; move < 2 * moves; move++) {
        TRY(chains_move(chains, &scout->normals));
        if (move >= moves)
            axpy(chains->count * dim, 1 / (double)moves, chains->z, mean);
    }
    keep_likely(sightings, dim, chains->count);
    return DALPCE_OK;
}

static Status run_chains(Scout *scout, size_t count, Sightings *sightings)
{
    double *margin, *chance;
    TRY(SCRATCH(&scout->scratch, margin, scout->starts));
    TRY(SCRATCH(&scout->scratch, chance, scout->starts));
    TRY(event_margins(scout->event, scout->starts, scout->start, margin));
    TRY(event_chances(scout->event, scout->starts, scout->start, chance));
    for (size_t k = 0; k < sizeof least_chance / sizeof *least_chance; k++) {
        Chains chains;
        TRY(chains_init(&chains, scout, scout->event, k == 0 ? count : count / 2));
        chains.by_chance = k > 0;
        chains.level = least_chance[k];
        TRY(place_chains(scout, k == 0 ? margin : chance, &chains));
        TRY(settle_chains(scout, &chains, sightings));
    }
    return DALPCE_OK;
}

Status event_scout(const OutputEvent *event, size_t effort, Scratch *scratch, Sightings *sightings)
{
    Status status;
    const size_t count = (CHAINS + CHAINS_FOR_AN_INPUT * size_min(event->dim, 32)) * effort;
    Scout scout = {.event = event, .effort = effort, .normals.key = {2, RANDOM_STATISTICS, 0}};
    sightings->count = 0;
    TRY_DONE(SCRATCH(scratch, sightings->z, 2 * count * event->dim));
    TRY_DONE(find_starts(&scout));
    status = run_chains(&scout, count, sightings);
done:
    scratch_free(&scout.scratch);
    return status;
}
