#include "cluster/slurm/job_end.h"

#include "base/clock.h"
#include "base/number.h"
#include "model/process/process.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *job_id(void)
{
    const char *id = getenv("SLURM_JOB_ID");
    const size_t digits = id ? strspn(id, "0123456789") : 0;
    return digits > 0 && digits <= 20 && id[digits] == '\0' ? id : NULL;
}

size_t job_cpus_per_task(void)
{
    const char *text = getenv("SLURM_CPUS_PER_TASK");
    uint64_t count;
    return text && number_parse_count(text, &count) ? (size_t)count : 0;
}

/* Seconds since 1970, or 0 for such words as N/A and NONE. */
static double parse_time(const char *text)
{
    uint64_t seconds;
    return text && number_parse_count(text, &seconds) ? (double)seconds : 0;
}

/* The id of a job array lists all its jobs; %A is each one's own. */
static double ask_squeue(const char *id)
{
    char command[128], *rest = NULL;
    snprintf(command, sizeof command, "SLURM_TIME_FORMAT=%%s squeue -h -j%s -o '%%A %%e'", id);
    Text answer = {0};
    const size_t length = strlen(id);
    double end = 0;
    if (process_ask(command, &answer) && answer.data)
        for (char *line = strtok_r(answer.data, "\n", &rest); line;
             line = strtok_r(NULL, "\n", &rest))
            if (strncmp(line, id, length) == 0 && line[length] == ' ')
                end = parse_time(line + length + 1);
    text_free(&answer);
    return end;
}

/* SLURM_JOB_END_TIME (since 23.02) misses later changes to the limit, so it comes second. */
double job_seconds_left(void)
{
    const char *id = job_id();
    if (!id)
        return INFINITY;
    double end = ask_squeue(id);
    if (end == 0)
        end = parse_time(getenv("SLURM_JOB_END_TIME"));
    return end > 0 ? fmax(end - clock_wall(), 0) : INFINITY;
}
