#include "inputs/space.h"

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/discrete.h"
#include "inputs/family.h"
#include "inputs/nataf.h"

#include <math.h>
#include <string.h>

static const Distribution UNIT = {FAMILY_UNIFORM, {0, 1}, .lower = 0, .upper = 1, .kept = 1};
static const Distribution SCORE = {FAMILY_NORMAL, {0, 1}, -INFINITY, INFINITY, .kept = 1};

/* Into a space that is all zero. */
static Status allocate(Space *space, size_t dim, bool correlated)
{
    TRY(ALLOC(space->name, dim));
    TRY(ALLOC(space->label, dim));
    space->dim = dim;
    TRY(ALLOC(space->marginal, dim));
    TRY(ALLOC(space->correlated, dim));
    for (size_t chart = 0; chart < CHART_COUNT; chart++)
        TRY(ALLOC(space->axis[chart], dim));
    if (correlated) {
        TRY(ALLOC(space->correlation, dim * dim));
        TRY(ALLOC(space->cholesky, dim * dim));
    }
    return DALPCE_OK;
}

/* Sets what follows from the marginals and the correlation. */
static void set_axes(Space *space)
{
    const size_t dim = space->dim;
    for (size_t j = 0; j < dim; j++) {
        const Distribution *d = &space->marginal[j];
        for (size_t k = 0; space->correlation && k < dim; k++)
            space->correlated[j] |= k != j && space->correlation[j * dim + k] != 0;
        space->axis[CHART_UNIT][j] = UNIT;
        space->discrete += is_discrete(d);
        if (is_discrete(d))
            space->axis[CHART_NATURAL][j] = discrete_axis(d);
        else if (space->correlated[j])
            space->axis[CHART_NATURAL][j] = SCORE;
        else if (d->family == FAMILY_LOGNORMAL || d->family == FAMILY_LOGUNIFORM)
            space->axis[CHART_NATURAL][j] = family_of_log(d);
        else
            space->axis[CHART_NATURAL][j] = *d;
    }
}

static Status check_correlation(size_t dim, const double *correlation, bool *any)
{
    for (size_t i = 0; i < dim; i++)
        for (size_t j = 0; j <= i; j++) {
            const double rho = correlation[i * dim + j];
            if (i == j ? rho != 1 : rho != correlation[j * dim + i] || !(fabs(rho) < 1))
                return FAIL(DALPCE_INVALID,
                            "a correlation matrix is symmetric, with 1 on its diagonal and values "
                            "between -1 and 1 elsewhere; see row %zu, column %zu",
                            i + 1, j + 1);
            *any |= i != j && rho != 0;
        }
    return DALPCE_OK;
}

static bool is_factor(size_t dim, const double *cholesky)
{
    for (size_t i = 0; i < dim * dim; i++)
        if (!(fabs(cholesky[i]) < 2) || (i % (dim + 1) == 0 && cholesky[i] < 1e-7))
            return false;
    return true;
}

static Status fill(Space *space, size_t dim, const char *const *names,
                   const Distribution *marginals, const double *correlation, const double *cholesky)
{
    TRY(allocate(space, dim, correlation != NULL));
    for (size_t j = 0; j < dim; j++) {
        TRY(names ? memory_copy_text(names[j], &space->name[j])
                  : memory_format(&space->name[j], "x%zu", j + 1));
        for (size_t k = 0; k < j; k++)
            if (strcmp(space->name[k], space->name[j]) == 0)
                return FAIL(DALPCE_INVALID, "two inputs are named '%s'", space->name[j]);
    }
    memcpy(space->marginal, marginals, dim * sizeof *marginals);
    if (correlation)
        memcpy(space->correlation, correlation, dim * dim * sizeof *correlation);
    set_axes(space);
    if (!correlation)
        return DALPCE_OK;
    for (size_t j = 0; j < dim; j++)
        if (space->correlated[j] && is_discrete(&marginals[j]))
            return FAIL(DALPCE_INVALID,
                        "%s is discrete, and only continuous inputs can be correlated",
                        space->name[j]);
    if (!cholesky)
        return nataf_factor(space);
    memcpy(space->cholesky, cholesky, dim * dim * sizeof *cholesky);
    return is_factor(dim, cholesky) ? DALPCE_OK
                                    : FAIL(DALPCE_INVALID, "the correlation's factor is damaged");
}

