/* Messages between ranks, and waiting for them without spinning. */
#ifndef CLUSTER_MPI_MESSAGE_H
#define CLUSTER_MPI_MESSAGE_H

#include "base/pack.h"
#include "cluster/mpi/cluster.h"

#include <mpi.h>

struct Cluster {
    MPI_Comm ranks; /* our own duplicate */
    size_t rank, size;
    bool owns_process; /* made by cluster_start, so it may catch signals and end the process */
    bool unresponsive; /* some rank does not answer, so no collective call can finish */
};

typedef enum Tag {
    /* From the coordinator */
    TAG_RUN,    /* a RunOrder */
    TAG_CANCEL, /* cut off the run, if there is one; empty */
    TAG_SHARED, /* what the tasks that follow have in common */
    TAG_TASKS,  /* their kind, their count, and the input of each */
    TAG_SOLVE,  /* the list of the ranks that take part in a least-squares solve */
    TAG_END,    /* empty */
    /* To it; each begins with a status */
    TAG_RESULT,  /* a Result */
    TAG_OUTPUTS, /* the output of each task */
    /* Between the ranks of a solve */
    TAG_SOLVE_DATA,
} Tag;

/* Turns the code of an MPI call into a Status. */
Status mpi_status(int code);

/* How long to sleep between two polls when nothing has come for `waited` seconds. */
double message_poll_interval(double waited);

/* Waits for a request, sleeping between polls. */
Status message_complete(MPI_Request *request);

/* Starts a send; the pack must not change until the request is complete. */
Status message_post(const Cluster *cluster, size_t to, Tag tag, const Pack *pack,
                    MPI_Request *request);

/* `pack` may be NULL for an empty message. */
Status message_send(const Cluster *cluster, size_t to, Tag tag, const Pack *pack);

/* Takes a message of this tag from any rank, if one has come, in place of what `pack` held. */
Status message_poll(const Cluster *cluster, Tag tag, Pack *pack, size_t *from, bool *came);

/* Waits for the coordinator's next message. */
Status message_await(const Cluster *cluster, Pack *pack, Tag *tag);

/* Collective over `ranks`: all get the pack of `root`. */
Status message_broadcast(MPI_Comm ranks, size_t root, Pack *pack);

/* The same for a plain value of rank 0. */
Status message_broadcast_bytes(MPI_Comm ranks, void *bytes, size_t size);

/* Collective over `ranks`: the lowest rank on which `mine` is true, or SIZE_MAX. */
Status message_first(MPI_Comm ranks, bool mine, size_t *first);

/* As cluster_agree, over `ranks`. */
Status message_agree(MPI_Comm ranks, Status status);

/* A status with its message. Reading a failure records the message for the calling thread. */
void message_add_status(Pack *pack, Status status);
Status message_take_status(Unpack *from);

/* One pack inside another. The view lives as long as what it is read from; do not free it. */
void message_add_pack(Pack *pack, const Pack *inner);
Pack message_view_pack(Unpack *from);

#endif
