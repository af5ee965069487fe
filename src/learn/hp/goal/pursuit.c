#include "learn/hp/goal/pursuit.h"

#include "inputs/sampling.h"
#include "learn/hp/goal/choose.h"
#include "learn/hp/goal/tuning.h"
#include "surrogate/posterior/scout.h"

#include <math.h>
#include <string.h>

enum { TRIES = 64 };

static size_t first_design(size_t dim)
{
    return size_max(dim + SPARE_FIRST_POINTS, FEWEST_FIRST_POINTS);
}

void pursuit_free(Pursuit *pursuit)
{
    free(pursuit->z);
    pursuit->z = NULL;
}

/* A known probability is never left behind by a result, since the study may end on it. */
bool pursuit_is_due(const Pursuit *pursuit, const Design *design, size_t told)
{
    const size_t now = design->ok + design->failed;
    const size_t length = pursuit->known_since > 0
                              ? 1
                              : 1 + size_max(told * GOAL_ROUND_PER_CENT / 100,
                                             (design->count - now) / PENDING_FOR_A_RESULT);
    if (design->count < first_design(design->dim))
        return false;
    return now >= told + length ||
           (pursuit->assessed && pursuit->aimed_precision != goal_precision(pursuit->goal));
}

static Status list_runs(const Pursuit *pursuit, const Design *design, Scratch *scratch,
                        GoalRuns *runs)
{
    TRY(goal_runs_init(runs, pursuit->goal, design->space, design->count, scratch));
    for (size_t i = 0; i < design->count; i++) {
        const double *x = design->x + i * design->dim;
        if (design->state[i] == POINT_PENDING)
            goal_runs_add_pending(runs, x);
        else if (design->state[i] == POINT_OK)
            goal_runs_add(runs, x, design->y + i * design->outputs);
        else if (design_model_failed(design, i))
            goal_runs_add(runs, x, NULL);
    }
    return DALPCE_OK;
}

static bool is_precise(const Pursuit *pursuit, const GoalStanding *standing)
{
    return probability_precision(standing->estimate.probability) <= pursuit->aimed_precision;
}

static void note_standing(Pursuit *pursuit, const GoalStanding *standing, size_t told)
{
    const Probability p = standing->estimate.probability;
    const bool held = fabs(p.value - pursuit->anchor) <= pursuit->aimed_precision * p.value ||
                      p.high <= NEGLIGIBLE_PROBABILITY;
    pursuit->assessed = true;
    pursuit->sound = goal_standing_is_sound(standing);
    pursuit->probability = p;
    pursuit->told = told;
    if (!pursuit->sound || !is_precise(pursuit, standing)) {
        pursuit->known_since = 0;
    } else if (pursuit->known_since == 0 || !held) {
        pursuit->known_since = told;
        pursuit->anchor = p.value;
    }
}

static size_t confirming_runs(const GoalStanding *standing)
{
    const OutputEvent *event = &standing->event;
    bool guessed = false;
    if (standing->estimate.probability.value < NEGLIGIBLE_PROBABILITY)
        return LAST_LOOK_RUNS + LAST_LOOK_RUNS_FOR_AN_INPUT * event->dim;
    for (size_t c = 0; c < event->conditions; c++)
        guessed = guessed || event->condition[c].sign_only || event->condition[c].tree->count > 1;
    const size_t more = guessed ? CONFIRMING_RUNS_FOR_AN_INPUT * (event->dim - 1) : 0;
    return size_min(CONFIRMING_RUNS + more, MOST_CONFIRMING_RUNS);
}

/* The figures on which a study ends are those that `stats` will give. */
static Status assess(Pursuit *pursuit, GoalStanding *standing, size_t told)
{
    TRY(goal_standing_assess(standing, false, LISTED_SEARCH_RUNS));
    pursuit->confirming = confirming_runs(standing);
    const bool may_end =
        pursuit->known_since > 0 && told >= pursuit->known_since + pursuit->confirming;
    if (may_end && is_precise(pursuit, standing))
        TRY(goal_standing_assess(standing, true, LISTED_SEARCH_RUNS));
    note_standing(pursuit, standing, told);
    return DALPCE_OK;
}

