#include "learn/hp/state/subdomain.h"

#include "pce/terms.h"

#include <math.h>
#include <string.h>

Status subdomain_whole(const Sample *sample, Scratch *scratch, Subdomain *domain)
{
    *domain = (Subdomain){.sample = sample, .effort = EFFORT_FULL, .probes = sample->probes};
    for (size_t j = 0; j < sample->dim; j++) {
        domain->lower[j] = sample->axes[j].lower;
        domain->upper[j] = sample->axes[j].upper;
    }
    TRY(SCRATCH(scratch, domain->probe, domain->probes));
    for (size_t k = 0; k < domain->probes; k++)
        domain->probe[k] = k;
    return DALPCE_OK;
}

static Status begin_parts(const Subdomain *domain, Scratch *scratch, Subdomain part[2])
{
    for (size_t side = 0; side < 2; side++) {
        part[side] = *domain;
        part[side].depth++;
        part[side].probes = 0;
        TRY(SCRATCH(scratch, part[side].probe, domain->probes));
    }
    return DALPCE_OK;
}

static void add_probe(Subdomain *domain, size_t probe)
{
    domain->probe[domain->probes++] = probe;
}

Status subdomain_cut_plane(const Subdomain *domain, size_t axis, double cut, Scratch *scratch,
                           Subdomain part[2])
{
    const Sample *sample = domain->sample;
    TRY(begin_parts(domain, scratch, part));
    part[0].upper[axis] = part[1].lower[axis] =
        fmin(fmax(cut, domain->lower[axis]), domain->upper[axis]);
    for (size_t k = 0; k < domain->probes; k++)
        add_probe(&part[sample->probe_t[domain->probe[k] * sample->dim + axis] >= cut],
                  domain->probe[k]);
    return DALPCE_OK;
}

Status subdomain_cut_front(const Subdomain *domain, const Pce *level, Scratch *scratch,
                           Subdomain part[2])
{
    double *t, *value;
    TRY(begin_parts(domain, scratch, part));
    for (size_t side = 0; side < 2; side++)
        part[side].front[part[side].fronts++] = (FrontSide){level, side};
    if (!level)
        return DALPCE_OK;
    TRY(gather_rows(scratch, level->dim, domain->sample->probe_t, domain->probes, domain->probe,
                    &t));
    TRY(SCRATCH(scratch, value, domain->probes));
    TRY(pce_evaluate(level, domain->probes, t, value));
    for (size_t k = 0; k < domain->probes; k++)
        add_probe(&part[value[k] >= 0], domain->probe[k]);
    return DALPCE_OK;
}

void subdomain_pack(const Subdomain *domain, Pack *pack)
{
    pack_doubles(pack, domain->lower, domain->sample->dim);
    pack_doubles(pack, domain->upper, domain->sample->dim);
    pack_size(pack, domain->depth);
    pack_size(pack, domain->fronts);
    for (size_t k = 0; k < domain->fronts; k++) {
        pack_size(pack, domain->front[k].side);
        pce_pack(domain->front[k].level, pack);
    }
    pack_list(pack, domain->probes, domain->probe);
}

Status subdomain_unpack(Unpack *from, const Sample *sample, Scratch *scratch, Subdomain *domain,
                        Pce *level[DEEPEST_SUBDOMAIN])
{
    *domain = (Subdomain){.sample = sample, .effort = EFFORT_FULL};
    unpack_doubles(from, domain->lower, sample->dim);
    unpack_doubles(from, domain->upper, sample->dim);
    domain->depth = unpack_size(from, DEEPEST_SUBDOMAIN);
    domain->fronts = unpack_size(from, domain->depth);
    for (size_t k = 0; k < domain->fronts; k++) {
        domain->front[k].side = unpack_size(from, 1);
        TRY(pce_unpack(from, sample->dim, &level[k]));
        domain->front[k].level = level[k];
    }
    return unpack_list(from, sample->probes, scratch, &domain->probes, &domain->probe);
}

double subdomain_box_mass(const Subdomain *domain)
{
    double mass = 1;
    for (size_t j = 0; j < domain->sample->dim; j++)
        mass *= distribution_mass(&domain->sample->axes[j], domain->lower[j], domain->upper[j]);
    return mass;
}

bool subdomain_within_fronts(const Subdomain *domain, const double *t)
{
    for (size_t k = 0; k < domain->fronts; k++)
        if ((pce_value(domain->front[k].level, t) < 0) == (domain->front[k].side == 1))
            return false;
    return true;
}

bool subdomain_holds(const Subdomain *domain, const double *t)
{
    for (size_t j = 0; j < domain->sample->dim; j++)
        if (t[j] < domain->lower[j] || t[j] > domain->upper[j])
            return false;
    return subdomain_within_fronts(domain, t);
}

void subdomain_unit_box(const Subdomain *domain, double *lower, double *upper)
{
    for (size_t j = 0; j < domain->sample->dim; j++) {
        lower[j] = distribution_cdf(&domain->sample->axes[j], domain->lower[j]);
        upper[j] = distribution_cdf(&domain->sample->axes[j], domain->upper[j]);
    }
}

Status subdomain_basis(const Subdomain *domain, size_t degree, Pce **basis)
{
    const Pce *whole = domain->sample->basis;
    TRY(pce_create(whole->dim, size_min(degree, whole->degree), 1, basis));
    for (size_t j = 0; j < whole->dim; j++) {
        const Distribution *axis = &domain->sample->axes[j];
        if (domain->lower[j] == axis->lower && domain->upper[j] == axis->upper)
            pce_copy_axis(whole, j, *basis);
        else
            pce_set_axis(*basis, j, axis, domain->lower[j], domain->upper[j]);
    }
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

Status subdomain_polynomial(const Subdomain *domain, Form form, const double *importance, Pce **pce)
{
    Status status;
    TermSet terms = {.dim = domain->sample->dim};
    Pce *basis = NULL;
    *pce = NULL;
    TRY_DONE(list_terms(form, importance, &terms));
    TRY_DONE(subdomain_basis(domain, form.degree, &basis));
    status = pce_with_terms(basis, terms.count, terms.index, NULL, pce);
done:
    pce_free(basis);
    terms_free(&terms);
    return status;
}
