#include "learn/hp/search/grow.h"

#include "learn/hp/fit/leaf.h"
#include "learn/hp/fit/tuning.h"
#include "learn/hp/fit/update.h"
#include "learn/hp/search/guess.h"
#include "learn/hp/search/prune.h"
#include "learn/hp/search/tuning.h"

#include <math.h>
#include <string.h>

enum { PLANE, FRONT, HINTED_FRONT, KNOWN_FRONT, HALVING, CANDIDATES };

typedef struct Growth {
    double tolerance;
    double bound; /* the score to beat; work stops on what cannot */
    const GrowthTask
        *top; /* only at the top, where every kind of cut is grown, not just the best */
    const RunList *branch; /* one side of a front that is being cut into pieces, or NULL */
    int unpaid_cuts; /* cuts in a row that may fail to pay, for the sake of those below them */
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

/* Fits the two sides of a new cut, unless one has too few runs. */
static Status fit_sides(Cell *cell, const Subdomain *domain, const bool *side, bool *fitted)
{
    size_t *run, count[2] = {0};
    for (size_t i = 0; i < cell->count; i++)
        count[side[i]]++;
    *fitted = size_min(count[0], count[1]) >= FEWEST_SIDE_RUNS;
    if (!*fitted)
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    Subdomain part[2];
    TRY_DONE(SCRATCH(&scratch, run, cell->count));
    for (size_t i = 0, next[2] = {0, count[0]}; i < cell->count; i++)
        run[next[side[i]]++] = cell->run[i];
    TRY_DONE(cell_divide(cell, domain, &scratch, part));
    for (size_t k = 0; k < 2; k++)
        TRY_DONE(leaf_create(&part[k], count[k], run + k * count[0], &cell->cut.child[k]));
done:
    scratch_free(&scratch);
    return status;
}

/* Moves the cut and fits its sides in turn, while that helps. */
static Status settle(Cell *cell, const Subdomain *domain, RunList runs, Update how, double rival)
{
    double before = INFINITY;
    for (int pass = 0; pass < SETTLING_PASSES && cell->kind != NODE_LEAF; pass++) {
        TRY(cell_update(cell, domain, runs.count, runs.run, how));
        if (cell->score > clear_gain * before || cell->score > unpaid_allowance * rival)
            break;
        before = cell->score;
    }
    return DALPCE_OK;
}

/* Whether a side fits far better than the whole, and on too many runs for chance. One step of a
 * staircase does, though cutting it off hardly lowers the error. */
static bool is_clean(const Cell *side, const Cell *whole)
{
    return side->count >=
               CLEAN_RUNS + CLEAN_RUNS_FOR_AN_UNKNOWN * leaf_model_unknowns(side->leaf.model) &&
           side->leaf.noise < clean_noise_share * whole->leaf.noise;
}

/* A cut of a leaf's runs into two sides: a plane, or a front if `plane` is NULL. Sides that are
 * `given` are trusted; others are a guess, which is dropped unless it helps at once. */
static Status try_cut(const Cell *leaf, const Subdomain *domain, const PlaneGuess *plane,
                      const bool *side, bool given, Cell **best)
{
    Status status;
    Cell *cell;
    bool fitted;
    TRY(cell_create(plane ? NODE_PLANE : NODE_FRONT, leaf->count, leaf->run, &cell));
    if (plane)
        cell->cut.plane = (Plane){.axis = plane->axis, .place = plane->cut};
    TRY_DONE(fit_sides(cell, domain, side, &fitted));
    if (!fitted)
        goto done;
    const bool clean = is_clean(cell->cut.child[0], leaf) || is_clean(cell->cut.child[1], leaf);
    const double allowance = plane || given ? plane_allowance
                             : clean        ? clean_allowance
                                            : front_allowance;
    if (cell->cut.child[0]->score + cell->cut.child[1]->score > allowance * leaf->score)
        goto done;
    TRY_DONE(
        given ? cell_update(cell, domain, leaf->count, leaf->run, UPDATE_GIVEN)
              : settle(cell, domain, (RunList){leaf->count, leaf->run}, UPDATE_YOUNG, leaf->score));
    if (cell->kind != NODE_LEAF) {
        keep_better(best, cell);
        return DALPCE_OK;
    }
done:
    cell_free(cell);
    return status;
}

static Status try_plane(const Cell *leaf, const Subdomain *domain, const PlaneGuess *plane,
                        bool *side, bool given, Cell **best)
{
    const Sample *sample = domain->sample;
    for (size_t i = 0; i < leaf->count; i++)
        side[i] = sample->t[leaf->run[i] * sample->dim + plane->axis] >= plane->cut;
    return try_cut(leaf, domain, plane, side, given, best);
}

/* A front with the runs of `branch` on one side. */
static Status try_branch(const Cell *leaf, const Subdomain *domain, const RunList *branch,
                         bool *side, Cell **best)
{
    memset(side, 0, leaf->count * sizeof *side);
    for (size_t i = 0, place = 0; i < branch->count; i++)
        if (cell_has_next(leaf, &place, branch->run[i]))
            side[place] = true;
    return try_cut(leaf, domain, NULL, side, true, best);
}

/* One polynomial cannot follow a corner, nor a long front to the last digit. If it misclassifies
 * runs or needs a high degree, the box is also halved, and each half gets its own front. */
static Status try_pieces(const Cell *leaf, const Subdomain *domain, const RunList *branch,
                         bool *side, Cell *cut[CANDIDATES])
{
    PlaneGuess plane = {.residual = INFINITY};
    TRY(try_branch(leaf, domain, branch, side, &cut[KNOWN_FRONT]));
    const Cell *front = cut[KNOWN_FRONT];
    if (front && front->kind == NODE_FRONT &&
        (front->cut.misfit > sure_label || front->cut.front.level->degree > HIGHEST_WHOLE_DEGREE) &&
        leaf->count >= HALVING_RUNS_FOR_AN_INPUT * domain->sample->dim)
        TRY(guess_halving(front, domain->sample, &plane));
    return isfinite(plane.residual) ? try_plane(leaf, domain, &plane, side, true, &cut[HALVING])
                                    : DALPCE_OK;
}

/* The best cut of each kind; any may stay NULL. */
static Status find_cuts(const Cell *leaf, const Subdomain *domain, const Growth *growth,
                        Cell *cut[CANDIDATES])
{
    Status status;
    Scratch scratch = {0};
    CoarseFit coarse = {0};
    PlaneGuess plane[2];
    bool *side, found;
    TRY_DONE(SCRATCH(&scratch, side, leaf->count));
    if (growth->branch)
        TRY_DONE(try_pieces(leaf, domain, growth->branch, side, cut));
    if (!growth->top && cut[KNOWN_FRONT])
        goto done;
    TRY_DONE(coarse_fit_init(&coarse, &scratch, leaf, domain));
    TRY_DONE(guess_planes(&coarse, plane));
    for (size_t k = 0; k < 2 && plane[k].residual < second_plane_allowance * plane[0].residual; k++)
        TRY_DONE(try_plane(leaf, domain, &plane[k], side, false, &cut[PLANE]));
    TRY_DONE(guess_branches(&coarse, &plane[0], leaf, domain->sample, side, &found));
    if (found)
        TRY_DONE(try_cut(leaf, domain, NULL, side, false, &cut[FRONT]));
    if (growth->top)
        status = try_branch(leaf, domain, &growth->top->hint, side, &cut[HINTED_FRONT]);
done:
    pce_free(coarse.form);
    scratch_free(&scratch);
    return status;
}

static Status grow(Cell *leaf, const Subdomain *domain, Growth growth);

static Status grow_below(Cell *cell, const Cell *leaf, const Subdomain *domain, Growth growth)
{
    growth.top = NULL;
    if (!growth.branch && cell->score > leaf->score) {
        const bool ample = leaf->count >= AMPLE_RUNS_FOR_AN_INPUT * domain->sample->dim;
        if (--growth.unpaid_cuts < (ample ? 0 : UNPAID_CUTS - 1) ||
            cell->score > unpaid_allowance * leaf->score)
            return DALPCE_OK;
    }
    Status status;
    Scratch scratch = {0};
    Subdomain part[2];
    const size_t worse = cell->cut.child[1]->score > cell->cut.child[0]->score;
    TRY_DONE(cell_divide(cell, domain, &scratch, part));
    for (size_t k = 0; k < 2 && growth.bound >= 0; k++) {
        TRY_DONE(grow(cell->cut.child[k ^ worse], &part[k ^ worse], growth));
        growth.bound -= cell->cut.child[k ^ worse]->score;
    }
    if (growth.bound >= 0 && cell_count_leaves(cell) > 2)
        status = cell_update(cell, domain, leaf->count, leaf->run, UPDATE_EAGER);
done:
    scratch_free(&scratch);
    return status;
}

/* Replaces a leaf by a subtree, if that is better. */
static Status grow(Cell *leaf, const Subdomain *domain, Growth growth)
{
    if (leaf->count < FEWEST_TO_CUT || domain->depth == DEEPEST_SUBDOMAIN ||
        leaf->leaf.error <= growth.tolerance * (double)leaf->count)
        return DALPCE_OK;
    Status status;
    Cell *cut[CANDIDATES] = {NULL}, *best = NULL;
    TRY_DONE(find_cuts(leaf, domain, &growth, cut));
    const RunList *const branch = growth.branch;
    const bool all = growth.top || cut[HALVING];
    growth.bound = fmin(growth.bound, leaf->score);
    do {
        size_t next = 0;
        for (size_t k = 1; k < CANDIDATES; k++)
            next = !cut[next] || (cut[k] && cut[k]->score < cut[next]->score) ? k : next;
        if (!cut[next])
            break;
        growth.branch = next == HALVING ? branch : NULL;
        TRY_DONE(grow_below(cut[next], leaf, domain, growth));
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

/* The search makes many fits, so they are quick. What it finds is then fitted in full, and must
 * still beat a single leaf that is. */
Status grow_subtree(const Subdomain *domain, const GrowthTask *task, Cell **subtree)
{
    Status status;
    const RunList *runs = &task->runs;
    const Growth growth = {task->tolerance, task->bound * challenger_slack, task,
                           task->branch.count ? &task->branch : NULL, UNPAID_CUTS};
    Subdomain quick = *domain;
    quick.effort = EFFORT_QUICK;
    TRY(leaf_create(&quick, runs->count, runs->run, subtree));
    TRY_DONE(grow(*subtree, &quick, growth));
    const double allowance =
        (*subtree)->kind == NODE_LEAF && task->rival_is_leaf ? 1 : kriging_allowance;
    if ((*subtree)->score < allowance * task->bound) {
        TRY_DONE(cell_update(*subtree, domain, runs->count, runs->run, UPDATE_EAGER));
        if ((*subtree)->score > task->bound / challenger_slack) {
            Subdomain retuned = *domain;
            retuned.effort = EFFORT_RETUNE;
            TRY_DONE(
                settle(*subtree, &retuned, *runs, UPDATE_EAGER, unpaid_allowance * task->bound));
        }
        status = prune(*subtree, domain, !task->rival_is_leaf);
    }
done:
    if (status != DALPCE_OK) {
        cell_free(*subtree);
        *subtree = NULL;
    }
    return status;
}
