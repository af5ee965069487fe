#include "model/deck/template.h"

#include "base/encoding.h"
#include "base/memory.h"
#include "base/nearest.h"
#include "base/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { INSIDE_SIZE = 512, FIELD_SIZE = 512 /* %.99f of 1e308 fits */ };

static const char *const extra_names[EXTRA_COUNT] = {"run", "ranks", "hosts"};

static const char *variable_name(const Vocabulary *vocabulary, size_t variable)
{
    return variable < vocabulary->inputs ? vocabulary->name[variable]
                                         : extra_names[variable - vocabulary->inputs];
}

static bool find_variable(const Vocabulary *vocabulary, const char *name, size_t *variable)
{
    for (*variable = 0; *variable < vocabulary->inputs + EXTRA_COUNT; ++*variable)
        if (strcmp(name, variable_name(vocabulary, *variable)) == 0)
            return true;
    return false;
}

static Status unknown_name(const Vocabulary *vocabulary, const char *name)
{
    Nearest nearest = {.word = name};
    for (size_t i = 0; i < vocabulary->inputs + EXTRA_COUNT; i++)
        nearest_offer(&nearest, variable_name(vocabulary, i));
    if (nearest_is_close(&nearest))
        return FAIL(DALPCE_INVALID, "no input is named '%s'; did you mean '%s'?", name,
                    nearest.best);
    return FAIL(DALPCE_INVALID,
                "no input is named '%s'; if %s is part of the text, set model.delimiters", name,
                vocabulary->open);
}

static int take_two_digits(const char **at)
{
    int value = 0;
    for (int i = 0; i < 2 && isdigit((unsigned char)**at); i++)
        value = 10 * value + *(*at)++ - '0';
    return value;
}

/* Only one conversion of a double may reach printf. */
static Status parse_format(const char *format, Placeholder *placeholder)
{
    const char *at = format + (*format == '%');
    at += size_min(strspn(at, "-+ #0"), 5);
    const int width = take_two_digits(&at);
    int precision = 0;
    if (*at == '.') {
        at++;
        precision = take_two_digits(&at);
    }
    if (*format != '%' || !*at || !strchr("eEfFgG", *at) || at[1])
        return FAIL(DALPCE_INVALID, "'%s' is not a format such as %%12.5e, %%.3f or %%g", format);
    memcpy(placeholder->format, format, strlen(format) + 1);
    placeholder->width = width > precision ? width : 0; /* %1.5e asks for no field */
    return DALPCE_OK;
}

