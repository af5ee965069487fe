/* When the SLURM job that we run in reaches its time limit. */
#ifndef CLUSTER_JOB_END_H
#define CLUSTER_JOB_END_H

/* SLURM's number for the job, or NULL outside one. */
const char *job_id(void);

/* Seconds until the limit; infinite outside a job, or if SLURM does not say. It starts squeue, so
 * ask seldom. */
double job_seconds_left(void);

#endif
