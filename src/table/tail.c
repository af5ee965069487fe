#include "table/tail.h"

#include "base/memory.h"
#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { SHOWN = 160, MOST_BROKEN_LINES = 100 /* of a header with line breaks in quoted cells */ };

/* What may part numbers that have no header. */
static const char LOOSE[] = " \t\n\v\f\r,;\"";

static const char *line_end(const char *line)
{
    return strchr(line, '\n');
}

static int shown(const char *line)
{
    size_t length = (size_t)(line_end(line) - line);
    while (length > 0 && isspace((unsigned char)line[length - 1]))
        length--;
    return (int)size_min(length, SHOWN);
}

/* The nearest line before `line` that has more than separators; NULL if there is none. */
static const char *line_above(const TableTail *tail, const char *line)
{
    while (line > tail->text && strchr(LOOSE, line[-1]))
        line--;
    if (line == tail->text)
        return NULL;
    const char *before = memrchr(tail->text, '\n', (size_t)(line - tail->text));
    return before ? before + 1 : tail->text;
}

/* A list as a script prints it. A lone (1.5) keeps its brackets, since some mean -1.5 by it. */
static void drop_brackets(const char **at, const char **end)
{
    *at += strspn(*at, " \t");
    while (*end > *at && isspace((unsigned char)(*end)[-1]))
        --*end;
    if (*end - *at < 2)
        return;
    const bool several = *at + strcspn(*at, LOOSE) < *end;
    if ((**at == '[' && (*end)[-1] == ']') || (**at == '(' && (*end)[-1] == ')' && several)) {
        ++*at;
        --*end;
    }
}

static void split_loosely(const char *at, Row *row)
{
    const char *end = line_end(at);
    *row = (Row){.cell = row->cell, .lines = 1, .next = end + 1};
    drop_brackets(&at, &end);
    while (at < end && !row->fault) {
        const size_t length = size_min(strcspn(at, LOOSE), (size_t)(end - at));
        if (length > 0 && row->count == LIMIT_TABLE_COLUMNS)
            row->fault = "the row has too many columns";
        else if (length > 0)
            row->cell[row->count++] = (TableCell){at, length, false};
        at += size_max(length, 1);
    }
    row->used = row->count;
}

static const Row *split(TableTail *tail, const char *line, char delimiter)
{
    if (delimiter)
        row_split(line, line_end(line) + 1, delimiter, &tail->sheet.row);
    else
        split_loosely(line, &tail->sheet.row);
    return &tail->sheet.row;
}

/* How many numbers a line has, if it has nothing else; otherwise 0. */
static size_t count_bare_numbers(TableTail *tail, const char *line)
{
    const Row *row = split(tail, line, 0);
    double value;
    for (size_t i = 0; i < row->count; i++)
        if (!number_parse(row->cell[i].text, row->cell[i].length, &value))
            return 0;
    return row->fault ? 0 : row->count;
}

/* A quick test that most rows of a long table pass. */
static bool has_no_word(const char *line)
{
    for (const char *at = line; *(at += strspn(at, "0123456789+-. \t,;|")) != '\n'; at++)
        if (at == line || !strchr("eEdD", *at) || !isdigit((unsigned char)at[-1]))
            return false;
    return true;
}

/* Where a row has words, as a hash: 0 if it has none, and 1 if it has no number. */
static uint64_t shape_of(TableTail *tail, const char *line, char delimiter)
{
    const Row *row = split(tail, line, delimiter);
    uint64_t shape = 0;
    bool numbers = false;
    for (size_t i = 0; i < row->used; i++) {
        const CellKind kind = cell_value(row->cell[i]).kind;
        shape = kind == CELL_TEXT ? shape * 1000003 + i + 2 : shape;
        numbers |= kind <= CELL_AMBIGUOUS;
    }
    return shape && !numbers ? 1 : shape;
}

/* Numbers, with words only in the columns where the last row has them. */
static bool is_row(TableTail *tail, const char *line)
{
    if (has_no_word(line) || shape_of(tail, line, 0) == 0)
        return true;
    for (const char *d = TABLE_DELIMITERS; *d; d++) {
        const uint64_t shape = shape_of(tail, line, *d);
        const size_t width = tail->sheet.row.used;
        if (shape == 0 ||
            (shape > 1 && shape == shape_of(tail, tail->last, *d) && width == tail->sheet.row.used))
            return true;
    }
    return false;
}

