#include "model/results/reading.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/number.h"

#include <ctype.h>
#include <string.h>

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static MatchSpan without_blanks(const char *text, MatchSpan span)
{
    while (span.start < span.end && isspace((unsigned char)text[span.start]))
        span.start++;
    while (span.start < span.end && isspace((unsigned char)text[span.end - 1]))
        span.end--;
    return span;
}

MatchSpan reading_line_at(const char *text, size_t position)
{
    const char *before = memrchr(text, '\n', position);
    const size_t start = before ? (size_t)(before + 1 - text) : 0;
    return without_blanks(text, (MatchSpan){start, position + strcspn(text + position, "\n")});
}

int reading_shown(MatchSpan span)
{
    return (int)size_min(span.end - span.start, 160);
}

void reading_number(const char *token, size_t length, const char *what, double *value,
                    Outcome *outcome)
{
    const int shown = reading_shown((MatchSpan){0, length});
    if (!number_parse(token, length, value))
        outcome_fail(outcome, "%s is '%.*s', not a number", what, shown, token);
    else if (!output_is_usable(*value))
        outcome_fail(outcome, "%s is %.*s", what, shown, token);
}

/* Whether a number that stops here goes on, as 1.5 does in 1.5E+03, 1.53 and 1.5-104. */
static bool goes_on(const char *rest)
{
    if (*rest == '+' || *rest == '-')
        return strspn(rest + 1, "0123456789") == 3 && rest[4] != '.';
    if (*rest && strchr("eEdD", *rest))
        return is_digit(rest[1 + (rest[1] == '+' || rest[1] == '-')]);
    return is_digit(rest[*rest == '.']);
}

/* Whether a number that starts at `start` began earlier, as 3.5 does in -123.5, and +03 in 1E+03.
 */
static bool began_earlier(const char *text, size_t start)
{
    if (start == 0)
        return false;
    const char before = text[start - 1];
    const bool after_digit = start > 1 && is_digit(text[start - 2]);
    if (after_digit && before && strchr("eEdD.", before))
        return true;
    if (text[start] == '-' || text[start] == '+')
        return false;
    return is_digit(before) || before == '-' ||
           (before == '+' && start > 2 && strchr("eEdD", text[start - 2]) &&
            is_digit(text[start - 3]));
}

void reading_capture(const char *text, MatchSpan capture, bool columns, const char *what,
                     double *value, Outcome *outcome)
{
    const MatchSpan token = without_blanks(text, capture);
    reading_number(text + token.start, token.end - token.start, what, value, outcome);
    if (columns || !(began_earlier(text, token.start) || goes_on(text + token.end)))
        return;
    const MatchSpan line = reading_line_at(text, token.start);
    outcome_fail(outcome, "%s: the pattern takes '%.*s', only part of a number in '%.*s'", what,
                 reading_shown(token), text + token.start, reading_shown(line), text + line.start);
}

void reading_cell(const TableTail *tail, size_t k, double *value, Outcome *outcome)
{
    const TableCell cell = tail_cell(tail, k, value);
    const char *name = columns_name(tail->sheet.columns, k);
    if (output_is_usable(*value))
        return;
    if (cell_value(cell).kind == CELL_AMBIGUOUS)
        outcome_fail(outcome, "%s is '%.*s', which may be a fraction or over a thousand", name,
                     (int)cell.length, cell.text);
    reading_number(cell.text, cell.length, name, value, outcome);
}
