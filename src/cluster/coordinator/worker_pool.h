/* The coordinator's view of the other ranks: who is free, and what each worker runs. */
#ifndef CLUSTER_COORDINATOR_WORKER_POOL_H
#define CLUSTER_COORDINATOR_WORKER_POOL_H

#include "cluster/worker/rank_state.h"

typedef struct Assignment {
    bool running;
    bool overdue; /* the log has been told that the run is */
    size_t id, worker;
    double start; /* by clock_wall */
    double *x;
    size_t lent; /* how many of the worker's ranks are helping the learner */
} Assignment;

/* Read the fields freely. */
typedef struct WorkerPool {
    RankState *local;
    Assignment *worker; /* one for each */
    size_t running;
    bool *lent;     /* for each rank */
    bool signalled; /* a worker has had a signal to stop */
    Result result;  /* the latest */
    bool waiting;   /* in a job of one rank: the result has not been collected */
    double *points;
    Pack message;
} WorkerPool;

/* Close it after a failure too. */
Status pool_open(RankState *local, WorkerPool *pool);

/* Tells the other ranks to end. If some are still at work, it marks the cluster as unresponsive. */
void pool_close(WorkerPool *pool);

/* A worker that can take a run now, if there is one. */
bool pool_free_worker(const WorkerPool *pool, size_t *worker);

/* Starts a run on a free worker. In a job of one rank it returns when the run is over. */
Status pool_start(WorkerPool *pool, size_t worker, const RunOrder *order);

/* `ended` is a run whose result is now in pool->result, or NULL. Both last until the next start. */
Status pool_collect(WorkerPool *pool, const Assignment **ended);

/* Asks the workers to cut off their runs. Each still gives a result, unless it is in a plugin. */
Status pool_cancel(WorkerPool *pool);

/* The time, by clock_steady, until which to wait for runs that are cancelled now. */
double pool_cancel_deadline(const WorkerPool *pool);

/* Whether a rank other than 0 is neither in a run nor helping the learner. */
bool pool_rank_is_free(const WorkerPool *pool, size_t rank);
void pool_lend(WorkerPool *pool, size_t rank, bool lent);

#endif
