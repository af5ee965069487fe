#include "report/summary.h"

#include "report/omissions.h"

#include <math.h>
#include <stdio.h>

bool asks_probability(const Questions *questions)
{
    return !isnan(questions->below) || !isnan(questions->above);
}

static Status find_probability(const Surrogate *surrogate, size_t output, const Questions *asked,
                               Estimate *probability)
{
    const double above = isnan(asked->above) ? -INFINITY : asked->above;
    const double below = isnan(asked->below) ? INFINITY : asked->below;
    if (above < below)
        return statistics_probability(surrogate, output, above, below, probability);
    Estimate low, high;
    TRY(statistics_probability(surrogate, output, -INFINITY, below, &low));
    TRY(statistics_probability(surrogate, output, above, INFINITY, &high));
    *probability = (Estimate){fmin(low.value + high.value, 1), hypot(low.error, high.error)};
    return DALPCE_OK;
}

static Status find_answers(Summary *summary, size_t output)
{
    const Surrogate *surrogate = summary->checkpoint->surrogate;
    const Questions *asked = &summary->questions;
    Answers *answers = &summary->output[output];
    TRY(SCRATCH(&summary->scratch, answers->quantile, asked->levels));
    TRY(SCRATCH(&summary->scratch, answers->first, surrogate->space->dim));
    TRY(SCRATCH(&summary->scratch, answers->total, surrogate->space->dim));
    TRY(SCRATCH(&summary->scratch, answers->shapley, surrogate->space->dim));
    TRY(statistics_quantiles(surrogate, output, asked->levels, asked->level, answers->quantile));
    TRY(statistics_moments(surrogate, output, &answers->moments));
    TRY(statistics_sobol(surrogate, output, answers->first, answers->total));
    TRY(statistics_pairs(surrogate, output, answers->first, answers->total, &answers->second));
    TRY(statistics_shapley(surrogate, output, answers->shapley));
    if (asks_probability(asked))
        TRY(find_probability(surrogate, output, asked, &answers->probability));
    return DALPCE_OK;
}

Status summary_init(Summary *summary, const Checkpoint *checkpoint, const Questions *questions)
{
    *summary = (Summary){.checkpoint = checkpoint, .questions = *questions};
    TRY(omissions_failure_mass(checkpoint, &summary->failure_mass));
    TRY(warnings_find(checkpoint, questions->below, questions->above, &summary->warnings));
    if (!checkpoint->surrogate)
        return DALPCE_OK;
    TRY(SCRATCH(&summary->scratch, summary->output, checkpoint->outputs));
    for (size_t k = 0; k < checkpoint->outputs; k++)
        TRY(find_answers(summary, k));
    return DALPCE_OK;
}

void summary_free(Summary *summary)
{
    warnings_free(&summary->warnings);
    scratch_free(&summary->scratch);
}

const char *summary_caveat(const Summary *summary, size_t output)
{
    if (summary->output[output].moments.constant && summary->warnings.varies[output])
        return "The runs differ, but the fit has found no pattern in them, so the spread and the "
               "Sobol' indices are not known.";
    if (summary->output[output].moments.constant)
        return "The output is constant, so its skewness, kurtosis and Sobol' indices are "
               "undefined.";
    if (summary->output[output].moments.variance.value == 0)
        return "The output is constant but for a region that is too small to sample.";
    if (summary->checkpoint->space->correlation)
        return "Sobol' indices are undefined for correlated inputs; see their Shapley effects.";
    return NULL;
}

Estimate estimate_root(Estimate square)
{
    const double root = sqrt(square.value);
    return (Estimate){root, root > 0 ? square.error / (2 * root) : sqrt(square.error)};
}

NumberText estimate_text(Estimate estimate, int most, double spread)
{
    NumberText number = {"undefined"};
    if (isnan(estimate.value))
        return number;
    if (spread > 0 && fabs(estimate.value) > spread)
        most += (int)fmin(log10(fabs(estimate.value) / spread), 15);
    const bool sampled = estimate.error > 0 && estimate.value != 0;
    const double known = floor(log10(fabs(estimate.value))) - floor(log10(estimate.error)) + 1;
    const int digits = (int)fmin(sampled ? fmin(fmax(known, 2), most) : most, 15);
    const bool zeros = sampled && fabs(estimate.value) < pow(10, digits - 1);
    snprintf(number.text, sizeof number.text, zeros ? "%#.*g" : "%.*g", digits, estimate.value);
    return number;
}
