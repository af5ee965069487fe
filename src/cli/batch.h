/* Rows on their way from a table through a surrogate, a batch at a time. */
#ifndef CLI_BATCH_H
#define CLI_BATCH_H

#include "base/memory.h"
#include "surrogate/surrogate.h"
#include "table/table.h"

typedef struct RowBatch {
    size_t most, rows;
    double *x, *y, *predicted, *error;
    size_t *line;
    Scratch memory;
} RowBatch;

static inline TableColumns surrogate_columns(const Surrogate *surrogate)
{
    return table_columns(surrogate->space, surrogate->outputs,
                         (const char *const *)surrogate->name);
}

/* Into a batch that is {0}. Free its memory after a failure too. */
static inline Status batch_allocate(RowBatch *batch, const Surrogate *surrogate)
{
    const size_t dim = surrogate->space->dim, outputs = surrogate->outputs;
    batch->most = (1 << 18) / (dim + 3 * outputs);
    TRY(SCRATCH(&batch->memory, batch->x, batch->most * dim));
    TRY(SCRATCH(&batch->memory, batch->y, batch->most * outputs));
    TRY(SCRATCH(&batch->memory, batch->predicted, batch->most * outputs));
    TRY(SCRATCH(&batch->memory, batch->error, batch->most * outputs));
    return SCRATCH(&batch->memory, batch->line, batch->most);
}

#endif
