/* A BLACS grid of ranks, and matrices that are dealt out over it in blocks, cyclically. */
#ifndef CLUSTER_MPI_GRID_H
#define CLUSTER_MPI_GRID_H

#include "base/status.h"

#include <mpi.h>
#include <stddef.h>

enum { GRID_BLOCK = 32 };

/* One direction of a grid: the caller is at `place` of `size`. */
typedef struct GridAxis {
    size_t size, place;
} GridAxis;

/* Rank r is in row r / columns.size and column r % columns.size. */
typedef struct Grid {
    MPI_Comm ranks;
    GridAxis rows, columns;
    int handle, context;
} Grid;

/* The rows of the grid of `ranks` ranks that best suits a matrix of this shape. */
size_t grid_height(size_t ranks, size_t rows, size_t columns);

/* Collective. */
Status grid_open(MPI_Comm ranks, size_t rows, size_t columns, Grid *grid);
void grid_close(Grid *grid);

/* How many of `count` rows or columns fall to a place, and which one its i-th is. */
size_t grid_share(GridAxis axis, size_t count);
size_t grid_global(GridAxis axis, size_t i);

typedef struct GridMatrix {
    size_t rows, columns; /* of the caller's part */
    double *values;       /* that part, by columns; borrowed */
    int descriptor[9];
} GridMatrix;

/* `rows` and `columns` are those of the whole. */
GridMatrix grid_matrix(const Grid *grid, size_t rows, size_t columns, double *values);

/* ScaLAPACK, which has no C header. Fortran passes the length of each string at the end. */
void pdgeqrf_(const int *m, const int *n, double *a, const int *ia, const int *ja, const int *desca,
              double *tau, double *work, const int *lwork, int *info);
void pdgeqpf_(const int *m, const int *n, double *a, const int *ia, const int *ja, const int *desca,
              int *ipiv, double *tau, double *work, const int *lwork, int *info);
void pdorgqr_(const int *m, const int *n, const int *k, double *a, const int *ia, const int *ja,
              const int *desca, const double *tau, double *work, const int *lwork, int *info);
void pdtrcon_(const char *norm, const char *uplo, const char *diag, const int *n, const double *a,
              const int *ia, const int *ja, const int *desca, double *rcond, double *work,
              const int *lwork, int *iwork, const int *liwork, int *info, size_t norm_length,
              size_t uplo_length, size_t diag_length);
void pdtrsm_(const char *side, const char *uplo, const char *transa, const char *diag, const int *m,
             const int *n, const double *alpha, const double *a, const int *ia, const int *ja,
             const int *desca, double *b, const int *ib, const int *jb, const int *descb);

#endif
