/* A run belongs to the side whose fit explains it, wherever the cut now lies. This finds kinks, and
 * jumps between branches whose values overlap, which no gap in the values would show. */
#include "learn/hp/fit/update.h"

#include "learn/hp/fit/doubt.h"
#include "learn/hp/fit/front.h"
#include "learn/hp/fit/leaf.h"

#include <math.h>
#include <string.h>

enum { FEWEST_RUNS = 2 };

/* What the two sides of a cut say of each of its runs. */
typedef struct Hearing {
    Cell *cut;
    const Region *region;
    Update how;
    Cell *before; /* a front as it was, or NULL */
    bool flawed;  /* the front has moved, and leaves runs astray, or has pockets */
    Scratch scratch;
    size_t dim, count;
    double *t, *level;
    double near; /* the size of level within which a run is near the cut */
    double *value[2], *noise[2];
    double *label; /* from -1, surely side 0, to 1 */
} Hearing;

static double squared(double x)
{
    return x * x;
}

static double miss(const Hearing *h, size_t side, size_t i)
{
    return squared(h->region->sample->y[h->cut->run[i]] - h->value[side][i]);
}

/* 0 at a ratio of 1, and 1 from `full` on. */
static double grade(double ratio, double full)
{
    return ratio >= full ? 1 : ratio > 1 ? log(ratio) / log(full) : 0;
}

/* The squared reciprocal of Student's density with 2 degrees of freedom. */
static double unlikelihood(double square, double noise)
{
    const double spread = 1 + square / (2 * noise);
    return noise * spread * spread * spread;
}

/* The nearer side must be far nearer, and must fit as well as it is used to. To count against the
 * side where it lies, a run must also be a surprise there, of the size of the jump: otherwise the
 * better of two fits to one branch would claim the runs of both. Far from the cut, a rough match
 * with the other side is more likely chance, or a third branch. */
static double label_run(const Hearing *h, size_t i)
{
    const Sample *sample = h->region->sample;
    const size_t near = miss(h, 1, i) < miss(h, 0, i);
    const double least = 1e-16 * sample->variance + sample->resolution;
    const double near_miss = miss(h, near, i), near_noise = h->noise[near][i] + least;
    const double far_miss = miss(h, !near, i), far_noise = h->noise[!near][i] + least;
    double sure =
        fmin(grade(far_miss / (near_miss + near_noise), CLEAR_RATIO),
             grade(unlikelihood(far_miss, far_noise) / unlikelihood(near_miss, near_noise), 50));
    const bool astray = h->how != UPDATE_YOUNG && (h->level[i] < 0) == (near == 1);
    const double chance = astray && fabs(h->level[i]) > h->near ? 1e-6 : 0.01;
    sure *= fmin(1, (30 * near_noise + chance * far_miss) / (near_miss + least));
    if (astray)
        sure *= fmin(1, far_miss / (6 * far_noise + 0.01 * h->cut->jump));
    return near ? sure * sure : -sure * sure;
}

static Status take_levels(Hearing *h)
{
    TRY(cell_levels(h->cut, h->dim, h->count, h->t, h->level));
    h->near = 0;
    for (size_t i = 0; i < h->count; i++)
        h->near += 0.3 * fabs(h->level[i]) / (double)h->count;
    return DALPCE_OK;
}

static Status hear(Hearing *h)
{
    const Cell *cut = h->cut;
    TRY(sample_gather(h->region->sample, &h->scratch, h->count, cut->run, &h->t));
    TRY(SCRATCH(&h->scratch, h->level, h->count));
    TRY(SCRATCH(&h->scratch, h->label, h->count));
    for (size_t side = 0; side < 2; side++) {
        TRY(SCRATCH(&h->scratch, h->value[side], h->count));
        TRY(SCRATCH(&h->scratch, h->noise[side], h->count));
        TRY(cell_predict(cut->child[side], h->dim, h->count, h->t, cut->run, h->value[side],
                         h->noise[side]));
    }
    if (cut->kind == NODE_PLANE || cut->pce)
        TRY(take_levels(h));
    for (size_t i = 0, place = 0; i < h->count; i++)
        if (h->how == UPDATE_GIVEN)
            h->label[i] = cell_has_next(cut->child[1], &place, cut->run[i]) ? 1 : -1;
        else
            h->label[i] = label_run(h, i);
    return DALPCE_OK;
}

