/* When a job must stop although its study is not done: on a signal, or near SLURM's time limit. */
#ifndef CLUSTER_CURFEW_H
#define CLUSTER_CURFEW_H

#include "cluster/crew.h"

typedef struct Curfew {
    double cut_off; /* by clock_steady; infinite if there is no limit */
    double margin;  /* between that and the limit */
    double checked; /* when SLURM was last asked */
} Curfew;

/* Only a cluster that owns its process minds the time limit. */
Curfew curfew_begin(const Cluster *cluster);

/* Why a run of this length should not start now, or NULL. */
const char *curfew_near(Curfew *curfew, double run_seconds);

/* Why the runs under way must be cut off now, or NULL. */
const char *curfew_due(Curfew *curfew, const Crew *crew);

#endif
