#include "model/results/reading.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/number.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static Span without_blanks(const char *text, Span span)
{
    while (span.start < span.end && isspace((unsigned char)text[span.start]))
        span.start++;
    while (span.start < span.end && isspace((unsigned char)text[span.end - 1]))
        span.end--;
    return span;
}

Span reading_line_at(const char *text, size_t position)
{
    const char *before = memrchr(text, '\n', position);
    const size_t start = before ? (size_t)(before + 1 - text) : 0;
    return without_blanks(text, (Span){start, position + strcspn(text + position, "\n")});
}

int reading_shown(Span span)
{
    return (int)size_min(span.end - span.start, 160);
}

void reading_number(const char *token, size_t length, const char *what, double *value,
                    Outcome *outcome)
{
    const int shown = reading_shown((Span){0, length});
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

void reading_capture(const char *text, Span capture, bool columns, const char *what, double *value,
                     Outcome *outcome)
{
    const Span token = without_blanks(text, capture);
    reading_number(text + token.start, token.end - token.start, what, value, outcome);
    if (columns || !(began_earlier(text, token.start) || goes_on(text + token.end)))
        return;
    const Span line = reading_line_at(text, token.start);
    outcome_fail(outcome, "%s: the pattern takes '%.*s', only part of a number in '%.*s'", what,
                 reading_shown(token), text + token.start, reading_shown(line), text + line.start);
}

static const char separators[] = " \t\n\v\f\r,;\"";

/* Takes the first token off `rest`, if there is one. */
static bool next_token(const char *text, Span *rest, Span *token)
{
    while (rest->start < rest->end && strchr(separators, text[rest->start]))
        rest->start++;
    const size_t start = rest->start;
    while (rest->start < rest->end && !strchr(separators, text[rest->start]))
        rest->start++;
    *token = (Span){start, rest->start};
    return token->end > start;
}

/* The last line before `end` that has a token; empty if there is none. */
static Span line_before(const char *text, size_t end)
{
    while (end > 0 && strchr(separators, text[end - 1]))
        end--;
    return end > 0 ? reading_line_at(text, end - 1) : (Span){0, 0};
}

/* A list as a script prints it. A lone (1.5) stays, since some mean -1.5 by it. */
static Span without_brackets(const char *text, Span line)
{
    if (line.end - line.start < 2)
        return line;
    const char open = text[line.start], close = text[line.end - 1];
    const bool several = line.start + strcspn(text + line.start, separators) < line.end;
    const bool enclosed = (open == '[' && close == ']') || (open == '(' && close == ')' && several);
    return enclosed ? (Span){line.start + 1, line.end - 1} : line;
}

/* How many tokens a line has, and whether they are all numbers. */
static size_t count_tokens(const char *text, Span line, bool *numbers)
{
    size_t count = 0;
    *numbers = true;
    for (Span token; next_token(text, &line, &token); count++) {
        double value;
        *numbers = *numbers && number_parse(text + token.start, token.end - token.start, &value);
    }
    return count;
}

/* The nearest line above that is not a row of numbers, without a comment's mark. */
static Span header_above(const char *text, Span line)
{
    for (bool numbers = true; numbers && line.end > 0;) {
        line = line_before(text, line.start);
        count_tokens(text, line, &numbers);
    }
    line.start += line.end > 0 && strchr("#%", text[line.start]);
    return line;
}

/* SIZE_MAX if the header has no such name. One in the same letter case wins. */
static size_t column_of(const char *text, Span header, const char *name)
{
    size_t found = SIZE_MAX, column = 0;
    for (Span token; next_token(text, &header, &token); column++) {
        const size_t length = token.end - token.start;
        if (length != strlen(name) || strncasecmp(text + token.start, name, length) != 0)
            continue;
        if (found == SIZE_MAX || strncmp(text + token.start, name, length) == 0)
            found = column;
    }
    return found;
}

void reading_last_line(const char *text, const char *const *names, size_t count, const char *what,
                       double *values, Outcome *outcome)
{
    const Span line = line_before(text, strlen(text)), row = without_brackets(text, line);
    if (line.end == 0) {
        outcome_fail(outcome, "%s is empty", what);
        return;
    }
    const Span header = header_above(text, line);
    bool numbers, named = true;
    const size_t columns = count_tokens(text, header, &numbers);
    const size_t found = count_tokens(text, row, &numbers);
    for (size_t k = 0; k < count && named; k++)
        named = found == columns && column_of(text, header, names[k]) != SIZE_MAX;
    if (!numbers || !(named || found == count))
        outcome_fail(outcome, "the last line of %s is '%.*s', not %zu number%s", what,
                     reading_shown(line), text + line.start, count, count == 1 ? "" : "s");
    for (size_t k = 0; k < count && outcome->verdict == VERDICT_OK; k++) {
        const size_t column = named ? column_of(text, header, names[k]) : k;
        Span rest = row, token = {0, 0};
        for (size_t i = 0; i <= column; i++)
            next_token(text, &rest, &token);
        reading_number(text + token.start, token.end - token.start, names[k], &values[k], outcome);
    }
}
