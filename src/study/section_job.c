/* The `schedule` and `slurm` sections of a study. */
#include "study/sections.h"

#include "base/limits.h"
#include "base/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { DEFAULT_BATCH = 16, DEFAULT_REQUEUES = 20, MOST_TASKS = 10000000, MOST_REQUEUES = 10000 };

Status section_schedule(Study *study, const Item *root)
{
    const Item *map = item_get(root, "schedule");
    const bool bare = map && map->kind == ITEM_SCALAR;
    const Item *mode = bare ? map : item_get(map, "mode");
    Item *size = item_get(map, "size");
    Schedule *schedule = &study->schedule;
    size_t choice = size ? SCHEDULE_BATCH : SCHEDULE_ASYNC;
    TRY(field_check_keys(bare ? NULL : map, WORDS("mode", "size", "checkpoint")));
    TRY(field_choice(mode, "mode", WORDS("async", "batch"), &choice));
    schedule->mode = (ScheduleMode)choice;
    schedule->size = DEFAULT_BATCH;
    if (size && schedule->mode == SCHEDULE_ASYNC) {
        if (!is_overridden(mode) || is_overridden(size))
            return FAIL_AT(size, "only 'mode: batch' has a size");
        item_remove(size);
        size = NULL;
    }
    TRY(field_count(size, 1, LIMIT_RUNS, &schedule->size));
    return field_duration(item_get(map, "checkpoint"), &schedule->checkpoint);
}

/* SLURM takes a time of zero, in any of its forms, for no limit. */
static bool is_unlimited(const char *text)
{
    return strcasecmp(text, "UNLIMITED") == 0 || strcasecmp(text, "INFINITE") == 0 ||
           (text[0] == '0' && !text[strspn(text, "0:-")]);
}

/* To SLURM, 30 is minutes, and 30:15 minutes and seconds. */
static Status read_job_time(const Item *item, double *seconds)
{
    const char *text = item && item->text ? item->text : "";
    const char *colon = strchrnul(text, ':');
    double minutes, rest = 0;
    if (is_unlimited(text)) {
        *seconds = INFINITY;
        return DALPCE_OK;
    }
    if (text[strspn(text, "0123456789:")] ||
        !number_parse(text, (size_t)(colon - text), &minutes) ||
        (*colon && !number_parse(colon + 1, strlen(colon + 1), &rest)))
        return field_duration(item, seconds);
    *seconds = 60 * minutes + rest;
    return *seconds > 0 && *seconds <= 1e9 ? DALPCE_OK
                                           : FAIL_AT(item, "must be above 0 and below 1e9 seconds");
}

static Status read_options(Study *study, const Item *list, Strings *options)
{
    TRY(field_strings(study, list, options));
    const Item *item = list && list->kind == ITEM_LIST ? list->first : list;
    for (size_t i = 0; item && i < options->count; i++, item = item->next) {
        TRY(field_line(item, &options->item[i]));
        if (options->item[i][0] != '-')
            return FAIL_AT(item, "each entry is an option of sbatch, such as --mem=4G");
    }
    return DALPCE_OK;
}

Status section_slurm(Study *study, const Item *root)
{
    const Item *map = item_get(root, "slurm");
    SlurmSpec *slurm = &study->slurm;
    slurm->requeue = DEFAULT_REQUEUES;
    TRY(field_check_keys(map, WORDS("nodes", "tasks", "time", "partition", "account", "options",
                                    "setup", "requeue")));
    TRY(field_count(item_get(map, "nodes"), 1, MOST_TASKS, &slurm->nodes));
    TRY(field_count(item_get(map, "tasks"), 1, MOST_TASKS, &slurm->tasks));
    TRY(read_job_time(item_get(map, "time"), &slurm->time));
    TRY(field_line(item_get(map, "partition"), &slurm->partition));
    TRY(field_line(item_get(map, "account"), &slurm->account));
    TRY(read_options(study, item_get(map, "options"), &slurm->options));
    TRY(field_strings(study, item_get(map, "setup"), &slurm->setup));
    return field_count(item_get(map, "requeue"), 0, MOST_REQUEUES, &slurm->requeue);
}