static Status keep_or_free(Status status, Space **space)
{
    if (status != DALPCE_OK) {
        space_free(*space);
        *space = NULL;
    }
    return status;
}

Status space_restore(size_t dim, const char *const *names, const Distribution *marginals,
                     const double *correlation, const double *cholesky, Space **space)
{
    *space = NULL;
    if (dim == 0 || dim > LIMIT_INPUTS)
        return FAIL(DALPCE_INVALID, "there are %zu inputs, and the limit is 1 to %d", dim,
                    LIMIT_INPUTS);
    bool correlated = false;
    if (correlation)
        TRY(check_correlation(dim, correlation, &correlated));
    TRY(ALLOC(*space, 1));
    return keep_or_free(
        fill(*space, dim, names, marginals, correlated ? correlation : NULL, cholesky), space);
}

Status space_create(size_t dim, const char *const *names, const Distribution *marginals,
                    const double *correlation, Space **space)
{
    return space_restore(dim, names, marginals, correlation, NULL, space);
}

Status space_set_labels(Space *space, size_t input, const char *const *labels)
{
    const Knots *knots = &space->marginal[input].knots;
    bool numbered = space->marginal[input].family == FAMILY_CHOICE && !space->label[input];
    for (size_t k = 0; k < knots->count; k++)
        numbered = numbered && knots->value[k] == (double)k;
    if (!numbered)
        return FAIL(DALPCE_INVALID, "%s cannot have text values", space->name[input]);
    TRY(ALLOC(space->label[input], knots->count + 1));
    for (size_t k = 0; k < knots->count; k++)
        TRY(memory_copy_text(labels[k], &space->label[input][k]));
    return DALPCE_OK;
}

const char *space_label(const Space *space, size_t input, double x)
{
    return space->label[input] ? space->label[input][discrete_nearest(&space->marginal[input], x)]
                               : NULL;
}

Status space_copy(const Space *space, Space **copy)
{
    Status status = space_restore(space->dim, (const char *const *)space->name, space->marginal,
                                  space->correlation, space->cholesky, copy);
    for (size_t j = 0; status == DALPCE_OK && j < space->dim; j++)
        if (space->label[j])
            status = space_set_labels(*copy, j, (const char *const *)space->label[j]);
    return keep_or_free(status, copy);
}

void space_free(Space *space)
{
    if (!space)
        return;
    for (size_t j = 0; j < space->dim; j++) {
        for (char **label = space->label[j]; label && *label; label++)
            free(*label);
        free(space->label[j]);
        free(space->name[j]);
    }
    free(space->label);
    for (size_t chart = 0; chart < CHART_COUNT; chart++)
        free(space->axis[chart]);
    free(space->name);
    free(space->marginal);
    free(space->correlated);
    free(space->correlation);
    free(space->cholesky);
    free(space);
}

bool space_holds(const Space *space, const double *x)
{
    for (size_t j = 0; j < space->dim; j++) {
        const Distribution *d = &space->marginal[j];
        if (distribution_nearest(d, x[j]) != x[j] ||
            (d->family == FAMILY_LOGNORMAL && x[j] <= family_shift(d)))
            return false;
    }
    return true;
}

size_t space_count_points(const Space *space)
{
    size_t points = space->discrete == space->dim ? 1 : SIZE_MAX;
    for (size_t j = 0; j < space->dim && points < SIZE_MAX; j++) {
        const size_t values = discrete_count(&space->marginal[j]);
        points = points > SIZE_MAX / values ? SIZE_MAX : points * values;
    }
    return points;
}

