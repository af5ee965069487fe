#include "cluster/mpi/grid.h"

#include "base/memory.h"
#include "cluster/mpi/message.h"

#include <math.h>

int Csys2blacs_handle(MPI_Comm ranks);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridexit(int context);

/* On a p × q grid, the data that a rank sends is proportional to the perimeter of its part of an
 * m × n matrix, m/p + n/q. This finds the p for which that is least. */
size_t grid_height(size_t ranks, size_t rows, size_t columns)
{
    size_t best = 1;
    double least = INFINITY;
    for (size_t p = 1; p <= ranks; p++) {
        const double perimeter = (double)rows / (double)p + (double)(columns * p) / (double)ranks;
        if (ranks % p == 0 && perimeter < least) {
            least = perimeter;
            best = p;
        }
    }
    return best;
}

Status grid_open(MPI_Comm ranks, size_t rows, size_t columns, Grid *grid)
{
    int rank, size;
    TRY(mpi_status(MPI_Comm_rank(ranks, &rank)));
    TRY(mpi_status(MPI_Comm_size(ranks, &size)));
    const size_t height = grid_height((size_t)size, rows, columns), width = (size_t)size / height;
    *grid = (Grid){.ranks = ranks,
                   .rows = {height, (size_t)rank / width},
                   .columns = {width, (size_t)rank % width},
                   .handle = Csys2blacs_handle(ranks)};
    grid->context = grid->handle;
    Cblacs_gridinit(&grid->context, "Row", (int)height, (int)width);
    return DALPCE_OK;
}

void grid_close(Grid *grid)
{
    Cblacs_gridexit(grid->context);
    Cfree_blacs_system_handle(grid->handle);
}

size_t grid_share(GridAxis axis, size_t count)
{
    const size_t cycle = axis.size * GRID_BLOCK, rest = count % cycle;
    const size_t before = size_min(rest, axis.place * GRID_BLOCK);
    return count / cycle * GRID_BLOCK + size_min(rest - before, GRID_BLOCK);
}

size_t grid_global(GridAxis axis, size_t i)
{
    return (i / GRID_BLOCK * axis.size + axis.place) * GRID_BLOCK + i % GRID_BLOCK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it is kept, and written through */
GridMatrix grid_matrix(const Grid *grid, size_t rows, size_t columns, double *values)
{
    enum { DENSE = 1 };
    const size_t own_rows = grid_share(grid->rows, rows);
    return (GridMatrix){.rows = own_rows,
                        .columns = grid_share(grid->columns, columns),
                        .values = values,
                        .descriptor = {DENSE, grid->context, (int)rows, (int)columns, GRID_BLOCK,
                                       GRID_BLOCK, 0, 0, (int)size_max(own_rows, 1)}};
}
