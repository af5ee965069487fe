#include "gp/process.h"

#include "base/limits.h"
#include "gp/cholesky.h"
#include "pce/kernels.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* The arrays follow one another in one block, from `center` on. */
static size_t count_numbers(size_t dim, size_t count)
{
    return 3 * dim + (dim + 2) * column_stride(count);
}

Status process_create(size_t dim, size_t count, Process **process)
{
    double *numbers;
    *process = NULL;
    TRY(ALLOC(numbers, count_numbers(dim, count)));
    if (ALLOC(*process, 1) != DALPCE_OK) {
        free(numbers);
        return DALPCE_NO_MEMORY;
    }
    Process *made = *process;
    made->center = numbers;
    made->scale = numbers + dim;
    made->covariance = (Covariance){.dim = dim, .rate = numbers + 2 * dim};
    made->runs = (PointColumns){count, column_stride(count), numbers + 3 * dim};
    made->weight = made->runs.z + dim * made->runs.stride;
    made->spread = made->weight + made->runs.stride;
    atomic_init(&made->factor, NULL);
    return DALPCE_OK;
}

Status process_copy(const Process *process, Process **copy)
{
    const size_t dim = process->covariance.dim;
    TRY(process_create(dim, process->runs.count, copy));
    Process *made = *copy;
    memcpy(made->center, process->center, count_numbers(dim, process->runs.count) * sizeof(double));
    made->covariance.kind = process->covariance.kind;
    made->covariance.share = process->covariance.share;
    made->covariance.linear = process->covariance.linear;
    made->nugget = process->nugget;
    made->white = process->white;
    made->predicts = process->predicts;
    return DALPCE_OK;
}

void process_free(Process *process)
{
    if (!process)
        return;
    free(process->center);
    free(atomic_load(&process->factor));
    free(process);
}

bool process_is_sound(const Process *process, size_t dim)
{
    return process->covariance.dim == dim &&
           (unsigned)process->covariance.kind < CORRELATION_COUNT && process->runs.count > 0 &&
           process->runs.count <= LIMIT_PROCESS_RUNS && process->nugget > 0;
}

void process_standardise(const Process *process, const double *t, double *z)
{
    for (size_t j = 0; j < process->covariance.dim; j++)
        z[j] = (t[j] - process->center[j]) * process->scale[j];
}

double process_mean(const Process *process, const double *t)
{
    double z[LIMIT_INPUTS], row[LIMIT_PROCESS_RUNS];
    process_standardise(process, t, z);
    kernels->covariance(&process->covariance, z, process->runs, row, NULL);
    return dot(process->runs.count, row, process->weight);
}

void process_add_mean(const Process *process, size_t count, const uint32_t *pick, const double *t,
                      double *y)
{
    for (size_t k = 0; process->predicts && k < count; k++) {
        const size_t i = pick ? pick[k] : k;
        y[i] += process_mean(process, t + i * process->covariance.dim);
    }
}

/* Two threads may both make it. They get the same bits, and the second frees its own. */
Status process_factor(const Process *process, const double **factor)
{
    _Atomic(double *) *cache = &((Process *)process)->factor;
    double *known = atomic_load(cache), *made;
    if (!known) {
        TRY(ALLOC(made, process->runs.count * process->runs.stride));
        cholesky_of_covariance(&process->covariance, process->runs, process->nugget, made);
        if (atomic_compare_exchange_strong(cache, &known, made))
            known = made;
        else
            free(made);
    }
    *factor = known;
    return DALPCE_OK;
}

/* Shepard's mean, with weights of distance⁻⁴ in the covariance's own metric. `square` is room for
 * a value for each run. */
static double local_spread(const Process *process, const double *z, double *square)
{
    const size_t count = process->runs.count;
    memset(square, 0, count * sizeof *square);
    for (size_t j = 0; j < process->covariance.dim; j++) {
        const double *column = process->runs.z + j * process->runs.stride;
        const double rate = process->covariance.rate[j], own = z[j];
        for (size_t i = 0; i < count; i++)
            square[i] += (column[i] - own) * rate * (column[i] - own) * rate;
    }
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += square[i] = 1 / (square[i] * square[i] + 1e-100);
    return total > 0 ? dot(count, square, process->spread) / total : process->spread[0];
}

