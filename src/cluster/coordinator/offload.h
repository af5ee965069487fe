/* The MPI executor. The learner's thread posts a batch of tasks and starts on it; the main thread
 * sends parts of it to the ranks that are free. Nothing waits for a rank that is in a model run. */
#ifndef CLUSTER_COORDINATOR_OFFLOAD_H
#define CLUSTER_COORDINATOR_OFFLOAD_H

#include "cluster/coordinator/worker_pool.h"
#include "cluster/process/learner_thread.h"
#include "learn/core/executor.h"

typedef struct Offload Offload;

/* With `reproducible`, least squares stays on one rank, since its round-off depends on the number.
 */
Status offload_create(WorkerPool *pool, LearnerThread *thread, bool reproducible,
                      Offload **offload);
void offload_free(Offload *offload);

/* For use within a job of the learner's thread. It lives as long as `offload`. */
const Executor *offload_executor(const Offload *offload);

/* The main thread calls this, after giving free workers their runs, for as long as the learner is
 * busy. It sets `active` if it had anything to do. A failure becomes that of the learner's call. */
void offload_serve(Offload *offload, bool *active);

/* Whether other ranks are at work on tasks, so that an answer may come at any moment. */
bool offload_awaits(const Offload *offload);

/* How many tasks other ranks have done, and how many solves they have joined. */
size_t offload_tasks(const Offload *offload);
size_t offload_solves(const Offload *offload);

#endif
