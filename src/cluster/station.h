/* One rank's part in a job: its copy of the study, its worker's ranks, and the open model.
 *
 * Rank 0 coordinates. Worker w is the `ranks` ranks from 1 + w × ranks on, and those left over
 * only help the learner. In a job of one rank, that rank is also the only worker. */
#ifndef CLUSTER_STATION_H
#define CLUSTER_STATION_H

#include "cluster/message.h"
#include "cluster/run.h"

typedef struct Station {
    Cluster *cluster;
    const Study *study;
    const Space *space; /* rank 0's, to the bit */
    char *directory;    /* absolute */
    size_t workers, ranks;
    bool collective;      /* all of a worker's ranks get each point, not only the first */
    MPI_Comm group;       /* the ranks of this rank's worker, or MPI_COMM_NULL */
    MPI_Comm model_group; /* the same ranks, for the messages of the model */
    Model *model;         /* NULL on a rank that is in no worker, and in a study with no model */
    /* Asked while a command runs; true cuts it off. May be set after station_open. */
    bool (*cancelled)(void *context);
    void *context;
    Study *own_study;
    Space *own_space;
} Station;

typedef enum Care {
    CARE_NONE,
    CARE_NOTE,  /* if the model crashes, leave a note */
    CARE_APART, /* run the model in a child process, where its death harms nobody */
} Care;

typedef struct Order {
    size_t id;
    Care care;
    const double *x;
} Order;

typedef struct Result {
    Outcome outcome;
    double seconds;
    double *y; /* the caller's array; all NaN unless the verdict is VERDICT_OK */
} Result;

/* If not, the study only fits its imports. */
bool request_has_model(const RunRequest *request, const Study *study);

/* On rank 0, before anything is written: whether the model can run on these ranks. */
Status station_check(const Cluster *cluster, const RunRequest *request);

/* Collective. The station must not move afterwards. Close it after a failure too. */
Status station_open(Cluster *cluster, const RunRequest *request, Station *station);
void station_close(Station *station);

/* Whether a point can be run with CARE_APART. */
bool station_can_run_apart(const Station *station);

/* On each rank of a worker that gets the point. The first one's result counts. */
Status station_run(Station *station, const Order *order, Result *result);

void result_pack(const Result *result, size_t outputs, Pack *pack);
Status result_unpack(Unpack *from, size_t outputs, Result *result);

#endif
