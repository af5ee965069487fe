/* The SLURM job that we run in. */
#ifndef CLUSTER_SLURM_JOB_END_H
#define CLUSTER_SLURM_JOB_END_H

#include <stddef.h>

/* SLURM's number for the job, or NULL outside one. */
const char *job_id(void);

/* The job's --cpus-per-task, or 0 if it has none. */
size_t job_cpus_per_task(void);

/* Seconds until the limit; infinite outside a job, or if SLURM does not say. It starts squeue, so
 * ask seldom. */
double job_seconds_left(void);

#endif
