#include "cluster/schedule/rows.h"

#include "base/memory.h"

#include <string.h>

Status rows_extend(Rows *rows, size_t count, double **added)
{
    TRY(RESERVE(rows->value, rows->capacity, size_max((rows->count + count) * rows->width, 1)));
    *added = memset(rows_at(rows, rows->count), 0, count * rows->width * sizeof **added);
    rows->count += count;
    return DALPCE_OK;
}

Status rows_add(Rows *rows, const double *values, size_t count)
{
    double *added;
    TRY(rows_extend(rows, 1, &added));
    memcpy(added, values, count * sizeof *values);
    return DALPCE_OK;
}

double *rows_find(const Rows *rows, const double *values, size_t count)
{
    for (size_t i = 0; i < rows->count; i++)
        if (memcmp(rows_at(rows, i), values, count * sizeof *values) == 0)
            return rows_at(rows, i);
    return NULL;
}

void rows_compact(Rows *rows)
{
    if (rows->first == 0)
        return;
    rows->count -= rows->first;
    memmove(rows->value, rows_at(rows, rows->first), rows->count * rows->width * sizeof(double));
    rows->first = 0;
}

void rows_swap(Rows *a, Rows *b)
{
    const Rows kept = *a;
    *a = *b;
    *b = kept;
}

void rows_free(Rows *rows)
{
    free(rows->value);
    *rows = (Rows){.width = rows->width};
}
