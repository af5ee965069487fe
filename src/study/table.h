/* The one reader of users' tables: CSV, TSV, blank-separated, Dakota's and numpy's. It streams. */
#ifndef STUDY_TABLE_H
#define STUDY_TABLE_H

#include "inputs/space.h"

typedef struct Table Table;

/* The columns to read: the inputs, then any outputs. The names must outlive the table. */
typedef struct TableColumns {
    size_t inputs, outputs;
    const char *const *input, *const *output;
} TableColumns;

static inline TableColumns table_columns(const Space *space, size_t outputs,
                                         const char *const *names)
{
    return (TableColumns){space->dim, outputs, (const char *const *)space->name, names};
}

static inline size_t columns_count(TableColumns columns)
{
    return columns.inputs + columns.outputs;
}

static inline const char *columns_name(TableColumns columns, size_t k)
{
    return k < columns.inputs ? columns.input[k] : columns.output[k - columns.inputs];
}

/* Finds the columns by name or, if there is no header, by position. "-" is standard input. */
Status table_open(const char *path, TableColumns columns, Table **table);
void table_close(Table *table);

/* Its name in messages. */
const char *table_origin(const Table *table);

/* Reads up to `most` rows; `*rows` is 0 only at the end. Every x is finite, and a missing output
 * is NaN. `y` may be NULL if there are no outputs. `line`, if not NULL, gets each row's line. */
Status table_read(Table *table, size_t most, double *x, double *y, size_t *line, size_t *rows);

#endif
