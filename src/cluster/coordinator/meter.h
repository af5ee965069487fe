/* A job's figures: its runs, the workers' busy share, and the time left. */
#ifndef CLUSTER_COORDINATOR_METER_H
#define CLUSTER_COORDINATOR_METER_H

#include "cluster/coordinator/worker_pool.h"
#include "cluster/schedule/overdue.h"

typedef struct Meter {
    double begun;                 /* by clock_steady */
    double first_start, last_end; /* by clock_wall */
    double busy_seconds;          /* of the finished runs */
    size_t ok, failed;            /* of this job */
    size_t streak;                /* of failures since the last success */
    RunTimes times;               /* of earlier jobs too, if the caller sets it */
} Meter;

Meter meter_begin(void);
double meter_seconds(const Meter *meter);

typedef struct Explanation {
    char text[OUTCOME_REASON_SIZE + OUTCOME_OUTPUT_SIZE + 32];
} Explanation;

/* The reason and, on further lines, what the solver printed last. */
Explanation explain_failure(const Outcome *outcome);

/* DALPCE_FAILED, with the message for an outcome of VERDICT_UNSTARTED. */
Status fail_for_launcher(const MpiSite *site, const Outcome *outcome);

/* Counts a run that was not cut off, and logs the first few failures. */
void meter_count(Meter *meter, const Assignment *run, const Result *result);

/* Logs each run once, when it has become overdue. */
void meter_warn_of_overdue(const Meter *meter, WorkerPool *pool);

/* 0 before the first one ends. */
double meter_mean_run(const Meter *meter);

/* All but the totals and the learner's figures, if there are `runs_left` more to make. */
RunProgress meter_read(const Meter *meter, const WorkerPool *pool, size_t runs_left);

#endif
