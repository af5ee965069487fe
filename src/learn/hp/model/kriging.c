/* The Gaussian process of a leaf, and the variance of the leaf's error. */
#include "learn/hp/model/candidate.h"

#include "learn/hp/model/tuning.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

/* A process on some of the runs, with their values less the mean. */
typedef struct Subset {
    Scratch scratch;
    Process *process;
    size_t count, *run; /* ascending */
    double *y, mean;
    double *residual, *variance; /* see process_condition */
} Subset;

/* Up to `most` of the runs that are no outliers, evenly in their order. */
static Status subset_init(Subset *subset, const Training *training, const Scaled *scaled,
                          size_t most)
{
    const size_t dim = training->basis->dim;
    size_t all = 0;
    double *t;
    *subset = (Subset){0};
    TRY(SCRATCH(&subset->scratch, subset->run, training->count));
    for (size_t i = 0; i < training->count; i++)
        if (!scaled->outlier[i])
            subset->run[all++] = i;
    const size_t count = subset->count = size_min(all, most);
    TRY(SCRATCH(&subset->scratch, t, count * dim));
    TRY(SCRATCH(&subset->scratch, subset->y, count));
    TRY(SCRATCH(&subset->scratch, subset->residual, count));
    TRY(SCRATCH(&subset->scratch, subset->variance, count));
    for (size_t k = 0; k < count; k++) {
        const size_t i = subset->run[k] = subset->run[k * all / count];
        memcpy(t + k * dim, training->t + i * dim, dim * sizeof *t);
        subset->mean += scaled->y[i] / (double)count;
    }
    for (size_t k = 0; k < count; k++)
        subset->y[k] = scaled->y[subset->run[k]] - subset->mean;
    return process_on_points(dim, count, t, &subset->process);
}

static void subset_free(Subset *subset)
{
    process_free(subset->process);
    scratch_free(&subset->scratch);
}

static Status subset_condition(Subset *subset, const Hyperparameters *hyper)
{
    process_set_covariance(subset->process, hyper);
    return process_condition(subset->process, subset->y, subset->residual, subset->variance);
}

Status kriging_tune(const Training *training, const Scaled *scaled, bool warm,
                    Hyperparameters *hyper, double *cost)
{
    Status status;
    Subset subset;
    TRY_DONE(subset_init(&subset, training, scaled, TUNING_RUNS));
    TRY_DONE(process_tune(subset.process, subset.y, warm, hyper, cost));
done:
    subset_free(&subset);
    return status;
}

/* Leaving a run out shows the error where the runs are. This is how much larger the posterior
 * variance is over the whole leaf. */
static Status measure_swing(const Training *training, const Subset *subset, double *swing)
{
    const size_t dim = training->basis->dim, count = size_min(training->probes, SWING_PROBES);
    double at_runs = 0, volume = 1e-300, at_probes = 0, share = 1e-300;
    for (size_t k = 0; k < subset->count; k++) {
        volume += training->volume[subset->run[k]];
        at_runs += training->volume[subset->run[k]] * subset->variance[k];
    }
    for (size_t k = 0; k < count; k++) {
        const size_t probe = k * training->probes / count;
        Posterior posterior;
        TRY(process_posteriors(subset->process, 1, training->probe_t + probe * dim, NULL,
                               &posterior));
        share += training->probe_share[probe];
        at_probes += training->probe_share[probe] * (posterior.variance + subset->process->nugget);
    }
    *swing = count > 0 && at_runs > 0 ? at_probes / share / (at_runs / volume) : 1;
    return DALPCE_OK;
}

/* The tuning has seen every run, which matters more the fewer runs there are for each parameter. */
static double crowding(const Training *training)
{
    const double runs = (double)training->count;
    return runs / (runs - fmin((double)(training->basis->dim + PARAMETER_RATES), runs / 2));
}

Status kriging_fit(const Training *training, const Scaled *scaled, const Hyperparameters *hyper,
                   Scratch *scratch, Candidate *candidate)
{
    Status status;
    const uint8_t constant[LIMIT_INPUTS] = {0};
    Subset subset;
    double swing;
    *candidate = (Candidate){.node.link = scaled->link};
    TRY_DONE(subset_init(&subset, training, scaled, LIMIT_PROCESS_RUNS));
    TRY_DONE(subset_condition(&subset, hyper));
    TRY_DONE(measure_swing(training, &subset, &swing));
    TRY_DONE(pce_with_terms(training->basis, 1, constant, &subset.mean, &candidate->node.pce));
    TRY_DONE(SCRATCH(scratch, candidate->held_out, training->count));
    for (size_t i = 0, k = 0; i < training->count; i++)
        if (k < subset.count && subset.run[k] == i)
            candidate->held_out[i] = scaled->y[i] - subset.residual[k++];
        else
            candidate->held_out[i] =
                subset.mean + process_mean(subset.process, training->t + i * training->basis->dim);
    candidate->swing = fmax(swing, least_swing);
    candidate->correction =
        pow(crowding(training), crowding_power) * pow(candidate->swing, swing_power);
    candidate->optimism = pow(crowding(training), 2) * pow(fmax(swing, 1), swing_power);
    /* Until kriging_calibrate, the spread holds the leave-one-out variances. */
    memcpy(subset.process->spread, subset.variance, subset.count * sizeof *subset.variance);
    candidate->node.process = subset.process;
    subset.process = NULL;
    candidate_judge(candidate, training, scaled);
done:
    subset_free(&subset);
    return status;
}

