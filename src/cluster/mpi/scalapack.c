/* The rows of [A y] are scaled by the roots of their weights. With [A y] = QR, the coefficients
 * solve R₁₁c = r, where r is the last column of R, and the leverages are hᵢ = Σₖ Qᵢₖ².
 *
 * ScaLAPACK's QR with pivoting works a column at a time and is slow. So A is factored in blocks
 * with no pivoting, and only if R₁₁ may be singular is R₁₁ factored with it, which picks the
 * columns that pivoting A would. Then A is built and factored again from those alone. */
#include "cluster/mpi/scalapack.h"

#include "base/memory.h"
#include "cluster/mpi/grid.h"
#include "cluster/mpi/message.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* Each rank must get at least this many operations, some tens of milliseconds, to be worth its
 * messages. tests/bench/least_squares.c shows where the crossover lies on a machine. */
static const double operations_per_rank = 1e9;

static const int one = 1;

typedef struct Solve {
    Grid grid;
    Scratch memory;
    Pce *basis;
    size_t rows, terms;          /* of the whole */
    size_t kept;                 /* the columns of A, */
    size_t *term;                /* and the term of each */
    double *t, *y, *root_weight; /* the caller's rows */
    double *values;              /* a spare column, and then the caller's part of [A y] */
    double *tau, *work;
    int *pivot, *integer_work;
    int work_size, integer_work_size;
    double *sums; /* 2 × terms + rows, to which every rank adds what it has */
} Solve;

/* ScaLAPACK indexes a rank's part with an int. */
static bool fits(size_t ranks, size_t rows, size_t terms)
{
    const size_t height = grid_height(ranks, rows, terms);
    const size_t tall = grid_share((GridAxis){height, 0}, rows);
    return tall * grid_share((GridAxis){ranks / height, 0}, terms + 1) <= INT_MAX;
}

size_t scalapack_ranks(size_t rows, size_t terms, size_t available)
{
    const double side = (double)size_min(rows, terms);
    const double operations = 4 * (double)rows * (double)terms * side;
    const size_t ranks = (size_t)fmin(operations / operations_per_rank, (double)available);
    return ranks > 1 && fits(ranks, rows, terms) ? ranks : 1;
}

static Status scalapack_status(const char *routine, int info)
{
    return info == 0 ? DALPCE_OK : FAIL(DALPCE_FAILED, "%s failed with code %d", routine, info);
}

static Status share_basis(MPI_Comm ranks, const LeastSquares *problem, Solve *s)
{
    Pack pack = {0};
    if (problem) {
        pack_size(&pack, problem->count);
        pack_size(&pack, problem->basis->dim);
        pce_pack(problem->basis, &pack);
    }
    Status status = message_broadcast(ranks, 0, &pack);
    Unpack from = unpack_begin(&pack);
    s->rows = unpack_size(&from, INT_MAX);
    const size_t dim = unpack_size(&from, INT_MAX);
    if (status == DALPCE_OK)
        status = pce_unpack(&from, dim, &s->basis);
    s->terms = s->basis ? s->basis->terms : 0;
    pack_free(&pack);
    return status;
}

/* Rank 0 has the largest share of the rows, so its arrays can hold any other's on the way out. The
 * work arrays are above what the manual asks for any of the four routines. */
static Status allocate(Solve *s)
{
    const size_t terms = s->terms, rows = size_max(grid_share(s->grid.rows, s->rows), 1);
    const size_t columns = grid_share(s->grid.columns, terms + 1);
    const size_t work = (GRID_BLOCK + 4) * (rows + 2 * terms + GRID_BLOCK) +
                        (s->grid.rows.size + s->grid.columns.size) * GRID_BLOCK * GRID_BLOCK;
    if (s->rows == 0 || !fits(s->grid.rows.size * s->grid.columns.size, s->rows, terms))
        return FAIL(DALPCE_INVALID, "ScaLAPACK cannot take %zu rows and %zu terms", s->rows, terms);
    s->work_size = (int)work;
    s->integer_work_size = (int)(terms + GRID_BLOCK);
    TRY(SCRATCH(&s->memory, s->term, terms));
    TRY(SCRATCH(&s->memory, s->t, rows * s->basis->dim));
    TRY(SCRATCH(&s->memory, s->y, rows));
    TRY(SCRATCH(&s->memory, s->root_weight, rows));
    TRY(SCRATCH(&s->memory, s->values, rows * (columns + 1)));
    TRY(SCRATCH(&s->memory, s->tau, columns + GRID_BLOCK));
    TRY(SCRATCH(&s->memory, s->pivot, columns + GRID_BLOCK));
    TRY(SCRATCH(&s->memory, s->work, work));
    TRY(SCRATCH(&s->memory, s->integer_work, terms + GRID_BLOCK));
    TRY(SCRATCH(&s->memory, s->sums, 2 * terms + s->rows));
    for (s->kept = 0; s->kept < terms; s->kept++)
        s->term[s->kept] = s->kept;
    return DALPCE_OK;
}

