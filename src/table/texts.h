/* The cells of an input whose values are texts. */
#ifndef TABLE_TEXTS_H
#define TABLE_TEXTS_H

#include "table/columns.h"
#include "table/row.h"

/* The texts of column k, which end in NULL; NULL for a column of numbers. */
static inline char *const *columns_texts(TableColumns columns, size_t k)
{
    return columns.texts && k < columns.inputs ? columns.texts[k] : NULL;
}

/* The place of the cell among the texts. Letter case counts only where it tells two apart. */
bool texts_find(char *const *texts, TableCell cell, size_t *place);

/* Whether a cell is a value of column k: a number, or one of its texts. */
bool cell_suits(TableColumns columns, size_t k, TableCell cell);

/* Whether it is a number, or a text of any column. */
bool cell_is_value(TableColumns columns, TableCell cell);

#endif
