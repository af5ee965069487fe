/* The table with which a text ends, such as a solver's log. It is found from its last row upward,
 * since anything may come before it. */
#ifndef TABLE_TAIL_H
#define TABLE_TAIL_H

#include "table/layout.h"

/* The pointers are starts of lines. Starts as {0}. */
typedef struct TableTail {
    Sheet sheet;
    Layout layout; /* a delimiter of 0 stands for any mix of blanks, commas and semicolons */
    const char *text;
    const char *header; /* NULL if the columns go by position */
    const char *first, *last;
    bool interrupted; /* there is a header in the order of the names, but other text under it */
    bool from_start;  /* the search came to the start of the text, so the table may begin earlier */
} TableTail;

/* The text has no zero byte, and ends in a line break. Under a header that has all the names, the
 * columns go by name. Otherwise the last line must hold a number for each name and nothing else,
 * and no header may suggest another order. Call tail_close after a failure too. */
Status tail_open(TableTail *tail, const char *text, const char *end, const char *origin,
                 TableColumns columns);
void tail_close(TableTail *tail);

/* For a reader of all rows: moves `first` up past repeats of the header, and refuses a table
 * without a header that other text cuts in two. */
Status tail_extend(TableTail *tail);

/* The row after `row`, or NULL after the last. */
const char *tail_next(TableTail *tail, const char *row);

/* Splits a row, for tail_cell. */
Status tail_split(TableTail *tail, const char *row);

/* The cell of the k-th name. `*value` is NaN unless the cell is a finite number. */
TableCell tail_cell(const TableTail *tail, size_t k, double *value);

#endif
