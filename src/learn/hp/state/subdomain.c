#include "learn/hp/state/subdomain.h"

#include "pce/terms.h"

#include <math.h>
#include <string.h>

Status region_whole(const Sample *sample, Scratch *scratch, Region *region)
{
    *region = (Region){.sample = sample, .probes = sample->probes};
    for (size_t j = 0; j < sample->dim; j++) {
        region->lower[j] = sample->axes[j].lower;
        region->upper[j] = sample->axes[j].upper;
    }
    TRY(SCRATCH(scratch, region->probe, region->probes));
    for (size_t k = 0; k < region->probes; k++)
        region->probe[k] = k;
    return DALPCE_OK;
}

static Status begin_parts(const Region *region, Scratch *scratch, Region part[2])
{
    for (size_t side = 0; side < 2; side++) {
        part[side] = *region;
        part[side].depth++;
        part[side].probes = 0;
        TRY(SCRATCH(scratch, part[side].probe, region->probes));
    }
    return DALPCE_OK;
}

static void add_probe(Region *region, size_t probe)
{
    region->probe[region->probes++] = probe;
}

Status region_cut_plane(const Region *region, size_t axis, double cut, Scratch *scratch,
                        Region part[2])
{
    const Sample *sample = region->sample;
    TRY(begin_parts(region, scratch, part));
    part[0].upper[axis] = part[1].lower[axis] =
        fmin(fmax(cut, region->lower[axis]), region->upper[axis]);
    for (size_t k = 0; k < region->probes; k++)
        add_probe(&part[sample->probe_t[region->probe[k] * sample->dim + axis] >= cut],
                  region->probe[k]);
    return DALPCE_OK;
}

Status region_cut_front(const Region *region, const Pce *level, Scratch *scratch, Region part[2])
{
    double *t, *value;
    TRY(begin_parts(region, scratch, part));
    for (size_t side = 0; side < 2; side++)
        part[side].wall[part[side].walls++] = (Wall){level, side};
    if (!level)
        return DALPCE_OK;
    TRY(gather_rows(scratch, level->dim, region->sample->probe_t, region->probes, region->probe,
                    &t));
    TRY(SCRATCH(scratch, value, region->probes));
    TRY(pce_evaluate(level, region->probes, t, value));
    for (size_t k = 0; k < region->probes; k++)
        add_probe(&part[value[k] >= 0], region->probe[k]);
    return DALPCE_OK;
}

void region_pack(const Region *region, Pack *pack)
{
    pack_doubles(pack, region->lower, region->sample->dim);
    pack_doubles(pack, region->upper, region->sample->dim);
    pack_size(pack, region->depth);
    pack_size(pack, region->walls);
    for (size_t k = 0; k < region->walls; k++) {
        pack_size(pack, region->wall[k].side);
        pce_pack(region->wall[k].level, pack);
    }
    pack_list(pack, region->probes, region->probe);
}

Status region_unpack(Unpack *from, const Sample *sample, Scratch *scratch, Region *region,
                     Pce *level[DEEPEST_REGION])
{
    *region = (Region){.sample = sample};
    unpack_doubles(from, region->lower, sample->dim);
    unpack_doubles(from, region->upper, sample->dim);
    region->depth = unpack_size(from, DEEPEST_REGION);
    region->walls = unpack_size(from, region->depth);
    for (size_t k = 0; k < region->walls; k++) {
        region->wall[k].side = unpack_size(from, 1);
        TRY(pce_unpack(from, sample->dim, &level[k]));
        region->wall[k].level = level[k];
    }
    return unpack_list(from, sample->probes, scratch, &region->probes, &region->probe);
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
    const Pce *whole = region->sample->basis;
    TRY(pce_create(whole->dim, size_min(degree, whole->degree), 1, basis));
    for (size_t j = 0; j < whole->dim; j++) {
        const Distribution *axis = &region->sample->axes[j];
        if (region->lower[j] == axis->lower && region->upper[j] == axis->upper)
            pce_copy_axis(whole, j, *basis);
        else
            pce_set_axis(*basis, j, axis, region->lower[j], region->upper[j]);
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
