/* The learner's thread. It takes one job at a time, and makes no MPI call. */
#ifndef CLUSTER_PROCESS_LEARNER_THREAD_H
#define CLUSTER_PROCESS_LEARNER_THREAD_H

#include "base/status.h"

#include <stdbool.h>

typedef struct LearnerThread LearnerThread;
typedef Status LearnerThreadJob(void *context);

/* Unless `threaded`, a job is done within learner_thread_begin. */
Status learner_thread_create(bool threaded, LearnerThread **thread);

/* Waits for the job. Takes NULL. */
void learner_thread_free(LearnerThread *thread);

void learner_thread_begin(LearnerThread *thread, LearnerThreadJob *job, void *context);

/* From learner_thread_begin until learner_thread_collect has returned true. */
bool learner_thread_busy(const LearnerThread *thread);

/* True once for each job, when it has ended; then with its status, message and duration. */
bool learner_thread_collect(LearnerThread *thread, Status *status, double *seconds);

/* The main thread sleeps for this long, or until the job ends or calls learner_thread_wake. */
void learner_thread_sleep(LearnerThread *thread, double seconds);
void learner_thread_wake(LearnerThread *thread);

#endif
