/* What a job stores beside its runs: its figures for `status`, the error history, and checkpoints
 * at a rate that keeps their cost small. */
#ifndef CLUSTER_KEEPER_H
#define CLUSTER_KEEPER_H

#include "cluster/run.h"
#include "learn/learner.h"
#include "store/store.h"

typedef struct Keeper {
    Store *store;
    const Study *study;
    const Learner *learner;
    Job job;
    double next_report, next_save; /* by clock_steady */
    size_t saved_runs;             /* that the learner had at the last checkpoint */
    /* A snapshot on its way to the disk */
    bool thorough;
    Surrogate *surrogate;
    Pack state;
} Keeper;

Keeper keeper_begin(Store *store, const Study *study, const Learner *learner, const Job *job);
void keeper_free(Keeper *keeper);

/* Takes the figures, and writes them if that is due. */
Status keeper_report(Keeper *keeper, const RunProgress *progress);

/* Adds to the history if the design has grown by a fiftieth, or if this is the `last` entry. */
Status keeper_add_history(Keeper *keeper, HistoryEntry entry, bool last);

/* For how many seconds a checkpoint has been due; negative if none is. */
double keeper_overdue(const Keeper *keeper, const LearnerProgress *progress);

/* A job for the learner's thread, whose context is the keeper: takes the snapshot. */
Status keeper_snapshot(void *context);

/* Writes the snapshot, which took `*seconds`, and adds the time that this takes. */
Status keeper_save(Keeper *keeper, double *seconds);

/* Writes the snapshot as the job's last word. Only the note's first line is kept. */
Status keeper_save_as(Keeper *keeper, StudyState state, const char *note);

/* The same for a finished study, whose snapshot has a surrogate. It first sets the error and the
 * subdomains in `progress` to those of that surrogate. */
Status keeper_finish(Keeper *keeper, const char *reason, RunProgress *progress);

/* The job's last word, if no checkpoint can be written. */
Status keeper_report_failure(Keeper *keeper, const char *note);

#endif
