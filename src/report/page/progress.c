/* How the study went: its error against its runs, and the time of its workers. */
#include "report/page/figures.h"

#include <math.h>

enum { MOST_BOXES = 4000, MOST_LANES = 64, COLUMNS = 510, MOST_ROWS = 122 };

/* Errors below the square of round-off are drawn there. */
static const double least_error = 1e-32;

static bool is_known(HistoryEntry entry)
{
    return entry.runs > 0 && isfinite(entry.error);
}

/* An entry is left out if it would be drawn within a pixel of the one before. */
static void draw_entries(const Plot *plot, const Checkpoint *checkpoint, bool dots)
{
    double drawn = -INFINITY;
    path_begin(plot, dots ? "point" : "line");
    for (size_t i = 0; i < checkpoint->history_count; i++) {
        const HistoryEntry entry = checkpoint->history[i];
        const double x = (double)entry.runs, y = fmax(entry.error, least_error);
        const bool last = i + 1 == checkpoint->history_count;
        if (!is_known(entry) || (!last && fabs(plot_x(plot, x) - drawn) < 1))
            continue;
        if (!dots)
            path_to(plot, isinf(drawn), x, y);
        else if (last || checkpoint->history_count <= 60)
            path_dot(plot, x, y);
        drawn = plot_x(plot, x);
    }
    path_end(plot);
}

void draw_history(Text *page, const Checkpoint *checkpoint)
{
    Scale x = {INFINITY, 0, .whole = true, .before = "model runs"};
    Scale y = {INFINITY, least_error, .log = true, .before = "estimated error ε"};
    for (size_t i = 0; i < checkpoint->history_count; i++) {
        const HistoryEntry entry = checkpoint->history[i];
        if (!is_known(entry))
            continue;
        x.lower = fmin(x.lower, (double)entry.runs);
        x.upper = fmax(x.upper, (double)entry.runs);
        y.lower = fmin(y.lower, fmax(entry.error, least_error));
        y.upper = fmax(y.upper, entry.error);
    }
    if (x.upper == 0)
        return;
    x.log = x.upper > 10 * x.lower;
    y.lower = pow(10, ceil(log10(y.lower)) - 1);
    y.upper = pow(10, floor(log10(y.upper)) + 1);
    Plot plot = {page, PLOT_WIDE, .x = scale_padded(x, 0.02), .y = scale_padded(y, 0.03)};
    plot_begin(&plot, "Error against runs");
    draw_entries(&plot, checkpoint, false);
    draw_entries(&plot, checkpoint, true);
    plot_end(&plot);
    text_format(page, "ε is the mean squared error over the variance%s.",
                checkpoint->outputs > 1 ? ", here of the worst output" : "");
    figure_end(page);
}

/* The jobs' times follow one another, without the waits between them. */
typedef struct Timeline {
    const Checkpoint *checkpoint;
    double *first, *last; /* of each job, by the clock: its runs' first start and last end */
    double *start;        /* of each job, on the timeline */
    double seconds, busy, offered;
    double unit; /* of the axis, in seconds */
    size_t workers, runs;
    Plot plot;
} Timeline;

static bool is_timed(const Checkpoint *checkpoint, const Run *run)
{
    return !run->imported && run->job < checkpoint->jobs && run->worker < INT32_MAX &&
           isfinite(run->start + run->seconds) && run->seconds >= 0;
}

static Status measure(Timeline *line, Scratch *scratch)
{
    const Checkpoint *checkpoint = line->checkpoint;
    const Ledger *ledger = &checkpoint->ledger;
    TRY(SCRATCH(scratch, line->first, checkpoint->jobs));
    TRY(SCRATCH(scratch, line->last, checkpoint->jobs));
    TRY(SCRATCH(scratch, line->start, checkpoint->jobs));
    for (size_t job = 0; job < checkpoint->jobs; job++)
        line->first[job] = line->last[job] = NAN;
    for (const Run *run = ledger->run; run < ledger->run + ledger->count; run++) {
        if (!is_timed(checkpoint, run))
            continue;
        line->first[run->job] = fmin(line->first[run->job], run->start);
        line->last[run->job] = fmax(line->last[run->job], run->start + run->seconds);
        line->workers = size_max(line->workers, run->worker + 1);
        line->busy += run->seconds;
        line->runs++;
    }
    for (size_t job = 0; job < checkpoint->jobs; job++) {
        const double seconds = fmax(line->last[job] - line->first[job], 0);
        line->start[job] = line->seconds;
        line->seconds += seconds;
        line->offered += seconds * (double)checkpoint->job[job].workers;
    }
    return DALPCE_OK;
}

static double start_of(const Timeline *line, const Run *run)
{
    return line->start[run->job] + (run->start - line->first[run->job]);
}

