/* The group /inputs. */
#include "store/layout.h"

#include "base/limits.h"

#include <math.h>
#include <string.h>

static const StoredField bound_fields[] = {
    {"lower", FIELD_REAL, offsetof(Distribution, lower), 0},
    {"upper", FIELD_REAL, offsetof(Distribution, upper), 0},
    {0},
};

void layout_put_space(Archive *archive, const Space *space)
{
    const size_t dim = space->dim, correlated = space->correlation ? dim : 0;
    const char *family[LIMIT_INPUTS];
    double parameter[LIMIT_INPUTS][DISTRIBUTION_PARAMETERS];
    for (size_t j = 0; j < dim; j++) {
        family[j] = family_name(space->marginal[j].family);
        memcpy(parameter[j], space->marginal[j].parameter, sizeof parameter[j]);
    }
    archive_put_texts(archive, "inputs/name", dim, (const char *const *)space->name);
    archive_put_texts(archive, "inputs/distribution", dim, family);
    archive_put(archive, "inputs/parameters", ELEMENT_REAL, dim, DISTRIBUTION_PARAMETERS,
                parameter);
    archive_put_fields(archive, "inputs", bound_fields, dim, sizeof(Distribution), space->marginal);
    archive_put(archive, "inputs/correlation", ELEMENT_REAL, correlated, dim, space->correlation);
    archive_put(archive, "inputs/cholesky", ELEMENT_REAL, correlated, dim, space->cholesky);
}

static Distribution *get_marginals(Archive *archive, size_t dim)
{
    const char **name = archive_get_texts(archive, "inputs/distribution", dim);
    const double *parameter =
        archive_get(archive, "inputs/parameters", ELEMENT_REAL, dim, DISTRIBUTION_PARAMETERS);
    Distribution *marginal =
        archive_get_fields(archive, "inputs", bound_fields, dim, sizeof *marginal);
    for (size_t j = 0; marginal && j < dim; j++) {
        Family family = 0;
        while (family < FAMILY_COUNT && strcmp(family_name(family), name[j]) != 0)
            family++;
        if (family == FAMILY_COUNT ||
            distribution_init(&marginal[j], family, parameter + j * DISTRIBUTION_PARAMETERS,
                              marginal[j].lower, marginal[j].upper) != DALPCE_OK)
            archive_reject(archive, "inputs/distribution");
    }
    return marginal;
}

/* A correlation matrix and its factor both have entries within ±1, and a positive diagonal. */
static const double *get_matrix(Archive *archive, const char *name, size_t rows, size_t dim)
{
    const double *matrix = archive_get(archive, name, ELEMENT_REAL, rows, dim);
    for (size_t i = 0; matrix && i < rows * dim; i++)
        if (!(fabs(matrix[i]) <= 1 + 1e-9) || (i % (dim + 1) == 0 && matrix[i] <= 0))
            archive_reject(archive, name);
    return rows ? matrix : NULL;
}

Status layout_get_space(Archive *archive, Space **space)
{
    const size_t dim = archive_rows(archive, "inputs/name", LIMIT_INPUTS);
    const size_t correlated = archive_rows(archive, "inputs/correlation", dim) ? dim : 0;
    if (dim == 0)
        archive_reject(archive, "inputs/name");
    const char **names = archive_get_texts(archive, "inputs/name", dim);
    const Distribution *marginals = get_marginals(archive, dim);
    const double *correlation = get_matrix(archive, "inputs/correlation", correlated, dim);
    const double *cholesky = get_matrix(archive, "inputs/cholesky", correlated, dim);
    TRY(archive_status(archive));
    const Status status = space_restore(dim, names, marginals, correlation, cholesky, space);
    return status == DALPCE_INVALID ? DALPCE_DAMAGED : status;
}