static bool has_odd_quotes(const char *line)
{
    bool odd = false;
    for (; *line != '\n'; line++)
        odd ^= *line == '"';
    return odd;
}

/* A quoted cell of a header may hold line breaks. */
static const char *start_of_record(const TableTail *tail, const char *line)
{
    const char *above = has_odd_quotes(line) ? line : NULL;
    for (size_t i = 0; i < MOST_BROKEN_LINES && above; i++) {
        above = line_above(tail, above);
        if (above && has_odd_quotes(above))
            return above;
    }
    return line;
}

/* Whether the last row has the header's `width` cells, and under which delimiter. */
static bool fit_last_row(TableTail *tail, size_t width, Layout *layout)
{
    const char own = layout->header_delimiter;
    const Row *row = split(tail, tail->last, own);
    const bool fits = !row->fault && row->count >= width && row->used <= layout->header.width;
    bool settled = fits;
    for (size_t k = 0; fits && k < columns_count(tail->sheet.columns); k++) {
        const size_t column = layout->header.column[k];
        if (column != NO_COLUMN) /* two tabs may be an empty cell, or just a wide gap */
            settled &= row->cell[column].length ? cell_is_number(row->cell[column]) : own != '\t';
    }
    const bool loose = !settled && count_bare_numbers(tail, tail->last) == width;
    layout->delimiter = (char)(loose ? 0 : own);
    return fits || loose;
}

/* Whether a line names any column and is as wide as the last row. */
static bool read_as_header(TableTail *tail, const char *content, Layout *best)
{
    Sheet *sheet = &tail->sheet;
    size_t found = 0;
    for (const char *d = TABLE_DELIMITERS; *d && found < columns_count(sheet->columns); d++) {
        Layout layout = {.header_delimiter = *d};
        header_match(sheet->columns, content, tail->last, *d, &sheet->row, &layout.header);
        if (layout.header.found > found && fit_last_row(tail, sheet->row.used, &layout)) {
            found = layout.header.found;
            *best = layout;
        }
    }
    return found > 0;
}

/* The end of the first place in a line where `name` stands as a word; NULL if there is none. */
static const char *find_word(const char *line, const char *from, const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = from; *at != '\n'; at++)
        if (strncasecmp(at, name, length) == 0 && !isalnum((unsigned char)at[length]) &&
            (at == line || !isalnum((unsigned char)at[-1])))
            return at + length;
    return NULL;
}

/* A line such as "lift/N, drag/N" is no header to us, but it shows that the order is another. */
static bool suggests_other_order(TableTail *tail, const char *line)
{
    const TableColumns columns = tail->sheet.columns;
    const char *label = memchr(line, ':', (size_t)(line_end(line) - line)), *in_order = line;
    for (size_t k = 0; k < columns_count(columns); k++) {
        if (!find_word(line, line, columns_name(columns, k)))
            return false;
        in_order = in_order ? find_word(line, in_order, columns_name(columns, k)) : NULL;
    }
    if (in_order || memchr(line, '=', (size_t)(line_end(line) - line)))
        return false;
    for (const char *d = TABLE_DELIMITERS; *d; d++)
        if (split(tail, line, *d)->used == columns_count(columns) ||
            (label && split(tail, label + 1, *d)->used == columns_count(columns)))
            return true;
    return false;
}

/* A header that lacks a name does no harm if those that it has are in their places. */
static Status check_partial_header(const TableTail *tail, const char *line, const Header *header)
{
    const TableColumns columns = tail->sheet.columns;
    const size_t count = columns_count(columns);
    size_t lacking = 0, moved = 0;
    while (header->column[lacking] != NO_COLUMN)
        lacking++;
    while (moved < count && (header->column[moved] == NO_COLUMN || header->column[moved] == moved))
        moved++;
    if (moved == count)
        return DALPCE_OK;
    const size_t place = header->column[moved];
    if (place >= count)
        return FAIL(DALPCE_INVALID, "no column is named '%s' in the header of %s: %.*s",
                    columns_name(columns, lacking), tail->sheet.origin, shown(line), line);
    return FAIL(DALPCE_INVALID,
                "the header of %s has no column '%s', and has '%s' in the place of '%s': %.*s",
                tail->sheet.origin, columns_name(columns, lacking), columns_name(columns, moved),
                columns_name(columns, place), shown(line), line);
}

