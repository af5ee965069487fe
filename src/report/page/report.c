#include "report/page/report.h"

#include "report/page/figures.h"
#include "report/templates.h"

#include <math.h>
#include <stdio.h>

/* Outputs get figures until there are so many of them, or the page has so many bytes. */
enum { MOST_DRAWN_OUTPUTS = 20, FIGURE_BYTES = 2500000 };

enum { TITLE_CHARACTERS = 120 };

/* The quantiles that are asked for; the outer two bound the figures. */
enum { FAR_BELOW, LOW, MEDIAN, HIGH, FAR_ABOVE, LEVELS };
static const double levels[LEVELS] = {0.002, 0.05, 0.5, 0.95, 0.998};

static void add_tile(Text *page, const char *label, const char *value)
{
    text_format(page, "<div><dt>%s</dt><dd>%s</dd></div>", label, value);
}

static NumberText error_text(double error)
{
    return isfinite(error) ? html_number(error, 2) : (NumberText){"unknown"};
}

static NumberText standard_error_text(double error)
{
    NumberText number;
    snprintf(number.text, NUMBER_SIZE, "%.1g", error);
    return html_tidy(number);
}

/* At most five digits, unless the spread of the output needs more to show. */
static void add_figure(Text *page, Estimate estimate, Interval interval, double spread)
{
    if (isnan(estimate.value)) {
        text_add(page, "<span class='muted'>undefined</span>");
        return;
    }
    if (!isnan(interval.low)) {
        const IntervalText figure = interval_text(estimate.value, interval, 5, spread);
        text_format(page, "%s <small>[%s, %s]</small>", html_tidy(figure.value).text,
                    html_tidy(figure.low).text, html_tidy(figure.high).text);
        return;
    }
    if (fabs(estimate.value) < 1e-9 * spread)
        estimate.value = 0;
    text_add(page, html_tidy(estimate_text(estimate, 5, spread)).text);
    if (estimate.error > 1e-5 * fmin(fabs(estimate.value), spread))
        text_format(page, " <small>± %s</small>", standard_error_text(estimate.error).text);
}

static void add_estimate_tile(Text *page, const char *label, Estimate estimate, Interval interval,
                              double spread)
{
    text_format(page, "<div><dt>%s</dt><dd>", label);
    add_figure(page, estimate, interval, spread);
    text_add(page, "</dd></div>");
}

static void add_head(Text *page, const Checkpoint *checkpoint, const char *title)
{
    const Job *job = checkpoint_job(checkpoint);
    text_add(page, "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>\n"
                   "<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; "
                   "img-src data:; style-src 'unsafe-inline'\">\n"
                   "<meta name='viewport' content='width=device-width, initial-scale=1'>\n<title>");
    html_text(page, title, TITLE_CHARACTERS);
    text_format(page, " · dalpce report</title>\n<style>\n%s</style></head>\n<body><header><h1>",
                template_report_css);
    html_text(page, title, TITLE_CHARACTERS);
    text_format(page, "</h1><p><span class='state %s'>%s</span> ", state_name(job->state),
                state_name(job->state));
    html_text(page, job->note, JOB_NOTE_SIZE);
    text_add(page, "</p></header>\n");
}

