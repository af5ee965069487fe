/* Let the inputs be drawn anew one after another, each given those that are still as they were.
 * That leads from a point A to an independent point B, and after the inputs S it has reached a
 * point C with E[(f(A) - f(C))²] / 2 = E Var(f | the others). An input's Shapley effect is what its
 * step adds to that, on average over all orders of the steps. That gain is half the mean product of
 * the step's change of f at C, and the change that the same step makes at A. In this form the other
 * inputs add no noise to it unless they interact with this one.
 *
 * A step of an independent input takes its coordinate from B. The scores of the correlated ones are
 * z = L w, where w is independent and the chart holds it. A step moves w towards B's along the one
 * direction that keeps the scores of the later inputs, and is at right angles to the earlier steps.
 */
#include "surrogate/sampling/two_points.h"
#include "surrogate/shares.h"
#include "surrogate/statistics/moments.h"

#include "pce/kernels.h"

#include <math.h>
#include <string.h>

/* With more inputs than this, a replicate tries random orders in place of all. More of those lower
 * the error from their choice, and leave fewer points to each. */
enum { ALL_ORDERS_INPUTS = 5, RANDOM_ORDERS = 64, FEWEST_POINTS_FOR_ORDER = 16 };

/* Points on their way from A, with the w of their correlated inputs by rows, and their values. */
typedef struct Walker {
    double *t, *w, *y;
} Walker;

typedef struct Walk {
    const Space *space;
    TwoPoints points;
    ActiveAxes players, correlated; /* the inputs that take steps, and the correlated ones */
    size_t order[LIMIT_INPUTS];     /* of the steps, as inputs */
    double *direction;              /* for each correlated input, a row over the correlated ones */
    double *w, *towards;            /* for each point, a row of A's w, and of B's less A's */
    Walker far, near;               /* after all steps so far, and after the last one alone */
    double *before;                 /* far.y, one step earlier */
    double (*gain)[REPLICATES];     /* for each input */
} Walk;

/* A correlated input matters even if the surrogate ignores it, unless it ignores them all. */
static void choose_players(Walk *walk, const ActiveAxes *active)
{
    const Space *space = walk->space;
    size_t plays[LIMIT_INPUTS] = {0}, linked[LIMIT_INPUTS] = {0};
    bool any = false;
    for (size_t a = 0; a < active->count; a++) {
        plays[active->axis[a]] = 1;
        any = any || space->correlated[active->axis[a]];
    }
    for (size_t j = 0; j < space->dim; j++)
        plays[j] |= linked[j] = any && space->correlated[j];
    active_axes_init(&walk->players, space->dim, plays);
    active_axes_init(&walk->correlated, space->dim, linked);
}

static size_t count_orders(size_t players, size_t points)
{
    size_t orders = 1;
    for (size_t n = 2; n <= players && players <= ALL_ORDERS_INPUTS; n++)
        orders *= n;
    return players <= ALL_ORDERS_INPUTS ? orders
                                        : size_min(RANDOM_ORDERS, points / FEWEST_POINTS_FOR_ORDER);
}

/* Each random order is followed by its reverse, and the two share out any interaction of two inputs
 * exactly. */
static void set_order(Walk *walk, size_t replicate, size_t number)
{
    const size_t count = walk->players.count;
    const Random key = sample_key(USE_SOBOL, replicate * RANDOM_ORDERS + number / 2 + 1);
    const bool all = count <= ALL_ORDERS_INPUTS;
    size_t shuffled[LIMIT_INPUTS];
    for (size_t k = 0, digits = number; k < count; digits /= ++k) {
        const size_t place = (all ? digits : random_bits(key, k)) % (k + 1);
        shuffled[k] = walk->players.axis[k];
        shuffled[k] = shuffled[place];
        shuffled[place] = walk->players.axis[k];
    }
    for (size_t k = 0; k < count; k++)
        walk->order[k] = shuffled[!all && number % 2 ? count - 1 - k : k];
}

/* Gram-Schmidt on the rows of L, from the last step to the first. */
static void set_directions(const Walk *walk)
{
    const size_t size = walk->correlated.count, dim = walk->space->dim;
    for (size_t k = walk->players.count; size > 0 && k-- > 0;) {
        if (!walk->space->correlated[walk->order[k]])
            continue;
        double *own = walk->direction + walk->order[k] * size;
        for (size_t c = 0; c < size; c++)
            own[c] = walk->space->cholesky[walk->order[k] * dim + walk->correlated.axis[c]];
        for (size_t later = k + 1; later < walk->players.count; later++) {
            const double *other = walk->direction + walk->order[later] * size;
            if (walk->space->correlated[walk->order[later]])
                axpy(size, -dot(size, own, other), other, own);
        }
        const double length = sqrt(dot(size, own, own));
        for (size_t c = 0; c < size; c++)
            own[c] /= length;
    }
}

static void start_scores(const Walk *walk)
{
    const size_t players = walk->players.count;
    for (size_t i = 0, at = 0; i < walk->points.count * players; i++) {
        if (!walk->correlated.count || !walk->space->correlated[walk->players.axis[i % players]])
            continue;
        walk->w[at] = normal_quantile(walk->points.u[0][i]);
        walk->towards[at] = normal_quantile(walk->points.u[1][i]) - walk->w[at];
        at++;
    }
}

