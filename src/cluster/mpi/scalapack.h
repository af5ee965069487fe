/* Least squares over several ranks, by ScaLAPACK. */
#ifndef CLUSTER_MPI_SCALAPACK_H
#define CLUSTER_MPI_SCALAPACK_H

#include "pce/fit/least_squares.h"

#include <mpi.h>

/* How many of `available` ranks to solve on; 1 means that least_squares_solve is faster. */
size_t scalapack_ranks(size_t rows, size_t terms, size_t available);

/* As least_squares_weighted, up to round-off, which depends on the number of ranks. Collective over
 * `ranks` and no others. Rank 0 gives the problem and gets the solution; the others pass NULL for
 * all three. Each gets only the points that it needs and builds its own blocks of the matrix. All
 * return the same status. */
Status scalapack_solve(MPI_Comm ranks, const LeastSquares *problem, const double *weight,
                       LeastSquaresSolution *solution);

#endif
