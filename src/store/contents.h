/* Putting a Checkpoint together, for the code that reads or writes a run directory. */
#ifndef STORE_CONTENTS_H
#define STORE_CONTENTS_H

#include "store/checkpoint.h"

/* With no study text and no job yet. Each function copies its arguments. */
Status checkpoint_create(const Space *space, size_t outputs, const char *const *names,
                         Checkpoint **checkpoint);
Status checkpoint_set_study(Checkpoint *checkpoint, const char *text, const char *folder);

/* Stands for a job whose record is lost. */
Job job_unknown(double start);

/* Jobs before `number` that are not there yet are added as unknown. */
Status checkpoint_set_job(Checkpoint *checkpoint, size_t number, const Job *job);
Status checkpoint_add_history(Checkpoint *checkpoint, HistoryEntry entry);

/* Every job that claims to be running is killed, but for the last if that is `alive`. */
void checkpoint_mark_killed(Checkpoint *checkpoint, bool alive);

/* Frees the surrogate and the learner's state. */
void checkpoint_drop_fit(Checkpoint *checkpoint);

#endif
