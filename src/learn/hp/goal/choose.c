#include "learn/hp/goal/choose.h"

#include "learn/hp/goal/tuning.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"
#include "surrogate/posterior/scout.h"

#include <math.h>
#include <string.h>

/* The latest runs that give no result yet, or never will, are taken as made. */
enum { MOST_SPENT_RUNS = 128 };

/* The doubtful points, and after them the spent runs.
 *
 * A run at c removes the share ρ² of the variance at i, where ρ is their correlation over the
 * draws. Its worth is the sum of those shares, each times the probability that is misplaced at i.
 */
typedef struct DoubtMap {
    size_t count, all;
    const double *weight;
    double *z;
    double *score;      /* the mean margin, in its first standard deviations */
    double *covariance; /* all × all, with a diagonal of 1 at first */
    double *worth;      /* a factor for each point */
    double *telling;    /* the share of a run's worth that is left if its side is all but known */
    double *work;
} DoubtMap;

static Status choice_init(GoalStanding *standing, size_t most, Choice *choice)
{
    choice->count = 0;
    return SCRATCH(&standing->scratch, choice->z, most * standing->event.dim);
}

static void choice_add(Choice *choice, size_t dim, const double *z)
{
    memcpy(choice->z + choice->count++ * dim, z, dim * sizeof *z);
}

/* The squared distance to the nearest point of the study; and the worth of a run there. */
static double nearest_run(const GoalRuns *runs, const double *z, double *worth)
{
    double least = INFINITY, least_finished = INFINITY;
    *worth = 1;
    for (size_t i = 0; i < runs->count; i++) {
        const double square = square_distance(runs->space->dim, z, runs->z + i * runs->space->dim);
        least = square < least ? square : least;
        if (runs->side[i] != SIDE_PENDING && square < least_finished) {
            least_finished = square;
            *worth = runs->side[i] == SIDE_NONE ? failing_worth : 1;
        }
    }
    return least;
}

static Status gather_points(DoubtMap *map, const GoalStanding *standing, Scratch *scratch)
{
    const GoalRuns *runs = standing->runs;
    const WeightedPoints *doubtful = &standing->estimate.doubtful;
    const size_t dim = runs->space->dim, room = doubtful->count + MOST_SPENT_RUNS;
    *map = (DoubtMap){.count = doubtful->count, .all = doubtful->count, .weight = doubtful->weight};
    TRY(SCRATCH(scratch, map->z, room * dim));
    memcpy(map->z, doubtful->z, map->count * dim * sizeof(double));
    for (size_t i = runs->count; i-- > 0 && map->all < room;)
        if (runs->side[i] == SIDE_PENDING || runs->side[i] == SIDE_NONE)
            memcpy(map->z + map->all++ * dim, runs->z + i * dim, dim * sizeof(double));
    TRY(SCRATCH(scratch, map->score, map->all));
    TRY(SCRATCH(scratch, map->covariance, map->all * map->all));
    TRY(SCRATCH(scratch, map->telling, map->all));
    TRY(SCRATCH(scratch, map->worth, map->all));
    TRY(SCRATCH(scratch, map->work, 2 * map->all));
    for (size_t i = 0; i < map->count; i++) {
        map->worth[i] = 1;
        if (runs->failures > 0)
            nearest_run(runs, map->z + i * dim, &map->worth[i]);
    }
    return DALPCE_OK;
}

/* Scales a point's draws to a mean of 0 and a length of 1. Its score comes from the share of them
 * on each side, since a margin beside a cut is far from normal. */
static double normalise_draws(double *margin)
{
    double mean = 0, inside = 0;
    for (size_t d = 0; d < PLANNING_DRAWS; d++) {
        mean += margin[d] / PLANNING_DRAWS;
        inside += margin[d] > 0;
    }
    for (size_t d = 0; d < PLANNING_DRAWS; d++)
        margin[d] -= mean;
    const double length = sqrt(dot(PLANNING_DRAWS, margin, margin));
    for (size_t d = 0; d < PLANNING_DRAWS; d++)
        margin[d] = length > 1e-9 * fabs(mean) ? margin[d] / length : 0;
    return fabs(normal_quantile((inside + 0.25) / (PLANNING_DRAWS + 0.5)));
}