/* The nugget also takes up what the process cannot follow, such as a kink. That is local, and noise
 * is everywhere, so the noise is no more than the median squared residual implies. */
static Status estimate_noise(const Training *training, const Candidate *candidate,
                             double nugget_share, double *noise)
{
    const double median_of_chi_square = 0.455;
    const size_t count = training->count;
    Scratch scratch = {0};
    double *square, mean = 0;
    size_t *order;
    Status status;
    TRY_DONE(SCRATCH(&scratch, square, count));
    TRY_DONE(SCRATCH(&scratch, order, count));
    for (size_t i = 0; i < count; i++) {
        square[i] =
            pow(training->y[i] - link_inverse(candidate->node.link, candidate->held_out[i]), 2);
        mean += square[i] / (double)count;
        order[i] = i;
    }
    select_middle(order, square, 1, 0, count / 2, count);
    *noise = nugget_share < least_noise_share
                 ? 0
                 : fmin(nugget_share * mean, square[order[count / 2]] / median_of_chi_square);
done:
    scratch_free(&scratch);
    return status;
}

static size_t nearest_run(const Process *process, const double *t)
{
    double z[LIMIT_INPUTS], least = INFINITY;
    size_t nearest = 0;
    process_standardise(process, t, z);
    for (size_t k = 0; k < process->runs.count; k++) {
        double square = 0;
        for (size_t j = 0; j < process->covariance.dim; j++)
            square += pow(z[j] - process->runs.z[j * process->runs.stride + k], 2);
        nearest = square < least ? k : nearest;
        least = fmin(square, least);
    }
    return nearest;
}

/* Each run's spread is its squared held-out residual over the variance that the process expected
 * there. An outlier's residual counts at the nearest run. One residual is a poor guide, so each
 * spread is moved towards the mean of all. */
static void set_spread(Process *process, const Training *training, Subset *subset,
                       const Scaled *scaled, const Candidate *candidate)
{
    double *square = subset->residual, mean = 0;
    for (size_t k = 0; k < subset->count; k++)
        square[k] = pow(scaled->y[subset->run[k]] - candidate->held_out[subset->run[k]], 2);
    for (size_t i = 0; i < training->count; i++)
        if (scaled->outlier[i])
            square[nearest_run(process, training->t + i * training->basis->dim)] +=
                pow(scaled->y[i] - candidate->held_out[i], 2);
    for (size_t k = 0; k < subset->count; k++) {
        const double expected = process->spread[k] + process->white - process->nugget;
        process->spread[k] =
            band_margin * candidate->correction / candidate->swing * square[k] / expected;
        mean += process->spread[k] / (double)subset->count;
    }
    for (size_t k = 0; k < subset->count; k++)
        process->spread[k] += spread_shrinkage * (mean - process->spread[k]);
}

Status kriging_calibrate(const Training *training, const Scaled *scaled,
                         const Hyperparameters *hyper, double expansion_share, Candidate *candidate,
                         double *noise)
{
    Status status;
    Node *node = &candidate->node;
    Subset subset;
    TRY_DONE(
        subset_init(&subset, training, scaled, node->process ? LIMIT_PROCESS_RUNS : BAND_RUNS));
    if (!node->process) {
        TRY_DONE(subset_condition(&subset, hyper));
        node->process = subset.process;
        subset.process = NULL;
        node->process->predicts = false;
        memset(node->process->weight, 0, subset.count * sizeof(double));
        memcpy(node->process->spread, subset.variance, subset.count * sizeof(double));
    }
    Process *process = node->process;
    double usual = 0; /* the geometric mean of the leave-one-out variances */
    for (size_t k = 0; k < subset.count; k++)
        usual += log(process->spread[k]) / (double)subset.count;
    usual = exp(usual);
    process->white = process->nugget + expansion_share * usual;
    set_spread(process, training, &subset, scaled, candidate);
    status =
        estimate_noise(training, candidate, exp(hyper->value[PARAMETER_NUGGET]) / usual, noise);
done:
    subset_free(&subset);
    return status;
}
