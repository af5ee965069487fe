/* Tries on every rank what a long job relies on, without running the model. */
#ifndef CLUSTER_PROBE_H
#define CLUSTER_PROBE_H

#include "cluster/mpi/cluster.h"
#include "model/model.h"
#include "study/study.h"

enum { PROBE_TROUBLE_SIZE = 1024 };

/* What one rank found. A plain value. */
typedef struct RankProbe {
    Placement placement; /* of its part of the model */
    bool sees_directory; /* it reads what rank 0 has written there, and can write there */
    bool sees_job;       /* it can tell that rank 0 holds the directory */
    bool sees_lock;      /* and does so by the file system's own lock */
    /* The rest is for the first rank of a worker that runs a command. */
    bool launched;
    size_t processes, least_cpus; /* that the launcher started, and of the one with the fewest */
    char trouble[PROBE_TROUBLE_SIZE]; /* what else the launch printed */
} RankProbe;

typedef struct ClusterProbe {
    size_t workers, worker_ranks;
    MpiSite site;
    RankProbe *rank; /* one for each; the caller frees it, after a failure too */
} ClusterProbe;

/* Collective; only rank 0's arguments are read, and only its `probe` is filled in. `directory` is
 * an empty folder, which the caller removes. A model that does not open is a failure. */
Status cluster_probe(Cluster *cluster, const Study *study, const char *directory,
                     ClusterProbe *probe);

#endif
