/* When a job must stop although its study is not done: on a signal, or near SLURM's time limit. */
#ifndef CLUSTER_COORDINATOR_DEADLINE_H
#define CLUSTER_COORDINATOR_DEADLINE_H

#include "cluster/coordinator/worker_pool.h"

typedef struct Deadline {
    double cut_off; /* by clock_steady; infinite if there is no limit */
    double margin;  /* between that and the limit */
    double checked; /* when SLURM was last asked */
} Deadline;

/* Only a cluster that owns its process watches the time limit. */
Deadline deadline_begin(const Cluster *cluster);

/* Why a run of this length should not start now, or NULL. */
const char *deadline_near(Deadline *deadline, double run_seconds);

/* Why the runs under way must be cut off now, or NULL. */
const char *deadline_due(Deadline *deadline, const WorkerPool *pool);

#endif