static void add_headline(Text *page, const Summary *summary)
{
    const Checkpoint *checkpoint = summary->checkpoint;
    const Ledger *ledger = &checkpoint->ledger;
    double seconds = 0, worst = 0;
    for (size_t i = 0; i < ledger->count; i++)
        seconds += ledger->run[i].seconds;
    for (size_t k = 0; checkpoint->surrogate && k < checkpoint->outputs; k++)
        worst = fmax(worst, checkpoint->surrogate->tree[k]->error);
    text_add(page, "<section><dl class='tiles large'>");
    add_tile(page, checkpoint->outputs > 1 ? "Largest error ε, estimated" : "Error ε, estimated",
             error_text(checkpoint->surrogate ? worst : NAN).text);
    add_tile(page, "Model runs", html_count(ledger->count).text);
    add_tile(page, "Failed runs", html_count(ledger->failed).text);
    if (ledger->imported > 0)
        add_tile(page, "Imported runs", html_count(ledger->imported).text);
    add_tile(page, "Inputs", html_count(ledger->dim).text);
    add_tile(page, "Outputs", html_count(ledger->outputs).text);
    if (seconds >= 0.01)
        add_tile(page, "Time in the model", duration_text(seconds).text);
    text_add(page, "</dl>");
    if (!checkpoint->surrogate)
        text_add(page, "<p class='note'>There are too few successful runs for a surrogate.</p>");
    else if (checkpoint->saved_runs < ledger->count)
        text_format(page, "<p class='note'>The surrogate was saved after %s runs.</p>",
                    html_count(checkpoint->saved_runs).text);
    text_add(page, "</section>\n");
}

static void add_output_table(Text *page, const Summary *summary)
{
    const Surrogate *surrogate = summary->checkpoint->surrogate;
    text_add(page, "<section><h2>Outputs</h2><table><tr><th>Output</th><th class='n'>Mean</th>"
                   "<th class='n'>Standard deviation</th><th class='n'>Median</th>"
                   "<th class='n'>Error ε</th><th class='n'>Subdomains</th></tr>\n");
    for (size_t k = 0; k < surrogate->outputs; k++) {
        const Answers *answers = &summary->output[k];
        const Estimate std = estimate_root(answers->moments.variance);
        const Estimate figure[] = {answers->moments.mean, std, answers->quantile[MEDIAN]};
        const Interval interval[] = {answers->interval.moments.mean, answers->interval.moments.std,
                                     answers->interval.quantile[MEDIAN]};
        text_add(page, "<tr><td>");
        html_name(page, surrogate->name[k]);
        html_unit(page, unit_of(&summary->units, surrogate->name[k]));
        for (size_t f = 0; f < 3; f++) {
            text_add(page, "</td><td class='n'>");
            add_figure(page, figure[f], interval[f], std.value);
        }
        text_format(page, "</td><td class='n'>%s</td><td class='n'>%s</td></tr>\n",
                    error_text(surrogate->tree[k]->error).text,
                    html_count(tree_count_leaves(surrogate->tree[k])).text);
    }
    text_add(page, "</table></section>\n");
}

static void add_output_tiles(const View *view)
{
    const Moments *moments = &view->answers->moments;
    const Estimate std = estimate_root(moments->variance), *quantile = view->answers->quantile;
    const MomentIntervals *of = &view->answers->interval.moments;
    const Interval *of_quantile = view->answers->interval.quantile;
    text_add(view->page, "<dl class='tiles'>");
    add_estimate_tile(view->page, "Mean", moments->mean, of->mean, std.value);
    add_estimate_tile(view->page, "Standard deviation", std, of->std, std.value);
    add_estimate_tile(view->page, "Skewness", moments->skewness, of->skewness, 1);
    add_estimate_tile(view->page, "Kurtosis", moments->kurtosis, of->kurtosis, 1);
    add_tile(view->page, "Error ε, estimated", error_text(view->tree->error).text);
    if (tree_noise(view->tree) > 0)
        add_tile(view->page, "Of that, the model’s noise", error_text(view->tree->noise).text);
    add_estimate_tile(view->page, "5% quantile", quantile[LOW], of_quantile[LOW], std.value);
    add_estimate_tile(view->page, "Median", quantile[MEDIAN], of_quantile[MEDIAN], std.value);
    add_estimate_tile(view->page, "95% quantile", quantile[HIGH], of_quantile[HIGH], std.value);
    add_tile(view->page, "Subdomains", html_count(tree_count_leaves(view->tree)).text);
    size_t fronts = 0;
    for (size_t i = 0; i < view->tree->count; i++)
        fronts += view->tree->node[i].kind == NODE_FRONT;
    add_tile(view->page, "Fronts", html_count(fronts).text);
    text_add(view->page, "</dl>");
}

