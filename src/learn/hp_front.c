#include "learn/hp_front.h"

#include <math.h>

enum { MOST_TERMS = 100, HIGHEST_DEGREE = 6 };

/* Below this share of a level's variance, an input is first tried as linear only. */
static const double minor_share = 0.02;

Status front_refit(Cell *front, const Labelled *points, double *misfit)
{
    return separator_fit(points, front->pce, front->precision, misfit);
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
} Ladder;

static Status try_form(Ladder *ladder, Form form)
{
    Status status;
    Cell *cell = ladder->cell;
    Pce *level = NULL;
    double *precision = NULL, misfit;
    const size_t terms = form_count_terms(form, ladder->region->sample->dim);
    if (front_cost(0, terms) >= ladder->bound)
        return DALPCE_OK;
    TRY_DONE(region_polynomial(ladder->region, form, ladder->importance, &level));
    TRY_DONE(ALLOC(precision, terms * terms));
    TRY_DONE(separator_fit(ladder->points, level, precision, &misfit));
    if (misfit < ladder->least_misfit) {
        ladder->least_misfit = misfit;
        pce_partial_variances(level, NULL, ladder->importance);
    }
    if (!(front_cost(misfit, terms) < ladder->bound))
        goto done;
    ladder->bound = front_cost(misfit, terms);
    pce_free(cell->pce);
    free(cell->precision);
    cell->kind = NODE_FRONT;
    cell->pce = level;
    cell->precision = precision;
    cell->misfit = misfit;
    return DALPCE_OK;
done:
    pce_free(level);
    free(precision);
    return status;
}

static size_t count_major(const Ladder *ladder, size_t dim)
{
    double total = 0;
    size_t major = 0;
    for (size_t j = 0; j < dim; j++)
        total += ladder->importance[j];
    for (size_t j = 0; j < dim; j++)
        major += ladder->importance[j] > minor_share * total;
    return major;
}

Status front_choose(Cell *cell, const Region *region, const Labelled *points, double bound)
{
    const size_t dim = region->sample->dim;
    const size_t most = size_min(size_max(MOST_TERMS, 2 * dim + 1), points->count / 3);
    Ladder ladder = {
        .cell = cell, .region = region, .points = points, .bound = bound, .least_misfit = INFINITY};
    TRY(try_form(&ladder, (Form){.degree = 1}));
    if (2 * dim + 1 <= most)
        TRY(try_form(&ladder, (Form){.degree = 2, .curved = dim}));
    for (size_t degree = 2, stalls = 0; degree <= HIGHEST_DEGREE && stalls < 2; degree++) {
        const double before = ladder.least_misfit;
        Form wide = {degree, size_min(dim, 12), true};
        while (wide.curved > 0 && form_count_terms(wide, dim) > most)
            wide.curved--;
        const Form narrow = {degree, count_major(&ladder, dim), true};
        if (narrow.curved > (degree == 2) && narrow.curved < wide.curved)
            TRY(try_form(&ladder, narrow));
        if (wide.curved > (degree == 2))
            TRY(try_form(&ladder, wide));
        stalls = ladder.least_misfit < 0.7 * before ? 0 : stalls + 1;
    }
    return DALPCE_OK;
}
