#include "report/gaps_text.h"

#include "base/limits.h"
#include "inputs/discrete.h"

#include <math.h>

enum { MOST_NAMED = 6, MOST_NAMED_OF_AN_INPUT = 2 };

/* An input's value at a probability, with the other inputs at their medians. */
static double value_at(const Space *space, size_t input, double probability)
{
    double u[LIMIT_INPUTS], x[LIMIT_INPUTS];
    for (size_t j = 0; j < space->dim; j++)
        u[j] = j == input ? probability : 0.5;
    space_from_chart(space, CHART_UNIT, 1, u, x);
    return x[input];
}

/* To a hundredth of the range that holds most of the input. */
static void add_value(Text *text, const Space *space, size_t input, double probability)
{
    const double value = value_at(space, input, probability);
    if (is_discrete(&space->marginal[input])) {
        if (space->label && space->label[input])
            text_add(text, space->label[input][(size_t)value]);
        else
            text_add_number(text, value);
        return;
    }
    const double reach = fmin(value_at(space, input, 0.9) - value_at(space, input, 0.1),
                              100 * (value_at(space, input, fmin(probability + 0.01, 0.999)) -
                                     value_at(space, input, fmax(probability - 0.01, 0.001))));
    const double step = reach > 0 ? pow(10, floor(log10(reach / 30))) : 0;
    text_format(text, "%.12g", step > 0 ? round(value / step) * step + 0.0 : value);
}

static void add_range(Text *text, const Space *space, const Gap *gap, size_t side)
{
    const size_t input = gap->input[side];
    const Distribution *marginal = &space->marginal[input];
    /* The sides of a gap lie just within the values next to it. */
    const double inset = is_discrete(marginal) ? 1e-6 : 0;
    const double lower = fmax(gap->lower[side], 0) + inset,
                 upper = fmin(gap->upper[side], 1) - inset;
    const bool no_lower = isinf(gap->lower[side]) && isinf(marginal->lower);
    const bool no_upper = isinf(gap->upper[side]) && isinf(marginal->upper);
    text_add(text, space->name[input]);
    if (no_lower || no_upper || value_at(space, input, lower) == value_at(space, input, upper)) {
        text_add(text, no_lower ? " below " : no_upper ? " above " : " = ");
        add_value(text, space, input, no_lower ? upper : lower);
    } else {
        text_add(text, " between ");
        add_value(text, space, input, lower);
        text_add(text, " and ");
        add_value(text, space, input, upper);
    }
    if (space->correlated[input])
        text_add(text, " (or as far out, for its correlation with the others)");
}

static bool is_bounded(const Gap *gap, size_t side)
{
    return isfinite(gap->lower[side]) || isfinite(gap->upper[side]);
}

static size_t earlier_alike(const Coverage *coverage, size_t number)
{
    const size_t *input = coverage->gap[number].input;
    size_t alike = 0;
    for (size_t i = 0; i < number; i++)
        alike += coverage->gap[i].input[0] == input[0] && coverage->gap[i].input[1] == input[1];
    return alike;
}

void gaps_describe(const Coverage *coverage, const Space *space, Text *text)
{
    size_t named = 0;
    for (size_t i = 0; i < coverage->count && named < MOST_NAMED; i++) {
        const Gap *gap = &coverage->gap[i];
        if (earlier_alike(coverage, i) >= MOST_NAMED_OF_AN_INPUT)
            continue;
        text_add(text, named++ ? ", or " : "");
        for (size_t side = 0; side < 2; side++)
            if (is_bounded(gap, side)) {
                text_add(text, side == 1 && is_bounded(gap, 0) ? " together with " : "");
                add_range(text, space, gap, side);
            }
    }
    if (named < coverage->count)
        text_format(text, ", or lies in %zu more such gap%s", coverage->count - named,
                    coverage->count - named == 1 ? "" : "s");
}
