#include "cli/cli.h"
#include "store/checkpoint.h"
#include "study/csv.h"

#include <math.h>

static Status write_header(Csv *csv, const Checkpoint *checkpoint)
{
    static const char *const OWN[] = {"run", "status", "source", "attempts", "seconds", "reason"};
    const TableColumns columns = table_columns(checkpoint->space, checkpoint->outputs,
                                               (const char *const *)checkpoint->name);
    csv_names(csv, columns);
    for (size_t i = 0; i < sizeof OWN / sizeof *OWN; i++)
        csv_own_name(csv, columns, OWN[i], "");
    return csv_end_row(csv);
}

static Status write_runs(Csv *csv, const Checkpoint *checkpoint)
{
    const Ledger *ledger = &checkpoint->ledger;
    TRY(write_header(csv, checkpoint));
    for (size_t i = 0; i < ledger->count; i++) {
        const Run *run = &ledger->run[i];
        csv_numbers(csv, ledger->dim, ledger->x + i * ledger->dim);
        csv_numbers(csv, ledger->outputs, ledger->y + i * ledger->outputs);
        csv_number(csv, (double)run->id);
        csv_text(csv, run->failed ? "failed" : "ok");
        csv_text(csv, run->imported ? "import" : "model");
        csv_number(csv, (double)run->attempts);
        csv_number(csv, round(run->seconds * 1e6) / 1e6);
        csv_text(csv, run->reason);
        TRY(csv_end_row(csv));
    }
    return DALPCE_OK;
}

static Status run(const Arguments *arguments)
{
    Checkpoint *checkpoint;
    TRY(checkpoint_open(arguments->operand[0], &checkpoint));
    Csv csv = {.file = stdout, .path = "standard output"};
    const Status status = csv_finish(&csv, write_runs(&csv, checkpoint));
    checkpoint_free(checkpoint);
    return status;
}

const Command runs_command = {
    .name = "runs",
    .usage = "DIR",
    .summary = "List every model run as CSV",
    .details = "A row for each run, in the order in which they finished: the inputs, the outputs\n"
               "(nan after a failure), then run, status, source, attempts, seconds and reason.\n"
               "Another study can import this table.\n",
    .least = 1,
    .most = 1,
    .run = run,
};
