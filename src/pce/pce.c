#include "pce/pce.h"

#include "base/limits.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

/* The reals of an expansion lie in one run, from `center` to the last coefficient. */
static size_t count_reals(size_t dim, size_t degree, size_t terms)
{
    return 2 * dim * (degree + 2) + terms;
}

Status pce_create(size_t dim, size_t degree, size_t terms, Pce **pce)
{
    *pce = NULL;
    if (dim == 0 || dim > LIMIT_INPUTS || degree > LIMIT_DEGREE || terms == 0 || terms > INT32_MAX)
        return FAIL(DALPCE_INVALID,
                    "an expansion of %zu inputs, degree %zu and %zu terms is past "
                    "the limits of %d inputs and degree %d",
                    dim, degree, terms, LIMIT_INPUTS, LIMIT_DEGREE);
    const size_t reals = count_reals(dim, degree, terms);
    Pce *made = memory_zeroed(sizeof *made + reals * sizeof(double) + terms * dim, 1);
    TRY(ALLOCATED(made));
    *made = (Pce){.dim = dim, .degree = degree, .terms = terms, .center = (double *)(made + 1)};
    made->scale = made->center + dim;
    made->a = made->scale + dim;
    made->b = made->a + dim * (degree + 1);
    made->coefficient = made->b + dim * (degree + 1);
    made->index = (uint8_t *)(made->coefficient + terms);
    *pce = made;
    return DALPCE_OK;
}

Status pce_copy(const Pce *pce, Pce **copy)
{
    TRY(pce_create(pce->dim, pce->degree, pce->terms, copy));
    memcpy((*copy)->center, pce->center,
           count_reals(pce->dim, pce->degree, pce->terms) * sizeof(double));
    memcpy((*copy)->index, pce->index, pce->terms * pce->dim);
    return DALPCE_OK;
}

void pce_free(Pce *pce)
{
    free(pce);
}

void pce_copy_axis(const Pce *from, size_t axis, Pce *to)
{
    to->center[axis] = from->center[axis];
    to->scale[axis] = from->scale[axis];
    for (size_t n = 0; n <= to->degree; n++) {
        to->a[axis * (to->degree + 1) + n] = from->a[axis * (from->degree + 1) + n];
        to->b[axis * (to->degree + 1) + n] = from->b[axis * (from->degree + 1) + n];
    }
}

Status pce_with_terms(const Pce *basis, size_t terms, const uint8_t *index,
                      const double *coefficient, Pce **pce)
{
    const size_t dim = basis->dim;
    size_t degree = 0;
    for (size_t i = 0; i < terms * dim; i++)
        degree = size_max(degree, index[i]);
    TRY(pce_create(dim, degree, terms, pce));
    Pce *made = *pce;
    for (size_t j = 0; j < dim; j++)
        pce_copy_axis(basis, j, made);
    memcpy(made->index, index, terms * dim);
    if (coefficient)
        memcpy(made->coefficient, coefficient, terms * sizeof *coefficient);
    return DALPCE_OK;
}

void pce_axis_values(const Pce *pce, size_t axis, double t, double *psi)
{
    const double *a = pce->a + axis * (pce->degree + 1), *b = pce->b + axis * (pce->degree + 1);
    const double s = (t - pce->center[axis]) * pce->scale[axis];
    double before = 0;
    psi[0] = 1;
    for (size_t n = 0; n < pce->degree; n++) {
        psi[n + 1] = ((s - a[n]) * psi[n] - b[n] * before) / pce_divisor(b[n + 1]);
        before = psi[n];
    }
}

double pce_value(const Pce *pce, const double *t)
{
    double psi[LIMIT_INPUTS][LIMIT_DEGREE + 1];
    for (size_t j = 0; j < pce->dim; j++)
        pce_axis_values(pce, j, t[j], psi[j]);
    double sum = 0;
    for (size_t k = 0; k < pce->terms; k++) {
        double term = pce->coefficient[k];
        for (size_t j = 0; j < pce->dim; j++)
            term *= psi[j][pce->index[k * pce->dim + j]];
        sum += term;
    }
    return sum;
}

double pce_variance(const Pce *pce)
{
    double sum = 0;
    for (size_t k = 1; k < pce->terms; k++)
        sum += pce->coefficient[k] * pce->coefficient[k];
    return sum;
}

void pce_partial_variances(const Pce *pce, double *first, double *total)
{
    if (first)
        memset(first, 0, pce->dim * sizeof *first);
    if (total)
        memset(total, 0, pce->dim * sizeof *total);
    for (size_t k = 1; k < pce->terms; k++) {
        const double share = pce->coefficient[k] * pce->coefficient[k];
        size_t inputs = 0, last = 0;
        for (size_t j = 0; j < pce->dim; j++) {
            if (pce->index[k * pce->dim + j] == 0)
                continue;
            inputs++;
            last = j;
            if (total)
                total[j] += share;
        }
        if (first && inputs == 1)
            first[last] += share;
    }
}

size_t pce_highest_degree(const Pce *pce)
{
    size_t highest = 0;
    for (size_t k = 0; k < pce->terms; k++) {
        size_t degree = 0;
        for (size_t j = 0; j < pce->dim; j++)
            degree += pce->index[k * pce->dim + j];
        highest = size_max(highest, degree);
    }
    return highest;
}

void pce_pack(const Pce *pce, Pack *pack)
{
    pack_size(pack, pce->degree);
    pack_size(pack, pce->terms);
    pack_doubles(pack, pce->center, count_reals(pce->dim, pce->degree, pce->terms));
    for (size_t i = 0; i < pce->terms * pce->dim; i++)
        pack_size(pack, pce->index[i]);
}

Status pce_unpack(Unpack *from, size_t dim, Pce **pce)
{
    *pce = NULL;
    const size_t degree = unpack_size(from, LIMIT_DEGREE);
    const size_t terms = unpack_size(from, from->left / size_max(dim, 1));
    from->failed = from->failed || terms == 0;
    TRY(unpack_status(from));
    TRY(pce_create(dim, degree, terms, pce));
    unpack_doubles(from, (*pce)->center, count_reals(dim, degree, terms));
    for (size_t i = 0; i < terms * dim; i++)
        (*pce)->index[i] = (uint8_t)unpack_size(from, i < dim ? 0 : degree);
    if (from->failed) {
        pce_free(*pce);
        *pce = NULL;
    }
    return unpack_status(from);
}
