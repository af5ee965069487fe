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

/* The knots and the texts of all inputs, one after another. */
static void put_knots(Archive *archive, const Space *space)
{
    size_t count[LIMIT_INPUTS], rows = 0;
    for (size_t j = 0; j < space->dim; j++)
        rows += count[j] = space->marginal[j].knots.count;
    if (rows == 0)
        return;
    double *value = archive_room(archive, rows, sizeof *value);
    double *below = archive_room(archive, rows, sizeof *below);
    const char **text = archive_room(archive, rows, sizeof *text);
    for (size_t j = 0, row = 0; text && j < space->dim; j++)
        for (size_t k = 0; k < count[j]; k++, row++) {
            value[row] = space->marginal[j].knots.value[k];
            below[row] = space->marginal[j].knots.below[k];
            text[row] = space->label[j] ? space->label[j][k] : "";
        }
    archive_put(archive, "inputs/knots/count", ELEMENT_SIZE, space->dim, LIST, count);
    archive_put(archive, "inputs/knots/value", ELEMENT_REAL, rows, LIST, value);
    archive_put(archive, "inputs/knots/below", ELEMENT_REAL, rows, LIST, below);
    archive_put_texts(archive, "inputs/knots/text", rows, text);
}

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
    put_knots(archive, space);
}

/* Sets each input's knots, and its `labels` if it has any. */
static void get_knots(Archive *archive, size_t dim, Distribution *marginal, const char ***labels)
{
    if (!archive_has(archive, "inputs/knots"))
        return;
    const size_t rows = archive_rows(archive, "inputs/knots/value", dim * MOST_KNOTS);
    const size_t *count = archive_get(archive, "inputs/knots/count", ELEMENT_SIZE, dim, LIST);
    const double *value = archive_get(archive, "inputs/knots/value", ELEMENT_REAL, rows, LIST);
    const double *below = archive_get(archive, "inputs/knots/below", ELEMENT_REAL, rows, LIST);
    const char **text = archive_get_texts(archive, "inputs/knots/text", rows);
    for (size_t j = 0, row = 0; text && j < dim; row += count[j++]) {
        if (count[j] > MOST_KNOTS || count[j] > rows - row) {
            archive_reject(archive, "inputs/knots/count");
            return;
        }
        marginal[j].knots.count = count[j];
        memcpy(marginal[j].knots.value, value + row, count[j] * sizeof *value);
        memcpy(marginal[j].knots.below, below + row, count[j] * sizeof *below);
        labels[j] = count[j] > 0 && *text[row] ? text + row : NULL;
    }
}

static Distribution *get_marginals(Archive *archive, size_t dim, const char ***labels)
{
    const char **name = archive_get_texts(archive, "inputs/distribution", dim);
    const double *parameter =
        archive_get(archive, "inputs/parameters", ELEMENT_REAL, dim, DISTRIBUTION_PARAMETERS);
    Distribution *marginal =
        archive_get_fields(archive, "inputs", bound_fields, dim, sizeof *marginal);
    if (marginal)
        get_knots(archive, dim, marginal, labels);
    for (size_t j = 0; marginal && j < dim; j++) {
        Family family = 0;
        while (family < FAMILY_COUNT && strcmp(family_name(family), name[j]) != 0)
            family++;
        if (family == FAMILY_COUNT ||
            distribution_restore(&marginal[j], family, parameter + j * DISTRIBUTION_PARAMETERS,
                                 &marginal[j].knots, marginal[j].lower,
                                 marginal[j].upper) != DALPCE_OK)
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
    const char **labels[LIMIT_INPUTS] = {0};
    const Distribution *marginals = get_marginals(archive, dim, labels);
    const double *correlation = get_matrix(archive, "inputs/correlation", correlated, dim);
    const double *cholesky = get_matrix(archive, "inputs/cholesky", correlated, dim);
    TRY(archive_status(archive));
    Status status = space_restore(dim, names, marginals, correlation, cholesky, space);
    for (size_t j = 0; status == DALPCE_OK && j < dim; j++)
        if (labels[j])
            status = space_set_labels(*space, j, labels[j]);
    if (status != DALPCE_OK) {
        space_free(*space);
        *space = NULL;
    }
    return status == DALPCE_INVALID ? DALPCE_DAMAGED : status;
}
