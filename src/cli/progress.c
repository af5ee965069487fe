#include "cli/progress.h"

#include "base/log.h"
#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static struct {
    bool on_terminal, shown;
    double next_line; /* in the job's seconds */
} display;

static void describe_goal(const GoalProgress *goal, Text *line)
{
    if (goal->negligible)
        text_format(line, ", P below %.2g", goal->high);
    else
        text_format(line, ", P %.2e [%.1e, %.1e], beta %.2f", goal->probability, goal->low,
                    goal->high, -normal_quantile(goal->probability));
    if (!goal->searched)
        text_add(line, ", searching");
}

static void describe(const RunProgress *p, Text *line)
{
    text_format(line, "%zu", p->ok + p->failed);
    if (p->budget > 0)
        text_format(line, "/%zu", p->budget);
    text_add(line, " runs");
    if (p->failed > 0)
        text_format(line, " (%zu failed)", p->failed);
    if (isfinite(p->error))
        text_format(line, ", error %.2g", p->error);
    if (p->goal.assessed)
        describe_goal(&p->goal, line);
    else if (p->subdomains > 0)
        text_format(line, ", %zu subdomain%s", p->subdomains, p->subdomains == 1 ? "" : "s");
    text_format(line, ", %zu/%zu busy", p->busy, p->workers);
    if (p->overdue > 0)
        text_format(line, ", run %zu is overdue", p->overdue);
    if (isfinite(p->time_left))
        text_format(line, ", %s left", duration_text(round(p->time_left)).text);
}

/* A line that wraps cannot be written over. */
static int room_on_line(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col - 1 : 79;
}

static void show(void *context, const RunProgress *progress)
{
    (void)context;
    if (!display.on_terminal && progress->seconds < display.next_line)
        return;
    Text line = {0};
    describe(progress, &line);
    if (display.on_terminal)
        fprintf(stderr, "\r%.*s\033[K", room_on_line(), text_string(&line));
    else
        fprintf(stderr, "[%s] %s\n", duration_text(round(progress->seconds)).text,
                text_string(&line));
    text_free(&line);
    display.shown = display.on_terminal;
    display.next_line = progress->seconds + fmin(fmax(progress->seconds / 5, 2), 600);
}

static void print_message(void *context, LogLevel level, const char *message)
{
    (void)context;
    progress_end();
    fprintf(stderr, "dalpce: %s%s\n", level == LOG_LEVEL_WARNING ? "warning: " : "", message);
}

RunObserver progress_begin(void)
{
    const char *terminal = getenv("TERM");
    display.on_terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    display.next_line = 1;
    log_set_sink(print_message, NULL);
    return (RunObserver){.progress = show};
}

void progress_end(void)
{
    if (display.shown)
        fputs("\r\033[K", stderr);
    display.shown = false;
}
