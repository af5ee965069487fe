#include "base/log.h"
#include "cli/batch.h"
#include "cli/cli.h"
#include "store/reader.h"
#include "table/csv.h"
#include "table/tally.h"

typedef struct Prediction {
    Surrogate *surrogate;
    bool with_error;
    Table *table;
    RowBatch batch;
    Csv csv;
    Tally outside;
    Remote remote;
} Prediction;

static Status write_header(Prediction *p)
{
    const TableColumns columns = surrogate_columns(p->surrogate);
    csv_names(&p->csv, columns);
    for (size_t k = 0; p->with_error && k < columns.outputs; k++)
        csv_own_name(&p->csv, columns, columns.output[k], "_error");
    return csv_end_row(&p->csv);
}

static Status write_batch(Prediction *p)
{
    const RowBatch *batch = &p->batch;
    const Space *space = p->surrogate->space;
    const size_t outputs = p->surrogate->outputs;
    TRY(surrogate_predict(p->surrogate, batch->rows, batch->x, batch->predicted,
                          p->with_error ? batch->error : NULL));
    for (size_t i = 0; i < batch->rows; i++) {
        const double *x = batch->x + i * space->dim;
        if (!tally_if_outside(&p->outside, space, x, table_origin(p->table), batch->line[i]))
            remote_offer(&p->remote, x, table_origin(p->table), batch->line[i]);
        csv_point(&p->csv, space, x);
        csv_numbers(&p->csv, outputs, batch->predicted + i * outputs);
        if (p->with_error)
            csv_numbers(&p->csv, outputs, batch->error + i * outputs);
        TRY(csv_end_row(&p->csv));
    }
    return DALPCE_OK;
}

static Status stream(Prediction *p, const char *directory, const char *points)
{
    RowBatch *batch = &p->batch;
    TRY(checkpoint_open_surrogate(directory, &p->surrogate));
    remote_init(&p->remote, p->surrogate->space);
    TRY(batch_allocate(batch, p->surrogate));
    TRY(table_open(points, table_columns(p->surrogate->space, 0, NULL), &p->table));
    /* A fault in a short table shows before anything is written. */
    TRY(table_read(p->table, batch->most, batch->x, NULL, batch->line, &batch->rows));
    TRY(write_header(p));
    while (batch->rows > 0) {
        TRY(write_batch(p));
        TRY(table_read(p->table, batch->most, batch->x, NULL, batch->line, &batch->rows));
    }
    if (p->outside.count > 0)
        log_warning("points outside the inputs' range get the value at its edge: %zu (first at %s)",
                    p->outside.count, p->outside.first);
    remote_warn(&p->remote);
    return DALPCE_OK;
}

static Status run(const Arguments *arguments)
{
    Prediction p = {.with_error = option_given(arguments, "--error"),
                    .csv = {.file = stdout, .path = "standard output"}};
    const Status status =
        csv_finish(&p.csv, stream(&p, arguments->operand[0], arguments->operand[1]));
    table_close(p.table);
    scratch_free(&p.batch.memory);
    surrogate_free(p.surrogate);
    return status;
}

const Command predict_command = {
    .name = "predict",
    .usage = "DIR POINTS.csv [--error]",
    .summary = "Evaluate the surrogate at the points of a table",
    .details = "Writes CSV: the inputs, then a column for each output. The table's columns go by\n"
               "name or, with no header, by position. - reads standard input. A point outside\n"
               "the inputs' range gets the value at the range's edge, and a warning.\n",
    .least = 2,
    .most = 2,
    .option = {{"--error", NULL, "Add NAME_error, the estimated RMS error at each point", false}},
    .run = run,
};
