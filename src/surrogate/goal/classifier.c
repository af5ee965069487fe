/* A Gaussian process of which only the signs are seen, by expectation propagation (Minka; Rasmussen
 * and Williams, section 3.6). Each sign is replaced by a value with a variance, such that the
 * posterior at that run has the mean and variance that the sign itself would give. */
#include "surrogate/goal/classifier.h"

#include "gp/cholesky.h"
#include "gp/regression.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"
#include "surrogate/posterior/event.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

/* Time grows with the cube of the runs. Those nearest to a run of the other kind are kept. */
enum { MOST_CLASSIFIED_RUNS = 256, FIRST_SWEEPS = 12, LATER_SWEEPS = 6 };

/* All runs are updated at once, by this share of their steps. More is quicker, and may oscillate.
 */
static const double damping = 0.7;

/* The value's own noise, over its prior variance: it keeps the algebra safe from round-off. */
static const double least_noise = 1e-9;

/* The priors that are tried, from a boundary of any shape to one that is all but flat. Each must
 * beat the others' log evidence by its charge. A few failed runs fit any shape, and a free one then
 * leaves doubt everywhere; a flat one gives too narrow an interval where it is slightly curved. */
typedef struct BoundaryPrior {
    Correlation kind;
    double rate, linear, charge;
} BoundaryPrior;

static const BoundaryPrior priors[] = {
    {CORRELATION_MATERN, 1.5, 0.3, 7},  {CORRELATION_MATERN, 0.5, 1, 5},
    {CORRELATION_PRODUCT, 0.4, 1, 3.5}, {CORRELATION_PRODUCT, 0.25, 3, 1},
    {CORRELATION_PRODUCT, 0.2, 12, 0},  {CORRELATION_PRODUCT, 0.2, 200, 1.5},
};
enum { PRIORS = sizeof priors / sizeof *priors };

typedef struct Propagation {
    Process *process;
    size_t count, stride;
    double *sign;
    double *precision, *shift; /* of each run's stand-in: 1 / variance, and value / variance */
    double *covariance, *factor, *inverse;
    double noise, log_evidence;
} Propagation;

typedef struct NearRun {
    double square, first; /* to the other kind; and a coordinate, which settles ties */
    size_t run;
} NearRun;

static int nearest_first(const void *left, const void *right)
{
    const NearRun *a = left, *b = right;
    if (a->square != b->square)
        return a->square < b->square ? -1 : 1;
    return (a->first > b->first) - (a->first < b->first);
}

/* Past its limit load, a solver may fail at one point and land on another branch at the next. Both
 * are the event, and the second must not bend the boundary. */
static bool is_evidence(const GoalRuns *runs, size_t i)
{
    return runs->failed[i] || runs->side[i] == SIDE_SAFE;
}

static Status rank_runs(const GoalRuns *runs, Scratch *scratch, NearRun **ranked, size_t *count)
{
    const size_t dim = runs->space->dim;
    Neighbours kind[2];
    double *z;
    TRY(SCRATCH(scratch, z, runs->count * dim));
    TRY(SCRATCH(scratch, *ranked, runs->count));
    for (size_t failed = 0; failed < 2; failed++) {
        size_t own = 0;
        for (size_t i = 0; i < runs->count; i++)
            if (is_evidence(runs, i) && runs->failed[i] == failed)
                memcpy(z + own++ * dim, runs->z + i * dim, dim * sizeof *z);
        TRY(neighbours_init(&kind[failed], scratch, own, dim, z));
    }
    *count = 0;
    for (size_t i = 0, nearest; i < runs->count; i++) {
        if (!is_evidence(runs, i))
            continue;
        NearRun *near = &(*ranked)[(*count)++];
        *near = (NearRun){0, runs->z[i * dim], i};
        if (kind[!runs->failed[i]].count > 0)
            neighbours_find(&kind[!runs->failed[i]], runs->z + i * dim, 1, &nearest, &near->square);
    }
    qsort(*ranked, *count, sizeof **ranked, nearest_first);
    return DALPCE_OK;
}

/* Of too many runs, three quarters are the nearest, and the others go evenly through the rest. */
static Status propagation_init(Propagation *p, const GoalRuns *runs, Scratch *scratch)
{
    const size_t dim = runs->space->dim;
    NearRun *ranked;
    size_t all;
    double *t;
    TRY(rank_runs(runs, scratch, &ranked, &all));
    const size_t count = p->count = size_min(all, MOST_CLASSIFIED_RUNS), near = count * 3 / 4;
    p->stride = column_stride(count);
    TRY(SCRATCH(scratch, t, count * dim));
    TRY(SCRATCH(scratch, p->sign, count));
    TRY(SCRATCH(scratch, p->precision, 2 * count));
    TRY(SCRATCH(scratch, p->covariance, count * p->stride));
    TRY(SCRATCH(scratch, p->factor, count * p->stride));
    TRY(SCRATCH(scratch, p->inverse, count * p->stride));
    p->shift = p->precision + count;
    for (size_t k = 0; k < count; k++) {
        const size_t i =
            ranked[k < near ? k : near + (k - near) * (all - near) / (count - near)].run;
        memcpy(t + k * dim, runs->t + i * dim, dim * sizeof *t);
        p->sign[k] = runs->failed[i] ? 1 : -1;
    }
    return process_on_points(dim, count, t, &p->process);
}