static bool is_sure(double label)
{
    return fabs(label) > 0.5;
}

/* The confidence of the sure runs on the wrong side. */
static double count_astray(const Hearing *h)
{
    double sum = 0;
    for (size_t i = 0; i < h->count; i++)
        if (is_sure(h->label[i]) && (h->level[i] < 0) != (h->label[i] < 0))
            sum += fabs(h->label[i]);
    return sum;
}

/* The runs that lean to a side, or none unless each side has one that is sure. */
static Status list_labelled(Hearing *h, Labelled *points)
{
    double *t, *label;
    size_t count = 0, sure[2] = {0};
    TRY(SCRATCH(&h->scratch, t, h->count * h->dim));
    TRY(SCRATCH(&h->scratch, label, h->count));
    for (size_t i = 0; i < h->count; i++) {
        if (fabs(h->label[i]) < (h->how == UPDATE_YOUNG ? 0.05 : 0.3))
            continue;
        sure[h->label[i] > 0] += is_sure(h->label[i]);
        memcpy(t + count * h->dim, h->t + i * h->dim, h->dim * sizeof *t);
        label[count++] = h->label[i];
    }
    *points = (Labelled){sure[0] && sure[1] ? count : 0, t, label};
    return DALPCE_OK;
}

typedef struct Vote {
    double place, gain;
} Vote;

static int by_place(const void *a, const void *b)
{
    const Vote *x = a, *y = b;
    return x->place != y->place ? (x->place > y->place) - (x->place < y->place)
                                : (x->gain > y->gain) - (x->gain < y->gain);
}

/* Slides the plane to where the two sides' squared residuals add up to the least. */
static Status slide_plane(Hearing *h)
{
    Vote *vote;
    TRY(SCRATCH(&h->scratch, vote, h->count));
    for (size_t i = 0; i < h->count; i++)
        vote[i] = (Vote){h->t[i * h->dim + h->cut->axis], miss(h, 1, i) - miss(h, 0, i)};
    qsort(vote, h->count, sizeof *vote, by_place);
    /* Sums start at the plane and go outwards, so far-off misses do not drown the near ones. */
    size_t start = 0;
    while (start < h->count && vote[start].place < h->cut->cut)
        start++;
    size_t best = start;
    double most = 0, gain = 0;
    for (size_t i = start; i + FEWEST_RUNS < h->count; i++)
        if ((gain += vote[i].gain) > most && vote[i].place < vote[i + 1].place) {
            most = gain;
            best = i + 1;
        }
    gain = 0;
    for (size_t i = start; i-- > FEWEST_RUNS;)
        if ((gain -= vote[i].gain) > most && vote[i - 1].place < vote[i].place) {
            most = gain;
            best = i;
        }
    if (best != start)
        h->cut->cut = vote[best].place;
    return take_levels(h);
}

/* Puts the plane in the middle of the gap between the nearest runs at which the sides differ. */
static Status centre_plane(Hearing *h)
{
    Cell *cut = h->cut;
    double any[2] = {-INFINITY, INFINITY}, telling[2] = {-INFINITY, INFINITY};
    for (size_t i = 0; i < h->count; i++) {
        const double place = h->t[i * h->dim + cut->axis];
        const double blur = h->noise[0][i] + h->noise[1][i] + h->region->sample->resolution;
        const size_t side = place >= cut->cut;
        if (side ? place < any[1] : place > any[0])
            any[side] = place;
        if ((side ? place < telling[1] : place > telling[0]) &&
            squared(h->value[0][i] - h->value[1][i]) > CLEAR_RATIO * blur + 1e-3 * cut->jump)
            telling[side] = place;
    }
    const bool jumps = isfinite(telling[0] - telling[1]) && cut->error > 0;
    memcpy(cut->gap, jumps ? telling : any, sizeof cut->gap);
    const double middle = cut->gap[0] + (cut->gap[1] - cut->gap[0]) / 2;
    if (isfinite(middle))
        cut->cut = middle > cut->gap[0] ? middle : cut->gap[1];
    return take_levels(h);
}

