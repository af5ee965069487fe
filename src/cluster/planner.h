/* Decides when the learner is told, thinks and is asked, which point runs next, and when the study
 * is done. It knows nothing of MPI, files or clocks, so a simulation can drive it as a job does.
 *
 * The learner works in steps:
 *
 *     if (planner_prepare(planner, free_workers)) { planner_work(planner); planner_accept(...); }
 *
 * planner_work may run on another thread. Meanwhile all calls but those three are allowed. */
#ifndef CLUSTER_PLANNER_H
#define CLUSTER_PLANNER_H

#include "learn/learner.h"
#include "study/study.h"

typedef struct Planner Planner;

typedef struct Plan {
    size_t dim, outputs;
    size_t budget;  /* of runs, finished or under way; 0 if there is no model */
    size_t least;   /* successful runs before the rules on the fit apply */
    StopRules stop; /* the iterations, the error and the volumes are read */
    Schedule schedule;
    size_t workers; /* that run while the learner thinks: 0 if the two take turns */
    size_t last_id; /* the highest among the runs that the learner holds */
} Plan;

/* Borrows the learner, which may hold runs and pending points. */
Status planner_create(const Plan *plan, Learner *learner, Planner **planner);
void planner_free(Planner *planner);

/* Before the first step: a run of an earlier job that the learner lacks, in the order in which
 * they finished. In batch mode the batches are played again, and take their results from these. */
Status planner_recall(Planner *planner, size_t id, const double *x, const double *y);

/* Before the first step: a point that was under way when an earlier job died. It runs first,
 * under a new id. Batch mode comes upon such points by itself. */
Status planner_adopt(Planner *planner, size_t id, const double *x);

/* Whether there is a step to take. */
bool planner_prepare(Planner *planner, size_t free_workers);
Status planner_work(Planner *planner);
Status planner_accept(Planner *planner, double seconds);

/* The learner was busy with something else, such as a checkpoint. */
void planner_note_pause(Planner *planner, double seconds);

/* The next point to run, if one is ready. */
bool planner_take(Planner *planner, size_t *id, double *x);

/* The result of a point that was taken; `y` is all NaN if the run failed. */
Status planner_give(Planner *planner, size_t id, const double *x, const double *y, double seconds);

/* As of the last step. */
LearnerProgress planner_progress(const Planner *planner);

/* Why the study is done, once no run is under way and no step is left; otherwise NULL. */
const char *planner_verdict(const Planner *planner);

/* Tells the learner every result that it lacks, for the final fit. Not during a step. */
Status planner_flush(Planner *planner);

#endif
