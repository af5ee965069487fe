#include "learn/hp/acquire/propose.h"

#include "base/random.h"

#include <math.h>
#include <string.h>

enum { TRIES = 64, CANDIDATES = 8, FILLING_CANDIDATES = 16, RECENT = 2048 };
static const double least_tail = 1e-5;

Status lookout_reset(Lookout *lookout, const Design *design, size_t count, size_t told)
{
    const size_t dim = design->dim;
    bool failures = false;
    scratch_free(&lookout->scratch);
    *lookout = (Lookout){0};
    TRY(neighbours_init(&lookout->all, &lookout->scratch, count, dim, design->u));
    for (size_t i = 0; i < told; i++)
        failures = failures || design->state[design->told[i]] == POINT_FAILED;
    if (!failures)
        return DALPCE_OK;
    double *u;
    TRY(SCRATCH(&lookout->scratch, u, told * dim));
    for (size_t i = 0; i < told; i++)
        memcpy(u + i * dim, design->u + design->told[i] * dim, dim * sizeof *u);
    return neighbours_init(&lookout->finished, &lookout->scratch, told, dim, u);
}

typedef struct Draw {
    const Design *design;
    const Lookout *lookout;
    Random key;
    uint64_t used;
} Draw;

static double next_uniform(Draw *draw)
{
    return random_uniform(draw->key, draw->used++);
}

/* The squared distance to the nearest point, pending or not. */
static double room_at(const Draw *draw, const double *u)
{
    const Design *design = draw->design;
    const Neighbours *all = &draw->lookout->all;
    double room = INFINITY;
    size_t nearest;
    if (all->count > 0)
        neighbours_find(all, u, 1, &nearest, &room);
    for (size_t i = size_max(all->count + RECENT, design->count) - RECENT; i < design->count; i++) {
        const double square = square_distance(design->dim, u, design->u + i * design->dim);
        room = square < room ? square : room;
    }
    return room;
}

static bool would_fail(const Draw *draw, const double *u)
{
    size_t nearest;
    double square;
    return draw->lookout->finished.count > 0 &&
           neighbours_find(&draw->lookout->finished, u, 1, &nearest, &square) &&
           draw->design->state[draw->design->told[nearest]] == POINT_FAILED;
}

/* A polynomial's error lies in the tails of an unbounded input, which even sampling hardly reaches.
 * In many inputs, every point is far out in some, and less help is needed. */
static double towards_tail(const Design *design, size_t axis, double u)
{
    const Distribution *d = &design->space->axis[design->chart][axis];
    if (isfinite(u < 0.5 ? d->lower : d->upper))
        return u;
    const double tail = least_tail + (0.5 - least_tail) *
                                         pow(2 * fmin(u, 1 - u), 1 + 4 / (1 + (double)design->dim));
    return u < 0.5 ? tail : 1 - tail;
}

/* The emptiest of some random points in a box. One that would fail has its squared room scaled by
 * `daring`. Returns false if none has any. */
static bool emptiest(Draw *draw, const double *box, size_t candidates, double daring, double *best)
{
    const size_t dim = draw->design->dim;
    double most = 0;
    for (size_t k = 0; k < candidates; k++) {
        double u[LIMIT_INPUTS];
        random_fill(draw->key, draw->used, dim, u);
        draw->used += dim;
        for (size_t j = 0; j < dim; j++)
            u[j] =
                box ? box[j] + u[j] * (box[dim + j] - box[j]) : towards_tail(draw->design, j, u[j]);
        const double room =
            fmin(room_at(draw, u), (double)dim) * (would_fail(draw, u) ? daring : 1);
        if (room > most + 1e-28) {
            most = room;
            memcpy(best, u, dim * sizeof *u);
        }
    }
    return most > 0;
}

/* 1/2, 1/4, 3/4, 1/8, ...: however many runs go into a gap before one returns, they divide it
 * evenly. */
static double van_der_corput(size_t number)
{
    double place = 0, step = 0.5;
    for (size_t bits = number + 1; bits > 0; bits /= 2, step /= 2)
        place += bits % 2 ? step : 0;
    return place;
}

/* A point on a line across a cut. Runs on a cut can never contradict it, even where its form is
 * wrong, so some are put well to one side, where the cut claims to know the answer. */
static bool across_cut(Draw *draw, const double *box, const SiteGroup *group, double *u)
{
    const size_t dim = draw->design->dim;
    const double side = 2 * next_uniform(draw) - 1;
    double place = group->kind == NODE_PLANE ? van_der_corput(group->runs) : 0.5 + 0.15 * side;
    if (dim > 1 && next_uniform(draw) < 0.125)
        place = 0.5 + copysign(exp2(7 * fabs(side)), side);
    for (size_t j = 0; j < dim; j++) {
        u[j] = box[j] + place * (box[dim + j] - box[j]);
        if (!(u[j] > 0 && u[j] < 1))
            return false;
    }
    return !would_fail(draw, u);
}

static bool at_site(Draw *draw, Plan *plan, size_t site, double *u)
{
    const double *box = plan->box + 2 * site * plan->dim;
    const SiteGroup *group = &plan->group[plan->site[site].group];
    const bool found = group->kind == NODE_LEAF ? emptiest(draw, box, CANDIDATES, 0, u)
                                                : across_cut(draw, box, group, u);
    if (found)
        plan_spend(plan, site);
    else
        plan->site[site].gain *= 0.01;
    return found;
}

Status propose_point(Design *design, Plan *plan, const Lookout *lookout, uint64_t seed)
{
    Draw draw = {design, lookout, {seed, RANDOM_EXPLORATION, design->count}, 0};
    bool added = false;
    for (int k = 0; k < TRIES && !added; k++) {
        double u[LIMIT_INPUTS];
        const bool exploring = point_explores(design->count, design->dim) || k >= TRIES / 2;
        const size_t site = exploring ? plan->sites : plan_best_site(plan, design->count);
        if (site < plan->sites ? at_site(&draw, plan, site, u)
                               : emptiest(&draw, NULL, FILLING_CANDIDATES, 0.3, u))
            TRY(design_propose(design, u, &added));
    }
    return DALPCE_OK;
}