static void swap_sides(Hearing *h)
{
    Cell *const child = h->cut->child[0];
    double *const value = h->value[0], *const noise = h->noise[0];
    h->cut->child[0] = h->cut->child[1];
    h->cut->child[1] = child;
    h->value[0] = h->value[1];
    h->value[1] = value;
    h->noise[0] = h->noise[1];
    h->noise[1] = noise;
    for (size_t i = 0; i < h->count; i++)
        h->label[i] = -h->label[i];
}

/* Makes the front a plane if one separates the runs: a plane has one unknown, not many. */
static bool flatten(Hearing *h, const Labelled *points)
{
    for (size_t j = 0; j < h->dim; j++) {
        double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
        for (size_t i = 0; i < points->count; i++) {
            const size_t side = points->label[i] > 0;
            const double place = points->t[i * h->dim + j];
            low[side] = place < low[side] ? place : low[side];
            high[side] = place > high[side] ? place : high[side];
        }
        const size_t below = high[1] < low[0];
        if (high[below] >= low[!below])
            continue;
        if (below == 1)
            swap_sides(h);
        pce_free(h->cut->pce);
        h->cut->pce = NULL;
        h->cut->kind = NODE_PLANE;
        h->cut->axis = j;
        h->cut->cut = low[!below];
        h->cut->error = INFINITY;
        h->cut->blank_share = 0;
        return true;
    }
    return false;
}

/* Forms are tried again when the runs, or those astray, have grown by a good share. */
static bool form_is_due(const Cell *cut, double misfit)
{
    return misfit > 1.3 * cut->misfit + 0.5 || (double)cut->count > 1.4 * (double)cut->formed;
}

static Status move_plane(Hearing *h)
{
    Cell *cut = h->cut;
    if (h->how == UPDATE_GIVEN)
        return centre_plane(h);
    bool surprised = h->how == UPDATE_YOUNG;
    for (size_t i = 0; i < h->count && !surprised; i++) {
        const size_t side = h->level[i] >= 0;
        surprised = miss(h, side, i) > CLEAR_RATIO * miss(h, !side, i) + 6 * h->noise[side][i] +
                                           h->region->sample->resolution;
    }
    if (surprised)
        TRY(slide_plane(h));
    TRY(centre_plane(h));
    const double astray = count_astray(h);
    if (h->how == UPDATE_YOUNG || astray == 0 || !form_is_due(cut, astray))
        return DALPCE_OK;
    Labelled points;
    TRY(list_labelled(h, &points));
    cut->misfit = astray;
    cut->formed = cut->count;
    if (points.count > 0)
        TRY(front_choose(cut, h->region, &points, 0.6 * astray + front_cost(0, h->dim)));
    return take_levels(h);
}

static Status move_front(Hearing *h)
{
    Cell *cut = h->cut;
    Labelled points;
    double misfit = INFINITY;
    TRY(list_labelled(h, &points));
    if (points.count == 0)
        return DALPCE_OK;
    if (flatten(h, &points))
        return centre_plane(h);
    if (cut->pce) {
        TRY(front_remember(cut, &h->before));
        TRY(front_refit(cut, h->region, &points, &misfit));
    }
    if (form_is_due(cut, misfit) || (h->how == UPDATE_YOUNG && misfit > 0.5)) {
        cut->misfit = misfit;
        cut->formed = cut->count;
        TRY(front_choose(cut, h->region, &points,
                         cut->pce ? front_cost(misfit, cut->pce->terms) : INFINITY));
    }
    if (!cut->pce)
        return DALPCE_OK;
    h->flawed = fmin(misfit, cut->formed == cut->count ? cut->misfit : misfit) > 0.5;
    const double astray = count_astray(h);
    TRY(take_levels(h));
    if (!h->before || count_astray(h) <= 1.5 * astray + 3)
        return DALPCE_OK;
    front_exchange(cut, h->before);
    h->flawed = false;
    return take_levels(h);
}

/* The runs of side 0 come first in `dealt`. Those a little astray of a front go to the side that
 * explains them, where they do no harm to the fit; the doubt counts them. */
