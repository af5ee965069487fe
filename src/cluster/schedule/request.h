/* What the caller asks of a job, and the progress that the job reports back. */
#ifndef CLUSTER_SCHEDULE_REQUEST_H
#define CLUSTER_SCHEDULE_REQUEST_H

#include "learn/core/progress.h"
#include "model/model.h"
#include "study/study.h"

typedef struct RunProgress {
    size_t ok, failed; /* of all jobs, imported runs included */
    size_t made;       /* of those, by this job */
    size_t budget;     /* stop.runs, or 0 */
    size_t iterations, subdomains;
    double error; /* infinite until there is an estimate */
    GoalProgress goal;
    size_t workers, busy;
    double busy_share; /* from this job's first run to its latest */
    double seconds;    /* of this job */
    size_t overdue;    /* the id of the run that is longest overdue, or 0 */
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
    bool fresh;        /* move an earlier study in the directory aside */
    bool accept_model; /* keep earlier runs although the model or the distributions have changed */
    ModelCallback callback; /* if not NULL it is the model, whatever the study says */
    void *state;
    bool external; /* ask and tell: the caller runs the model, and there is no cluster */
    RunObserver observer;
} RunRequest;

/* If not, the study only fits its imports. */
bool request_has_model(const RunRequest *request, const Study *study);

/* Checks that the model can run in a job of `job_ranks` ranks. Writes nothing. */
Status request_check_model(const RunRequest *request, size_t job_ranks);

#endif