static void set_prior(Propagation *p, BoundaryPrior prior)
{
    Process *process = p->process;
    const size_t dim = process->covariance.dim;
    Hyperparameters hyper = {prior.kind, {log(prior.linear), -INFINITY, 40}};
    for (size_t j = 0; j < dim; j++)
        hyper.value[PARAMETER_RATES + j] = log(prior.rate * sqrt(2 / (double)size_max(dim, 2)));
    process_set_covariance(process, &hyper);
    p->noise = least_noise * (2 + 2 * prior.linear);
    for (size_t i = 0; i < p->count; i++) {
        double z[LIMIT_INPUTS];
        column_point(process->runs, dim, i, z);
        kernels->covariance(&process->covariance, z, process->runs, p->covariance + i * p->stride,
                            NULL);
    }
}

/* The factor of the covariance plus the stand-ins' variances, and the weights of their values. */
static void condition_on_stand_ins(Propagation *p)
{
    double *weight = p->process->weight;
    memcpy(p->factor, p->covariance, p->count * p->stride * sizeof(double));
    for (size_t i = 0; i < p->count; i++) {
        double *row = p->factor + i * p->stride;
        cholesky_forward(i, p->stride, p->factor, row);
        row[i] = sqrt(fmax(row[i] - dot(i, row, row), 0) + 1 / p->precision[i]);
        weight[i] = p->shift[i] / p->precision[i];
    }
    cholesky_forward(p->count, p->stride, p->factor, weight);
    p->log_evidence = -dot(p->count, weight, weight) / 2;
    cholesky_backward(p->count, p->stride, p->factor, weight);
}

/* From the prediction at run i without it. It also adds the run's terms to the log evidence. */
static void update_stand_in(Propagation *p, size_t i)
{
    const double *row = p->inverse + i * p->stride + i;
    const double total = 1 / dot(p->count - i, row, row), residual = p->process->weight[i] * total;
    const double variance = fmax(total - 1 / p->precision[i], 0) + p->noise;
    const double mean = p->shift[i] / p->precision[i] - residual;
    const double score = fmin(fmax(p->sign[i] * mean / sqrt(variance), -8), 5);
    const double chance = normal_tail(-score);
    const double hazard = exp(-score * score / 2) / sqrt(2 * M_PI) / chance;
    const double precision = 1 / (variance * (1 / (hazard * (score + hazard)) - 1) + p->noise);
    const double value = mean + p->sign[i] * sqrt(variance) / (score + hazard);
    p->log_evidence +=
        log(chance * sqrt(total) / p->factor[i * p->stride + i]) + residual * residual / total / 2;
    p->precision[i] += damping * (precision - p->precision[i]);
    p->shift[i] += damping * (precision * value - p->shift[i]);
}

static void sweep(Propagation *p, size_t sweeps)
{
    while (sweeps-- > 0) {
        condition_on_stand_ins(p);
        cholesky_invert(p->count, p->stride, p->factor, p->inverse);
        for (size_t i = 0; i < p->count; i++)
            update_stand_in(p, i);
    }
}

/* The mean of the prior variance of a run. The stand-ins are scaled by it from prior to prior. */
static double prior_variance(BoundaryPrior prior)
{
    return 2 + 2 * prior.linear;
}

static Status choose_prior(Propagation *p, Scratch *scratch)
{
    double *kept, best = -INFINITY;
    size_t chosen = 0;
    TRY(SCRATCH(scratch, kept, 2 * p->count));
    for (size_t i = 0; i < p->count; i++) {
        p->precision[i] = 10;
        p->shift[i] = 3 * p->sign[i];
    }
    for (size_t k = 0; k < PRIORS; k++) {
        const double scale = prior_variance(priors[k - (k > 0)]) / prior_variance(priors[k]);
        for (size_t i = 0; i < p->count; i++) {
            p->precision[i] *= scale;
            p->shift[i] *= sqrt(scale);
        }
        set_prior(p, priors[k]);
        sweep(p, k == 0 ? FIRST_SWEEPS : LATER_SWEEPS);
        if (k == 0 || p->log_evidence - priors[k].charge > best) {
            best = p->log_evidence - priors[k].charge;
            chosen = k;
            memcpy(kept, p->precision, 2 * p->count * sizeof *kept);
        }
    }
    memcpy(p->precision, kept, 2 * p->count * sizeof *kept);
    set_prior(p, priors[chosen]);
    sweep(p, LATER_SWEEPS);
    condition_on_stand_ins(p);
    return DALPCE_OK;
}

static Status finish_process(const Propagation *p)
{
    double *factor;
    TRY(ALLOC(factor, p->count * p->stride));
    memcpy(factor, p->factor, p->count * p->stride * sizeof *factor);
    atomic_store(&p->process->factor, factor);
    p->process->predicts = true;
    for (size_t i = 0; i < p->count; i++)
        p->process->spread[i] = 1; /* more would leave doubt at the runs themselves */
    return DALPCE_OK;
}

Status classifier_fit(const GoalRuns *runs, Tree **tree)
{
    Status status;
    const size_t dim = runs->space->dim;
    const Distribution *axes = runs->space->axis[CHART_NATURAL];
    Scratch scratch = {0};
    Propagation p = {0};
    TRY(tree_create(dim, axes, tree));
    Node *leaf = (*tree)->node;
    TRY_DONE(pce_total_degree(dim, 0, axes, (*tree)->lower, (*tree)->upper, &leaf->pce));
    TRY_DONE(propagation_init(&p, runs, &scratch));
    TRY_DONE(choose_prior(&p, &scratch));
    status = finish_process(&p);
done:
    leaf->process = p.process;
    scratch_free(&scratch);
    if (status != DALPCE_OK) {
        tree_free(*tree);
        *tree = NULL;
    }
    return status;
}
