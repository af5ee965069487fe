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

/* Only runs near a front shape it. Of many, it takes the nearest, the first few of each side,
 * and an even choice of the rest by the golden ratio. */
static Status choose_points(Fitting *f, const Pce *guide)
{
    const size_t count = f->points->count,
                 half = LEVEL_RUNS + LEVEL_RUNS_FOR_A_TERM * f->level->pce->terms;
    size_t *order, seen[2] = {0};
    for (size_t i = 0; i < count; i++)
        f->used[i] = count <= 5 * half / 2 || seen[f->points->label[i] > 0]++ < FIRST_SIDE_RUNS ||
                     fmod((double)i * 0.6180339887498949, 1) * (double)count <
                         (double)(guide ? half : 2 * half);
    if (!guide || count <= 5 * half / 2)
        return DALPCE_OK;
    TRY(SCRATCH(&f->scratch, order, count));
    TRY(rank_by_level(guide, count, f->points->t, half, f->margin, order));
    for (size_t i = 0; i < half; i++)
        f->used[order[i]] = true;
    return DALPCE_OK;
}

/* Fits the points in use, and counts the misfit of all. `own` gets that of the former alone. */
static Status solve(Fitting *f, double *own)
{
    const Labelled *points = f->points;
    Labelled used = {f->anchors, f->t, f->label};
    for (size_t i = 0; i < points->count; i++)
        if (f->used[i]) {
            memcpy(f->t + used.count * f->dim, points->t + i * f->dim, f->dim * sizeof *f->t);
            f->label[used.count++] = points->label[i];
        }
    TRY(separator_fit(&used, f->level->pce, f->level->precision, own));
    TRY(pce_evaluate(f->level->pce, points->count, points->t, f->margin));
    f->level->misfit = *own;
    for (size_t i = 0; i < points->count; i++) {
        f->margin[i] *= points->label[i];
        f->level->misfit += f->used[i] || f->margin[i] > 0 ? 0 : fabs(points->label[i]);
    }
    return DALPCE_OK;
}

static bool add_misclassified(Fitting *f)
{
    size_t added = 0;
    for (size_t i = 0; i < f->points->count; i++)
        if (!f->used[i] && f->margin[i] <= 0 &&
            added++ < ADDED_RUNS + LEVEL_RUNS_FOR_A_TERM * f->level->pce->terms)
            f->used[i] = true;
    return added > 0;
}

/* The separator weighs a misclassified run by its distance, so one or two that are far off can drag
 * the front across many near ones. They are given up, though still counted. */
static bool give_up_outliers(Fitting *f, double misfit)
{
    double total = 0, far_total = 0;
    size_t left[2] = {0};
    for (size_t i = 0; i < f->points->count; i++)
        total += f->used[i] ? fmax(-f->margin[i], 0) : 0;
    const double far = total * fmax(outlier_violation_share, outlier_misfit / misfit);
    for (size_t i = 0; i < f->points->count; i++) {
        far_total += f->used[i] && -f->margin[i] > far ? -f->margin[i] : 0;
        left[f->points->label[i] > 0] += f->used[i] && -f->margin[i] <= far;
    }
    if (far_total <= total / 2 || left[0] == 0 || left[1] == 0)
        return false;
    for (size_t i = 0; i < f->points->count; i++)
        f->used[i] = f->used[i] && -f->margin[i] <= far;
    return true;
}

/* Far from the runs nothing holds a polynomial, and it may change sign again. Points in such
 * pockets, called anchors, are added as if they were runs of the side around them. */
static Status mend_pockets(Fitting *f, const Subdomain *domain)
{
    LevelFit *level = f->level;
    double own;
    TRY(pockets_find(level->pce, domain, f->points, &level->pockets));
    for (; level->mendings < MENDINGS && level->pockets.count > 0; level->mendings++) {
        for (size_t k = 0; k < level->pockets.count; k++, f->anchors++) {
            const double *point = level->pockets.point[k];
            memcpy(f->t + f->anchors * f->dim, point, f->dim * sizeof *point);
            f->label[f->anchors] =
                pce_value(level->pce, point) < 0 ? anchor_confidence : -anchor_confidence;
        }
        TRY(solve(f, &own));
        TRY(pockets_find(level->pce, domain, f->points, &level->pockets));
    }
    level->misfit += mending_charge * (double)level->mendings;
    return DALPCE_OK;
}

static Status fit(Fitting *f, const Subdomain *domain, const Pce *guide, double worth)
{
    const size_t count = f->points->count;
    double own;
    TRY(SCRATCH(&f->scratch, f->used, count));
    TRY(SCRATCH(&f->scratch, f->margin, count));
    TRY(SCRATCH(&f->scratch, f->t, (count + MOST_ANCHORS) * f->dim));
    TRY(SCRATCH(&f->scratch, f->label, count + MOST_ANCHORS));
    TRY(choose_points(f, guide));
    TRY(solve(f, &own));
    for (int pass = 0;
         pass < ADDING_PASSES && own < fmin(worth, hopeless_misfit) && add_misclassified(f); pass++)
        TRY(solve(f, &own));
    if (own > outlier_misfit && isfinite(own) && give_up_outliers(f, own))
        TRY(solve(f, &own));
    return f->level->misfit < worth ? mend_pockets(f, domain) : DALPCE_OK;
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
