/* The sparse expansion of a leaf. */
#include "learn/hp/model/candidate.h"

#include "learn/hp/model/tuning.h"
#include "pce/fit/growing.h"

#include <math.h>
#include <string.h>

/* Of a run that is left out. With 0 it would have no held-out prediction. */
static const double negligible_weight = 1e-16;

static void set_weights(const Training *training, double *weight)
{
    const size_t count = training->count;
    double mean = 0, total = 0;
    for (size_t i = 0; i < count; i++)
        mean += training->volume[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        total += weight[i] =
            mean > 0 ? sqrt(training->volume[i] / mean + least_relative_volume) : 1;
    for (size_t i = 0; i < count; i++)
        weight[i] *= (double)count / total;
}

static double squared_miss(const GrowingFit *fit, const double *held_out, size_t i)
{
    return (fit->y[i] - held_out[i]) * (fit->y[i] - held_out[i]);
}

/* A run or two of another branch spoil the fit everywhere, and are too few for a leaf of their own.
 * If the rest fit far better without them, they are left out; their residuals still count in the
 * error, and so draw new runs. */
static Status leave_out_outliers(const GrowingFit *fit, double *weight, Scratch *scratch,
                                 bool *outlier, GrownFit *grown)
{
    double total = 0, apart = 0, rest = 0, low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < fit->count; i++) {
        total += squared_miss(fit, grown->held_out, i);
        low = fmin(low, fit->y[i]);
        high = fmax(high, fit->y[i]);
    }
    const double far = fmax(total * outlier_share, (high - low) * (high - low) * outlier_span);
    for (size_t i = 0; i < fit->count; i++)
        if (squared_miss(fit, grown->held_out, i) > far) {
            apart += squared_miss(fit, grown->held_out, i);
            weight[i] = negligible_weight;
        }
    if (fit->count < FEWEST_RUNS_WITH_OUTLIERS || apart <= outliers_share * total)
        return DALPCE_OK;
    GrownFit other = {0};
    TRY(SCRATCH(scratch, other.held_out, fit->count));
    TRY(fit_growing(fit, &other));
    for (size_t i = 0; i < fit->count; i++)
        rest +=
            squared_miss(fit, grown->held_out, i) > far ? 0 : squared_miss(fit, other.held_out, i);
    if (rest * other.optimism < outlier_gain * (total - apart) * grown->optimism) {
        for (size_t i = 0; i < fit->count; i++)
            outlier[i] = weight[i] == negligible_weight;
        Pce *const first = grown->pce;
        memcpy(grown->held_out, other.held_out, fit->count * sizeof *other.held_out);
        other.held_out = grown->held_out;
        *grown = other;
        other.pce = first;
    }
    pce_free(other.pce);
    return DALPCE_OK;
}

static GrowingFit growing_fit(const Training *training, const double *y, const double *weight)
{
    return (GrowingFit){.basis = training->basis,
                        .count = training->count,
                        .t = training->t,
                        .y = y,
                        .weight = weight,
                        .most_terms =
                            size_min(TERMS_FOR_AN_INPUT * training->basis->dim, MOST_LEAF_TERMS),
                        .solver = training->solver,
                        .rough = training->effort == EFFORT_QUICK,
                        .probes = training->probes,
                        .probe_t = training->probe_t,
                        .probe_share = training->probe_share,
                        .whole_box = training->whole_box};
}

Status expansion_fit(const Training *training, Scaled *scaled, Scratch *scratch,
                     Candidate *candidate)
{
    GrownFit grown = {0};
    double *weight;
    TRY(SCRATCH(scratch, weight, training->count));
    TRY(SCRATCH(scratch, grown.held_out, training->count));
    set_weights(training, weight);
    const GrowingFit fit = growing_fit(training, scaled->y, weight);
    TRY(fit_growing(&fit, &grown));
    const Status status = leave_out_outliers(&fit, weight, scratch, scaled->outlier, &grown);
    *candidate = (Candidate){.node = {.link = scaled->link, .pce = grown.pce},
                             .held_out = grown.held_out,
                             .correction = pow(grown.optimism, correction_power),
                             .optimism = grown.optimism,
                             .swing = expansion_swing};
    candidate_judge(candidate, training, scaled);
    return status;
}

/* Grows an expansion without the runs of one fold, and predicts those. */
static Status predict_fold(const GrowingFit *whole, size_t fold, size_t folds, double *held_out)
{
    Status status;
    const size_t dim = whole->basis->dim;
    Scratch scratch = {0};
    GrowingFit fit = *whole;
    GrownFit grown = {0};
    double *t, *y, *weight;
    TRY_DONE(SCRATCH(&scratch, t, whole->count * dim));
    TRY_DONE(SCRATCH(&scratch, y, whole->count));
    TRY_DONE(SCRATCH(&scratch, weight, whole->count));
    TRY_DONE(SCRATCH(&scratch, grown.held_out, whole->count));
    fit.count = 0;
    for (size_t i = 0; i < whole->count; i++)
        if (i % folds != fold) {
            memcpy(t + fit.count * dim, whole->t + i * dim, dim * sizeof *t);
            y[fit.count] = whole->y[i];
            weight[fit.count++] = whole->weight[i];
        }
    fit.t = t;
    fit.y = y;
    fit.weight = weight;
    TRY_DONE(fit_growing(&fit, &grown));
    for (size_t i = fold; i < whole->count; i += folds)
        held_out[i] = pce_value(grown.pce, whole->t + i * dim);
done:
    pce_free(grown.pce);
    scratch_free(&scratch);
    return status;
}

Status expansion_cross_validate(const Training *training, const Scaled *scaled, Scratch *scratch,
                                Candidate *candidate)
{
    const size_t folds = size_min(training->count, FOLDS);
    Candidate validated = *candidate;
    double *weight;
    TRY(SCRATCH(scratch, weight, training->count));
    TRY(SCRATCH(scratch, validated.held_out, training->count));
    set_weights(training, weight);
    for (size_t i = 0; i < training->count; i++)
        weight[i] = scaled->outlier[i] ? negligible_weight : weight[i];
    const GrowingFit fit = growing_fit(training, scaled->y, weight);
    for (size_t fold = 0; fold < folds; fold++)
        TRY(predict_fold(&fit, fold, folds, validated.held_out));
    validated.optimism = 1;
    candidate_judge(&validated, training, scaled);
    const double factor = validated.score / candidate->score;
    const double optimism = fmax(candidate->optimism * fmin(factor, most_validated_raise), 1);
    candidate->score *= optimism / candidate->optimism;
    candidate->optimism = optimism;
    candidate->correction = pow(optimism, correction_power);
    return DALPCE_OK;
}
