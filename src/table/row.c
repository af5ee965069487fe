#include "table/row.h"

#include "base/limits.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

/* What spreadsheets and C libraries write for no number. A word may end in more letters. */
static const char *const ERROR_VALUES[] = {"#N/A",   "#NV",  "#DIV/0", "#VALUE!", "#NUM!", "#REF!",
                                           "#NAME?", "nan(", "-nan(",  "1.#",     "-1.#",  "**"};
static const char *const NO_VALUES[] = {"",   "na", "n/a",  "<na>",   "null",  "none",   "-",
                                        "--", "–",  "fail", "failed", "error", "missing"};

static bool starts_error_value(const char *at)
{
    for (size_t i = 0; i < sizeof ERROR_VALUES / sizeof *ERROR_VALUES; i++)
        if (strncasecmp(at, ERROR_VALUES[i], strlen(ERROR_VALUES[i])) == 0)
            return true;
    return false;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_padding(char c, char delimiter)
{
    return c == ' ' || (c == '\t' && delimiter != '\t');
}

static const char *skip_padding(const char *at, char delimiter)
{
    while (is_padding(*at, delimiter))
        at++;
    return at;
}

static TableCell trimmed(const char *start, const char *end)
{
    while (end > start && is_padding(end[-1], ' '))
        end--;
    return (TableCell){start, (size_t)(end - start), false};
}

/* Returns the end of the cell, or NULL if the quote does not enclose a whole one. */
static const char *take_quoted(const char *at, const char *end, char delimiter, Row *row,
                               TableCell *cell)
{
    const char *close = at + 1;
    while ((close = memchr(close, '"', (size_t)(end - close))) && close[1] == '"')
        close += 2;
    if (!close) {
        row->fault = "a quote is never closed";
        return NULL;
    }
    const char *after = skip_padding(close + 1, delimiter);
    if (*after != delimiter && *after != '\n' && (delimiter != ' ' || after == close + 1))
        return NULL;
    for (const char *c = at; c < close; c++)
        row->lines += *c == '\n';
    *cell = trimmed(skip_padding(at + 1, ' '), close);
    cell->quoted = true;
    return after;
}

/* A # starts a comment if it follows a blank, and nothing but a number in its cell. */
static const char *take_plain(const char *start, const char *stops, bool first, TableCell *cell)
{
    const char *at = start;
    while (*(at += strcspn(at, stops)) == '#') {
        *cell = trimmed(start, at);
        if ((at > start || !first) && is_padding(at[-1], stops[0]) && !starts_error_value(at) &&
            (cell->length == 0 || cell_is_number(*cell)))
            return strchr(at, '\n');
        at++;
    }
    *cell = trimmed(start, at);
    return at;
}

void row_split(const char *at, const char *end, char delimiter, Row *row)
{
    const bool blanks = delimiter == ' ';
    const char stops[] = {delimiter, '\n', '#', blanks ? '\t' : '\0', '\0'};
    *row = (Row){.cell = row->cell, .lines = 1};
    for (;; at += !blanks) {
        at = skip_padding(at, delimiter);
        TableCell cell;
        const char *after = *at == '"' ? take_quoted(at, end, delimiter, row, &cell) : NULL;
        at = after ? after : take_plain(at, stops, row->count == 0, &cell);
        if (row->count == LIMIT_TABLE_COLUMNS)
            row->fault = "the row is past the limit of 20000 columns";
        else if (!blanks || cell.length > 0 || cell.quoted)
            row->cell[row->count++] = cell;
        if (cell.length > 0)
            row->used = row->count;
        if (*at == '\n' || row->fault)
            break;
    }
    row->next = (*at == '\n' ? at : strchr(at, '\n')) + 1;
}

LineKind line_kind(const char *at, const char **content)
{
    *content = at;
    if (is_digit(at[0]) || (at[0] == '-' && is_digit(at[1])))
        return LINE_CELLS;
    if (at[strspn(at, " \t,;|\"-=+:\f\x1a\xc2\xa0")] == '\n')
        return LINE_EMPTY;
    at = skip_padding(at, ' ');
    if ((!strchr("#%!`", *at) && strncmp(at, "//", 2) != 0) ||
        (*at == '#' && starts_error_value(at)))
        return LINE_CELLS;
    *content = at + strspn(at, "#%!/");
    return LINE_COMMENT;
}

/* In ASCII and with no blank at either end. Any sign that only ever parts thousands becomes '. */
static void simplify(TableCell cell, char text[LONGEST_NUMBER])
{
    static const struct {
        const char *from;
        char to;
    } SIGNS[] = {{"\u2212", '-'},  {"\u00a0", '\''}, {"\u202f", '\''},
                 {"\u2009", '\''}, {"\u2019", '\''}, {"\u200b", '\''}};
    size_t length = 0;
    for (const char *at = cell.text; at < cell.text + cell.length; at++) {
        char c = *at;
        for (size_t i = 0; (c & 0x80) && i < sizeof SIGNS / sizeof *SIGNS; i++)
            if (strncmp(at, SIGNS[i].from, strlen(SIGNS[i].from)) == 0) {
                c = SIGNS[i].to;
                at += strlen(SIGNS[i].from) - 1;
            }
        if (length > 0 || (c != '\'' && c != ' '))
            text[length++] = c;
    }
    while (length > 0 && (text[length - 1] == '\'' || text[length - 1] == ' '))
        length--;
    text[length] = '\0';
}

/* Reads the text with `mark` as its decimal mark; another may part groups of three digits. */
static bool parse_with(const char *text, char mark, double *value)
{
    char plain[LONGEST_NUMBER];
    size_t length = strspn(text, "+-");
    const size_t sign = length;
    length += strspn(text + length, "0123456789");
    memcpy(plain, text, length);
    const char *at = text + length;
    const char group = *at;
    if (group && group != mark && strchr(".,'", group)) {
        if (length == sign || length > sign + 3 || text[sign] == '0')
            return false;
        for (; *at == group && strspn(at + 1, "0123456789") == 3; at += 4, length += 3)
            memcpy(plain + length, at + 1, 3);
        if (*at && (*at != mark || at[1 + strspn(at + 1, "0123456789")]))
            return false;
    }
    if (*at == ',' && !at[1])
        return false;
    for (; *at; at++) {
        if (*at == '.' && mark != '.')
            return false;
        plain[length++] = (char)(*at == mark ? '.' : *at);
    }
    return number_parse(plain, length, value);
}

static bool means_missing(const char *text)
{
    for (size_t i = 0; i < sizeof NO_VALUES / sizeof *NO_VALUES; i++)
        if (strcasecmp(text, NO_VALUES[i]) == 0)
            return true;
    return starts_error_value(text);
}

CellValue cell_value(TableCell cell)
{
    char text[LONGEST_NUMBER];
    if (cell.length >= LONGEST_NUMBER)
        return (CellValue){.kind = CELL_TEXT};
    simplify(cell, text);
    double with_point = NAN, with_comma = NAN;
    const bool point = parse_with(text, '.', &with_point);
    const bool comma = parse_with(text, ',', &with_comma);
    if (!point && !comma)
        return (CellValue){.kind = means_missing(text) ? CELL_MISSING : CELL_TEXT, .value = NAN};
    const double value = point ? with_point : with_comma;
    if (!isfinite(value))
        return (CellValue){.kind = CELL_MISSING, .value = NAN};
    if (point != comma || with_point == with_comma)
        return (CellValue){CELL_NUMBER, value,
                           .mark = (char)(point == comma ? 0
                                          : point        ? '.'
                                                         : ',')};
    return strchr(text, '.') ? (CellValue){CELL_AMBIGUOUS, with_point, with_comma, '.'}
                             : (CellValue){CELL_AMBIGUOUS, with_comma, with_point, ','};
}
