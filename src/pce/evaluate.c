/* An expansion at many points. */
#include "pce/pce.h"

#include "base/memory.h"

Status pce_evaluate(const Pce *pce, size_t count, const double *t, double *y)
{
    for (size_t i = 0; i < count; i++)
        y[i] = pce_value(pce, t + i * pce->dim);
    return DALPCE_OK;
}

Status pce_design_matrix(const Pce *pce, size_t count, const double *t, double *matrix)
{
    const size_t dim = pce->dim, width = pce->degree + 1;
    double *psi;
    TRY(ALLOC(psi, dim * width));
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < dim; j++)
            pce_axis_values(pce, j, t[i * dim + j], psi + j * width);
        for (size_t k = 0; k < pce->terms; k++) {
            double term = 1;
            for (size_t j = 0; j < dim; j++)
                term *= psi[j * width + pce->index[k * dim + j]];
            matrix[k * count + i] = term;
        }
    }
    free(psi);
    return DALPCE_OK;
}