static void posterior_block(const Process *process, const double *factor, size_t count,
                            const double *t, double *whitened, Posterior *posterior)
{
    const Covariance *covariance = &process->covariance;
    const size_t dim = covariance->dim, runs = process->runs.count, stride = process->runs.stride;
    for (size_t i = 0; i < count; i++) {
        double z[LIMIT_INPUTS], *row = whitened + i * stride;
        process_standardise(process, t + i * dim, z);
        posterior[i].spread = local_spread(process, z, row);
        posterior[i].variance = 2 + covariance->linear * (1 + dot(dim, z, z) / (double)dim);
        kernels->covariance(covariance, z, process->runs, row, NULL);
    }
    cholesky_forward_many(runs, stride, factor, count, whitened);
    for (size_t i = 0; i < count; i++) {
        const double *row = whitened + i * stride;
        posterior[i].variance = fmax(posterior[i].variance - dot(runs, row, row), 0);
    }
}

Status process_posteriors(const Process *process, size_t count, const double *t, double *whitened,
                          Posterior *posterior)
{
    enum { BLOCK = 4 };
    const double *factor;
    double own[BLOCK * LIMIT_PROCESS_RUNS];
    TRY(process_factor(process, &factor));
    for (size_t i = 0; i < count; i += BLOCK)
        posterior_block(process, factor, size_min(BLOCK, count - i),
                        t + i * process->covariance.dim,
                        whitened ? whitened + i * process->runs.stride : own, posterior + i);
    return DALPCE_OK;
}

Status process_variances(const Process *process, size_t count, const double *t, double *variance)
{
    Posterior *posterior;
    TRY(ALLOC(posterior, count));
    const Status status = process_posteriors(process, count, t, NULL, posterior);
    for (size_t i = 0; i < count; i++)
        variance[i] = posterior[i].spread * (posterior[i].variance + process->white);
    free(posterior);
    return status;
}

Status process_covariances(const Process *process, size_t count, const double *t,
                           double *covariance, double *spread)
{
    Status status;
    const size_t dim = process->covariance.dim, stride = process->runs.stride;
    Scratch scratch = {0};
    PointColumns points = {0, column_stride(count), NULL};
    double *whitened, *row;
    Posterior *posterior;
    TRY_DONE(SCRATCH(&scratch, whitened, count * stride));
    TRY_DONE(SCRATCH(&scratch, points.z, dim * points.stride));
    TRY_DONE(SCRATCH(&scratch, row, points.stride));
    TRY_DONE(SCRATCH(&scratch, posterior, count));
    TRY_DONE(process_posteriors(process, count, t, whitened, posterior));
    for (size_t i = 0; i < count; i++, points.count++) {
        double z[LIMIT_INPUTS];
        process_standardise(process, t + i * dim, z);
        kernels->covariance(&process->covariance, z, points, row, NULL);
        for (size_t k = 0; k < i; k++)
            covariance[i * count + k] = covariance[k * count + i] =
                row[k] - dot(process->runs.count, whitened + i * stride, whitened + k * stride);
        covariance[i * count + i] = posterior[i].variance;
        spread[i] = posterior[i].spread;
        for (size_t j = 0; j < dim; j++)
            points.z[j * points.stride + i] = z[j];
    }
done:
    scratch_free(&scratch);
    return status;
}

void process_pack(const Process *process, Pack *pack)
{
    const Covariance *covariance = &process->covariance;
    const double reals[] = {covariance->share, covariance->linear, process->nugget, process->white};
    pack_size(pack, process->runs.count);
    pack_size(pack, covariance->kind);
    pack_size(pack, process->predicts);
    pack_doubles(pack, reals, sizeof reals / sizeof *reals);
    pack_doubles(pack, process->center, count_numbers(covariance->dim, process->runs.count));
}

Status process_unpack(Unpack *from, size_t dim, Process **process)
{
    const size_t count = unpack_size(from, LIMIT_PROCESS_RUNS);
    TRY(process_create(dim, count, process));
    Process *made = *process;
    made->covariance.kind = (Correlation)unpack_size(from, CORRELATION_COUNT - 1);
    made->predicts = unpack_size(from, 1);
    made->covariance.share = unpack_double(from);
    made->covariance.linear = unpack_double(from);
    made->nugget = unpack_double(from);
    made->white = unpack_double(from);
    unpack_doubles(from, made->center, count_numbers(dim, count));
    from->failed = from->failed || !process_is_sound(made, dim);
    return unpack_status(from);
}
