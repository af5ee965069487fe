#include "model/deck/widths.h"

#include "base/log.h"

#include <string.h>
#include <strings.h>

enum { MOST_WARNINGS = 5, MOST_MARKS = 24 };

typedef struct Dialect {
    const char *solver;
    const char *mark[MOST_MARKS]; /* a line that starts with one of these tells the dialect */
    const char *comment;
    size_t longest;
    bool widths_vary; /* from card to card, so a format shows that the user has looked */
    const char *format;
} Dialect;

/* The first that fits counts, since LS-DYNA too has *NODE. */
static const Dialect DIALECTS[] = {
    {"LS-DYNA",
     {"*KEYWORD", "*MAT_", "*CONTROL_", "*SECTION_", "*DEFINE_", "*ELEMENT_"},
     "$",
     10,
     true,
     "%10.3e"},
    {"CalculiX or Abaqus",
     {"*NODE",         "*ELEMENT",   "*MATERIAL",     "*ELASTIC",       "*PLASTIC",
      "*DENSITY",      "*EXPANSION", "*CONDUCTIVITY", "*SOLID SECTION", "*SHELL SECTION",
      "*BEAM SECTION", "*STEP",      "*BOUNDARY",     "*CLOAD",         "*DLOAD",
      "*AMPLITUDE",    "*SPRING",    "*TEMPERATURE",  "*FRICTION",      "*HEADING"},
     "**",
     20,
     false,
     "%.12e"},
    {"Nastran", {"BEGIN BULK", "ENDDATA", "MAT1,", "MAT1 ", "PSHELL"}, "$", 8, true, "%#8.5g"},
};

static bool starts_with(const char *line, const char *word)
{
    return strncasecmp(line + strspn(line, " \t"), word, strlen(word)) == 0;
}

static bool is_written_in(const Dialect *dialect, const char *text)
{
    for (const char *line = text; *line; line = strchrnul(line, '\n'), line += *line != '\0') {
        const char first = line[strspn(line, " \t")];
        if (first != '*' && first <= '9') /* most lines of a large deck */
            continue;
        for (size_t i = 0; dialect->mark[i]; i++)
            if (starts_with(line, dialect->mark[i]))
                return true;
    }
    return false;
}

static bool is_exempt(const Dialect *dialect, const Template *deck, const Placeholder *placeholder)
{
    const char *before = memrchr(deck->text, '\n', placeholder->start);
    return placeholder->variable == deck->variables + EXTRA_HOSTS || placeholder->texts ||
           (dialect->widths_vary && placeholder->format[0]) ||
           starts_with(before ? before + 1 : deck->text, dialect->comment);
}

/* With a minus sign that stands before the placeholder, and without padding. */
static void find_longest(const Template *deck, const Placeholder *placeholder, size_t count,
                         const TemplateFilling *fillings, Text *longest)
{
    const bool negated = placeholder->start > 0 && deck->text[placeholder->start - 1] == '-';
    Text number = {0};
    text_truncate(longest, 0);
    for (size_t i = 0; i < count; i++) {
        text_truncate(&number, 0);
        if (template_fill_one(deck, placeholder, &fillings[i], &number) != DALPCE_OK)
            continue;
        const char *digits = text_string(&number) + strspn(text_string(&number), " ");
        if (negated + strcspn(digits, " ") <= longest->length)
            continue;
        text_truncate(longest, 0);
        text_format(longest, "%s%.*s", negated ? "-" : "", (int)strcspn(digits, " "), digits);
    }
    longest->failed |= number.failed;
    text_free(&number);
}

static void warn(const Dialect *dialect, const Template *deck, const Placeholder *placeholder,
                 const char *origin, const Text *number)
{
    log_warning("%s:%zu: %.*s gives numbers as long as %s, of %zu characters. This looks like a "
                "deck for %s, which %s %zu: give a format such as %s",
                origin, template_line(deck, placeholder->start),
                (int)(placeholder->end - placeholder->start), deck->text + placeholder->start,
                number->data, number->length, dialect->solver,
                dialect->widths_vary ? "mostly reads" : "reads only", dialect->longest,
                dialect->format);
}

Status widths_warn(const Template *deck, const char *origin, size_t count,
                   const TemplateFilling *fillings)
{
    const Dialect *dialect = DIALECTS, *end = DIALECTS + sizeof DIALECTS / sizeof *DIALECTS;
    while (dialect < end && !is_written_in(dialect, deck->text))
        dialect++;
    Text longest = {0};
    size_t faults = 0;
    for (size_t i = 0; dialect < end && i < deck->count; i++) {
        if (is_exempt(dialect, deck, &deck->placeholder[i]))
            continue;
        find_longest(deck, &deck->placeholder[i], count, fillings, &longest);
        if (longest.length > dialect->longest && ++faults <= MOST_WARNINGS)
            warn(dialect, deck, &deck->placeholder[i], origin, &longest);
    }
    if (faults > MOST_WARNINGS)
        log_warning("%s: so do %zu more placeholders", origin, faults - MOST_WARNINGS);
    const Status status = text_status(&longest);
    text_free(&longest);
    return status;
}
