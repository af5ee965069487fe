/* Building a surrogate on a cluster, from the start or from where an earlier job stopped. */
#ifndef CLUSTER_RUN_H
#define CLUSTER_RUN_H

#include "cluster/cluster.h"
#include "model/model.h"
#include "study/study.h"

typedef struct RunProgress {
    size_t ok, failed; /* of all jobs, imported runs included */
    size_t made;       /* of those, by this job */
    size_t budget;     /* stop.runs, or 0 */
    size_t iterations, subdomains;
    double error; /* infinite until there is an estimate */
    size_t workers, busy;
    double busy_share; /* from this job's first run to its latest */
    double seconds;    /* of this job */
    double time_left;  /* an estimate; NaN if there is none */
} RunProgress;

/* Called on rank 0 a few times a second; `progress` may be NULL. Notes and warnings go to the log.
 */
typedef struct RunObserver {
    void (*progress)(void *context, const RunProgress *progress);
    void *context;
} RunObserver;

/* Only rank 0's request is read, but for `callback` and `state`. */
typedef struct RunRequest {
    const Study *study; /* NULL takes the one in the directory, with `overrides` as for --set */
    size_t override_count;
    const char *const *overrides;
    const char *directory;
    bool fresh;             /* move an earlier study in the directory aside */
    bool accept_model;      /* keep earlier runs although the study's model section has changed */
    ModelCallback callback; /* if not NULL it is the model, whatever the study says */
    void *state;
    bool external; /* for intake_open alone: the caller runs the model, and there is no cluster */
    RunObserver observer;
} RunRequest;

typedef struct RunSummary {
    RunProgress progress;
    const char *reason;   /* why it ended, such as "stop.runs is reached"; a constant */
    size_t tasks, solves; /* the learner's work that other ranks did, or joined */
} RunSummary;

/* Collective. DALPCE_OK when a stopping rule is met, DALPCE_INTERRUPTED when the job had to stop
 * first; with either, `summary` is filled in on rank 0. It may be NULL. Prints nothing. */
Status cluster_run(Cluster *cluster, const RunRequest *request, RunSummary *summary);

/* Collective; only rank 0's arguments are read. Runs the study's model at `count` points, by rows,
 * on the workers. A failed run's outputs are all NaN, and the log gets the reasons of the first
 * few. Nothing is stored, but for a command's work folders under `directory`. */
Status cluster_evaluate(Cluster *cluster, const Study *study, const char *directory,
                        RunObserver observer, size_t count, const double *x, double *y);

#endif