static Status correlate(DoubtMap *map, const GoalStanding *standing, Scratch *scratch)
{
    double *margin, *weight;
    TRY(SCRATCH(scratch, margin, map->all * PLANNING_DRAWS));
    TRY(SCRATCH(scratch, weight, map->all));
    for (size_t i = 0; i < map->all; i++)
        weight[i] = map->weight[i % map->count];
    TRY(event_draws(&standing->event, map->all, map->z, weight, PLANNING_DRAWS, margin));
    for (size_t i = 0; i < map->all; i++) {
        map->score[i] = normalise_draws(margin + i * PLANNING_DRAWS);
        map->telling[i] = pow(2 * normal_tail(map->score[i]), side_power);
        for (size_t k = 0; k <= i; k++)
            map->covariance[i * map->all + k] = map->covariance[k * map->all + i] =
                dot(PLANNING_DRAWS, margin + i * PLANNING_DRAWS, margin + k * PLANNING_DRAWS);
    }
    return DALPCE_OK;
}

static void take_as_made(DoubtMap *map, size_t point)
{
    double *own = map->work;
    memcpy(own, map->covariance + point * map->all, map->all * sizeof *own);
    for (size_t i = 0; i < map->all; i++)
        axpy(map->all, -own[i] / (own[point] + unexplained_share), own,
             map->covariance + i * map->all);
    map->worth[point] = 0;
}

/* The expected misplaced probability at a point falls in step with its standard deviation. */
static size_t most_informative(const DoubtMap *map)
{
    double *stake = map->work, *scaled = map->work + map->all, most = 0;
    size_t best = map->count;
    for (size_t i = 0; i < map->count; i++)
        stake[i] = map->weight[i] * normal_tail(map->score[i]) /
                   sqrt(fmax(map->covariance[i * map->all + i], 1e-6));
    for (size_t c = 0; c < map->count; c++) {
        const double *row = map->covariance + c * map->all;
        for (size_t i = 0; i < map->count; i++)
            scaled[i] = row[i] * stake[i];
        const double gain = map->worth[c] * dot(map->count, row, scaled) /
                            (row[c] + unexplained_share) * map->telling[c];
        if (gain > most) {
            most = gain;
            best = c;
        }
    }
    return best;
}

Status choose_informative(GoalStanding *standing, size_t most, Choice *choice)
{
    Status status;
    Scratch scratch = {0};
    DoubtMap map;
    TRY(choice_init(standing, most, choice));
    if (standing->estimate.doubtful.count == 0)
        return DALPCE_OK;
    TRY_DONE(gather_points(&map, standing, &scratch));
    TRY_DONE(correlate(&map, standing, &scratch));
    for (size_t i = map.count; i < map.all; i++)
        take_as_made(&map, i);
    for (size_t best; choice->count < most && (best = most_informative(&map)) < map.count;) {
        choice_add(choice, standing->event.dim, map.z + best * standing->event.dim);
        take_as_made(&map, best);
    }
done:
    scratch_free(&scratch);
    return status;
}

/* Moves points of the event towards the origin, onto its boundary. */
static Status move_to_boundary(GoalStanding *standing, size_t count, double *z)
{
    enum { HALVINGS = 12 };
    const size_t dim = standing->event.dim;
    double *tried, *margin, share = 0.5;
    TRY(SCRATCH(&standing->scratch, tried, count * dim));
    TRY(SCRATCH(&standing->scratch, margin, count));
    for (size_t k = 0; k < HALVINGS; k++, share /= 2) {
        for (size_t i = 0; i < count * dim; i++)
            tried[i] = z[i] * (1 - share);
        TRY(event_margins(&standing->event, count, tried, margin));
        for (size_t i = 0; i < count * dim; i++)
            z[i] = margin[i / dim] > 0 ? tried[i] : z[i];
    }
    return DALPCE_OK;
}

