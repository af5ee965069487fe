/* The columns that a reader or a writer of tables wants. */
#ifndef TABLE_COLUMNS_H
#define TABLE_COLUMNS_H

#include "inputs/space.h"

/* The inputs, then any outputs. The names must outlive the table. */
typedef struct TableColumns {
    size_t inputs, outputs;
    const char *const *input, *const *output;
    char **const *texts; /* NULL, or for each input NULL or the texts that it takes */
} TableColumns;

static inline TableColumns table_columns(const Space *space, size_t outputs,
                                         const char *const *names)
{
    return (TableColumns){space->dim, outputs, (const char *const *)space->name, names,
                          space->label};
}

static inline size_t columns_count(TableColumns columns)
{
    return columns.inputs + columns.outputs;
}

static inline const char *columns_name(TableColumns columns, size_t k)
{
    return k < columns.inputs ? columns.input[k] : columns.output[k - columns.inputs];
}

#endif
