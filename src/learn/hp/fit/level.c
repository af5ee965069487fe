#include "learn/hp/fit/level.h"

#include "learn/hp/fit/tuning.h"

#include <math.h>
#include <string.h>

enum { MOST_ANCHORS = MENDINGS * POCKET_POINTS };

typedef struct Fitting {
    LevelFit *level;
    const Labelled *points;
    size_t dim;
    Scratch scratch;
    bool *used;     /* for each point */
    double *margin; /* for each point: its level, times its label */
    double *t, *label;
    size_t anchors; /* at the start of t and label; the points in use follow */
} Fitting;

/* Only runs near a front shape it. Of many, it takes the nearest, the first few of each side, and
 * an even choice of the rest by the golden ratio. The choice does not depend on the form, so that
 * the costs of forms can be compared. */
static Status choose_points(Fitting *f, const Pce *guide)
{
    const size_t count = f->points->count, near = NEAR_LEVEL_RUNS, all = near + OTHER_LEVEL_RUNS;
    size_t *order, seen[2] = {0};
    for (size_t i = 0; i < count; i++)
        f->used[i] = count <= all || seen[f->points->label[i] > 0]++ < FIRST_SIDE_RUNS ||
                     fmod((double)i * 0.6180339887498949, 1) * (double)count <
                         (double)(guide ? OTHER_LEVEL_RUNS : all);
    if (!guide || count <= all)
        return DALPCE_OK;
    TRY(SCRATCH(&f->scratch, order, count));
    TRY(rank_by_level(guide, count, f->points->t, near, f->margin, order));
    for (size_t i = 0; i < near; i++)
        f->used[order[i]] = true;
    return DALPCE_OK;
}

/* Fits the points in use. Any other that is misclassified counts as a wrong label. */
static Status solve(Fitting *f)
{
    const Labelled *points = f->points;
    Separation *separation = &f->level->separation;
    Labelled used = {f->anchors, f->t, f->label};
    for (size_t i = 0; i < points->count; i++)
        if (f->used[i]) {
            memcpy(f->t + used.count * f->dim, points->t + i * f->dim, f->dim * sizeof *f->t);
            f->label[used.count++] = points->label[i];
        }
    TRY(separator_fit(&used, f->level->pce, f->level->precision, separation));
    TRY(pce_evaluate(f->level->pce, points->count, points->t, f->margin));
    f->level->last_cost = separation->cost;
    for (size_t i = 0; i < points->count; i++) {
        f->margin[i] *= points->label[i];
        const double wrong = f->used[i] || f->margin[i] > 0 ? 0 : fabs(points->label[i]);
        separation->misfit += wrong;
        separation->cost += misclassified_cost * wrong;
    }
    return DALPCE_OK;
}

static bool add_misclassified(Fitting *f)
{
    size_t added = 0;
    for (size_t i = 0; i < f->points->count; i++)
        if (!f->used[i] && f->margin[i] <= 0 && added++ < ADDED_RUNS)
            f->used[i] = true;
    return added > 0;
}

/* Far from the runs nothing holds a polynomial, and it may change sign again. Points in such
 * pockets, called anchors, are added as if they were runs of the side around them. */
static Status mend_pockets(Fitting *f, const Subdomain *domain)
{
    LevelFit *level = f->level;
    TRY(pockets_find(level->pce, domain, f->points, &level->pockets));
    for (; level->mendings < MENDINGS && level->pockets.count > 0; level->mendings++) {
        for (size_t k = 0; k < level->pockets.count; k++, f->anchors++) {
            const double *point = level->pockets.point[k];
            memcpy(f->t + f->anchors * f->dim, point, f->dim * sizeof *point);
            f->label[f->anchors] =
                pce_value(level->pce, point) < 0 ? anchor_confidence : -anchor_confidence;
        }
        TRY(solve(f));
        TRY(pockets_find(level->pce, domain, f->points, &level->pockets));
    }
    level->separation.cost += mending_charge * (double)level->mendings;
    return DALPCE_OK;
}

static Status fit(Fitting *f, const Subdomain *domain, const Pce *guide, double worth)
{
    const size_t count = f->points->count;
    TRY(SCRATCH(&f->scratch, f->used, count));
    TRY(SCRATCH(&f->scratch, f->margin, count));
    TRY(SCRATCH(&f->scratch, f->t, (count + MOST_ANCHORS) * f->dim));
    TRY(SCRATCH(&f->scratch, f->label, count + MOST_ANCHORS));
    TRY(choose_points(f, guide));
    TRY(solve(f));
    for (int pass = 0; pass < ADDING_PASSES && f->level->last_cost < worth && add_misclassified(f);
         pass++)
        TRY(solve(f));
    return f->level->separation.cost < worth ? mend_pockets(f, domain) : DALPCE_OK;
}

Status level_fit(LevelFit *level, const Subdomain *domain, const Labelled *points, const Pce *guide,
                 double worth)
{
    Fitting fitting = {.level = level, .points = points, .dim = domain->sample->dim};
    level->pockets = (Pockets){0};
    level->mendings = 0;
    const Status status = fit(&fitting, domain, guide, worth);
    scratch_free(&fitting.scratch);
    return status;
}
