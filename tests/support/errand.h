/* A piece of a learner's work, done through the MPI executor as in a job, but with no study run. */
#ifndef TESTS_ERRAND_H
#define TESTS_ERRAND_H

#include "cluster/run.h"
#include "learn/paper/common/theta.h"

typedef struct Errand {
    size_t dim; /* inputs, uniform on [0, 1] */
    Status (*work)(const Executor *executor, const Space *space, void *context);
    void *context;
    /* If not NULL, the first worker is inside this model from before the work until it returns. */
    ModelCallback model;
    size_t tasks, solves; /* afterwards: what other ranks did */
} Errand;

/* Collective; rank 0 does the work, on the learner's thread. */
Status errand_run(Cluster *cluster, Errand *errand);

/* The best of `candidates` for a quadratic on the whole cube, with `runs` runs in it. */
Status errand_screen(const Executor *executor, const Space *space, size_t runs, size_t candidates,
                     Merit *best);

#endif
