#include "learn/hp/acquire/propose.h"

#include "base/random.h"
#include "learn/hp/acquire/tuning.h"

#include <math.h>
#include <string.h>

/* The tries at one point, and the most points outside the index that are searched one by one. */
enum { TRIES = 64, RECENT = 2048 };

Status point_index_reset(PointIndex *index, const Design *design, size_t count, size_t told)
{
    const size_t dim = design->dim;
    size_t kept = 0, failures = 0;
    double *u;
    scratch_free(&index->scratch);
    *index = (PointIndex){.count = count};
    TRY(SCRATCH(&index->scratch, u, size_max(count, told) * dim));
    TRY(SCRATCH(&index->scratch, index->failed, told));
    for (size_t i = 0; i < count; i++)
        if (design->origin[i] != ORIGIN_EXCLUDED)
            memcpy(u + kept++ * dim, design->u + i * dim, dim * sizeof *u);
    TRY(neighbours_init(&index->all, &index->scratch, kept, dim, u));
    kept = 0;
    for (size_t i = 0; i < told; i++)
        if (design->origin[design->told[i]] != ORIGIN_EXCLUDED) {
            failures += index->failed[kept] = design_model_failed(design, design->told[i]);
            memcpy(u + kept++ * dim, design->u + design->told[i] * dim, dim * sizeof *u);
        }
    return failures ? neighbours_init(&index->finished, &index->scratch, kept, dim, u) : DALPCE_OK;
}

typedef struct Proposal {
    const Design *design;
    const PointIndex *index;
    Random key;
    uint64_t used;
} Proposal;

static double next_uniform(Proposal *proposal)
{
    return random_uniform(proposal->key, proposal->used++);
}

/* The squared distance to the nearest point, pending or not. */
static double room_at(const Proposal *proposal, const double *u)
{
    const Design *design = proposal->design;
    const Neighbours *all = &proposal->index->all;
    double room = INFINITY;
    size_t nearest;
    if (all->count > 0)
        neighbours_find(all, u, 1, &nearest, &room);
    const size_t indexed = proposal->index->count;
    for (size_t i = size_max(indexed + RECENT, design->count) - RECENT; i < design->count; i++) {
        const double square = square_distance(design->dim, u, design->u + i * design->dim);
        room = square < room ? square : room;
    }
    return room;
}

static bool would_fail(const Proposal *proposal, const double *u)
{
    size_t nearest;
    double square;
    return proposal->index->finished.count > 0 &&
           neighbours_find(&proposal->index->finished, u, 1, &nearest, &square) &&
           proposal->index->failed[nearest];
}

/* A polynomial's error lies in the tails of an unbounded input, which even sampling hardly reaches.
 * In many inputs, every point is far out in some, and less help is needed. */
static double towards_tail(const Design *design, size_t axis, double u)
{
    const Distribution *d = &design->space->axis[design->chart][axis];
    if (isfinite(u < 0.5 ? d->lower : d->upper))
        return u;
    const double tail =
        least_tail +
        (0.5 - least_tail) * pow(2 * fmin(u, 1 - u), 1 + tail_power / (1 + (double)design->dim));
    return u < 0.5 ? tail : 1 - tail;
}

/* The emptiest of some random points in a box. One that would fail has its squared room scaled by
 * `failing_share`. Returns false if none has any. */
static bool emptiest(Proposal *proposal, const double *box, size_t candidates, double failing_share,
                     double *best)
{
    const size_t dim = proposal->design->dim;
    double most = 0;
    for (size_t k = 0; k < candidates; k++) {
        double u[LIMIT_INPUTS];
        random_fill(proposal->key, proposal->used, dim, u);
        proposal->used += dim;
        for (size_t j = 0; j < dim; j++)
            u[j] = box ? box[j] + u[j] * (box[dim + j] - box[j])
                       : towards_tail(proposal->design, j, u[j]);
        space_snap_unit(proposal->design->space, u);
        const double room =
            fmin(room_at(proposal, u), (double)dim) * (would_fail(proposal, u) ? failing_share : 1);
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
static bool across_cut(Proposal *proposal, const double *box, const SiteGroup *group, double *u)
{
    const size_t dim = proposal->design->dim;
    const double side = 2 * next_uniform(proposal) - 1;
    double place =
        group->kind == NODE_PLANE ? van_der_corput(group->runs) : 0.5 + front_jitter * side;
    if (dim > 1 && next_uniform(proposal) < far_share)
        place = 0.5 + copysign(exp2(FAR_DOUBLINGS * fabs(side)), side);
    for (size_t j = 0; j < dim; j++) {
        u[j] = box[j] + place * (box[dim + j] - box[j]);
        if (!(u[j] > 0 && u[j] < 1))
            return false;
    }
    return !would_fail(proposal, u);
}

static bool at_site(Proposal *proposal, Plan *plan, size_t site, double *u)
{
    const double *box = plan->box + 2 * site * plan->dim;
    const SiteGroup *group = &plan->group[plan->site[site].group];
    const bool found = group->kind == NODE_LEAF ? emptiest(proposal, box, SITE_CANDIDATES, 0, u)
                                                : across_cut(proposal, box, group, u);
    if (found)
        plan_spend(plan, site);
    else
        plan->site[site].gain *= full_site_share;
    return found;
}

Status propose_point(Design *design, Plan *plan, const PointIndex *index, uint64_t seed)
{
    Proposal proposal = {design, index, {seed, RANDOM_EXPLORATION, design->count}, 0};
    const size_t number = next_point_number(design);
    bool added = false;
    for (int k = 0; k < TRIES && !added; k++) {
        double u[LIMIT_INPUTS];
        const bool exploring = point_explores(number, design->dim) || k >= TRIES / 2;
        const size_t site = exploring ? plan->sites : plan_best_site(plan, number);
        if (site < plan->sites
                ? at_site(&proposal, plan, site, u)
                : emptiest(&proposal, NULL, FILLING_CANDIDATES, failing_room_share, u))
            TRY(design_propose_as(design, u, site < plan->sites ? ORIGIN_PLANNED : ORIGIN_EXPLORED,
                                  &added));
    }
    return DALPCE_OK;
}