/* Sets tail->header if the line is one. `words` tells that it has no number. */
static Status try_header(TableTail *tail, const char *line, const char *content, bool words)
{
    Layout layout;
    const bool named = read_as_header(tail, content, &layout);
    if (named && layout.header.found == columns_count(tail->sheet.columns)) {
        if (layout.header.twice)
            return FAIL(DALPCE_INVALID, "two columns of %s are named '%s'", tail->sheet.origin,
                        layout.header.twice);
        tail->header = line;
        tail->layout = layout;
        return DALPCE_OK;
    }
    if (words && named)
        TRY(check_partial_header(tail, line, &layout.header));
    if (words && suggests_other_order(tail, content))
        return FAIL(DALPCE_INVALID,
                    "the header of %s seems to have the outputs in another order, but not under "
                    "their exact names: %.*s",
                    tail->sheet.origin, shown(line), line);
    return DALPCE_OK;
}

/* Goes up past rows, rules and comments. Under the header may stand one line of units. */
static Status find_header(TableTail *tail)
{
    bool under_units = false;
    for (const char *line = tail->last; (line = line_above(tail, line));) {
        const char *content;
        LineKind kind = line_kind(line, &content);
        if (kind == LINE_EMPTY)
            continue;
        if (kind == LINE_CELLS && is_row(tail, line)) {
            if (under_units)
                return DALPCE_OK;
            tail->first = line;
            continue;
        }
        line = start_of_record(tail, line);
        kind = line_kind(line, &content);
        const bool words = layout_holds_only_words(&tail->sheet, content, ' ');
        TRY(try_header(tail, line, content, words));
        if (tail->header || (kind == LINE_CELLS && (under_units || !words)))
            return DALPCE_OK;
        under_units |= kind == LINE_CELLS;
    }
    tail->from_start = true;
    return DALPCE_OK;
}

/* A quick test that few lines of a long log pass: it has the start of each name. */
static bool may_name_all(TableColumns columns, const char *line)
{
    for (size_t k = 0; k < columns_count(columns); k++) {
        const char *name = columns_name(columns, k), *at = line;
        const size_t length = strcspn(name, " _-");
        while (*at != '\n' && strncasecmp(at, name, length) != 0)
            at++;
        if (*at == '\n')
            return false;
    }
    return true;
}

/* A header further up, with other text under it, may or may not be that of the last line. */
static Status check_distant_header(TableTail *tail)
{
    const TableColumns columns = tail->sheet.columns;
    const size_t count = columns_count(columns);
    for (const char *line = tail->first, *content; (line = line_above(tail, line));) {
        Layout layout;
        if (has_no_word(line) || !may_name_all(columns, line) ||
            line_kind(line, &content) == LINE_EMPTY || !read_as_header(tail, content, &layout) ||
            layout.header.found < count)
            continue;
        tail->interrupted = true;
        for (size_t k = 0; k < count; k++)
            if (layout.header.column[k] != k)
                return FAIL(DALPCE_INVALID,
                            "%s has the outputs in another order in the header '%.*s', but other "
                            "text stands between that and the last line; give patterns",
                            tail->sheet.origin, shown(line), line);
        break;
    }
    return DALPCE_OK;
}

/* A last line with words may be a total or a remark, unless the rows above are like it. */
static bool ends_in_a_row(TableTail *tail)
{
    if (!tail->header)
        return count_bare_numbers(tail, tail->last) == columns_count(tail->sheet.columns);
    const char delimiter = tail->layout.delimiter;
    const uint64_t shape = shape_of(tail, tail->last, delimiter);
    return shape == 0 || (shape == shape_of(tail, tail->first, delimiter) &&
                          (tail->first != tail->last || delimiter != ' '));
}