static void put_at_a(const Walk *walk, Walker walker)
{
    const TwoPoints *points = &walk->points;
    memcpy(walker.t, points->t[0], points->count * points->box.dim * sizeof *walker.t);
    memcpy(walker.w, walk->w, points->count * walk->correlated.count * sizeof *walker.w);
    memcpy(walker.y, points->y[0], points->count * sizeof *walker.y);
}

static Status take_step(const Walk *walk, Walker walker, size_t input)
{
    const TwoPoints *points = &walk->points;
    const size_t size = walk->correlated.count, dim = walk->space->dim;
    const double *direction = walk->direction + input * size;
    for (size_t i = 0; i < points->count; i++) {
        double *t = walker.t + i * dim, *w = walker.w + i * size;
        if (!walk->space->correlated[input]) {
            t[input] = points->t[1][i * dim + input];
            continue;
        }
        const double length = dot(size, direction, walk->towards + i * size);
        for (size_t c = 0; c < size; c++) {
            if (direction[c] == 0)
                continue;
            w[c] += length * direction[c];
            t[walk->correlated.axis[c]] =
                box_from_score(&points->box, walk->correlated.axis[c], w[c]);
        }
    }
    return tree_evaluate(points->sampler->tree, points->count, walker.t, walker.y, NULL);
}

static Status walk_to_b(const Walk *walk, size_t replicate)
{
    const TwoPoints *points = &walk->points;
    start_scores(walk);
    put_at_a(walk, walk->far);
    for (const size_t *j = walk->order; j < walk->order + walk->players.count; j++) {
        memcpy(walk->before, walk->far.y, points->count * sizeof *walk->before);
        put_at_a(walk, walk->near);
        TRY(take_step(walk, walk->near, *j));
        TRY(take_step(walk, walk->far, *j));
        for (size_t i = 0; i < points->count; i++)
            walk->gain[*j][replicate] += points->weight[i] * (walk->far.y[i] - walk->before[i]) *
                                         (walk->near.y[i] - points->y[0][i]) / 2;
    }
    return DALPCE_OK;
}

static Status walk_all_orders(Walk *walk)
{
    const size_t points = two_points_affordable(walk->points.sampler, 2 * walk->players.count);
    const size_t orders = count_orders(walk->players.count, points);
    size_t each = 1; /* a power of two, whose points are the evenest */
    while (3 * each * orders < 2 * points)
        each *= 2;
    for (size_t r = 0; r < REPLICATES; r++)
        for (size_t number = 0; number < orders; number++) {
            set_order(walk, r, number);
            set_directions(walk);
            for (size_t done = 0; done < each; done += PAIRS_AT_ONCE) {
                TRY(two_points_draw(&walk->points, r, number * each + done,
                                    size_min(each, PAIRS_AT_ONCE)));
                TRY(walk_to_b(walk, r));
            }
        }
    return DALPCE_OK;
}

static Status walker_init(Walker *walker, const Walk *walk, Scratch *scratch)
{
    TRY(SCRATCH(scratch, walker->t, PAIRS_AT_ONCE * walk->space->dim));
    TRY(SCRATCH(scratch, walker->w, PAIRS_AT_ONCE * walk->correlated.count));
    return SCRATCH(scratch, walker->y, PAIRS_AT_ONCE);
}

static Status find_effects(Sampler *sampler, const Space *space, Estimate *effect)
{
    Scratch *scratch = &sampler->scratch;
    Walk walk = {.space = space};
    choose_players(&walk, &sampler->active);
    memset(effect, 0, space->dim * sizeof *effect);
    if (walk.players.count == 1) {
        effect[walk.players.axis[0]].value = 1;
        return DALPCE_OK;
    }
    TRY(two_points_init(&walk.points, sampler, &walk.players));
    TRY(SCRATCH(scratch, walk.direction, space->dim * walk.correlated.count));
    TRY(SCRATCH(scratch, walk.w, PAIRS_AT_ONCE * walk.correlated.count));
    TRY(SCRATCH(scratch, walk.towards, PAIRS_AT_ONCE * walk.correlated.count));
    TRY(SCRATCH(scratch, walk.before, PAIRS_AT_ONCE));
    TRY(walker_init(&walk.far, &walk, scratch));
    TRY(walker_init(&walk.near, &walk, scratch));
    TRY(SCRATCH(scratch, walk.gain, space->dim));
    TRY(walk_all_orders(&walk));
    double variance[REPLICATES] = {0};
    for (size_t j = 0; j < space->dim; j++)
        axpy(REPLICATES, 1, walk.gain[j], variance);
    for (size_t j = 0; j < space->dim; j++)
        effect[j] = replicate_share(walk.gain[j], variance);
    return DALPCE_OK;
}

/* A sampled effect that fell below 0 was raised to it; this takes that back from the others. */
static void scale_to_one(size_t dim, Estimate *effect)
{
    double sum = 0;
    for (size_t j = 0; j < dim; j++)
        sum += effect[j].value;
    for (size_t j = 0; j < dim; j++)
        effect[j].value /= sum;
}

Status statistics_shapley(const Surrogate *surrogate, size_t output, Estimate *effect)
{
    Status status;
    Sampler sampler;
    Moments moments;
    for (size_t j = 0; j < surrogate->space->dim; j++)
        effect[j] = (Estimate){.value = NAN};
    TRY_DONE(sampler_init(&sampler, surrogate, output));
    TRY_DONE(sampler_rough_moments(&sampler, &moments));
    if (!moments.constant) {
        TRY_DONE(find_effects(&sampler, surrogate->space, effect));
        scale_to_one(surrogate->space->dim, effect);
    }
done:
    sampler_free(&sampler);
    return status;
}
