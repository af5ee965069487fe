/* The commands, in the order in which --help lists them. */
#include "cli/cli.h"

/* Building a surrogate */
extern const Command run_command, resume_command, status_command;
extern const Command check_command, submit_command, launcher_command;

/* Reading one */
extern const Command stats_command, report_command, export_command;

/* Tables */
extern const Command predict_command, validate_command, runs_command, subdomains_command;

const Command *const commands[] = {
    /* Building a surrogate */
    &check_command,
    &run_command,
    &resume_command,
    &submit_command,
    &launcher_command,
    &status_command,

    /* Reading one */
    &stats_command,
    &report_command,
    &export_command,

    /* Tables */
    &predict_command,
    &validate_command,
    &runs_command,
    &subdomains_command,

    NULL,
};
