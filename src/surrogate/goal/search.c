#include "surrogate/goal/search.h"

#include "inputs/discrete.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"
#include "surrogate/posterior/scout.h"

#include <math.h>
#include <string.h>

/* The planes across single inputs must all be refuted, and so must those that face a run in the
 * event. Those of other directions are too many for that in more than three or four inputs. They
 * are searched while one run can refute this share of them. Less costs runs on every study. */
enum { OTHER_DIRECTIONS = 384, MOST_RUN_DIRECTIONS = 128 };
static const double least_share = 0.02;

/* A region matters if it has this share of the event's probability, or the precision if less. */
static const double least_region = 0.05;

/* A run goes this far beyond its plane, so that it still counts if the estimate falls. To refute
 * several planes at once it may go so many times as far from the origin, but no farther in any one
 * input: a solver may not bear that, and the fit gains little from it. */
static const double overshoot = 0.35, farthest_ratio = 1.5;
enum { INPUTS_IN_A_RUN = 3 };

/* No run goes nearer than this, squared, to one that was not safe. */
static const double taken_square = 1;

typedef struct Planes {
    const OutputEvent *event;
    const GoalRuns *runs;
    Scratch scratch;
    size_t dim, count, single, needed; /* those across one input, and all that must be refuted */
    double depth;                      /* b */
    double *normal;
    bool *open;
    size_t candidates;
    double *candidate;
    bool *usable;
} Planes;

static void add_plane(Planes *p, const double *direction, double sign)
{
    const double length = sqrt(dot(p->dim, direction, direction));
    if (length > 0)
        axpy(p->dim, sign / length, direction, p->normal + p->count++ * p->dim);
}

/* A correlated input's own score is a row of the Cholesky factor times z. */
static void add_single_planes(Planes *p)
{
    const Space *space = p->runs->space;
    for (size_t j = 0; j < p->dim; j++) {
        double direction[LIMIT_INPUTS] = {0};
        direction[j] = 1;
        if (space->cholesky)
            memcpy(direction, space->cholesky + j * p->dim, (j + 1) * sizeof *direction);
        add_plane(p, direction, 1);
        add_plane(p, direction, -1);
    }
    p->single = p->count;
}

/* A mode of failure seldom rests on many inputs, so most directions have only a few. */
static void add_other_planes(Planes *p)
{
    NormalStream normals = {.key = {4, RANDOM_STATISTICS, 0}};
    for (size_t k = 0; p->dim > 1 && k < OTHER_DIRECTIONS; k += 2) {
        const size_t inputs = size_min(k % 8 == 6 ? p->dim : 2 + k % 8 / 2, p->dim);
        const uint64_t order = random_bits(normals.key, k);
        double direction[LIMIT_INPUTS] = {0}, size[LIMIT_INPUTS];
        normals_next(&normals, inputs, size);
        for (size_t j = 0; j < inputs; j++)
            direction[random_permute(order, p->dim, j)] = size[j];
        add_plane(p, direction, 1);
        add_plane(p, direction, -1);
    }
}

/* Which of some points the fit expects to be safe. */
static Status mark_safe(Planes *p, size_t count, const double *z, bool *safe)
{
    double *margin;
    TRY(SCRATCH(&p->scratch, margin, count));
    TRY(event_margins(p->event, count, z, margin));
    for (size_t i = 0; i < count; i++)
        safe[i] = !(margin[i] > 0);
    return DALPCE_OK;
}

/* A plane whose nearest point is in the known event supposes nothing new. */
static Status make_planes(Planes *p)
{
    const size_t dim = p->dim, most = 2 * dim + MOST_RUN_DIRECTIONS + OTHER_DIRECTIONS;
    double *foot;
    TRY(SCRATCH(&p->scratch, p->normal, most * dim));
    TRY(SCRATCH(&p->scratch, p->open, most));
    TRY(SCRATCH(&p->scratch, foot, most * dim));
    add_single_planes(p);
    for (size_t i = 0; i < p->runs->count && p->count < p->single + MOST_RUN_DIRECTIONS; i++) {
        const double *z = p->runs->z + i * dim;
        if (p->runs->side[i] == SIDE_EVENT && dot(dim, z, z) > p->depth * p->depth)
            add_plane(p, z, 1);
    }
    p->needed = p->count;
    add_other_planes(p);
    axpy(p->count * dim, p->depth, p->normal, foot);
    return mark_safe(p, p->count, foot, p->open);
}

/* How far a point reaches along a plane's normal. A discrete value stands for a range of scores,
 * all of which a run has tried; `z` has their upper ends, and then their lower ones. */
static double reach_along(const Planes *p, size_t k, const double *z)
{
    const double *normal = p->normal + k * p->dim;
    double reach = 0;
    for (size_t j = 0; j < p->dim; j++)
        reach += normal[j] * z[normal[j] > 0 ? j : p->dim + j];
    return reach;
}

static void find_ranges(const Planes *p, const double *z, double *range)
{
    for (size_t j = 0; j < p->dim; j++) {
        const Distribution *axis = &p->event->axes[j];
        range[j] = range[p->dim + j] = z[j];
        if (!is_discrete(axis))
            continue;
        const double value = distribution_from_score(axis, z[j]);
        const double below = distribution_cdf(axis, value), own = distribution_pdf(axis, value);
        range[j] = below + own > 1 - 1e-12 ? FARTHEST_SCORE : normal_quantile(below + own);
        range[p->dim + j] = fmax(normal_quantile(below), -FARTHEST_SCORE);
    }
}

