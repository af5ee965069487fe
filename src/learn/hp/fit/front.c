#include "learn/hp/fit/front.h"

#include "learn/hp/fit/level.h"

#include <math.h>
#include <string.h>

enum { MOST_TERMS = 100, HIGHEST_DEGREE = 6 };

/* Below this share of a level's variance, an input is first tried as linear only. */
static const double minor_share = 0.02;

static Status note_pockets(Cell *front, const Pockets *pockets)
{
    return cell_set_blank(front, front->pce->dim, pockets->count ? pockets->point[0] : NULL,
                          pockets->volume);
}

Status front_refit(Cell *front, const Region *region, const Labelled *points, double *misfit)
{
    Level level = {.pce = front->pce, .precision = front->precision};
    TRY(level_fit(&level, region, points, front->pce, INFINITY));
    *misfit = level.misfit;
    return note_pockets(front, &level.pockets);
}

Status front_remember(const Cell *front, Cell **memory)
{
    const size_t entries = front->pce->terms * front->pce->terms;
    TRY(cell_create(0, NULL, memory));
    TRY(pce_copy(front->pce, &(*memory)->pce));
    TRY(ALLOC((*memory)->precision, entries));
    memcpy((*memory)->precision, front->precision, entries * sizeof *front->precision);
    return cell_set_blank(*memory, front->pce->dim, front->blank, front->blank_share);
}

static void take_level(Cell *to, const Cell *from)
{
    to->pce = from->pce;
    to->precision = from->precision;
    to->blank = from->blank;
    to->blank_share = from->blank_share;
}

void front_exchange(Cell *front, Cell *memory)
{
    const Cell was = *front;
    take_level(front, memory);
    take_level(memory, &was);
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
    Level fit = {0};
    const size_t terms = form_count_terms(form, ladder->region->sample->dim);
    if (front_cost(0, terms) >= ladder->bound)
        return DALPCE_OK;
    TRY_DONE(region_polynomial(ladder->region, form, importance, &fit.pce));
    TRY_DONE(ALLOC(fit.precision, terms * terms));
    TRY_DONE(level_fit(&fit, ladder->region, ladder->points, cell->pce,
                       ladder->bound - front_cost(0, terms)));
    if (fit.misfit < ladder->least_misfit) {
        ladder->least_misfit = fit.misfit;
        pce_partial_variances(fit.pce, NULL, ladder->importance);
    }
    if (front_cost(fit.misfit, terms) < ladder->bound) {
        const Level old = {.pce = cell->pce, .precision = cell->precision};
        ladder->bound = front_cost(fit.misfit, terms);
        cell->kind = NODE_FRONT;
        cell->pce = fit.pce;
        cell->precision = fit.precision;
        cell->misfit = fit.misfit;
        status = note_pockets(cell, &fit.pockets);
        fit = old;
    }
done:
    pce_free(fit.pce);
    free(fit.precision);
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
    /* Squares alone, where the products would be many. In few inputs that form fits by luck. */
    if (dim > 4 && 2 * dim + 1 <= ladder.most_terms)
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
