#include "pce/fit/path.h"

#include "pce/kernels.h"

#include <math.h>
#include <string.h>

/* A column with less than this share of its length outside the earlier ones depends on them. */
static const double dependent_share = 1e-7;

/* A row of leverage 1 is fitted exactly and says nothing: this keeps 0/0 out, and is large enough
 * that its round-off does not pass for an error. */
static const double least_slack = 1e-9;

/* With `tests_all`, no leverage comes nearer to 1 than this. */
static const double testing_slack = 1e-6;

Status path_init(Path *path, Scratch *scratch, size_t rows, size_t capacity, const double *y)
{
    *path = (Path){.rows = rows, .capacity = capacity, .y = y};
    TRY(SCRATCH(scratch, path->q, rows * capacity));
    TRY(SCRATCH(scratch, path->inverse, capacity * capacity));
    TRY(SCRATCH(scratch, path->projection, capacity));
    TRY(SCRATCH(scratch, path->residual, rows));
    TRY(SCRATCH(scratch, path->leverage, rows));
    TRY(SCRATCH(scratch, path->loo, capacity));
    TRY(SCRATCH(scratch, path->correction, capacity));
    TRY(SCRATCH(scratch, path->work, size_max(rows, capacity)));
    memcpy(path->residual, y, rows * sizeof *y);
    return DALPCE_OK;
}

/* Gram-Schmidt, done again if the first pass cancels most of the column. R's new column is left in
 * `work`. Returns the length of what is left. */
static double orthogonalise(Path *path, double *q, double length)
{
    memset(path->work, 0, path->length * sizeof *path->work);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < path->length; k++) {
            const double r = dot(path->rows, path->q + k * path->rows, q);
            axpy(path->rows, -r, path->q + k * path->rows, q);
            path->work[k] += r;
        }
        const double before = length;
        length = sqrt(dot(path->rows, q, q));
        if (length > 0.1 * before)
            break;
    }
    return length;
}

/* [R r; 0 d]⁻¹ has the last column (-R⁻¹r/d, 1/d), and tr (AᵀA)⁻¹ = ‖R⁻¹‖². */
static void extend_inverse(Path *path, double diagonal)
{
    double *column = path->inverse + path->length * path->capacity;
    for (size_t k = 0; k < path->length; k++)
        axpy(k + 1, -path->work[k] / diagonal, path->inverse + k * path->capacity, column);
    column[path->length] = 1 / diagonal;
    path->trace += dot(path->length + 1, column, column);
}

double path_left_out(double residual, double leverage)
{
    const double slack = 1 - leverage;
    return residual / (slack > least_slack ? slack : least_slack);
}

static void leave_one_out(size_t rows, const double *residual, const double *leverage, double *out)
{
    for (size_t i = 0; i < rows; i++)
        out[i] = path_left_out(residual[i], leverage[i]);
}

static void add_leverage(size_t rows, const double *q, double *leverage)
{
    for (size_t i = 0; i < rows; i++)
        leverage[i] += q[i] * q[i];
}

static bool saturates_a_row(const Path *path, const double *q)
{
    for (size_t i = 0; i < path->rows; i++)
        if (path->leverage[i] + q[i] * q[i] > 1 - testing_slack)
            return true;
    return false;
}

bool path_append(Path *path, const double *column)
{
    const size_t n = path->rows, k = path->length;
    if (k == path->capacity || k == n)
        return false;
    double *q = memcpy(path->q + k * n, column, n * sizeof *q);
    const double whole = sqrt(dot(n, q, q)), diagonal = orthogonalise(path, q, whole);
    if (!(diagonal > dependent_share * whole))
        return false;
    for (size_t i = 0; i < n; i++)
        q[i] /= diagonal;
    if (path->tests_all && k > 0 && saturates_a_row(path, q))
        return false;
    extend_inverse(path, diagonal);
    path->projection[k] = dot(n, q, path->residual);
    axpy(n, -path->projection[k], q, path->residual);
    add_leverage(n, q, path->leverage);
    leave_one_out(n, path->residual, path->leverage, path->work);
    path->length++;
    const bool interpolates = path->length == n;
    path->loo[k] = interpolates ? INFINITY : dot(n, path->work, path->work) / (double)n;
    path->correction[k] = interpolates ? 1 : (double)n / (double)(n - k - 1) * (1 + path->trace);
    return true;
}

void path_solve(const Path *path, size_t length, double *coefficient, double *loo_residual)
{
    const size_t n = path->rows;
    memset(coefficient, 0, length * sizeof *coefficient);
    for (size_t k = 0; k < length; k++)
        axpy(k + 1, path->projection[k], path->inverse + k * path->capacity, coefficient);
    if (!loo_residual)
        return;
    memcpy(loo_residual, path->y, n * sizeof *loo_residual);
    memset(path->work, 0, n * sizeof *path->work);
    for (size_t k = 0; k < length; k++) {
        axpy(n, -path->projection[k], path->q + k * n, loo_residual);
        add_leverage(n, path->q + k * n, path->work);
    }
    leave_one_out(n, loo_residual, path->work, loo_residual);
}