static void draw_boxes(const Timeline *line, bool failed)
{
    const Ledger *ledger = &line->checkpoint->ledger;
    const double half = 0.38, gap = 0.8 * line->seconds / line->plot.area.width;
    path_begin(&line->plot, failed ? "work lost" : "work");
    for (const Run *run = ledger->run; run < ledger->run + ledger->count; run++) {
        if (!is_timed(line->checkpoint, run) || run->failed != failed)
            continue;
        const double start = start_of(line, run), lane = (double)run->worker;
        const double end = start + run->seconds - (run->seconds > 5 * gap ? gap : 0);
        path_box(&line->plot, start / line->unit, end / line->unit, lane - half, lane + half);
    }
    path_end(&line->plot);
}

/* For many runs: the busy share of groups of workers in slots of time. */
static Status draw_load(const Timeline *line, Scratch *scratch)
{
    const Ledger *ledger = &line->checkpoint->ledger;
    const size_t group = (line->workers + MOST_ROWS - 1) / MOST_ROWS;
    const size_t rows = (line->workers + group - 1) / group;
    double *load;
    uint8_t *shade;
    TRY(SCRATCH(scratch, load, rows * COLUMNS));
    TRY(SCRATCH(scratch, shade, rows * COLUMNS));
    for (const Run *run = ledger->run; run < ledger->run + ledger->count; run++) {
        if (!is_timed(line->checkpoint, run))
            continue;
        const size_t row = run->worker / group;
        const double members = (double)size_min(group, line->workers - row * group);
        const double from = start_of(line, run) / line->seconds * COLUMNS;
        const double to = from + run->seconds / line->seconds * COLUMNS;
        for (size_t slot = (size_t)from; slot < COLUMNS && (double)slot < to; slot++)
            load[(rows - 1 - row) * COLUMNS + slot] +=
                (fmin(to, (double)slot + 1) - fmax(from, (double)slot)) / members;
    }
    for (size_t i = 0; i < rows * COLUMNS; i++)
        shade[i] = shade_of(load[i]);
    const Area area = line->plot.area;
    const double height = area.height * (double)(rows * group) / (double)line->workers;
    text_add(line->plot.page, "<g class='sharp'>");
    image_draw(line->plot.page, (Image){COLUMNS, rows, shade, PALETTE_BUSY},
               (Area){0, area.height - height, area.width, height});
    text_add(line->plot.page, "</g>");
    return DALPCE_OK;
}

static void choose_axes(Timeline *line)
{
    static const struct {
        double seconds;
        const char *title;
    } units[] = {{1e-3, "time (ms)"}, {1, "time (s)"}, {60, "time (min)"}, {3600, "time (h)"}};
    size_t unit = 0;
    while (unit < 3 && line->seconds >= 3 * units[unit + 1].seconds)
        unit++;
    line->plot.size = line->workers <= 4 ? PLOT_STRIP : PLOT_WIDE;
    line->unit = units[unit].seconds;
    line->plot.x = (Scale){0, line->seconds / line->unit, .before = units[unit].title};
    line->plot.y = (Scale){-0.5, (double)line->workers - 0.5, .whole = true, .before = "worker"};
}

static Status draw_workers(Timeline *line, Scratch *scratch)
{
    const Checkpoint *checkpoint = line->checkpoint;
    const bool boxes = line->runs <= MOST_BOXES && line->workers <= MOST_LANES;
    Text *page = line->plot.page;
    choose_axes(line);
    plot_begin(&line->plot, "Timeline of the workers");
    if (boxes) {
        draw_boxes(line, false);
        draw_boxes(line, true);
    } else {
        TRY(draw_load(line, scratch));
    }
    path_begin(&line->plot, "mean");
    for (size_t job = 1; job < checkpoint->jobs; job++)
        if (is_chosen(job, checkpoint->jobs, COLUMNS))
            path_upright(&line->plot, line->start[job] / line->unit);
    path_end(&line->plot);
    plot_end(&line->plot);
    figure_key(page, "work", boxes ? "run" : "busy; paler where partly idle");
    if (boxes && checkpoint->ledger.failed > 0)
        figure_key(page, "work lost", "failed run");
    if (checkpoint->jobs > 1)
        figure_key(page, "mean", "next job; the wait for it is left out");
    if (line->offered > 0)
        text_format(page, "Finished runs fill %s of the workers’ time.",
                    html_percent(fmin(line->busy / line->offered, 1)).text);
    figure_end(page);
    return DALPCE_OK;
}

Status draw_timeline(Text *page, const Checkpoint *checkpoint)
{
    Scratch scratch = {0};
    Timeline line = {checkpoint, .plot.page = page};
    Status status = measure(&line, &scratch);
    if (status == DALPCE_OK && line.seconds > 0 && isfinite(line.seconds))
        status = draw_workers(&line, &scratch);
    scratch_free(&scratch);
    return status;
}
