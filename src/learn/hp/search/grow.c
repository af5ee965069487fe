#include "learn/hp/search/grow.h"

#include "learn/hp/fit/leaf.h"
#include "learn/hp/fit/update.h"
#include "learn/hp/search/guess.h"

#include <math.h>
#include <string.h>

enum { FEWEST_TO_CUT = 8 };
enum { PLANE, FRONT, HINTED_FRONT, KNOWN_FRONT, HALVING, CANDIDATES };

typedef struct Growth {
    double tolerance;
    double bound;        /* the score to beat; work stops on what cannot */
    const Seedling *top; /* only at the top, where every kind of cut is grown, not just the best */
    const Runs *branch;  /* one side of a front that is being cut into pieces, or NULL */
    int patience;        /* cuts in a row that may fail to pay, for the sake of those below them */
} Growth;

static void keep_better(Cell **best, Cell *other)
{
    if (other && (!*best || other->score < (*best)->score)) {
        cell_free(*best);
        *best = other;
    } else {
        cell_free(other);
    }
}

/* Fits the two sides of a new cut. It is left a leaf if a side has too few runs. */
static Status fit_sides(Cell *cut, const Region *region, const bool *side, bool *fitted)
{
    size_t *run, count[2] = {0};
    for (size_t i = 0; i < cut->count; i++)
        count[side[i]]++;
    *fitted = size_min(count[0], count[1]) >= 2;
    if (!*fitted)
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    Region part[2];
    TRY_DONE(SCRATCH(&scratch, run, cut->count));
    for (size_t i = 0, next[2] = {0, count[0]}; i < cut->count; i++)
        run[next[side[i]]++] = cut->run[i];
    TRY_DONE(cell_divide(cut, region, &scratch, part));
    for (size_t k = 0; k < 2; k++)
        TRY_DONE(leaf_create(&part[k], count[k], run + k * count[0], &cut->child[k]));
done:
    scratch_free(&scratch);
    return status;
}

/* Lets the cut and the fits settle on each other while that helps. */
static Status settle(Cell *cut, const Region *region, const Cell *leaf)
{
    double before = INFINITY;
    for (int pass = 0; pass < 2 && cut->kind != NODE_LEAF; pass++) {
        TRY(cell_update(cut, region, leaf->count, leaf->run, UPDATE_YOUNG));
        if (cut->score > 0.7 * before || cut->score > leaf->score)
            break;
        before = cut->score;
    }
    return DALPCE_OK;
}

/* Whether a side fits far better than the whole, and on too many runs for chance. One step of a
 * staircase does, though cutting it off hardly lowers the error. */
static bool is_clean(const Cell *side, const Cell *whole)
{
    return side->count >= 8 + 3 * side->pce->terms && side->noise < 1e-3 * whole->noise;
}

/* A cut of a leaf's runs into two sides: a plane, or a front if `plane` is NULL. Sides that are
 * `given` are trusted; others are a guess, which is dropped unless it helps at once. */
static Status try_cut(const Cell *leaf, const Region *region, const PlaneGuess *plane,
                      const bool *side, bool given, Cell **best)
{
    Status status;
    Cell *cut;
    bool fitted;
    TRY(cell_create(leaf->count, leaf->run, &cut));
    cut->kind = plane ? NODE_PLANE : NODE_FRONT;
    cut->axis = plane ? plane->axis : 0;
    cut->cut = plane ? plane->cut : 0;
    TRY_DONE(fit_sides(cut, region, side, &fitted));
    if (!fitted)
        goto done;
    const bool clean = is_clean(cut->child[0], leaf) || is_clean(cut->child[1], leaf);
    const double hope = plane || given ? 10 : clean ? 2 : 0.7;
    if (cut->child[0]->score + cut->child[1]->score > hope * leaf->score)
        goto done;
    TRY_DONE(given ? cell_update(cut, region, leaf->count, leaf->run, UPDATE_GIVEN)
                   : settle(cut, region, leaf));
    if (cut->kind != NODE_LEAF) {
        keep_better(best, cut);
        return DALPCE_OK;
    }
done:
    cell_free(cut);
    return status;
}

static Status try_plane(const Cell *leaf, const Region *region, const PlaneGuess *plane, bool *side,
                        bool given, Cell **best)
{
    const Sample *sample = region->sample;
    for (size_t i = 0; i < leaf->count; i++)
        side[i] = sample->t[leaf->run[i] * sample->dim + plane->axis] >= plane->cut;
    return try_cut(leaf, region, plane, side, given, best);
}

/* A front with the runs of `branch` on one side. */
static Status try_branch(const Cell *leaf, const Region *region, const Runs *branch, bool *side,
                         Cell **best)
{
    memset(side, 0, leaf->count * sizeof *side);
    for (size_t i = 0, place = 0; i < branch->count; i++)
        if (cell_has_next(leaf, &place, branch->run[i]))
            side[place] = true;
    return try_cut(leaf, region, NULL, side, true, best);
}

/* One polynomial cannot follow a corner, nor a long front to the last digit, and the more it is
 * made to try, the more it strays elsewhere. Its halves are simpler. */
