/* Rank 0's loop: results to the journal, points to the workers, and the learner kept at work. */
#ifndef CLUSTER_COORDINATOR_H
#define CLUSTER_COORDINATOR_H

#include "cluster/curfew.h"
#include "cluster/intake.h"
#include "cluster/keeper.h"
#include "cluster/meter.h"
#include "cluster/offload.h"
#include "cluster/watchdog.h"

typedef struct Coordinator {
    Intake *intake;
    const Study *study;
    Store *store;
    Crew *crew;
    Thinker *thinker;
    Offload *offload;
    Learner *learner;
    Planner *planner;
    Watchdog *watchdog;
    Keeper keeper;
    Meter meter;
    Curfew curfew;
    double *x;              /* room for a point */
    double earlier_seconds; /* of the jobs before this one */
    double last_event, next_progress;
    double stop_seen; /* when the watchdog first saw that the job must stop */
    bool saving;      /* the thinker's job is a snapshot, not a step of the planner */
    bool stopping;    /* no run and no step may start */
    bool unsound;     /* the learner has failed, so its state must not be saved */
    Outcome failure;  /* of the latest run that failed */
} Coordinator;

/* One pass over all that may have happened; if nothing has, it sleeps a little. */
Status coordinator_turn(Coordinator *c);

/* Turns until the study is done or must stop. Gives the reason with DALPCE_OK or
 * DALPCE_INTERRUPTED. */
Status coordinator_steer(Coordinator *c, const char **reason);

/* Gives the figures to the observer and the keeper, unless it has just done so. */
Status coordinator_report(Coordinator *c);
RunProgress coordinator_progress(const Coordinator *c);

/* Takes a snapshot on the learner's thread, which must be idle, and returns it in the keeper. */
Status coordinator_snapshot(Coordinator *c, bool thorough);

/* DALPCE_FAILED, with the message `what`, and the reason and output of the latest failed run. */
Status coordinator_blame_model(const Coordinator *c, const char *what);

#endif
