#include "learn/hp_front.h"

#include "learn/hp_pockets.h"

#include <math.h>
#include <string.h>

enum { MOST_TERMS = 100, HIGHEST_DEGREE = 6 };

/* Below this share of a level's variance, an input is first tried as linear only. */
static const double minor_share = 0.02;

/* The confidence in the side of a point in a pocket. */
static const double anchor = 0.3;

/* A level set with what is known of it. */
typedef struct Fit {
    Pce *level;
    double *precision;
    double misfit, given_up;
    Pockets pockets;
} Fit;

/* The separator weighs a run astray by its distance, so one or two that are far off can drag the
 * front across many near ones. They are given up, though still counted. */
static Status give_up_outliers(Fit *fit, Labelled *all, double *t, double *label, Scratch *scratch)
{
    const size_t dim = fit->level->dim;
    double *violation, total = 0, dropped = 0, lost = 0;
    TRY(SCRATCH(scratch, violation, all->count));
    TRY(pce_evaluate(fit->level, all->count, t, violation));
    for (size_t i = 0; i < all->count; i++)
        total += violation[i] = fmax(-label[i] * violation[i], 0);
    const double far = total * fmax(0.15, 4 / fit->misfit);
    for (size_t i = 0; i < all->count; i++)
        dropped += violation[i] > far ? violation[i] : 0;
    if (dropped <= total / 2)
        return DALPCE_OK;
    size_t kept = 0, sides[2] = {0};
    for (size_t i = 0; i < all->count; i++)
        sides[label[i] > 0] += violation[i] <= far;
    if (sides[0] == 0 || sides[1] == 0)
        return DALPCE_OK;
    for (size_t i = 0; i < all->count; i++) {
        if (violation[i] > far) {
            lost += fabs(label[i]);
            continue;
        }
        memmove(t + kept * dim, t + i * dim, dim * sizeof *t);
        label[kept++] = label[i];
    }
    all->count = kept;
    fit->given_up = lost;
    return separator_fit(all, fit->level, fit->precision, &fit->misfit);
}

/* Far from the runs nothing holds a polynomial, and it may change sign again. Points in such
 * pockets are taken for runs of the side around them, and it is fitted again. That it had any
 * counts against it. A level that would cost more than `worth` is left as it is. */
static Status fit_level(Fit *fit, const Region *region, const Labelled *points, double worth,
                        Scratch *scratch)
{
    const size_t dim = region->sample->dim, room = points->count + POCKET_POINTS;
    double *t, *label;
    TRY(SCRATCH(scratch, t, room * dim));
    TRY(SCRATCH(scratch, label, room));
    memcpy(t, points->t, points->count * dim * sizeof *t);
    memcpy(label, points->label, points->count * sizeof *label);
    Labelled all = {points->count, t, label};
    TRY(separator_fit(&all, fit->level, fit->precision, &fit->misfit));
    if (fit->misfit > 4 && isfinite(fit->misfit))
        TRY(give_up_outliers(fit, &all, t, label, scratch));
    if (front_cost(fit->misfit + fit->given_up, fit->level->terms) < worth)
        TRY(pockets_find(fit->level, region, points, &fit->pockets));
    if (fit->pockets.count > 0) {
        for (size_t k = 0; k < fit->pockets.count; k++, all.count++) {
            memcpy(t + all.count * dim, fit->pockets.point[k], dim * sizeof *t);
            label[all.count] = pce_value(fit->level, fit->pockets.point[k]) < 0 ? anchor : -anchor;
        }
        TRY(separator_fit(&all, fit->level, fit->precision, &fit->misfit));
        TRY(pockets_find(fit->level, region, points, &fit->pockets));
        fit->misfit += 0.7;
    }
    fit->misfit += fit->given_up;
    return DALPCE_OK;
}

static Status note_pockets(Cell *front, const Pockets *pockets)
{
    return cell_set_blank(front, front->pce->dim, pockets->count ? pockets->point[0] : NULL,
                          pockets->volume);
}

Status front_refit(Cell *front, const Region *region, const Labelled *points, double *misfit)
{
    Scratch scratch = {0};
    Fit fit = {.level = front->pce, .precision = front->precision};
    const Status status = fit_level(&fit, region, points, INFINITY, &scratch);
    scratch_free(&scratch);
    *misfit = fit.misfit;
    TRY(status);
    return note_pockets(front, &fit.pockets);
}

double front_cost(double misfit, size_t terms)
{
    return misfit * (1 + 0.005 * (double)terms) + 0.04 * (double)terms;
}

