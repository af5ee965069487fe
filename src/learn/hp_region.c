#include "learn/hp_region.h"

#include "pce/terms.h"

#include <string.h>

void region_whole(const Sample *sample, Region *region)
{
    *region = (Region){.sample = sample};
    for (size_t j = 0; j < sample->dim; j++) {
        region->lower[j] = sample->axes[j].lower;
        region->upper[j] = sample->axes[j].upper;
    }
}

double region_box_mass(const Region *region)
{
    double mass = 1;
    for (size_t j = 0; j < region->sample->dim; j++)
        mass *= distribution_mass(&region->sample->axes[j], region->lower[j], region->upper[j]);
    return mass;
}

bool region_within_walls(const Region *region, const double *t)
{
    for (size_t k = 0; k < region->walls; k++)
        if ((pce_value(region->wall[k].level, t) < 0) == (region->wall[k].side == 1))
            return false;
    return true;
}

void region_unit_box(const Region *region, double *lower, double *upper)
{
    for (size_t j = 0; j < region->sample->dim; j++) {
        lower[j] = distribution_cdf(&region->sample->axes[j], region->lower[j]);
        upper[j] = distribution_cdf(&region->sample->axes[j], region->upper[j]);
    }
}

Status region_basis(const Region *region, size_t degree, Pce **basis)
{
    TRY(pce_create(region->sample->dim, degree, 1, basis));
    for (size_t j = 0; j < region->sample->dim; j++)
        pce_set_axis(*basis, j, &region->sample->axes[j], region->lower[j], region->upper[j]);
    return DALPCE_OK;
}

size_t form_count_terms(Form form, size_t dim)
{
    return form.mixed ? pce_count_terms(form.curved, form.degree) + dim - form.curved
                      : 1 + dim + form.curved * (form.degree - 1);
}

static bool is_curved(Form form, size_t dim, const double *importance, size_t axis)
{
    size_t ahead = 0;
    for (size_t j = 0; j < dim; j++)
        ahead +=
            importance[j] > importance[axis] || (importance[j] == importance[axis] && j < axis);
    return ahead < form.curved;
}

/* Each term in turn is multiplied by each input that the form allows. */
static Status list_terms(Form form, const double *importance, TermSet *terms)
{
    const size_t dim = terms->dim;
    uint8_t index[LIMIT_INPUTS] = {0};
    bool curved[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        curved[j] = is_curved(form, dim, importance, j);
    TRY(terms_add(terms, index));
    for (size_t k = 0; k < terms->count; k++) {
        size_t degree = 0, in_curved = 0;
        memcpy(index, terms->index + k * dim, dim);
        for (size_t j = 0; j < dim; j++) {
            degree += index[j];
            in_curved += curved[j] ? index[j] : 0;
        }
        for (size_t j = 0; j < dim && degree < form.degree && in_curved == degree; j++) {
            if (degree > 0 && !(curved[j] && (form.mixed || index[j] == degree)))
                continue;
            index[j]++;
            TRY(terms_add(terms, index));
            index[j]--;
        }
    }
    return DALPCE_OK;
}

Status region_polynomial(const Region *region, Form form, const double *importance, Pce **pce)
{
    Status status;
    TermSet terms = {.dim = region->sample->dim};
    Pce *basis = NULL;
    *pce = NULL;
    TRY_DONE(list_terms(form, importance, &terms));
    TRY_DONE(region_basis(region, form.degree, &basis));
    status = pce_with_terms(basis, terms.count, terms.index, NULL, pce);
done:
    pce_free(basis);
    terms_free(&terms);
    return status;
}
