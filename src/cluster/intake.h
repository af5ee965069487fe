/* What the coordinator does before the first run: it checks the study, opens the run directory,
 * and brings a learner to where the last job left off. */
#ifndef CLUSTER_INTAKE_H
#define CLUSTER_INTAKE_H

#include "cluster/planner.h"
#include "cluster/run.h"
#include "store/store.h"
#include "study/imports.h"

typedef struct Intake {
    RunRequest request; /* with its study, even if that came from the directory */
    Store *store;
    size_t least; /* successful runs for a surrogate */
    Imports imports;
    Study *stored;
} Intake;

/* Refuses all that can be refused before a job is on record. Close it after a failure too. */
Status intake_open(const Cluster *cluster, const RunRequest *request, Intake *intake);
void intake_close(Intake *intake);

/* Puts the job on record, then the points that keep crashing the model, then the new imports. */
Status intake_begin(Intake *intake, const char *directory, const Job *job);

/* Gives a new learner its saved state, and a new planner the runs since. `workers` is as in Plan.
 */
Status intake_plan(const Intake *intake, Learner *learner, size_t workers, Planner **planner);

#endif
