/* Second-order Sobol' indices. With Aⱼ for the point A with its tⱼ taken from B, the difference
 *
 *     Δ(A) = f(A) - f(Aⱼ) - f(Aₖ) + f(Aⱼₖ)
 *
 * holds only the parts of f that depend on both inputs. Δ(A) and Δ(B) share no other coordinate, so
 * the mean of their product is 4 times the variance of the part that depends on those two alone.
 * Where the two do not interact, every Δ is 0, and so is the error. */
#include "surrogate/sampling/two_points.h"
#include "surrogate/shares.h"

#include <math.h>

static const double round_off = 1e-12, least_share_shown = 5e-4;

typedef struct PairSample {
    TwoPoints points;
    size_t inputs, input[PAIRED_INPUTS];
    double single[PAIRED_INPUTS][2][PAIRS_AT_ONCE], both[2][PAIRS_AT_ONCE]; /* of A and of B */
    double sum[MOST_PAIRS][REPLICATES];
} PairSample;

/* The inputs with the largest total less first-order index, in their own order. */
static void choose_inputs(size_t dim, const Estimate *first, const Estimate *total,
                          PairSample *trial)
{
    for (size_t j = 0; j < dim; j++) {
        const double own = total[j].value - first[j].value;
        size_t ahead = 0;
        for (size_t k = 0; k < dim; k++) {
            const double other = total[k].value - first[k].value;
            ahead += other > own || (other == own && k < j);
        }
        if (!isnan(own) && ahead < PAIRED_INPUTS)
            trial->input[trial->inputs++] = j;
    }
}

static void exchange(const TwoPoints *points, size_t axis)
{
    for (size_t at = axis; at < points->count * points->box.dim; at += points->box.dim) {
        const double of_b = points->t[1][at];
        points->t[1][at] = points->t[0][at];
        points->t[0][at] = of_b;
    }
}

/* With one more coordinate exchanged. */
static Status evaluate(const TwoPoints *points, size_t axis, double y[2][PAIRS_AT_ONCE])
{
    exchange(points, axis);
    for (size_t side = 0; side < 2; side++)
        TRY(tree_evaluate(points->sampler->tree, points->count, points->t[side], y[side], NULL));
    exchange(points, axis);
    return DALPCE_OK;
}

static double sum_products(const PairSample *trial, size_t a, size_t b)
{
    double sum = 0;
    for (size_t i = 0; i < trial->points.count; i++) {
        double product = trial->points.weight[i] / 4;
        for (size_t side = 0; side < 2; side++)
            product *= (trial->points.y[side][i] - trial->single[a][side][i]) -
                       (trial->single[b][side][i] - trial->both[side][i]);
        sum += product;
    }
    return sum;
}

static Status add_points(PairSample *trial, size_t replicate)
{
    for (size_t a = 0; a < trial->inputs; a++)
        TRY(evaluate(&trial->points, trial->input[a], trial->single[a]));
    for (size_t a = 0, pair = 0; a < trial->inputs; a++) {
        exchange(&trial->points, trial->input[a]);
        for (size_t b = a + 1; b < trial->inputs; b++) {
            TRY(evaluate(&trial->points, trial->input[b], trial->both));
            trial->sum[pair++][replicate] += sum_products(trial, a, b);
        }
        exchange(&trial->points, trial->input[a]);
    }
    return DALPCE_OK;
}

static Status sample_pairs(const Surrogate *surrogate, size_t output, PairSample *trial,
                           PairIndices *pairs)
{
    Status status;
    Sampler sampler;
    TRY_DONE(sampler_init(&sampler, surrogate, output));
    TRY_DONE(two_points_init(&trial->points, &sampler, &sampler.active));
    const size_t points = two_points_affordable(&sampler, 2 * (1 + trial->inputs + pairs->count));
    for (size_t r = 0; r < REPLICATES; r++)
        for (size_t first = 0; first < points; first += PAIRS_AT_ONCE) {
            TRY_DONE(two_points_draw(&trial->points, r, first, size_min(points, PAIRS_AT_ONCE)));
            TRY_DONE(add_points(trial, r));
        }
    for (size_t k = 0; k < pairs->count; k++)
        pairs->pair[k].index = replicate_share(trial->sum[k], trial->points.variance);
done:
    sampler_free(&sampler);
    return status;
}

static bool may_interact(Estimate first, Estimate total)
{
    return total.value - first.value + total.error + first.error > round_off;
}

Status statistics_pairs(const Surrogate *surrogate, size_t output, const Estimate *first,
                        const Estimate *total, PairIndices *pairs)
{
    PairSample *trial;
    TRY(ALLOC(trial, 1));
    choose_inputs(surrogate->space->dim, first, total, trial);
    *pairs = (PairIndices){0};
    size_t interacting = 0;
    for (size_t a = 0; a < trial->inputs; a++) {
        interacting += may_interact(first[trial->input[a]], total[trial->input[a]]);
        for (size_t b = a + 1; b < trial->inputs; b++)
            pairs->pair[pairs->count++] = (PairIndex){.input = {trial->input[a], trial->input[b]}};
    }
    const Status status =
        interacting > 1 ? sample_pairs(surrogate, output, trial, pairs) : DALPCE_OK;
    for (PairIndex *pair = pairs->pair; pair < pairs->pair + pairs->count; pair++)
        if (pair->index.value + pair->index.error < round_off)
            pair->index = (Estimate){0};
    free(trial);
    return status;
}

PairIndices pairs_that_matter(const PairIndices *pairs)
{
    PairIndices sorted = {0};
    for (const PairIndex *pair = pairs->pair; pair < pairs->pair + pairs->count; pair++) {
        if (!(pair->index.value >= least_share_shown))
            continue;
        size_t at = sorted.count++;
        for (; at > 0 && sorted.pair[at - 1].index.value < pair->index.value; at--)
            sorted.pair[at] = sorted.pair[at - 1];
        sorted.pair[at] = *pair;
    }
    return sorted;
}
