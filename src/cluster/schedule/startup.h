/* What the coordinator does before the first run: it checks the study, opens the run directory,
 * and restores the learner's state from the last job. */
#ifndef CLUSTER_SCHEDULE_STARTUP_H
#define CLUSTER_SCHEDULE_STARTUP_H

#include "cluster/schedule/request.h"
#include "cluster/schedule/scheduler.h"
#include "store/store.h"
#include "study/imports.h"

typedef struct Startup {
    RunRequest request; /* with its study, even if that came from the directory */
    Store *store;
    size_t least; /* successful runs for a surrogate */
    Imports imports;
    Study *stored;
    Checkpoint *carried; /* what is to replace the stored one, after a change of the inputs */
} Startup;

/* Makes every check that is possible before the job is written to the run directory. Close it after
 * a failure too. */
Status startup_open(const RunRequest *request, size_t job_ranks, Startup *startup);
void startup_close(Startup *startup);

/* Records the job, marks as failed the points that keep crashing the model, and stores new imports.
 */
Status startup_begin(Startup *startup, const char *directory, const Job *job);

/* Gives a new learner its saved state, and a new scheduler the runs since. `workers` is as in
 * SchedulerSettings.
 */
Status startup_restore(const Startup *startup, Learner *learner, size_t workers,
                       Scheduler **scheduler);

#endif
