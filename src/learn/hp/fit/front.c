#include "learn/hp/fit/front.h"

#include "learn/hp/fit/level.h"
#include "learn/hp/fit/tuning.h"

#include <math.h>

/* A form that has pockets, or contradicts runs, is charged as if it missed every crossing by more.
 */
static Status fit_crossings(LevelFit *fit, const Subdomain *domain, const FrontData *data)
{
    const Labelled *runs = &data->runs;
    Separation *separation = &fit->separation;
    TRY(zero_set_fit(&data->crossings, fit->pce, fit->precision, separation));
    TRY(pockets_find(fit->pce, domain, runs, &fit->pockets));
    for (size_t i = 0; i < runs->count; i++)
        if (pce_value(fit->pce, runs->t + i * fit->pce->dim) * runs->label[i] <
            -3 * separation->width)
            separation->misfit += fabs(runs->label[i]);
    const double flaws = separation->misfit + fit->pockets.volume * (double)domain->sample->probes;
    separation->cost += kink_flaw_charge * (double)data->crossings.zeros * log1p(flaws);
    return DALPCE_OK;
}

static Status fit_front(Front *front, const Subdomain *domain, const FrontData *data,
                        const Pce *guide, double worth, Separation *separation)
{
    LevelFit fit = {.pce = front->level, .precision = front->precision};
    if (data->crossings.zeros > 0) {
        TRY(fit_crossings(&fit, domain, data));
    } else {
        TRY(level_fit(&fit, domain, &data->runs, guide, worth));
        fit.separation.cost += misfit_charge * fit.separation.misfit;
    }
    *separation = fit.separation;
    front->width = fit.separation.width;
    return front_set_pocket(front, fit.pockets.count ? fit.pockets.point[0] : NULL,
                            fit.pockets.volume);
}

/* Few runs can nearly always be separated by a slanted plane, which is then far too sure of itself.
 * So it must make the labels clearly more probable than a curved form does. */
static double form_charge(size_t degree, size_t dim)
{
    return degree == 1 && dim > 1 ? flat_charge : 0;
}

Status front_refit(Front *front, const Subdomain *domain, const FrontData *data,
                   Separation *separation)
{
    TRY(fit_front(front, domain, data, front->level, INFINITY, separation));
    separation->cost += form_charge(front->level->degree, front->level->dim);
    return DALPCE_OK;
}

typedef struct FormSearch {
    const Subdomain *domain;
    const FrontData *data;
    const Pce *guide;
    size_t most_terms;
    Front best;
    Separation separation;           /* of the best; its cost starts as the bound */
    double least_cost;               /* of any form, */
    size_t least_terms;              /* its terms, */
    double importance[LIMIT_INPUTS]; /* and each input's part of that level's variance */
} FormSearch;

static Status try_form(FormSearch *search, Form form, const double *importance)
{
    Status status;
    Front front = {0};
    Separation separation;
    const size_t dim = search->domain->sample->dim, terms = form_count_terms(form, dim);
    /* The next degree is always tried, but no form far beyond the best so far. */
    if (search->least_terms > 0 &&
        (double)terms > term_growth * (double)search->least_terms + (double)(dim * (dim + 1)) / 2)
        return DALPCE_OK;
    TRY_DONE(subdomain_polynomial(search->domain, form, importance, &front.level));
    TRY_DONE(ALLOC(front.precision, terms * terms));
    TRY_DONE(fit_front(&front, search->domain, search->data, search->guide, search->separation.cost,
                       &separation));
    separation.cost += form_charge(form.degree, dim);
    if (separation.cost < search->least_cost) {
        search->least_cost = separation.cost;
        search->least_terms = terms;
        pce_partial_variances(front.level, NULL, search->importance);
    }
    if (separation.cost < search->separation.cost) {
        const Front beaten = search->best;
        search->best = front;
        search->separation = separation;
        front = beaten;
    }
done:
    front_free(&front);
    return status;
}

static size_t count_major(const double *importance, size_t dim)
{
    double total = 0;
    size_t major = 0;
    for (size_t j = 0; j < dim; j++)
        total += fmax(importance[j], 0);
    for (size_t j = 0; j < dim; j++)
        major += importance[j] > minor_input_share * total;
    return major;
}

/* One degree: first in the inputs that matter most, then in as many as can be afforded. With
 * `upright` below dim, that input stays linear. `stalls` counts the tries in a row that gained
 * little. */
static Status try_degree(FormSearch *search, size_t degree, size_t upright, size_t *stalls)
{
    const size_t dim = search->domain->sample->dim, fewest = upright < dim ? 1 : 2;
    const double before = search->least_cost;
    double importance[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        importance[j] = j == upright ? -1 : search->importance[j];
    Form wide = {degree, size_min(dim - (upright < dim), MOST_CURVED_INPUTS), true};
    while (wide.curved > 0 && form_count_terms(wide, dim) > search->most_terms)
        wide.curved--;
    const Form narrow = {degree, count_major(importance, dim), true};
    if (narrow.curved >= fewest && narrow.curved < wide.curved)
        TRY(try_form(search, narrow, importance));
    if (wide.curved >= fewest)
        TRY(try_form(search, wide, importance));
    *stalls = search->least_cost < before - least_degree_gain ? 0 : *stalls + 1;
    return DALPCE_OK;
}

/* Two families of forms are tried in turn, each by rising degree. In the first, the input that
 * crosses the front most steeply is a function of the others, as a limit load is: this needs few
 * terms and can have no pockets. The second has the same degree in all inputs, and can close around
 * an island. */
static Status try_forms(FormSearch *search)
{
    static const size_t graph_degrees[] = {2, 3, 4, 6, 8, 11, 15};
    const size_t dim = search->domain->sample->dim;
    TRY(try_form(search, (Form){.degree = 1}, search->importance));
    size_t upright = 0, stalls[2] = {0};
    for (size_t j = 1; j < dim; j++)
        upright = search->importance[j] > search->importance[upright] ? j : upright;
    /* Squares alone, where the products would be many. In few inputs that form fits by luck. */
    if (dim > 4 && 2 * dim + 1 <= search->most_terms)
        TRY(try_form(search, (Form){.degree = 2, .curved = dim}, search->importance));
    for (size_t k = 0;
         k < sizeof graph_degrees / sizeof *graph_degrees && size_min(stalls[0], stalls[1]) < 2;
         k++) {
        if (stalls[0] < 3)
            TRY(try_degree(search, graph_degrees[k], upright, &stalls[0]));
        if (k + 2 <= HIGHEST_CLOSED_DEGREE)
            TRY(try_degree(search, k + 2, dim, &stalls[1]));
    }
    return DALPCE_OK;
}

Status front_choose(const Subdomain *domain, const FrontData *data, const Pce *guide, double bound,
                    Front *chosen, Separation *separation)
{
    const size_t richest = size_max(MOST_FRONT_TERMS, 2 * domain->sample->dim + 1);
    FormSearch search = {
        .domain = domain,
        .data = data,
        .guide = guide,
        .most_terms = size_min(
            richest,
            (size_t)((double)(data->crossings.zeros ? data->crossings.zeros : data->runs.count) /
                     runs_for_a_term)),
        .separation.cost = bound,
        .least_cost = INFINITY};
    const Status status = try_forms(&search);
    if (status == DALPCE_OK && search.best.level) {
        *chosen = search.best;
        *separation = search.separation;
    } else {
        front_free(&search.best);
    }
    return status;
}