static size_t deal(const Hearing *h, size_t *dealt)
{
    size_t count = 0, first = 0;
    for (size_t side = 0; side < 2; side++) {
        first = count;
        for (size_t i = 0; i < h->count; i++) {
            const bool by_label =
                h->cut->kind == NODE_FRONT && is_sure(h->label[i]) && fabs(h->level[i]) <= h->near;
            if (((by_label ? h->label[i] : h->level[i]) < 0) == (side == 0))
                dealt[count++] = h->cut->run[i];
        }
    }
    return first;
}

/* More runs on a cut remove its doubt far faster than they remove a fit's error, so it counts less.
 * Its direction and each of its unknowns were chosen on the same runs that judge it, and cost as in
 * a likelihood ratio test. */
void cell_rescore(Cell *cut, size_t dim)
{
    const double unknowns = cut->kind == NODE_FRONT ? (double)cut->pce->terms : 1;
    const double penalty = exp(6 * (unknowns + (double)dim) / (double)cut->count);
    cut->score = (cut->child[0]->score + cut->child[1]->score + 0.25 * cut->error) * penalty;
}

/* Deals out the runs and updates both sides. If one gets too few, the other takes the cut's place,
 * and `stands` is false. */
static Status update_sides(Hearing *h, bool *stands)
{
    Cell *cut = h->cut;
    size_t *dealt;
    TRY(SCRATCH(&h->scratch, dealt, h->count));
    const size_t first = deal(h, dealt), share[2] = {first, h->count - first};
    *stands = size_min(share[0], share[1]) >= FEWEST_RUNS && (cut->kind == NODE_PLANE || cut->pce);
    if (!*stands) {
        memcpy(dealt, cut->run, h->count * sizeof *dealt);
        cell_replace(cut, cut->child[share[1] > share[0]]);
        return cell_update(cut, h->region, h->count, dealt, h->how);
    }
    Region part[2];
    TRY(cell_divide(cut, h->region, &h->scratch, part));
    for (size_t side = 0; side < 2; side++)
        TRY(cell_update(cut->child[side], &part[side], share[side], dealt + side * first, h->how));
    return DALPCE_OK;
}

/* To take in a run or two, a front may swing far off elsewhere. If it is then flawed, and much more
 * doubtful than it would be with those runs astray, it goes back. */
static Status undo_swing(Hearing *h, Doubt *doubt, bool *stands)
{
    Cell *cut = h->cut;
    Doubt old;
    if (!h->flawed || !h->before || doubt->error <= 10 * cut->error)
        return DALPCE_OK;
    front_exchange(cut, h->before);
    TRY(doubt_measure(cut, h->region, &h->scratch, &old));
    if (old.error == 0 || doubt->error <= 10 * old.error) {
        front_exchange(cut, h->before);
        return DALPCE_OK;
    }
    *doubt = old;
    TRY(take_levels(h));
    return update_sides(h, stands);
}

static Status update_cut(Hearing *h)
{
    Cell *cut = h->cut;
    Doubt doubt;
    bool stands;
    TRY(hear(h));
    TRY(cut->kind == NODE_PLANE ? move_plane(h) : move_front(h));
    TRY(update_sides(h, &stands));
    if (stands) {
        TRY(doubt_measure(cut, h->region, &h->scratch, &doubt));
        TRY(undo_swing(h, &doubt, &stands));
    }
    if (stands) {
        cut->error = doubt.error;
        cut->jump = doubt.jump;
        cell_rescore(cut, h->dim);
    }
    return DALPCE_OK;
}

Status cell_update(Cell *cell, const Region *region, size_t count, const size_t *run, Update how)
{
    if (cell->kind == NODE_LEAF)
        return leaf_update(cell, region, count, run, how != UPDATE_LAZY);
    TRY(RESIZE(cell->run, count));
    memcpy(cell->run, run, count * sizeof *run);
    cell->count = count;
    Hearing hearing = {
        .cut = cell, .region = region, .how = how, .dim = region->sample->dim, .count = count};
    const Status status = update_cut(&hearing);
    cell_free(hearing.before);
    scratch_free(&hearing.scratch);
    return status;
}
