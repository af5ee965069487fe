/* An expansion at many points. */
#include "base/limits.h"
#include "base/memory.h"
#include "pce/kernels.h"

enum { CACHE_LINE = 64 };

static Status make_room(Evaluator *evaluator, const Pce *pce)
{
    const size_t table = pce->dim * pce->degree * KERNEL_BLOCK;
    const size_t numbers = pce->dim + pce->terms * (pce->dim + 1) + 1;
    const size_t bytes = CACHE_LINE + table * sizeof(double) + numbers * sizeof(uint16_t);
    TRY(memory_reserve(&evaluator->memory, &evaluator->bytes, bytes, 1));
    const size_t skipped = -(uintptr_t)evaluator->memory % CACHE_LINE;
    evaluator->table = (double *)evaluator->memory + skipped / sizeof(double);
    evaluator->degree = (uint16_t *)(evaluator->table + table);
    evaluator->factor = evaluator->degree + pce->dim;
    return DALPCE_OK;
}

Status evaluator_load(Evaluator *evaluator, const Pce *pce)
{
    TRY(make_room(evaluator, pce));
    evaluator->pce = pce;
    const size_t dim = pce->dim, terms = pce->terms;
    size_t rows_before[LIMIT_INPUTS];
    for (size_t j = 0, rows = 0; j < dim; j++) {
        size_t degree = 0;
        for (size_t k = 0; k < terms; k++)
            degree = size_max(degree, pce->index[k * dim + j]);
        evaluator->degree[j] = (uint16_t)degree;
        rows_before[j] = rows;
        rows += degree;
    }
    uint16_t *factor = evaluator->factor;
    for (const uint8_t *index = pce->index; index < pce->index + terms * dim; index += dim) {
        size_t count = 0;
        for (size_t j = 0; j < dim; j++) { /* no branch: a row of degree 0 is overwritten */
            factor[count + 1] = (uint16_t)(rows_before[j] + index[j] - 1);
            count += index[j] > 0;
        }
        factor[0] = (uint16_t)count;
        factor += count + 1;
    }
    return DALPCE_OK;
}

void evaluator_free(Evaluator *evaluator)
{
    free(evaluator->memory);
    *evaluator = (Evaluator){0};
}

Status pce_evaluate(const Pce *pce, size_t count, const double *t, double *y)
{
    Evaluator evaluator = {0};
    TRY(evaluator_load(&evaluator, pce));
    kernels->evaluate(&evaluator, count, NULL, t, y);
    evaluator_free(&evaluator);
    return DALPCE_OK;
}

Status pce_design_matrix(const Pce *pce, size_t count, const double *t, double *matrix)
{
    Evaluator evaluator = {0};
    TRY(evaluator_load(&evaluator, pce));
    kernels->design_matrix(&evaluator, count, t, matrix);
    evaluator_free(&evaluator);
    return DALPCE_OK;
}
