/* The figures of an output that are not drawn over its inputs. */
#include "report/figures.h"

#include <math.h>

enum { BINS = 60, MOST_BARS = 12, BAR_NAME_CHARACTERS = 14 };

Status draw_residuals(const View *view)
{
    const Ledger *ledger = view->ledger;
    const double error = sqrt(view->tree->node[0].error);
    double y[MOST_DOTS], residual[MOST_DOTS], largest = isfinite(error) ? 2 * error : 0;
    size_t marks = 0;
    for (size_t i = 0, place = 0; i < ledger->count && marks < MOST_DOTS; i++) {
        if (ledger->run[i].failed || !is_marked(ledger, false, place++))
            continue;
        TRY(view_evaluate(view, 1, ledger->x + i * ledger->dim, &residual[marks], NULL));
        y[marks] = ledger->y[i * ledger->outputs + view->output];
        residual[marks] -= y[marks];
        largest = fmax(largest, fabs(residual[marks++]));
    }
    Plot plot = {view->page, PLOT_MAP, .x = scale_padded(view->range, 0.04),
                 .y = scale_padded((Scale){-largest, largest, .before = "surrogate − model"}, 0.1)};
    plot_begin(&plot, "Local error");
    path_begin(&plot, "band");
    path_box(&plot, plot.x.lower, plot.x.upper, -2 * error, 2 * error);
    path_end(&plot);
    path_begin(&plot, "run");
    for (size_t i = 0; i < marks; i++)
        path_dot(&plot, y[i], residual[i]);
    path_end(&plot);
    plot_end(&plot);
    figure_key(view->page, "run", "residual of a run");
    figure_key(view->page, "band", "± twice the estimated error at a new point");
    figure_end(view->page);
    return DALPCE_OK;
}

Status draw_histogram(const View *view, PlotSize size, double lower, double upper)
{
    double probability[BINS], highest = 0;
    const Scale x = scale_padded((Scale){lower, upper, .name = view->name}, 0.04);
    TRY(statistics_histogram(view->surrogate, view->output, x.lower, x.upper, BINS, probability));
    for (size_t bin = 0; bin < BINS; bin++)
        highest = fmax(highest, probability[bin]);
    Plot plot = {view->page, size, .x = x,
                 .y = {0, 108 * highest, .before = "probability of a bar (%)"}};
    plot_begin(&plot, "Distribution");
    path_begin(&plot, "bars");
    for (size_t bin = 0; bin < BINS; bin++)
        if (probability[bin] > 0)
            path_box(&plot, scale_value(x, ((double)bin + 0.06) / BINS),
                     scale_value(x, ((double)bin + 0.94) / BINS), 0, 100 * probability[bin]);
    path_end(&plot);
    path_begin(&plot, "mean");
    path_upright(&plot, view->answers->moments.mean.value);
    path_end(&plot);
    plot_end(&plot);
    figure_key(view->page, "mean", "mean");
    text_add(view->page, "Of the surrogate, under the distribution of the inputs.");
    figure_end(view->page);
    return DALPCE_OK;
}

static void draw_bar(Text *page, const char *class, Area room, Estimate index)
{
    const double length = index.value * room.width, middle = room.top + room.height / 2;
    text_format(page, "<path class='%s' d='M%g %.1fh%.1fv%.1fH%gz'/>", class, room.left, room.top,
                length, room.height - 1, room.left);
    text_format(page, "<text class='start small' x='%.1f' y='%.1f'>%.3f", room.left + length + 5,
                middle + 3, index.value);
    if (index.error >= 5e-4)
        text_format(page, " ± %.3f", index.error);
    text_add(page, "</text>");
}

static void draw_index_axis(Text *page, Area area)
{
    const double bottom = area.top + area.height;
    for (int quarter = 0; quarter <= 4; quarter++) {
        const double x = area.left + area.width * quarter / 4;
        text_format(page, "<path class='%s' d='M%g %gV%g'/><text x='%g' y='%g'>%g</text>",
                    quarter ? "grid" : "axis", x, area.top, bottom + 4, x, bottom + 18,
                    quarter / 4.0);
    }
    text_format(page, "<text class='title' x='%g' y='%g'>share of the variance</text>",
                area.left + area.width / 2, bottom + 39);
}

bool draw_indices(const View *view)
{
    const Space *space = view->surrogate->space;
    size_t input[LIMIT_INPUTS], defined = 0;
    for (size_t place = 0; place < space->dim; place++)
        if (!isnan(view->answers->total[view->order[place]].value))
            input[defined++] = view->order[place];
    if (defined == 0 || space->dim == 1)
        return false;
    const size_t bars = size_min(defined, MOST_BARS);
    const Area area = {124, 10, 344, 274};
    const double row = area.height / (double)bars, thickness = fmin(0.44 * row, 24);
    figure_begin(view->page, "Sobol’ indices", 540, 330);
    draw_index_axis(view->page, area);
    for (size_t bar = 0; bar < bars; bar++) {
        const size_t j = input[bar];
        const double middle = area.top + ((double)bar + 0.5) * row;
        text_format(view->page, "<text class='end name' x='%g' y='%.1f'>", area.left - 8,
                    middle + 4);
        html_text(view->page, space->name[j], BAR_NAME_CHARACTERS);
        text_add(view->page, "</text>");
        draw_bar(view->page, "bars", (Area){area.left, middle - thickness, area.width, thickness},
                 view->answers->first[j]);
        draw_bar(view->page, "bars second", (Area){area.left, middle, area.width, thickness},
                 view->answers->total[j]);
    }
    figure_caption(view->page);
    figure_key(view->page, "bars", "first order: the input alone");
    figure_key(view->page, "bars second", "total: with its interactions");
    if (bars < defined)
        text_format(view->page, "The leading %zu of %zu.", bars, defined);
    figure_end(view->page);
    return true;
}
