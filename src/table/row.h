/* One row of a table, split into cells, and the numbers in them. */
#ifndef TABLE_ROW_H
#define TABLE_ROW_H

#include <stdbool.h>
#include <stddef.h>

/* Without the blanks and quotes around it. A quote inside is still doubled. */
typedef struct TableCell {
    const char *text;
    size_t length;
    bool quoted;
} TableCell;

typedef struct Row {
    TableCell *cell;    /* room for all, up to LIMIT_TABLE_COLUMNS */
    size_t count, used; /* `used` leaves out the empty cells at the end */
    size_t lines;       /* more than 1 if a quoted cell holds line breaks */
    const char *next;   /* where the next row starts */
    const char *fault;  /* why it cannot be split, or NULL */
} Row;

/* Text goes from `at` to `end`; it has no zero byte, and ends in a line break. The delimiter ' '
 * stands for any run of blanks and tabs. */
void row_split(const char *at, const char *end, char delimiter, Row *row);

typedef enum LineKind { LINE_EMPTY, LINE_COMMENT, LINE_CELLS } LineKind;

/* An empty line may hold delimiters, or a rule. `*content` is past the mark of a comment. */
LineKind line_kind(const char *at, const char **content);

typedef enum CellKind {
    CELL_NUMBER,
    CELL_AMBIGUOUS, /* 1,234 or 1.234: `value` takes the mark for a decimal one */
    CELL_MISSING,   /* empty, not finite, or a word such as NA */
    CELL_TEXT,
} CellKind;

typedef struct CellValue {
    CellKind kind;
    double value;
    double grouped; /* of an ambiguous cell, if its mark parts the thousands */
    char mark;      /* the ambiguous one, or the decimal mark that a number shows; or 0 */
} CellValue;

CellValue cell_value(TableCell cell);

static inline bool cell_is_number(TableCell cell)
{
    return cell_value(cell).kind <= CELL_AMBIGUOUS;
}

#endif
