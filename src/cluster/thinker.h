/* The learner's thread. It takes one job at a time, and makes no MPI call. */
#ifndef CLUSTER_THINKER_H
#define CLUSTER_THINKER_H

#include "base/status.h"

#include <stdbool.h>

typedef struct Thinker Thinker;
typedef Status ThinkerJob(void *context);

/* Unless `threaded`, a job is done within thinker_begin. */
Status thinker_create(bool threaded, Thinker **thinker);

/* Waits for the job. Takes NULL. */
void thinker_free(Thinker *thinker);

void thinker_begin(Thinker *thinker, ThinkerJob *job, void *context);

/* From thinker_begin until thinker_collect has returned true. */
bool thinker_busy(const Thinker *thinker);

/* True once for each job, when it has ended; then with its status, message and duration. */
bool thinker_collect(Thinker *thinker, Status *status, double *seconds);

/* The main thread sleeps for this long, or until the job ends or calls thinker_ring. */
void thinker_sleep(Thinker *thinker, double seconds);
void thinker_ring(Thinker *thinker);

#endif