static char *trimmed(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isblank((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \t");
}

static Status parse_inside(char *inside, const Vocabulary *vocabulary, Placeholder *placeholder)
{
    char *name = trimmed(inside), *colon = strrchr(name, ':');
    if (find_variable(vocabulary, name, &placeholder->variable))
        return DALPCE_OK;
    if (colon)
        *colon = '\0';
    if (!colon || !find_variable(vocabulary, trimmed(name), &placeholder->variable))
        return unknown_name(vocabulary, name);
    if (placeholder->variable == vocabulary->inputs + EXTRA_HOSTS)
        return FAIL(DALPCE_INVALID, "'%s' is not a number, and takes no format", name);
    return parse_format(trimmed(colon + 1), placeholder);
}

static Status parse_placeholder(Template *template, const Vocabulary *vocabulary, size_t start)
{
    const char *first = template->text + start + strlen(vocabulary->open);
    char inside[INSIDE_SIZE] = "";
    memcpy(inside, first, strnlen(first, sizeof inside - 1));
    char *close = strstr(inside, vocabulary->close);
    if (!close || memchr(inside, '\n', (size_t)(close - inside)))
        return FAIL(DALPCE_INVALID, "%s has no %s; if it is part of the text, set model.delimiters",
                    vocabulary->open, vocabulary->close);
    *close = '\0';
    const char *after = first + (close - inside) + strlen(vocabulary->close);
    Placeholder placeholder = {.start = start, .end = (size_t)(after - template->text)};
    TRY(parse_inside(inside, vocabulary, &placeholder));
    TRY(RESERVE(template->placeholder, template->capacity, template->count + 1));
    template->placeholder[template->count++] = placeholder;
    return DALPCE_OK;
}

static size_t line_of(const char *text, size_t position)
{
    size_t line = 1;
    for (size_t i = 0; i < position; i++)
        line += text[i] == '\n';
    return line;
}

Status template_parse(const char *text, size_t length, const char *origin,
                      const Vocabulary *vocabulary, Template *template)
{
    TRY(ALLOC(template->text, length + 1));
    memcpy(template->text, text, length);
    template->length = length;
    template->inputs = vocabulary->inputs;
    const char *open = vocabulary->open, *found;
    for (size_t at = 0; (found = memmem(text + at, length - at, open, strlen(open)));) {
        at = (size_t)(found - text);
        /* In {{{F}}}, as in JSON or C, the first brace is text. */
        while (open[1] && strncmp(template->text + at + 1, open, strlen(open)) == 0)
            at++;
        const Status status = parse_placeholder(template, vocabulary, at);
        if (status != DALPCE_OK) {
            if (memchr(text, '\n', length))
                status_prefix("%s:%zu", origin, line_of(text, at));
            else
                status_prefix("%s", origin);
            return status;
        }
        at = template->placeholder[template->count - 1].end;
    }
    return DALPCE_OK;
}

/* Bytes of a legacy code page stay as they are, so that fixed columns do not move. */
Status template_parse_saved(const char *bytes, size_t length, const char *origin,
                            const Vocabulary *vocabulary, Template *template)
{
    Text text = {0};
    const bool marked = length >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0;
    if (marked || memchr(bytes, '\0', length)) {
        text_add_decoded(&text, bytes, length);
    } else {
        for (size_t i = 0; i < length; i++)
            if (bytes[i] != '\n' || i == 0 || bytes[i - 1] != '\r')
                text_add_bytes(&text, bytes[i] == '\r' ? "\n" : bytes + i, 1);
    }
    Status status = text_status(&text);
    if (status == DALPCE_OK && strlen(text_string(&text)) < text.length)
        status = FAIL(DALPCE_INVALID, "%s: not a text file; model.files copies any file", origin);
    if (status == DALPCE_OK)
        status = template_parse(text_string(&text), text.length, origin, vocabulary, template);
    text_free(&text);
    return status;
}

void template_free(Template *template)
{
    free(template->text);
    free(template->placeholder);
    *template = (Template){0};
}

static Status add_field(const Template *template, const Placeholder *placeholder, double value,
                        Text *text)
{
    char field[FIELD_SIZE];
    const int length = snprintf(field, sizeof field, placeholder->format, value);
    char *comma = strchr(field, ','); /* under the locale of a program that embeds us */
    if (comma)
        *comma = '.';
    if (placeholder->width > 0 && length > placeholder->width)
        return FAIL(DALPCE_INVALID, "%s is wider than the %d columns of %.*s", field,
                    placeholder->width, (int)(placeholder->end - placeholder->start),
                    template->text + placeholder->start);
    text_add(text, field);
    return DALPCE_OK;
}

static Status add_value(const Template *template, const Placeholder *placeholder,
                        const Filling *filling, Text *text)
{
    const size_t variable = placeholder->variable;
    if (variable == template->inputs + EXTRA_HOSTS) {
        text_add(text, filling->hosts);
        return DALPCE_OK;
    }
    const bool is_input = variable < template->inputs;
    const size_t count = variable == template->inputs + EXTRA_RUN ? filling->run : filling->ranks;
    const double value = is_input ? filling->x[variable] : (double)count;
    if (placeholder->format[0])
        return add_field(template, placeholder, value, text);
    if (is_input)
        text_add_number(text, value);
    else
        text_format(text, "%zu", count);
    return DALPCE_OK;
}

Status template_fill(const Template *template, const Filling *filling, Text *text)
{
    size_t at = 0;
    for (size_t i = 0; i < template->count; i++) {
        const Placeholder *placeholder = &template->placeholder[i];
        text_add_bytes(text, template->text + at, placeholder->start - at);
        TRY(add_value(template, placeholder, filling, text));
        at = placeholder->end;
    }
    text_add_bytes(text, template->text + at, template->length - at);
    return text_status(text);
}

bool template_uses(const Template *template, size_t input)
{
    for (size_t i = 0; i < template->count; i++)
        if (template->placeholder[i].variable == input)
            return true;
    return false;
}
