#include "support/reference.h"

#include "base/memory.h"
#include "base/random.h"
#include "inputs/quasi.h"

#include <math.h>
#include <string.h>

enum { REPEATS = 8, POINTS = 1 << 16, PAIRS = 1 << 13, SUBSETS = 1 << REFERENCE_SHAPLEY_INPUTS };

const double reference_levels[REFERENCE_LEVELS] = {0.05, 0.5, 0.95};

typedef struct Work {
    const Problem *problem;
    size_t dim;
    QuasiAxis axis[2 * REFERENCE_INPUTS];
    double u[POINTS * REFERENCE_INPUTS], x[POINTS * REFERENCE_INPUTS], y[POINTS];
} Work;

/* Its `error` holds a sum of squares until finish(). */
static void add(Estimate *estimate, size_t repeat, double value)
{
    const double step = value - estimate->value;
    estimate->value += step / (double)(repeat + 1);
    estimate->error += step * (value - estimate->value);
}

static void finish(size_t count, Estimate *estimate)
{
    for (size_t i = 0; i < count; i++)
        estimate[i].error = sqrt(estimate[i].error / (REPEATS * (REPEATS - 1)));
}

static void fill(Work *work, size_t repeat, size_t first_axis, size_t count, double *x)
{
    for (size_t j = 0; j < work->dim; j++)
        quasi_fill(&work->axis[first_axis + j],
                   random_bits((Random){repeat, RANDOM_VALIDATION, 7}, first_axis + j), 0, count,
                   work->dim, work->u + j);
    space_from_chart(work->problem->space, CHART_UNIT, count, work->u, x);
}

static double model(const Work *work, const double *x)
{
    return work->problem->f(work->problem->context, work->dim, x);
}

static int ascending(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static void add_distribution(Work *work, size_t repeat, Reference *reference)
{
    double *y = work->y, mean = 0, variance = 0, above = 0;
    fill(work, repeat, 0, POINTS, work->x);
    for (size_t i = 0; i < POINTS; i++)
        mean += (y[i] = model(work, work->x + i * work->dim)) / POINTS;
    qsort(y, POINTS, sizeof *y, ascending);
    if (repeat == 0)
        reference->threshold = y[POINTS - POINTS / 100] - 1e-6 * (y[POINTS - 1] - y[0]);
    for (size_t i = 0; i < POINTS; i++) {
        variance += (y[i] - mean) * (y[i] - mean) / POINTS;
        above += y[i] > reference->threshold;
    }
    add(&reference->mean, repeat, mean);
    add(&reference->std, repeat, sqrt(variance));
    add(&reference->probability, repeat, above / POINTS);
    for (size_t k = 0; k < REFERENCE_LEVELS; k++) {
        const double place = reference_levels[k] * POINTS - 0.5;
        const size_t at = (size_t)place;
        add(&reference->quantile[k], repeat, y[at] + (place - (double)at) * (y[at + 1] - y[at]));
    }
}

/* The variance that a set of inputs explains alone, and that which is left without it. */
static void subset_variances(const Work *work, uint64_t set, double mean, double *closed,
                             double *total)
{
    const double *a = work->x, *b = a + PAIRS * work->dim, *at_a = work->y, *at_b = at_a + PAIRS;
    *closed = *total = 0;
    for (size_t i = 0; i < PAIRS; i++) {
        double x[REFERENCE_INPUTS];
        for (size_t j = 0; j < work->dim; j++)
            x[j] = (set >> j & 1 ? b : a)[i * work->dim + j];
        const double change = model(work, x) - at_a[i];
        *closed += (at_b[i] - mean) * change / PAIRS;
        *total += change * change / (2 * PAIRS);
    }
}

/* Shapley's formula, over all subsets. */
static void add_effects(const Work *work, size_t repeat, Reference *reference)
{
    const size_t subsets = (size_t)1 << work->dim;
    double worth[SUBSETS] = {0}, unused;
    for (size_t set = 1; set < subsets; set++)
        subset_variances(work, set, 0, &unused, &worth[set]);
    for (size_t j = 0; j < work->dim; j++) {
        double effect = 0;
        for (size_t set = 0; set < subsets; set++) {
            const double size = __builtin_popcountl(set), dim = (double)work->dim;
            if (!(set >> j & 1))
                effect += tgamma(size + 1) * tgamma(dim - size) / tgamma(dim + 1) *
                          (worth[set | (size_t)1 << j] - worth[set]);
        }
        add(&reference->shapley[j], repeat, effect / worth[subsets - 1]);
    }
}

static void add_indices(Work *work, size_t repeat, Reference *reference)
{
    double variance = 0, closed, total;
    fill(work, repeat, 0, PAIRS, work->x);
    fill(work, repeat, work->dim, PAIRS, work->x + PAIRS * work->dim);
    for (size_t i = 0; i < (size_t)2 * PAIRS; i++) {
        work->y[i] = model(work, work->x + i * work->dim);
        variance += pow(work->y[i] - reference->mean.value, 2) / (2 * PAIRS);
    }
    for (size_t j = 0; j < work->dim; j++) {
        subset_variances(work, (uint64_t)1 << j, reference->mean.value, &closed, &total);
        add(&reference->first[j], repeat, closed / variance);
        add(&reference->total[j], repeat, total / variance);
        if (work->dim > REFERENCE_SHAPLEY_INPUTS)
            reference->shapley[j].value = NAN;
    }
    if (work->dim <= REFERENCE_SHAPLEY_INPUTS)
        add_effects(work, repeat, reference);
}

Status reference_statistics(const Problem *problem, Reference *reference)
{
    const size_t dim = problem->space->dim;
    if (dim > REFERENCE_INPUTS)
        return FAIL(DALPCE_INVALID, "a reference has at most %d inputs", REFERENCE_INPUTS);
    Work *work;
    TRY(ALLOC(work, 1));
    work->problem = problem;
    work->dim = dim;
    quasi_init(2 * dim, work->axis);
    memset(reference, 0, sizeof *reference);
    for (size_t repeat = 0; repeat < REPEATS; repeat++)
        add_distribution(work, repeat, reference);
    for (size_t repeat = 0; repeat < REPEATS; repeat++)
        add_indices(work, repeat, reference);
    finish(1, &reference->mean);
    finish(1, &reference->std);
    finish(1, &reference->probability);
    finish(REFERENCE_LEVELS, reference->quantile);
    finish(dim, reference->first);
    finish(dim, reference->total);
    finish(dim, reference->shapley);
    free(work);
    return DALPCE_OK;
}