/* A run on a jump could never contradict it. So it goes as far to one side as the boundary would
 * have to move to change the probability by the precision, and a little more. */
static void step_aside(const GoalStanding *standing, bool outwards, double *z)
{
    const size_t dim = standing->event.dim;
    const double beta = fmax(
        -normal_quantile(fmax(standing->estimate.probability.value, NEGLIGIBLE_PROBABILITY)), 1);
    const double step = confirming_offset * goal_precision(standing->runs->goal) / (beta * beta);
    for (size_t j = 0; j < dim; j++)
        z[j] *= outwards ? 1 + step : 1 - step;
}

/* Each is at the point of the boundary that most lowers the mean squared distance from there to the
 * nearest run. Two in three go to its safe side. */
Status choose_confirming(GoalStanding *standing, size_t most, Choice *choice)
{
    const WeightedPoints *inside = &standing->estimate.inside;
    const size_t dim = standing->event.dim, count = size_min(inside->count, 256);
    double *z, *room, *worth, *square;
    TRY(choice_init(standing, most, choice));
    TRY(SCRATCH(&standing->scratch, room, count));
    TRY(SCRATCH(&standing->scratch, worth, count));
    TRY(SCRATCH(&standing->scratch, square, count * count));
    TRY(SCRATCH(&standing->scratch, z, count * dim));
    memcpy(z, inside->z, count * dim * sizeof *z);
    TRY(move_to_boundary(standing, count, z));
    for (size_t i = 0; i < count; i++) {
        room[i] = nearest_run(standing->runs, z + i * dim, &worth[i]);
        for (size_t k = 0; k < i; k++)
            square[i * count + k] = square[k * count + i] =
                square_distance(dim, z + i * dim, z + k * dim);
    }
    while (choice->count < size_min(most, count)) {
        size_t best = 0;
        double largest = 0;
        for (size_t c = 0; c < count; c++) {
            double gain = 0;
            for (size_t i = 0; i < count; i++) {
                const double nearer = room[i] - square[c * count + i];
                gain += nearer > 0 ? inside->weight[i] * nearer : 0;
            }
            best = gain * worth[c] > largest ? c : best;
            largest = fmax(largest, gain * worth[c]);
        }
        choice_add(choice, dim, z + best * dim);
        step_aside(standing, (standing->runs->count + choice->count) % 3 == 0,
                   choice->z + (choice->count - 1) * dim);
        for (size_t i = 0; i < count; i++)
            room[i] = fmin(room[i], square[best * count + i]);
    }
    return DALPCE_OK;
}

/* The emptiest of some points around the run, a little nearer to the origin. */
Status choose_resolving(GoalStanding *standing, Random key, size_t most, Choice *choice)
{
    enum { TRIES = 4 };
    const double inward = 0.9, scatter = 0.7;
    const size_t dim = standing->event.dim;
    NormalStream normals = {.key = key};
    TRY(choice_init(standing, most, choice));
    for (size_t k = size_min(standing->contradictions, most); k > 0; k--, choice->count++) {
        const double *run =
            standing->runs->z + standing->contradiction[standing->contradictions - k] * dim;
        double largest = -1;
        for (size_t attempt = 0; attempt < TRIES; attempt++) {
            double z[LIMIT_INPUTS], worth;
            normals_next(&normals, dim, z);
            for (size_t j = 0; j < dim; j++)
                z[j] = inward * run[j] + scatter / sqrt((double)dim) * z[j];
            const double room = nearest_run(standing->runs, z, &worth);
            if (room > largest)
                memcpy(choice->z + choice->count * dim, z, dim * sizeof *z);
            largest = fmax(largest, room);
        }
    }
    return DALPCE_OK;
}