/* Takes from the lists in turn, beginning with the one of number `turn`. */
static Status merge_lists(Pursuit *pursuit, size_t dim, size_t lists, const Choice *list,
                          size_t turn)
{
    size_t longest = 0, total = 0;
    for (size_t k = 0; k < lists; k++) {
        longest = size_max(longest, list[k].count);
        total += list[k].count;
    }
    TRY(RESIZE(pursuit->z, (pursuit->listed + total) * dim + 1));
    for (size_t i = 0; i < longest * lists; i++) {
        const Choice *own = &list[(i + turn) % lists];
        if (i / lists < own->count)
            memcpy(pursuit->z + pursuit->listed++ * dim, own->z + i / lists * dim,
                   dim * sizeof(double));
    }
    return DALPCE_OK;
}

/* Until the probability is roughly known, all runs narrow its interval. Then the search comes
 * first, and once the interval is narrow enough, the runs that test it. */
static Status list_next(Pursuit *pursuit, GoalStanding *standing, size_t turn, size_t length)
{
    const size_t dim = standing->event.dim;
    const Probability p = pursuit->probability;
    const bool precise = is_precise(pursuit, standing);
    const bool searches = probability_precision(p) <= search_precision || turn % 4 == 0 ||
                          (p.value < NEGLIGIBLE_PROBABILITY && turn % 2 == 0);
    const Choice search = {standing->search.count, standing->search.z};
    Choice resolving, rest[2] = {0};
    pursuit->listed = pursuit->taken = 0;
    if (pursuit->known_since > 0 && p.value < NEGLIGIBLE_PROBABILITY)
        return DALPCE_OK; /* with no list, the runs fill the space */
    TRY(choose_resolving(standing, (Random){pursuit->seed, RANDOM_CANDIDATES, turn}, 4,
                         &resolving));
    TRY(choose_informative(standing, length, &rest[0]));
    if (precise || rest[0].count < length)
        TRY(choose_confirming(standing, length, &rest[1]));
    if (turn % 2 == 0 || precise)
        TRY(merge_lists(pursuit, dim, 1, &resolving, 0));
    if (searches)
        TRY(merge_lists(pursuit, dim, 1, &search, 0));
    TRY(merge_lists(pursuit, dim, 2, rest, precise && turn % 4 != 0));
    return searches ? DALPCE_OK : merge_lists(pursuit, dim, 1, &search, 0);
}

Status pursuit_update(Pursuit *pursuit, const Design *design, Tree *const *tree)
{
    Status status;
    Scratch scratch = {0};
    GoalRuns runs;
    GoalStanding standing = {0};
    const size_t told = design->ok + design->failed;
    const size_t demand = design->count - size_min(pursuit->told, told);
    pursuit->aimed_precision = goal_precision(pursuit->goal);
    TRY_DONE(list_runs(pursuit, design, &scratch, &runs));
    TRY_DONE(goal_standing_init(&standing, &runs, tree));
    TRY_DONE(assess(pursuit, &standing, told));
    status =
        list_next(pursuit, &standing, design->count, size_min(2 * demand + 6, MOST_LISTED_RUNS));
done:
    goal_standing_free(&standing);
    scratch_free(&scratch);
    return status;
}

/* The median, and then Latin hypercubes. The first and every other one is wider than the inputs. */
static void wide_point(const Pursuit *pursuit, size_t dim, size_t number, double *z)
{
    const size_t size = first_design(dim) - 1;
    const double spread =
        fmin(fmax(first_radius / sqrt((double)dim), least_first_spread), most_first_spread);
    memset(z, 0, dim * sizeof *z);
    if (number-- == 0)
        return;
    latin_hypercube((Random){pursuit->seed, RANDOM_DESIGN, number / size}, size, dim, number % size,
                    1, z);
    for (size_t j = 0; j < dim; j++)
        z[j] = (number / size % 2 ? 1 : spread) * normal_quantile(z[j]);
}

