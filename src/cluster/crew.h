/* The coordinator's view of the other ranks: who is free, and what each worker runs. */
#ifndef CLUSTER_CREW_H
#define CLUSTER_CREW_H

#include "cluster/station.h"

typedef struct Assignment {
    bool running;
    size_t id, worker;
    double start; /* by clock_wall */
    double *x;
    size_t lent; /* how many of the worker's ranks are helping the learner */
} Assignment;

/* Read the fields freely. */
typedef struct Crew {
    Station *station;
    Assignment *worker; /* one for each */
    size_t running;
    bool *lent;     /* for each rank */
    bool signalled; /* a worker has had a signal to stop */
    Result result;  /* the latest */
    bool waiting;   /* in a job of one rank: the result has not been collected */
    double *points;
    Pack message;
} Crew;

/* Close it after a failure too. */
Status crew_open(Station *station, Crew *crew);

/* Dismisses the other ranks. If some are still at work, it marks the cluster as stranded. */
void crew_close(Crew *crew);

/* A worker that can take a run now, if there is one. */
bool crew_free_worker(const Crew *crew, size_t *worker);

/* In a job of one rank it returns when the run is over. */
Status crew_start(Crew *crew, size_t worker, const Order *order);

/* `ended` is a run whose result is now in crew->result, or NULL. Both last until the next start. */
Status crew_collect(Crew *crew, const Assignment **ended);

/* Asks the workers to cut off their runs. Each still gives a result, unless it is in a plugin. */
Status crew_cancel(Crew *crew);

/* Until when, by clock_steady, it is worth waiting for the runs that are cut off now. */
double crew_patience(const Crew *crew);

/* Whether a rank other than 0 is neither in a run nor lent. */
bool crew_rank_is_free(const Crew *crew, size_t rank);
void crew_lend(Crew *crew, size_t rank, bool lent);

#endif
