#include "report/html.h"

#include "base/encoding.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { NAME_CHARACTERS = 80 };

void html_text(Text *page, const char *string, size_t most)
{
    Text clean = {0};
    text_add_decoded(&clean, string, strlen(string));
    page->failed = page->failed || clean.failed;
    size_t characters = 0;
    for (const char *c = text_string(&clean); *c; c++) {
        if ((*c & 0xc0) != 0x80 && characters++ == most) {
            text_add(page, "…");
            break;
        }
        if (strchr("<>&\"'", *c))
            text_format(page, "&#%d;", *c);
        else if (((unsigned char)*c < ' ' && *c != '\n' && *c != '\t') || *c == 0x7f)
            text_add_char(page, ' ');
        else
            text_add_char(page, *c);
    }
    text_free(&clean);
}

void html_name(Text *page, const char *name)
{
    text_add(page, "<bdi>");
    html_text(page, name, NAME_CHARACTERS);
    text_add(page, "</bdi>");
}

NumberText html_tidy(NumberText number)
{
    NumberText tidy = {{0}};
    bool leading = false; /* in an exponent, before its digits */
    for (const char *c = number.text; *c; c++) {
        const size_t length = strlen(tidy.text);
        if (*c == '-')
            snprintf(tidy.text + length, NUMBER_SIZE - length, "−");
        else if (!(leading && (*c == '+' || *c == '0')) && length + 1 < NUMBER_SIZE)
            tidy.text[length] = *c;
        leading = *c == 'e' || (leading && strchr("+-0", *c));
    }
    return tidy;
}

NumberText html_number(double value, int digits)
{
    NumberText number = {"∞"};
    if (isinf(value))
        return value > 0 ? number : (NumberText){"−∞"};
    const bool whole = fabs(value) >= pow(10, digits) / 2 && fabs(value) < 1e6;
    snprintf(number.text, NUMBER_SIZE, whole ? "%.*f" : "%.*g", whole ? 0 : digits, value + 0.0);
    return html_tidy(number);
}

NumberText html_count(size_t count)
{
    if (count < 1000)
        return number_text((double)count);
    NumberText number = html_count(count / 1000);
    const size_t length = strlen(number.text);
    snprintf(number.text + length, NUMBER_SIZE - length, ",%03zu", count % 1000);
    return number;
}

NumberText html_percent(double share)
{
    NumberText number = html_number(100 * share, share < 0.1 ? 2 : 3);
    const size_t length = strlen(number.text);
    snprintf(number.text + length, NUMBER_SIZE - length, "%%");
    return number;
}

void html_unit(Text *page, const char *unit)
{
    enum { UNIT_CHARACTERS = 20 };
    if (!unit)
        return;
    text_add(page, " [");
    html_text(page, unit, UNIT_CHARACTERS);
    text_add(page, "]");
}