/* Past the end of the list, its points are used again, each time moved a little at random. */
static void listed_point(Pursuit *pursuit, size_t dim, size_t number, double *z)
{
    const double scatter = 0.3;
    NormalStream normals = {.key = {pursuit->seed, RANDOM_EXPLORATION, number}};
    const size_t place = pursuit->taken++;
    normals_next(&normals, dim, z);
    for (size_t j = 0; j < dim; j++)
        z[j] = pursuit->z[place % pursuit->listed * dim + j] +
               (place < pursuit->listed ? 0 : scatter * z[j]);
}

/* If the pending runs bear the probability out, the study ends on them. */
static bool has_asked_enough(const Pursuit *pursuit, const Design *design)
{
    const size_t told = design->ok + design->failed;
    return pursuit->goal->precision > 0 && pursuit->known_since > 0 && design->count > told &&
           design->count >= pursuit->known_since + pursuit->confirming;
}

Status pursuit_propose(Pursuit *pursuit, Design *design)
{
    const size_t dim = design->dim;
    bool added = false;
    if (has_asked_enough(pursuit, design))
        return DALPCE_OK;
    for (size_t k = 0; k < TRIES && !added; k++) {
        double z[LIMIT_INPUTS], u[LIMIT_INPUTS];
        const bool listed = pursuit->listed > 0 && k < TRIES / 2;
        if (listed)
            listed_point(pursuit, dim, design->count, z);
        else
            wide_point(pursuit, dim, design->count + k * TRIES * design->count + k, z);
        scores_to_unit(dim, z, u);
        TRY(design_propose_as(design, u, ORIGIN_PLANNED, &added));
    }
    return DALPCE_OK;
}

void pursuit_progress(const Pursuit *pursuit, GoalProgress *progress)
{
    const Probability p = pursuit->probability;
    const bool confirmed = pursuit->known_since > 0 &&
                           pursuit->told >= pursuit->known_since + pursuit->confirming &&
                           pursuit->aimed_precision == goal_precision(pursuit->goal);
    if (pursuit->assessed)
        *progress = (GoalProgress){.assessed = true,
                                   .searched = pursuit->sound,
                                   .known = confirmed,
                                   .negligible = p.value < NEGLIGIBLE_PROBABILITY,
                                   .probability = p.value,
                                   .low = p.low,
                                   .high = p.high};
}

void pursuit_pack(const Pursuit *pursuit, size_t dim, Pack *pack)
{
    const Probability p = pursuit->probability;
    const size_t sizes[] = {pursuit->assessed, pursuit->sound,  pursuit->known_since, pursuit->told,
                            pursuit->taken,    pursuit->listed, pursuit->confirming};
    const double reals[] = {
        pursuit->aimed_precision, pursuit->anchor, p.value, p.error, p.low, p.high};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        pack_size(pack, sizes[k]);
    pack_doubles(pack, reals, sizeof reals / sizeof *reals);
    if (pursuit->listed > 0)
        pack_doubles(pack, pursuit->z, pursuit->listed * dim);
}

Status pursuit_unpack(Unpack *from, size_t dim, Pursuit *pursuit)
{
    Probability *p = &pursuit->probability;
    double *const reals[] = {
        &pursuit->aimed_precision, &pursuit->anchor, &p->value, &p->error, &p->low, &p->high};
    pursuit->assessed = unpack_size(from, 1);
    pursuit->sound = unpack_size(from, 1);
    pursuit->known_since = unpack_size(from, LIMIT_RUNS);
    pursuit->told = unpack_size(from, LIMIT_RUNS);
    pursuit->taken = unpack_size(from, (size_t)TRIES * LIMIT_RUNS);
    pursuit->listed = unpack_size(from, from->left / dim);
    pursuit->confirming = unpack_size(from, LIMIT_RUNS);
    for (size_t k = 0; k < sizeof reals / sizeof *reals; k++)
        *reals[k] = unpack_double(from);
    TRY(ALLOC(pursuit->z, pursuit->listed * dim));
    unpack_doubles(from, pursuit->z, pursuit->listed * dim);
    return unpack_status(from);
}