static Status add_output(Text *page, const Summary *summary, size_t output)
{
    const Answers *answers = &summary->output[output];
    const double lower = answers->quantile[FAR_BELOW].value;
    const double upper = answers->quantile[FAR_ABOVE].value;
    View view;
    view_init(&view, page, summary, output, lower, upper);
    text_add(page, "<section><h2><span class='muted'>Output</span> ");
    html_name(page, view.name);
    html_unit(page, view.unit);
    text_add(page, "</h2>");
    add_output_tiles(&view);
    if (summary_caveat(summary, output))
        text_format(page, "<p class='note'>%s</p>", summary_caveat(summary, output));
    text_add(page, "\n<div class='figures'>");
    TRY(view.tree->dim == 1 ? draw_curve(&view) : draw_maps(&view));
    if (!answers->moments.constant) {
        if (view.tree->dim > 2)
            TRY(draw_slices(&view));
        TRY(draw_histogram(&view, draw_indices(&view) ? PLOT_HALF : PLOT_WIDE, lower, upper));
        draw_shares(&view);
    }
    text_add(page, "</div></section>\n");
    return DALPCE_OK;
}

static Status add_outputs(Text *page, const Summary *summary)
{
    const size_t outputs = summary->checkpoint->outputs;
    size_t drawn = 0;
    if (outputs > 1)
        add_output_table(page, summary);
    while (drawn < size_min(outputs, MOST_DRAWN_OUTPUTS) && page->length < FIGURE_BYTES)
        TRY(add_output(page, summary, drawn++));
    if (drawn < outputs)
        text_format(page,
                    "<p class='note'>To keep this page small, only the first %zu of the %zu "
                    "outputs have figures. <code>dalpce stats</code> covers them all.</p>\n",
                    drawn, outputs);
    return DALPCE_OK;
}

static Status add_failures(Text *page, const Summary *summary)
{
    const Ledger *ledger = &summary->checkpoint->ledger;
    text_format(page,
                "<section><h2>Failed runs</h2><p>%s of %s runs failed. The region where the model "
                "fails has a probability of about %s.%s</p><div class='figures'>",
                html_count(ledger->failed).text, html_count(ledger->count).text,
                html_percent(summary->failure_mass).text,
                summary->output ? " The statistics cover it too; there the surrogate extrapolates."
                                : "");
    TRY(draw_failures(page, summary));
    text_add(page, "</div></section>\n");
    return DALPCE_OK;
}

static Status add_progress(Text *page, const Checkpoint *checkpoint)
{
    const size_t start = page->length;
    text_add(page, "<section><h2>Progress</h2><div class='figures'>");
    const size_t empty = page->length;
    draw_history(page, checkpoint);
    TRY(draw_timeline(page, checkpoint));
    if (page->length == empty)
        text_truncate(page, start);
    else
        text_add(page, "</div></section>\n");
    return DALPCE_OK;
}

Status report_page(const Checkpoint *checkpoint, const char *title, Text *page)
{
    Status status;
    Summary summary;
    TRY_DONE(summary_init(&summary, checkpoint, &(Questions){LEVELS, levels, NAN, NAN}));
    add_head(page, checkpoint, title);
    add_headline(page, &summary);
    warnings_to_page(&summary.warnings, page);
    TRY_DONE(goal_to_page(&summary.goal, &summary.units, page));
    if (summary.output)
        TRY_DONE(add_outputs(page, &summary));
    TRY_DONE(add_progress(page, checkpoint));
    if (checkpoint->ledger.failed > 0)
        TRY_DONE(add_failures(page, &summary));
    add_input_table(page, checkpoint->space, &summary.units);
    text_format(page, "<footer>Written by dalpce " DALPCE_RELEASE ". %s</footer></body></html>\n",
                summary.output ? summary_legend(&summary) : "");
    status = text_status(page);
done:
    summary_free(&summary);
    return status;
}
