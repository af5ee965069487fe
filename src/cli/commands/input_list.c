#include "cli/commands/input_list.h"

#include "base/number.h"

#include <stdio.h>

/* Appends an input's name and unit, and counts their characters. */
static size_t add_name(const Space *space, const Units *units, size_t input, Text *text)
{
    const size_t start = text->length;
    size_t characters = 0;
    units_add_name(units, space->name[input], text);
    for (const char *c = text_string(text) + start; *c; c++)
        characters += (*c & 0xc0) != 0x80;
    return characters;
}

static void add_choices(const Space *space, size_t input, Text *text)
{
    const Distribution *d = &space->marginal[input];
    for (size_t k = 0; k < d->knots.count; k++) {
        const double value = d->knots.value[k];
        text_format(text, "%s %s (%.3g%%)", k ? "," : "",
                    space->label[input] ? space->label[input][k] : number_text(value).text,
                    100 * distribution_pdf(d, value));
    }
}

static void add_figures(const Distribution *d, Text *text)
{
    double mean, std;
    distribution_moments(d, &mean, &std);
    text_format(text, " %12.6g %12.6g %12.6g %12.6g %12.6g", mean, std, d->lower, d->upper,
                distribution_quantile(d, 0.5));
}

static void add_correlations(const Space *space, Text *text)
{
    for (size_t j = 0; space->correlation && j < space->dim; j++)
        for (size_t k = j + 1; k < space->dim; k++)
            if (space->correlation[j * space->dim + k] != 0)
                text_format(text, "%s and %s have the correlation %g\n", space->name[j],
                            space->name[k], space->correlation[j * space->dim + k]);
}

Status input_list_print(const Space *space, const Units *units)
{
    Text text = {0};
    size_t width = sizeof "input" - 1;
    for (size_t j = 0; j < space->dim; j++)
        width = size_max(width, add_name(space, units, j, &text));
    text_truncate(&text, 0);
    text_format(&text, "%-*s  %-12s %12s %12s %12s %12s %12s\n", (int)width, "input",
                "distribution", "mean", "sd", "lower", "upper", "median");
    for (size_t j = 0; j < space->dim; j++) {
        const Distribution *d = &space->marginal[j];
        const size_t used = add_name(space, units, j, &text);
        text_format(&text, "%*s  %-12s", (int)(width - used), "", family_name(d->family));
        if (d->family == FAMILY_CHOICE)
            add_choices(space, j, &text);
        else
            add_figures(d, &text);
        text_add_char(&text, '\n');
    }
    add_correlations(space, &text);
    const Status status = text_status(&text);
    fputs(text_string(&text), stdout);
    text_free(&text);
    return status;
}