static void close_planes(Planes *p, const double *z)
{
    double range[2 * LIMIT_INPUTS];
    find_ranges(p, z, range);
    for (size_t k = 0; k < p->count; k++)
        p->open[k] = p->open[k] && reach_along(p, k, range) < p->depth;
}

static void close_by_runs(Planes *p, EventSide side)
{
    for (size_t i = 0; i < p->runs->count; i++)
        if (p->runs->side[i] == side)
            close_planes(p, p->runs->z + i * p->dim);
}

/* A point beyond plane k, and as far as can be beyond some other open planes of single inputs. */
static void combine_planes(const Planes *p, size_t k, uint64_t order, double *z)
{
    const size_t dim = p->dim;
    const double reach = p->depth + overshoot;
    axpy(dim, reach, p->normal + k * dim, z);
    for (size_t i = 0, taken = 1; i < p->single && taken < INPUTS_IN_A_RUN; i++) {
        const size_t other = random_permute(order, p->single, i);
        const double *normal = p->normal + other * dim, along = dot(dim, normal, z);
        if (p->open[other] && along > -overshoot && along < p->depth) {
            axpy(dim, reach - along, normal, z);
            taken++;
        }
    }
}

static void go_far(const Planes *p, size_t k, double *z)
{
    const double reach = p->depth + overshoot;
    for (size_t j = 0; j < p->dim; j++)
        z[j] = fmin(fmax(farthest_ratio * reach * p->normal[k * p->dim + j], -reach), reach);
}

static bool is_taken(const Planes *p, const double *z)
{
    const GoalRuns *runs = p->runs;
    for (size_t i = 0; i < runs->count; i++)
        if ((runs->side[i] == SIDE_EVENT || runs->side[i] == SIDE_NONE) &&
            square_distance(p->dim, z, runs->z + i * p->dim) < taken_square)
            return true;
    return false;
}

/* Each open plane offers a point just beyond it, and some that may refute others too. */
static Status make_candidates(Planes *p)
{
    enum { COMBINATIONS = 4 };
    const size_t dim = p->dim, most = 2 * p->count + COMBINATIONS * p->single;
    TRY(SCRATCH(&p->scratch, p->candidate, most * dim));
    TRY(SCRATCH(&p->scratch, p->usable, most));
    p->candidates = 0;
    for (size_t k = 0; k < p->count; k++) {
        if (!p->open[k])
            continue;
        axpy(dim, p->depth + overshoot, p->normal + k * dim, p->candidate + p->candidates++ * dim);
        if (k >= p->needed)
            go_far(p, k, p->candidate + p->candidates++ * dim);
        for (size_t c = 0; k < p->single && dim > 2 && c < COMBINATIONS; c++)
            combine_planes(p, k, random_bits((Random){5, RANDOM_STATISTICS, k}, c),
                           p->candidate + p->candidates++ * dim);
    }
    TRY(mark_safe(p, p->candidates, p->candidate, p->usable));
    for (size_t c = 0; c < p->candidates; c++)
        p->usable[c] = p->usable[c] && !is_taken(p, p->candidate + c * dim);
    return DALPCE_OK;
}

/* The candidate that refutes most, or `candidates` if none is worth a run. */
static size_t best_candidate(const Planes *p)
{
    const double enough = least_share * OTHER_DIRECTIONS;
    size_t best = p->candidates;
    double most = enough * (1 - 1e-9);
    for (size_t c = 0; c < p->candidates; c++) {
        double gain = 0;
        for (size_t k = 0; p->usable[c] && k < p->count; k++)
            if (p->open[k] &&
                dot(p->dim, p->normal + k * p->dim, p->candidate + c * p->dim) >= p->depth)
                gain += k < p->needed ? enough : 1;
        p->usable[c] = gain >= enough * (1 - 1e-9);
        if (gain > most) {
            most = gain;
            best = c;
        }
    }
    return best;
}

/* How far the safe runs reach along the single input where they reach least. */
static double least_reach(const Planes *p)
{
    double least = p->depth;
    for (size_t k = 0; k < p->single; k++) {
        double reach = 0;
        for (size_t i = 0; p->open[k] && i < p->runs->count; i++)
            if (p->runs->side[i] == SIDE_SAFE)
                reach = fmax(reach, dot(p->dim, p->normal + k * p->dim, p->runs->z + i * p->dim));
        least = p->open[k] ? fmin(least, reach) : least;
    }
    return least;
}

static Status plan_runs(Planes *p, size_t most, Search *search)
{
    TRY(make_planes(p));
    close_by_runs(p, SIDE_SAFE);
    search->unproven = normal_tail(least_reach(p));
    TRY(make_candidates(p));
    search->complete = best_candidate(p) == p->candidates;
    close_by_runs(p, SIDE_PENDING);
    for (size_t best; search->count < most && (best = best_candidate(p)) < p->candidates;) {
        memcpy(search->z + search->count++ * p->dim, p->candidate + best * p->dim,
               p->dim * sizeof(double));
        close_planes(p, p->candidate + best * p->dim);
    }
    return DALPCE_OK;
}

Status search_plan(const OutputEvent *event, const GoalRuns *runs, double probability, size_t most,
                   Scratch *scratch, Search *search)
{
    const double region = probability * fmin(goal_precision(runs->goal), least_region);
    Planes planes = {.event = event,
                     .runs = runs,
                     .dim = event->dim,
                     .depth = -normal_quantile(fmax(region, NEGLIGIBLE_PROBABILITY))};
    *search = (Search){0};
    TRY(SCRATCH(scratch, search->z, most * event->dim));
    const Status status = plan_runs(&planes, most, search);
    scratch_free(&planes.scratch);
    return status;
}
