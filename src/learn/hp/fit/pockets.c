/* A probe is in a pocket if no straight path leads from it to a run without leaving its side. Most
 * probes are cleared by the run of their own patch or by one of a few others; only the rest need
 * their nearest runs. */
#include "learn/hp/fit/pockets.h"

#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

enum { ANY_RUNS = 3, NEAR_RUNS = 6, STOPS = 9 };

typedef struct PocketSearch {
    const Pce *level;
    const Subdomain *domain;
    Scratch scratch;
    size_t dim, side;
    size_t suspects, *suspect; /* probes that are not cleared yet */
    size_t *target;            /* for each, the runs to try */
    double *stop, *value;
    bool *blocked;
} PocketSearch;

static Status block_paths(PocketSearch *h, FrontSide bound)
{
    TRY(pce_evaluate(bound.level, h->suspects * STOPS, h->stop, h->value));
    for (size_t k = 0; k < h->suspects * STOPS; k++)
        h->blocked[k / STOPS] |= (h->value[k] < 0) == (bound.side == 1);
    return DALPCE_OK;
}

/* Drops the suspects from which a straight path leads to their target number `turn`. */
static Status walk(PocketSearch *h, const double *runs, size_t turn)
{
    static const double shares[STOPS] = {0.04, 0.1, 0.2, 0.33, 0.48, 0.63, 0.76, 0.87, 0.95};
    const size_t dim = h->dim;
    for (size_t i = 0; i < h->suspects; i++) {
        const double *from = h->domain->sample->probe_t + h->suspect[i] * dim;
        const double *to = runs + h->target[i * NEAR_RUNS + turn] * dim;
        for (size_t k = 0; k < STOPS; k++)
            for (size_t j = 0; j < dim; j++)
                h->stop[(i * STOPS + k) * dim + j] = from[j] + shares[k] * (to[j] - from[j]);
        h->blocked[i] = false;
    }
    TRY(block_paths(h, (FrontSide){h->level, h->side}));
    for (size_t k = 0; k < h->domain->fronts; k++)
        TRY(block_paths(h, h->domain->front[k]));
    size_t left = 0;
    for (size_t i = 0; i < h->suspects; i++)
        if (h->blocked[i]) {
            memmove(h->target + left * NEAR_RUNS, h->target + i * NEAR_RUNS,
                    NEAR_RUNS * sizeof *h->target);
            h->suspect[left++] = h->suspect[i];
        }
    h->suspects = left;
    return DALPCE_OK;
}

static void to_local(const Pce *level, const double *t, double *s)
{
    for (size_t j = 0; j < level->dim; j++)
        s[j] = t[j] * level->scale[j];
}

static Status aim_at_nearest(PocketSearch *h, size_t count, const double *runs)
{
    Neighbours tree;
    double *local, point[LIMIT_INPUTS], square[NEAR_RUNS];
    TRY(SCRATCH(&h->scratch, local, count * h->dim));
    for (size_t i = 0; i < count; i++)
        to_local(h->level, runs + i * h->dim, local + i * h->dim);
    TRY(neighbours_init(&tree, &h->scratch, count, h->dim, local));
    for (size_t i = 0; i < h->suspects; i++) {
        to_local(h->level, h->domain->sample->probe_t + h->suspect[i] * h->dim, point);
        neighbours_find(&tree, point, NEAR_RUNS, h->target + i * NEAR_RUNS, square);
    }
    return DALPCE_OK;
}

static Status clear_suspects(PocketSearch *h, const Labelled *points)
{
    size_t count = 0;
    double *runs;
    TRY(SCRATCH(&h->scratch, runs, points->count * h->dim));
    TRY(SCRATCH(&h->scratch, h->target, h->suspects * NEAR_RUNS));
    TRY(SCRATCH(&h->scratch, h->stop, h->suspects * STOPS * h->dim));
    TRY(SCRATCH(&h->scratch, h->value, h->suspects * STOPS));
    TRY(SCRATCH(&h->scratch, h->blocked, h->suspects));
    for (size_t i = 0; i < points->count; i++)
        if ((points->label[i] > 0) == (h->side == 1))
            memcpy(runs + count++ * h->dim, points->t + i * h->dim, h->dim * sizeof *runs);
    for (size_t k = 0; k < h->suspects * NEAR_RUNS; k++)
        h->target[k] = k * 7919 % size_max(count / 4, 1); /* early runs are seldom on the front */
    for (size_t turn = 0; turn < ANY_RUNS && h->suspects > 0; turn++)
        TRY(walk(h, runs, turn));
    if (h->suspects > 0)
        TRY(aim_at_nearest(h, count, runs));
    for (size_t turn = 0; turn < NEAR_RUNS && h->suspects > 0; turn++)
        TRY(walk(h, runs, turn));
    return DALPCE_OK;
}

static Status search_pockets(PocketSearch *h, const Labelled *points, Pockets *pockets)
{
    const Subdomain *domain = h->domain;
    const Sample *sample = domain->sample;
    const size_t count = domain->probes;
    double *t, *at_probe, *at_run;
    size_t *owner;
    TRY(SCRATCH(&h->scratch, h->suspect, count));
    TRY(SCRATCH(&h->scratch, owner, count));
    TRY(SCRATCH(&h->scratch, at_probe, count));
    TRY(SCRATCH(&h->scratch, at_run, count));
    for (size_t k = 0; k < count; k++)
        owner[k] = (size_t)sample->probe_run[domain->probe[k]];
    TRY(gather_rows(&h->scratch, h->dim, sample->probe_t, count, domain->probe, &t));
    TRY(pce_evaluate(h->level, count, t, at_probe));
    TRY(sample_gather(sample, &h->scratch, count, owner, &t));
    TRY(pce_evaluate(h->level, count, t, at_run));
    for (size_t w = 0; w < domain->fronts; w++) {
        double *at_front;
        TRY(SCRATCH(&h->scratch, at_front, count));
        TRY(pce_evaluate(domain->front[w].level, count, t, at_front));
        for (size_t k = 0; k < count; k++)
            at_run[k] = (at_front[k] < 0) == (domain->front[w].side == 1) ? 0 : at_run[k];
    }
    for (h->side = 0; h->side < 2; h->side++) {
        h->suspects = 0;
        for (size_t k = 0; k < count; k++)
            if ((at_probe[k] < 0) == (h->side == 0) && at_probe[k] * at_run[k] <= 0)
                h->suspect[h->suspects++] = domain->probe[k];
        TRY(clear_suspects(h, points));
        const size_t taken = size_min(h->suspects, POCKET_POINTS / 2);
        for (size_t k = 0; k < taken; k++)
            pockets->point[pockets->count++] =
                sample->probe_t + h->suspect[k * h->suspects / taken] * h->dim;
        for (size_t k = 0; k < h->suspects; k++)
            pockets->volume +=
                fmax(sample->probe_volume[h->suspect[k]], 0.01 / (double)sample->probes);
    }
    return DALPCE_OK;
}

Status pockets_find(const Pce *level, const Subdomain *domain, const Labelled *points,
                    Pockets *pockets)
{
    *pockets = (Pockets){0};
    if (level->degree == 1 && domain->fronts == 0)
        return DALPCE_OK;
    PocketSearch h = {.level = level, .domain = domain, .dim = level->dim};
    const Status status = search_pockets(&h, points, pockets);
    scratch_free(&h.scratch);
    return status;
}