typedef struct Ladder {
    Cell *cell;
    const Region *region;
    const Labelled *points;
    double importance[LIMIT_INPUTS];
    double bound, least_misfit;
    size_t most_terms;
} Ladder;

static Status try_form(Ladder *ladder, Form form, const double *importance)
{
    Status status;
    Cell *cell = ladder->cell;
    Scratch scratch = {0};
    Fit fit = {0};
    const size_t terms = form_count_terms(form, ladder->region->sample->dim);
    if (front_cost(0, terms) >= ladder->bound)
        return DALPCE_OK;
    TRY_DONE(region_polynomial(ladder->region, form, importance, &fit.level));
    TRY_DONE(ALLOC(fit.precision, terms * terms));
    TRY_DONE(fit_level(&fit, ladder->region, ladder->points, ladder->bound, &scratch));
    if (fit.misfit < ladder->least_misfit) {
        ladder->least_misfit = fit.misfit;
        pce_partial_variances(fit.level, NULL, ladder->importance);
    }
    if (front_cost(fit.misfit, terms) < ladder->bound) {
        const Fit old = {.level = cell->pce, .precision = cell->precision};
        ladder->bound = front_cost(fit.misfit, terms);
        cell->kind = NODE_FRONT;
        cell->pce = fit.level;
        cell->precision = fit.precision;
        cell->misfit = fit.misfit;
        status = note_pockets(cell, &fit.pockets);
        fit = old;
    }
done:
    pce_free(fit.level);
    free(fit.precision);
    scratch_free(&scratch);
    return status;
}

static size_t count_major(const double *importance, size_t dim)
{
    double total = 0;
    size_t major = 0;
    for (size_t j = 0; j < dim; j++)
        total += fmax(importance[j], 0);
    for (size_t j = 0; j < dim; j++)
        major += importance[j] > minor_share * total;
    return major;
}

/* One degree: first in the inputs that matter most, then in as many as can be afforded. With
 * `upright` below dim, that input stays linear. `stalls` counts the tries in a row that gained
 * little. */
static Status try_degree(Ladder *ladder, size_t degree, size_t upright, size_t *stalls)
{
    const size_t dim = ladder->region->sample->dim, fewest = upright < dim ? 1 : 2;
    const double before = ladder->least_misfit;
    double importance[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        importance[j] = j == upright ? -1 : ladder->importance[j];
    Form wide = {degree, size_min(dim - (upright < dim), 12), true};
    while (wide.curved > 0 && form_count_terms(wide, dim) > ladder->most_terms)
        wide.curved--;
    const Form narrow = {degree, count_major(importance, dim), true};
    if (narrow.curved >= fewest && narrow.curved < wide.curved)
        TRY(try_form(ladder, narrow, importance));
    if (wide.curved >= fewest)
        TRY(try_form(ladder, wide, importance));
    *stalls = ladder->least_misfit < 0.7 * before ? 0 : *stalls + 1;
    return DALPCE_OK;
}

/* Two families climb side by side. In one, the input that crosses the front most steeply is a
 * function of the others, as a limit load is: it needs few terms and can have no pockets. The other
 * has the same degree in all inputs, and can close around an island. */
Status front_choose(Cell *cell, const Region *region, const Labelled *points, double bound)
{
    static const size_t graph_degrees[] = {2, 3, 4, 6, 8, 11, 15};
    const size_t dim = region->sample->dim;
    Ladder ladder = {
        .cell = cell, .region = region, .points = points, .bound = bound, .least_misfit = INFINITY};
    ladder.most_terms = size_min(size_max(MOST_TERMS, 2 * dim + 1), points->count / 3);
    TRY(try_form(&ladder, (Form){.degree = 1}, ladder.importance));
    size_t upright = 0, stalls[2] = {0};
    for (size_t j = 1; j < dim; j++)
        upright = ladder.importance[j] > ladder.importance[upright] ? j : upright;
    if (2 * dim + 1 <= ladder.most_terms)
        TRY(try_form(&ladder, (Form){.degree = 2, .curved = dim}, ladder.importance));
    for (size_t k = 0;
         k < sizeof graph_degrees / sizeof *graph_degrees && size_min(stalls[0], stalls[1]) < 2;
         k++) {
        if (stalls[0] < 3)
            TRY(try_degree(&ladder, graph_degrees[k], upright, &stalls[0]));
        if (k + 2 <= HIGHEST_DEGREE)
            TRY(try_degree(&ladder, k + 2, dim, &stalls[1]));
    }
    return DALPCE_OK;
}