static Status receive_values(const Solve *s, size_t count, double *values)
{
    return mpi_status(MPI_Recv(values, (int)count, MPI_DOUBLE, 0, TAG_SOLVE_DATA, s->grid.ranks,
                               MPI_STATUS_IGNORE));
}

static Status send_values(const Solve *s, size_t rank, size_t count, const double *values)
{
    return mpi_status(
        MPI_Send(values, (int)count, MPI_DOUBLE, (int)rank, TAG_SOLVE_DATA, s->grid.ranks));
}

static Status receive_rows(Solve *s)
{
    const size_t rows = grid_share(s->grid.rows, s->rows);
    TRY(receive_values(s, rows * s->basis->dim, s->t));
    TRY(receive_values(s, rows, s->y));
    return receive_values(s, rows, s->root_weight);
}

/* From the last rank down, so that rank 0 is left with its own. */
static Status send_rows(Solve *s, const LeastSquares *problem, const double *weight)
{
    const size_t dim = s->basis->dim, width = s->grid.columns.size;
    for (size_t rank = s->grid.rows.size * width; rank-- > 0;) {
        const GridAxis axis = {s->grid.rows.size, rank / width};
        const size_t rows = grid_share(axis, s->rows);
        for (size_t i = 0; i < rows; i++) {
            memcpy(s->t + i * dim, problem->t + grid_global(axis, i) * dim, dim * sizeof(double));
            s->y[i] = problem->y[grid_global(axis, i)];
            s->root_weight[i] = weight ? sqrt(weight[grid_global(axis, i)]) : 1;
        }
        if (rank == 0)
            break;
        TRY(send_values(s, rank, rows * dim, s->t));
        TRY(send_values(s, rank, rows, s->y));
        TRY(send_values(s, rank, rows, s->root_weight));
    }
    return DALPCE_OK;
}

static GridMatrix matrix_of(const Solve *s)
{
    const size_t spare = size_max(grid_share(s->grid.rows, s->rows), 1);
    return grid_matrix(&s->grid, s->rows, s->kept + 1, s->values + spare);
}

/* The caller's columns make an expansion of their own, whose constant lands in the spare column. */
static Status build(Solve *s)
{
    const GridMatrix a = matrix_of(s);
    const size_t dim = s->basis->dim, columns = grid_share(s->grid.columns, s->kept);
    Status status;
    Pce *own = NULL;
    uint8_t *index;
    TRY(ALLOC(index, (columns + 1) * dim));
    for (size_t k = 0; k < columns; k++)
        memcpy(index + (k + 1) * dim,
               s->basis->index + s->term[grid_global(s->grid.columns, k)] * dim, dim);
    TRY_DONE(pce_with_terms(s->basis, columns + 1, index, NULL, &own));
    TRY_DONE(pce_design_matrix(own, a.rows, s->t, s->values));
    if (a.columns > columns)
        memcpy(a.values + columns * a.rows, s->y, a.rows * sizeof *s->y);
    for (size_t k = 0; k < a.columns; k++)
        for (size_t i = 0; i < a.rows; i++)
            a.values[k * a.rows + i] *= s->root_weight[i];
done:
    pce_free(own);
    free(index);
    return status;
}

static Status factor(Solve *s)
{
    TRY(message_agree(s->grid.ranks, build(s)));
    const GridMatrix a = matrix_of(s);
    const int m = (int)s->rows, n = (int)s->kept + 1;
    int info;
    pdgeqrf_(&m, &n, a.values, &one, &one, a.descriptor, s->tau, s->work, &s->work_size, &info);
    return scalapack_status("pdgeqrf", info);
}

/* Pivoting drops a column if |Rₖₖ| ≤ tolerance |R₀₀|, which takes a condition number of at least
 * 1 / tolerance. The margin is for an estimate, and one that is in another norm. */
static Status may_be_singular(Solve *s, bool *singular)
{
    const GridMatrix a = matrix_of(s);
    const int n = (int)s->kept;
    const double margin = 100;
    double reciprocal = 0;
    int info = 0;
    if (s->rows >= s->kept)
        pdtrcon_("1", "U", "N", &n, a.values, &one, &one, a.descriptor, &reciprocal, s->work,
                 &s->work_size, s->integer_work, &s->integer_work_size, &info, 1, 1, 1);
    size_t first;
    TRY(message_first(s->grid.ranks,
                      !(reciprocal > margin * least_squares_tolerance(s->rows, s->kept)), &first));
    *singular = first != SIZE_MAX;
    return scalapack_status("pdtrcon", info);
}

