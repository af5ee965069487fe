/* What every rank but 0 does: runs, tasks and solves, as the coordinator sends them. */
#ifndef CLUSTER_WORKER_WORKER_H
#define CLUSTER_WORKER_WORKER_H

#include "cluster/worker/rank_state.h"
#include "pce/fit/least_squares.h"

/* Until TAG_END. Trouble with a piece of work goes to the coordinator; if the rank cannot even
 * answer, it marks the cluster as unresponsive. */
Status worker_serve(RankState *local);

/* Collective over the ranks that a TAG_SOLVE message lists, and no others. The first of them gives
 * the problem and gets the solution; the others pass NULL. */
Status worker_solve(const Cluster *cluster, const Pack *members, const LeastSquares *problem,
                    const double *weight, LeastSquaresSolution *solution);

#endif
