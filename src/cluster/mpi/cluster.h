/* The ranks that work together. Rank 0 coordinates; the others form workers of `model.ranks`.
 *
 * A collective function is called by every rank, and gives each the same status and message. */
#ifndef CLUSTER_MPI_CLUSTER_H
#define CLUSTER_MPI_CLUSTER_H

#include "base/status.h"
#include "model/process/site.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct Cluster Cluster;

enum { EXIT_RESUMABLE = 75 }; /* EX_TEMPFAIL of sysexits.h */

/* For a program: starts MPI, takes all ranks, and catches USR1, TERM and INT, which from then on
 * ask the work to stop. It also catches a plugin's crash, to note the point before dying. */
Status cluster_start(Cluster **cluster);

/* Ends MPI. Returns `status`, with its message, on rank 0 and DALPCE_OK on the others, so that a
 * failure is printed once. If the work was cut off while a rank is inside a plugin, which nothing
 * can interrupt, it ends the whole job with exit status 75 (1 after a failure) instead. */
Status cluster_finish(Cluster *cluster, Status status);

/* For a library: borrows the ranks of a communicator, given as by MPI_Comm_c2f. Collective. MPI
 * should have been started with MPI_THREAD_FUNNELED or more. No signal is caught, and the work
 * always waits for the runs in flight. */
Status cluster_join(int communicator, Cluster **cluster);
void cluster_leave(Cluster *cluster);

/* MPI need not be running. */
MpiBuild cluster_mpi_build(void);

/* If a launcher started several processes and MPI made each a job of its own, how many; else 0. */
size_t cluster_not_joined(const Cluster *cluster);

size_t cluster_rank(const Cluster *cluster);
size_t cluster_size(const Cluster *cluster);

/* Collective: the failure of the lowest rank that has one, or DALPCE_OK. */
Status cluster_agree(Cluster *cluster, Status status);

#endif
