#include "cluster/schedule/overdue.h"

#include "base/file.h"
#include "base/number.h"

#include <math.h>

/* A run is overdue once it is past all three bounds. Lower ones would name a hung run sooner, and
 * name more runs that are only slow, as near a limit point. Nothing is cut off either way. */
static const double TIMES_THE_MEAN = 5, TIMES_THE_LONGEST = 2, LEAST_SECONDS = 5;

void run_times_add(RunTimes *times, double seconds)
{
    times->count++;
    times->total += seconds;
    times->longest = fmax(times->longest, seconds);
}

RunTimes run_times_of(const Ledger *ledger)
{
    RunTimes times = {0};
    for (size_t i = 0; i < ledger->count; i++)
        if (!ledger->run[i].failed && !ledger->run[i].imported)
            run_times_add(&times, ledger->run[i].seconds);
    return times;
}

bool overdue_after(const RunTimes *times, double seconds)
{
    return times->count > 0 && seconds > LEAST_SECONDS &&
           seconds > TIMES_THE_LONGEST * times->longest &&
           seconds > TIMES_THE_MEAN * times->total / (double)times->count;
}

/* An attempt takes work/ID.N with the first N that is free, so the latest has the highest. With
 * model.scratch it runs there instead, unless its worker spans nodes. */
void overdue_add_folder(const Study *study, const char *directory, size_t id, Text *text)
{
    if (study->model.kind != MODEL_COMMAND)
        return;
    Text path = {0};
    size_t attempts = 0;
    for (;; attempts++) {
        text_truncate(&path, 0);
        text_format(&path, "%s/work/%zu.%zu", directory, id, attempts + 1);
        if (!file_is_folder(text_string(&path)))
            break;
    }
    text_free(&path);
    if (study->model.scratch && (attempts == 0 || study->model.ranks == 1))
        text_format(text, "%s/dalpce-%zu.*", study->model.scratch, id);
    else if (attempts > 0)
        text_format(text, "%s/work/%zu.%zu", directory, id, attempts);
}

void overdue_describe(const OverdueRun *run, const RunTimes *times, const char *folder, Text *text)
{
    text_format(text, "run %zu on worker %zu has taken %s, and no successful run took over %s",
                run->id, run->worker, duration_text(round(run->seconds)).text,
                duration_text(times->longest).text);
    if (*folder)
        text_format(text, "; its folder is %s", folder);
}