static Status add_up(Solve *s, size_t count)
{
    return mpi_status(
        MPI_Allreduce(MPI_IN_PLACE, s->sums, (int)count, MPI_DOUBLE, MPI_SUM, s->grid.ranks));
}

/* Leaves |Rₖₖ| of the pivoted factor in `sums`, and after those the term of each pivot. */
static Status pivot(Solve *s, size_t steps)
{
    const GridMatrix a = matrix_of(s);
    const size_t terms = s->kept, columns = grid_share(s->grid.columns, terms);
    const int m = (int)steps, n = (int)terms;
    int info;
    for (size_t k = 0; k < columns; k++)
        for (size_t i = 0; i < a.rows; i++)
            if (grid_global(s->grid.rows, i) > grid_global(s->grid.columns, k))
                a.values[k * a.rows + i] = 0;
    pdgeqpf_(&m, &n, a.values, &one, &one, a.descriptor, s->pivot, s->tau, s->work, &s->work_size,
             &info);
    TRY(scalapack_status("pdgeqpf", info));
    for (size_t k = 0; k < columns; k++) {
        const size_t step = grid_global(s->grid.columns, k), i = grid_share(s->grid.rows, step);
        if (step < steps && grid_global(s->grid.rows, i) == step) {
            s->sums[step] = fabs(a.values[k * a.rows + i]);
            s->sums[terms + step] = s->pivot[k] - 1;
        }
    }
    return add_up(s, 2 * terms);
}

static Status choose_columns(Solve *s)
{
    const size_t terms = s->kept, steps = size_min(s->rows, terms);
    TRY(pivot(s, steps));
    const double least = least_squares_tolerance(s->rows, terms) * s->sums[0];
    for (s->kept = 0; s->kept < steps && s->sums[s->kept] > least; s->kept++)
        s->term[s->kept] = (size_t)s->sums[terms + s->kept];
    memset(s->sums, 0, 2 * terms * sizeof *s->sums);
    return s->kept ? DALPCE_OK : FAIL(DALPCE_FAILED, "the least-squares matrix is not finite");
}

/* Leaves the coefficients in `sums`, and after those the leverages. */
static Status back_substitute(Solve *s)
{
    const GridMatrix a = matrix_of(s);
    const size_t terms = s->terms, columns = grid_share(s->grid.columns, s->kept);
    const int m = (int)s->rows, n = (int)s->kept, last = n + 1;
    int info;
    pdtrsm_("L", "U", "N", "N", &n, &one, &(double){1}, a.values, &one, &one, a.descriptor,
            a.values, &one, &last, a.descriptor);
    for (size_t i = 0; a.columns > columns && i < grid_share(s->grid.rows, s->kept); i++)
        s->sums[s->term[grid_global(s->grid.rows, i)]] = a.values[columns * a.rows + i];

    pdorgqr_(&m, &n, &n, a.values, &one, &one, a.descriptor, s->tau, s->work, &s->work_size, &info);
    TRY(scalapack_status("pdorgqr", info));
    double *leverage = memset(s->y, 0, a.rows * sizeof *s->y);
    for (size_t k = 0; k < columns; k++)
        for (size_t i = 0; i < a.rows; i++)
            leverage[i] += a.values[k * a.rows + i] * a.values[k * a.rows + i];
    for (size_t i = 0; i < a.rows; i++)
        s->sums[terms + grid_global(s->grid.rows, i)] = leverage[i];
    return add_up(s, terms + s->rows);
}

static Status solve(Solve *s, const LeastSquares *problem, const double *weight,
                    LeastSquaresSolution *solution)
{
    bool singular;
    TRY(message_agree(s->grid.ranks, allocate(s)));
    TRY(problem ? send_rows(s, problem, weight) : receive_rows(s));
    TRY(factor(s));
    TRY(may_be_singular(s, &singular));
    if (singular) {
        TRY(choose_columns(s));
        TRY(factor(s));
    }
    TRY(back_substitute(s));
    if (solution) {
        memcpy(solution->coefficient, s->sums, s->terms * sizeof *s->sums);
        memcpy(solution->leverage, s->sums + s->terms, s->rows * sizeof *s->sums);
        solution->rank = s->kept;
    }
    return DALPCE_OK;
}

Status scalapack_solve(MPI_Comm ranks, const LeastSquares *problem, const double *weight,
                       LeastSquaresSolution *solution)
{
    Status status;
    Solve s = {0};
    TRY_DONE(message_agree(ranks, share_basis(ranks, problem, &s)));
    TRY_DONE(grid_open(ranks, s.rows, s.terms, &s.grid));
    status = solve(&s, problem, weight, solution);
    grid_close(&s.grid);
done:
    scratch_free(&s.memory);
    pce_free(s.basis);
    return status;
}