static Status try_pieces(const Cell *leaf, const Region *region, const Runs *branch, bool *side,
                         Cell *cut[CANDIDATES])
{
    PlaneGuess plane = {.residual = INFINITY};
    TRY(try_branch(leaf, region, branch, side, &cut[KNOWN_FRONT]));
    const Cell *front = cut[KNOWN_FRONT];
    if (front && front->kind == NODE_FRONT && (front->misfit > 0.5 || front->pce->degree > 4) &&
        leaf->count >= 20 * region->sample->dim)
        TRY(guess_halving(front, region->sample, &plane));
    return isfinite(plane.residual) ? try_plane(leaf, region, &plane, side, true, &cut[HALVING])
                                    : DALPCE_OK;
}

/* The best cut of each kind; any may stay NULL. */
static Status find_cuts(const Cell *leaf, const Region *region, const Growth *growth,
                        Cell *cut[CANDIDATES])
{
    Status status;
    Scratch scratch = {0};
    Sketch sketch = {0};
    PlaneGuess plane[2];
    bool *side, found;
    TRY_DONE(SCRATCH(&scratch, side, leaf->count));
    if (growth->branch)
        TRY_DONE(try_pieces(leaf, region, growth->branch, side, cut));
    if (!growth->top && cut[KNOWN_FRONT])
        goto done;
    TRY_DONE(sketch_init(&sketch, &scratch, leaf, region));
    TRY_DONE(guess_planes(&sketch, plane));
    for (size_t k = 0; k < 2 && plane[k].residual < 1.1 * plane[0].residual; k++)
        TRY_DONE(try_plane(leaf, region, &plane[k], side, false, &cut[PLANE]));
    TRY_DONE(guess_branches(&sketch, &plane[0], leaf, region->sample, side, &found));
    if (found)
        TRY_DONE(try_cut(leaf, region, NULL, side, false, &cut[FRONT]));
    if (growth->top)
        status = try_branch(leaf, region, &growth->top->hint, side, &cut[HINTED_FRONT]);
done:
    pce_free(sketch.form);
    scratch_free(&scratch);
    return status;
}

static Status grow(Cell *leaf, const Region *region, Growth growth);

static Status grow_below(Cell *cut, const Cell *leaf, const Region *region, Growth growth)
{
    growth.top = NULL;
    if (!growth.branch && cut->score > leaf->score) {
        const bool ample = leaf->count >= 25 * region->sample->dim;
        if (--growth.patience < (ample ? 0 : 2) || cut->score > 2 * leaf->score)
            return DALPCE_OK;
    }
    Status status;
    Scratch scratch = {0};
    Region part[2];
    const size_t worse = cut->child[1]->score > cut->child[0]->score;
    TRY_DONE(cell_divide(cut, region, &scratch, part));
    for (size_t k = 0; k < 2 && growth.bound >= 0; k++) {
        TRY_DONE(grow(cut->child[k ^ worse], &part[k ^ worse], growth));
        growth.bound -= cut->child[k ^ worse]->score;
    }
    if (growth.bound >= 0 && cell_count_leaves(cut) > 2)
        status = cell_update(cut, region, leaf->count, leaf->run, UPDATE_EAGER);
done:
    scratch_free(&scratch);
    return status;
}

/* Replaces a leaf by a subtree, if that is better. */
static Status grow(Cell *leaf, const Region *region, Growth growth)
{
    if (leaf->count < FEWEST_TO_CUT || region->depth == DEEPEST_REGION ||
        leaf->error <= growth.tolerance * (double)leaf->count)
        return DALPCE_OK;
    Status status;
    Cell *cut[CANDIDATES] = {NULL}, *best = NULL;
    TRY_DONE(find_cuts(leaf, region, &growth, cut));
    const Runs *const branch = growth.branch;
    const bool all = growth.top || cut[HALVING];
    growth.bound = fmin(growth.bound, leaf->score);
    do {
        size_t next = 0;
        for (size_t k = 1; k < CANDIDATES; k++)
            next = !cut[next] || (cut[k] && cut[k]->score < cut[next]->score) ? k : next;
        if (!cut[next])
            break;
        growth.branch = next == HALVING ? branch : NULL;
        TRY_DONE(grow_below(cut[next], leaf, region, growth));
        growth.bound = fmin(growth.bound, cut[next]->score);
        keep_better(&best, cut[next]);
        cut[next] = NULL;
    } while (all);
    if (best && best->score < leaf->score) {
        cell_replace(leaf, best);
        best = NULL;
    }
done:
    for (size_t k = 0; k < CANDIDATES; k++)
        cell_free(cut[k]);
    cell_free(best);
    return status;
}

Status grow_subtree(const Region *region, const Seedling *seedling, Cell **subtree)
{
    /* What is new has had less time to settle than what it challenges, so it gets some slack. */
    const Growth growth = {seedling->tolerance, seedling->bound * 3, seedling,
                           seedling->branch.count ? &seedling->branch : NULL, 3};
    TRY(leaf_create(region, seedling->runs.count, seedling->runs.run, subtree));
    const Status status = grow(*subtree, region, growth);
    if (status != DALPCE_OK) {
        cell_free(*subtree);
        *subtree = NULL;
    }
    return status;
}
