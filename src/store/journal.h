/* What the journal's records say. It holds the whole story, so that it can stand in for a lost
 * checkpoint: the study, the jobs, and every start and end of a run. */
#ifndef STORE_JOURNAL_H
#define STORE_JOURNAL_H

#include "store/checkpoint.h"
#include "store/record.h"

void journal_add_study(RecordWriter *writer, const Checkpoint *checkpoint);
void journal_add_job(RecordWriter *writer, size_t number, const Job *job);
void journal_add_start(RecordWriter *writer, size_t dim, const double *x, const OpenRun *run);
void journal_add_withdrawal(RecordWriter *writer, size_t dim, const double *x);
void journal_add_run(RecordWriter *writer, const Ledger *ledger, size_t number);

/* A whole journal that says what the checkpoint does. */
void journal_add_all(RecordWriter *writer, const Checkpoint *checkpoint);

/* What was wrong with a journal. */
typedef struct Replay {
    size_t damaged, torn; /* bytes passed over within it, and at its end */
    size_t lost;          /* runs that neither it nor the checkpoint has */
    bool complete;        /* it has the study, and every run of the ledger */
} Replay;

/* Brings a checkpoint up to date. The journal of another directory, or of a newer format, is
 * DALPCE_DAMAGED. */
Status journal_replay(const char *bytes, size_t size, Checkpoint *checkpoint, Replay *replay);

/* An empty checkpoint for the journal's first study, to replay it into. */
Status journal_begin_checkpoint(const char *bytes, size_t size, Checkpoint **checkpoint);

#endif