Status tail_open(TableTail *tail, const char *text, const char *end, const char *origin,
                 TableColumns columns)
{
    const size_t count = columns_count(columns);
    *tail = (TableTail){.sheet = {origin, columns, .end = end}, .text = text};
    tail->first = tail->last = line_above(tail, end);
    if (!tail->last)
        return FAIL(DALPCE_INVALID, "%s is empty", origin);
    TRY(ALLOC(tail->sheet.row.cell, size_min((size_t)(end - text), LIMIT_TABLE_COLUMNS)));
    tail->layout.header.width = count;
    for (size_t k = 0; k < count; k++)
        tail->layout.header.column[k] = k;
    TRY(find_header(tail));
    const char *line = tail->last + strspn(tail->last, " \t");
    if (!ends_in_a_row(tail))
        return FAIL(DALPCE_INVALID, "the last line of %s is '%.*s', not %zu number%s", origin,
                    shown(line), line, count, count == 1 ? "" : "s");
    if (!tail->header)
        TRY(check_distant_header(tail));
    tail->sheet.next.at = tail->first;
    if (tail->layout.delimiter)
        tail->layout.decimal = layout_find_decimal(&tail->sheet, &tail->layout);
    return DALPCE_OK;
}

void tail_close(TableTail *tail)
{
    free(tail->sheet.row.cell);
    *tail = (TableTail){0};
}

/* Whether a line is the same as the header, or as the units under it. */
static bool repeats_header(const TableTail *tail, const char *line)
{
    const size_t length = (size_t)(line_end(line) - line) + 1;
    const char *at = tail->header;
    while (at && at < tail->sheet.next.at && strncmp(at, line, length) != 0)
        at = line_end(at) + 1;
    return at && at < tail->sheet.next.at;
}

Status tail_extend(TableTail *tail)
{
    const char *line = tail->first, *content, *below = tail->first;
    bool cut = tail->interrupted;
    while ((line = line_above(tail, line))) {
        if (repeats_header(tail, line))
            tail->first = below;
        else if (line_kind(line, &content) != LINE_CELLS)
            continue;
        else if (tail->header && is_row(tail, line))
            below = line;
        else if (tail->header)
            break;
        else
            cut |= count_bare_numbers(tail, line) == tail->layout.header.width;
    }
    tail->from_start = !line;
    if (cut || below != tail->first)
        return FAIL(DALPCE_INVALID,
                    "text stands between the rows of %s; give a pattern that matches those to "
                    "pick from",
                    tail->sheet.origin);
    return DALPCE_OK;
}

const char *tail_next(TableTail *tail, const char *row)
{
    const char *content;
    while (row < tail->last) {
        row = line_end(row) + 1;
        if (row == tail->last ||
            (line_kind(row, &content) == LINE_CELLS && !repeats_header(tail, row)))
            return row;
    }
    return NULL;
}

Status tail_split(TableTail *tail, const char *row)
{
    const Layout *layout = &tail->layout;
    const Row *cells = split(tail, row, layout->delimiter);
    const bool ragged = !layout->delimiter && row != tail->last &&
                        split(tail, tail->last, 0)->count != split(tail, row, 0)->count;
    if (ragged || !layout_fits(layout, tail->sheet.columns, cells))
        return FAIL(DALPCE_INVALID, "a row of %s does not have the cells of the others: %.*s",
                    tail->sheet.origin, shown(row), row);
    return DALPCE_OK;
}

/* A program writes 1.234 for a fraction, unless its other numbers have a decimal comma. */
TableCell tail_cell(const TableTail *tail, size_t k, double *value)
{
    const TableCell cell = tail->sheet.row.cell[tail->layout.header.column[k]];
    const char decimal = tail->layout.decimal;
    if (decimal != ',' && number_parse(cell.text, cell.length, value) && isfinite(*value))
        return cell;
    const CellValue read = cell_value(cell);
    if (read.kind == CELL_NUMBER || (read.kind == CELL_AMBIGUOUS && read.mark == decimal))
        *value = read.value;
    else
        *value = read.kind == CELL_AMBIGUOUS && decimal ? read.grouped : NAN;
    return cell;
}
