#include "cli/job.h"

static Status resume(const Arguments *arguments)
{
    return job_run(arguments, NULL, arguments->operand[0]);
}

const Command resume_command = {
    .name = "resume",
    .usage = "DIR [--set KEY=VALUE]... [--accept-change]",
    .summary = "Carry on from the study stored in a run directory",
    .details = "The number of ranks may differ from before, and so may the stopping rules, the\n"
               "schedule and the method. No finished run is made again.\n",
    .least = 1,
    .most = 1,
    .parallel = true,
    .option = {{"--set", "KEY=VALUE", "Override a key of the study, as in stop.runs=2000", true},
               {"--accept-change", NULL, "Keep the runs after a change of inputs or model", false}},
    .run = resume,
};
