#include "learn/hp_grow.h"

#include "learn/hp_guess.h"
#include "learn/hp_leaf.h"
#include "learn/hp_update.h"

#include <math.h>

enum { FEWEST_TO_CUT = 8 };

typedef struct Growth {
    double tolerance;
    double bound;  /* the score to beat; work stops on what cannot */
    bool thorough; /* grow below the best plane and the best front, not just the better one */
    int patience;  /* cuts in a row that may fail to pay, for the sake of those below them */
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
    for (int pass = 0; pass < 3 && cut->kind != NODE_LEAF; pass++) {
        TRY(cell_update(cut, region, leaf->count, leaf->run, UPDATE_YOUNG));
        if (cut->score > 0.7 * before || cut->score > leaf->score)
            break;
        before = cut->score;
    }
    return DALPCE_OK;
}

/* A cut of a leaf's runs into the given sides: a plane, or a front if `plane` is NULL. */
static Status try_cut(const Cell *leaf, const Region *region, const PlaneGuess *plane,
                      const bool *side, Cell **best)
{
    Status status;
    Cell *cut;
    bool fitted;
    TRY(cell_create(leaf->count, leaf->run, &cut));
    cut->kind = plane ? NODE_PLANE : NODE_FRONT;
    cut->axis = plane ? plane->axis : 0;
    cut->cut = plane ? plane->cut : 0;
    TRY_DONE(fit_sides(cut, region, side, &fitted));
    const double hope = plane ? 10 : 0.7;
    if (!fitted || cut->child[0]->score + cut->child[1]->score > hope * leaf->score)
        goto done;
    TRY_DONE(settle(cut, region, leaf));
    if (cut->kind != NODE_LEAF) {
        keep_better(best, cut);
        return DALPCE_OK;
    }
done:
    cell_free(cut);
    return status;
}

/* The best plane and the best front; either may be NULL. */
static Status find_cuts(const Cell *leaf, const Region *region, Cell *cut[2])
{
    Status status;
    const Sample *sample = region->sample;
    Scratch scratch = {0};
    Sketch sketch = {0};
    PlaneGuess plane[2];
    bool *side, found;
    TRY_DONE(SCRATCH(&scratch, side, leaf->count));
    TRY_DONE(sketch_init(&sketch, &scratch, leaf, region));
    TRY_DONE(guess_planes(&sketch, plane));
    for (size_t k = 0; k < 2 && plane[k].residual < 1.2 * plane[0].residual; k++) {
        for (size_t i = 0; i < leaf->count; i++)
            side[i] = sample->t[leaf->run[i] * sample->dim + plane[k].axis] >= plane[k].cut;
        TRY_DONE(try_cut(leaf, region, &plane[k], side, &cut[0]));
    }
    TRY_DONE(guess_branches(&sketch, &plane[0], leaf, sample, side, &found));
    if (found)
        status = try_cut(leaf, region, NULL, side, &cut[1]);
done:
    pce_free(sketch.form);
    scratch_free(&scratch);
    return status;
}

static Status grow(Cell *leaf, const Region *region, Growth growth);

static Status grow_below(Cell *cut, const Cell *leaf, const Region *region, Growth growth)
{
    growth.thorough = false;
    growth.patience -= cut->score > leaf->score;
    if (growth.patience < 0 || cut->score > 2 * leaf->score)
        return DALPCE_OK;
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
    Cell *cut[2] = {NULL, NULL};
    TRY_DONE(find_cuts(leaf, region, cut));
    const size_t better = !cut[0] || (cut[1] && cut[1]->score < cut[0]->score);
    for (size_t k = 0; k < (growth.thorough ? 2 : 1); k++) {
        Cell *next = cut[k ^ better];
        if (!next)
            continue;
        growth.bound = fmin(growth.bound, leaf->score);
        TRY_DONE(grow_below(next, leaf, region, growth));
        growth.bound = fmin(growth.bound, next->score);
    }
    keep_better(&cut[0], cut[1]);
    cut[1] = NULL;
    if (cut[0] && cut[0]->score < leaf->score) {
        cell_replace(leaf, cut[0]);
        cut[0] = NULL;
    }
done:
    cell_free(cut[0]);
    cell_free(cut[1]);
    return status;
}

Status grow_subtree(const Region *region, size_t count, const size_t *run, double tolerance,
                    double bound, Cell **subtree)
{
    TRY(leaf_create(region, count, run, subtree));
    const Status status = grow(*subtree, region, (Growth){tolerance, bound * 3, true, 3});
    if (status != DALPCE_OK) {
        cell_free(*subtree);
        *subtree = NULL;
    }
    return status;
}