void space_pack(const Space *space, Pack *pack)
{
    pack_size(pack, space->dim);
    pack_size(pack, space->correlation != NULL);
    for (size_t j = 0; j < space->dim; j++) {
        const Distribution *d = &space->marginal[j];
        pack_text(pack, space->name[j]);
        pack_size(pack, d->family);
        pack_doubles(pack, d->parameter, DISTRIBUTION_PARAMETERS);
        pack_doubles(pack, (double[]){d->lower, d->upper, d->below, d->above, d->kept}, 5);
        pack_size(pack, d->knots.count);
        pack_doubles(pack, d->knots.value, d->knots.count);
        pack_doubles(pack, d->knots.below, d->knots.count);
        pack_size(pack, space->label[j] != NULL);
        for (char **label = space->label[j]; label && *label; label++)
            pack_text(pack, *label);
    }
    if (space->correlation) {
        pack_doubles(pack, space->correlation, space->dim * space->dim);
        pack_doubles(pack, space->cholesky, space->dim * space->dim);
    }
}

static void unpack_marginal(Unpack *from, Distribution *d)
{
    const Family family = (Family)unpack_size(from, FAMILY_COUNT - 1);
    double parameter[DISTRIBUTION_PARAMETERS], rest[5];
    unpack_doubles(from, parameter, DISTRIBUTION_PARAMETERS);
    unpack_doubles(from, rest, 5);
    Knots knots = {.count = unpack_size(from, MOST_KNOTS)};
    unpack_doubles(from, knots.value, knots.count);
    unpack_doubles(from, knots.below, knots.count);
    from->failed |=
        distribution_restore(d, family, parameter, &knots, rest[0], rest[1]) != DALPCE_OK;
    double *const share[] = {&d->below, &d->above, &d->kept};
    for (size_t i = 0; i < 3; i++) { /* another machine's libm may differ in the last digits */
        from->failed |= !(fabs(rest[2 + i] - *share[i]) <= 1e-6 * *share[i] + 1e-300);
        *share[i] = rest[2 + i];
    }
}

static Status unpack_labels(Unpack *from, Space *space, size_t input)
{
    const size_t count = space->marginal[input].knots.count;
    if (!unpack_size(from, space->marginal[input].family == FAMILY_CHOICE))
        return DALPCE_OK;
    TRY(ALLOC(space->label[input], count + 1));
    for (size_t k = 0; k < count; k++)
        TRY(unpack_text(from, &space->label[input][k]));
    return DALPCE_OK;
}

static void unpack_correlation(Unpack *from, Space *space)
{
    const size_t dim = space->dim;
    bool any = false;
    unpack_doubles(from, space->correlation, dim * dim);
    unpack_doubles(from, space->cholesky, dim * dim);
    from->failed |= check_correlation(dim, space->correlation, &any) != DALPCE_OK;
    from->failed |= !is_factor(dim, space->cholesky);
}

static Status unpack_into(Unpack *from, Space *space)
{
    const size_t dim = unpack_size(from, LIMIT_INPUTS);
    const bool correlated = unpack_size(from, 1);
    from->failed |= dim == 0;
    TRY(unpack_status(from));
    TRY(allocate(space, dim, correlated));
    for (size_t j = 0; j < dim; j++) {
        TRY(unpack_text(from, &space->name[j]));
        unpack_marginal(from, &space->marginal[j]);
        TRY(unpack_labels(from, space, j));
    }
    if (correlated)
        unpack_correlation(from, space);
    TRY(unpack_status(from));
    set_axes(space);
    return DALPCE_OK;
}

Status space_unpack(Unpack *from, Space **space)
{
    TRY(ALLOC(*space, 1));
    return keep_or_free(unpack_into(from, *space), space);
}
