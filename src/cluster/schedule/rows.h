/* A growing list of rows of numbers, which may be used up from the front. */
#ifndef CLUSTER_SCHEDULE_ROWS_H
#define CLUSTER_SCHEDULE_ROWS_H

#include "base/status.h"

#include <stddef.h>

/* Starts as {.width = width}. The rows before `first` are used up, but can still be read. */
typedef struct Rows {
    size_t width, first, count, capacity;
    double *value;
} Rows;

static inline double *rows_at(const Rows *rows, size_t i)
{
    return rows->value + i * rows->width;
}

static inline size_t rows_left(const Rows *rows)
{
    return rows->count - rows->first;
}

static inline void rows_clear(Rows *rows)
{
    rows->first = rows->count = 0;
}

/* Appends `count` rows of zeros. */
Status rows_extend(Rows *rows, size_t count, double **added);

/* Appends a row that begins with `count` values and ends in zeros. */
Status rows_add(Rows *rows, const double *values, size_t count);

/* The first row that begins with the bits of `count` values, or NULL. */
double *rows_find(const Rows *rows, const double *values, size_t count);

/* Drops the rows that are used up. */
void rows_compact(Rows *rows);

void rows_swap(Rows *a, Rows *b);
void rows_free(Rows *rows);

#endif
