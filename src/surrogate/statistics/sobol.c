/* Sobol' indices, of the whole tree and of one leaf. */
#include "surrogate/statistics/moments.h"
#include "surrogate/statistics/sobol_exact.h"

#include <math.h>
#include <string.h>

#define ANY_LEAF SIZE_MAX

enum { FEWEST_POINTS = 4096 };

/* A leaf gets more points until enough pairs lie in it, or the evaluations reach a bound. Too few
 * pairs give no indices. */
enum { LEAF_POINTS = 2048, LEAF_PAIRS = 512, FEWEST_PAIRS = 64, LEAF_EVALUATIONS = 1 << 17 };

/* The weighted mean of (y - y')² over pairs of values, by replicate. */
typedef struct Contrast {
    double sum[REPLICATES], pairs[REPLICATES];
} Contrast;

/* Pick and freeze. A and B are independent points, and Cⱼ is A with its tⱼ taken from B. Then
 *
 *     total index = E[(f(A) - f(Cⱼ))²] / D,  1 - first index = E[(f(B) - f(Cⱼ))²] / D,
 *
 * with D = E[(f(A) - f(B))²] = 2 Var f. Within a leaf, a pair counts if both points lie in it. */
typedef struct Trial {
    const Sampler *sampler;
    Box box;
    size_t leaf;
    size_t batches; /* done so far */
    size_t room;    /* in batches; many leaves are quicker to evaluate with many points at once */
    double *a, *b, *at_a, *at_b, *at_c, *weight;
    size_t *located;
    Contrast all, *first, *total;
    double hits, mean, squares; /* of f(A) and f(B), by Welford's updates */
} Trial;

static Status trial_init(Trial *trial, Sampler *sampler, size_t leaf)
{
    const size_t dim = sampler->tree->dim;
    Scratch *scratch = &sampler->scratch;
    *trial = (Trial){.sampler = sampler, .leaf = leaf};
    trial->room = leaf == ANY_LEAF ? size_min(sampler->tree->count / 8, 2048 / (dim + 1)) + 2 : 8;
    const size_t points = trial->room * BATCH;
    sampler_box(sampler, leaf == ANY_LEAF ? 0 : leaf, &trial->box);
    TRY(SCRATCH(scratch, trial->a, points * dim));
    TRY(SCRATCH(scratch, trial->b, points * dim));
    TRY(SCRATCH(scratch, trial->at_a, points));
    TRY(SCRATCH(scratch, trial->at_b, points));
    TRY(SCRATCH(scratch, trial->at_c, points));
    TRY(SCRATCH(scratch, trial->weight, points));
    TRY(SCRATCH(scratch, trial->located, points));
    TRY(SCRATCH(scratch, trial->first, dim));
    return SCRATCH(scratch, trial->total, dim);
}

/* NaN outside the trial's leaf. */
static Status evaluate(const Trial *trial, size_t count, const double *t, double *y)
{
    const bool local = trial->leaf != ANY_LEAF;
    TRY(tree_evaluate(trial->sampler->tree, count, t, y, local ? trial->located : NULL));
    for (size_t i = 0; local && i < count; i++)
        if (trial->located[i] != trial->leaf)
            y[i] = NAN;
    return DALPCE_OK;
}

static void add_pairs(Contrast *contrast, size_t count, const double *weight, const double *y,
                      const double *other)
{
    for (size_t i = 0; i < count; i++) {
        const double difference = y[i] - other[i];
        if (isnan(difference))
            continue;
        contrast->sum[i % BATCH / REPLICATE_POINTS] += weight[i] * difference * difference;
        contrast->pairs[i % BATCH / REPLICATE_POINTS] += weight[i];
    }
}

static void add_values(Trial *trial, size_t count, const double *y)
{
    for (size_t i = 0; i < count; i++) {
        if (isnan(y[i]) || trial->weight[i] == 0)
            continue;
        const double deviation = y[i] - trial->mean;
        trial->hits += trial->weight[i];
        trial->mean += trial->weight[i] * deviation / trial->hits;
        trial->squares += trial->weight[i] * deviation * (y[i] - trial->mean);
    }
}

static void swap_column(const Trial *trial, size_t count, size_t axis)
{
    for (size_t at = axis; at < count * trial->box.dim; at += trial->box.dim) {
        const double kept = trial->a[at];
        trial->a[at] = trial->b[at];
        trial->b[at] = kept;
    }
}

static Status compare_points(Trial *trial, size_t count)
{
    const ActiveAxes *active = &trial->sampler->active;
    TRY(evaluate(trial, count, trial->a, trial->at_a));
    TRY(evaluate(trial, count, trial->b, trial->at_b));
    add_values(trial, count, trial->at_a);
    add_values(trial, count, trial->at_b);
    add_pairs(&trial->all, count, trial->weight, trial->at_a, trial->at_b);
    for (const size_t *j = active->axis; j < active->axis + active->count; j++) {
        swap_column(trial, count, *j);
        TRY(evaluate(trial, count, trial->a, trial->at_c));
        swap_column(trial, count, *j);
        add_pairs(&trial->total[*j], count, trial->weight, trial->at_a, trial->at_c);
        add_pairs(&trial->first[*j], count, trial->weight, trial->at_b, trial->at_c);
    }
    return DALPCE_OK;
}

/* Goes on until there have been so many batches. */
static Status run_trial(Trial *trial, size_t batches)
{
    const Sampler *sampler = trial->sampler;
    const ActiveAxes *active = &sampler->active;
    const size_t columns = 2 * active->count;
    while (trial->batches < batches) {
        size_t count = 0;
        for (; count < trial->room * BATCH && trial->batches < batches; count += BATCH) {
            const size_t at = count * trial->box.dim;
            sampler_cube(sampler, sample_key(USE_SOBOL, trial->leaf), trial->batches++, columns);
            double *weight = trial->weight + count;
            for (size_t i = 0; i < BATCH; i++)
                weight[i] = 1;
            place_tilted(sampler, &trial->box, sampler->u, columns, trial->a + at, weight);
            place_tilted(sampler, &trial->box, sampler->u + active->count, columns, trial->b + at,
                         weight);
        }
        TRY(compare_points(trial, count));
    }
    return DALPCE_OK;
}

/* Without the replicate `skipped`, which is REPLICATES for none. */
static double mean_square(const Contrast *contrast, size_t skipped)
{
    double sum = 0, pairs = 0;
    for (size_t r = 0; r < REPLICATES; r++)
        if (r != skipped) {
            sum += contrast->sum[r];
            pairs += contrast->pairs[r];
        }
    return sum / pairs;
}

/* With the jackknife's error. */
static Estimate ratio(const Contrast *part, const Contrast *all)
{
    double without[REPLICATES + 1];
    for (size_t r = 0; r <= REPLICATES; r++)
        without[r] = mean_square(part, r) / mean_square(all, r);
    return (Estimate){without[REPLICATES], (REPLICATES - 1) * estimate_from(without).error};
}

static double as_share(double value)
{
    return value < 0 ? 0 : value > 1 ? 1 : value;
}

static void read_indices(const Trial *trial, size_t axis, Estimate *first, Estimate *total)
{
    *first = ratio(&trial->first[axis], &trial->all);
    first->value = as_share(1 - first->value);
    *total = ratio(&trial->total[axis], &trial->all);
    total->value = as_share(total->value);
}

/* For the active axes. `first` is left alone if it is known. */
static Status sample_indices(Sampler *sampler, bool first_known, Estimate *first, Estimate *total)
{
    const ActiveAxes *active = &sampler->active;
    const double points = 4 * (double)sampler->points / (double)(active->count + 2);
    Trial trial;
    TRY(trial_init(&trial, sampler, ANY_LEAF));
    TRY(run_trial(&trial, batches_for(fmax(points, FEWEST_POINTS * fmax(sampler->thrift, 0.25)))));
    for (const size_t *j = active->axis; j < active->axis + active->count; j++) {
        Estimate unused;
        read_indices(&trial, *j, first_known ? &unused : &first[*j], &total[*j]);
        /* No total is below its first-order index; the surer of the two stands. */
        if (first[*j].value > total[*j].value && first[*j].error < total[*j].error)
            total[*j].value = first[*j].value;
        else if (first[*j].value > total[*j].value)
            first[*j].value = total[*j].value;
    }
    return DALPCE_OK;
}

static bool is_all_plain(const Sampler *sampler)
{
    const Tree *tree = sampler->tree;
    for (size_t i = 0; i < tree->count; i++)
        if (tree->node[i].kind != NODE_PLANE && !is_plain_leaf(tree, i, sampler->axes))
            return false;
    return true;
}

/* For the active axes of an output that is not constant. */
static Status find_indices(Sampler *sampler, const Moments *moments, Estimate *first,
                           Estimate *total)
{
    const ActiveAxes *active = &sampler->active;
    if (active->count == 1) {
        first[active->axis[0]].value = total[active->axis[0]].value = 1;
        return DALPCE_OK;
    }
    if (!is_all_plain(sampler))
        return sample_indices(sampler, false, first, total);

    const double variance = moments->variance.value;
    double own[LIMIT_INPUTS], other[LIMIT_INPUTS];
    bool done = true;
    if (sampler->tree->count == 1) {
        pce_partial_variances(sampler->tree->node[0].pce, own, other);
    } else {
        TRY(exact_first_variances(sampler, moments->mean.value, own));
        TRY(exact_other_variances(sampler, moments->mean.value, other, &done));
        for (size_t j = 0; j < sampler->tree->dim; j++)
            other[j] = fmax(variance - other[j], own[j]);
    }
    for (const size_t *j = active->axis; j < active->axis + active->count; j++) {
        first[*j].value = as_share(own[*j] / variance);
        total[*j].value = as_share(other[*j] / variance);
    }
    return done ? DALPCE_OK : sample_indices(sampler, true, first, total);
}

Status statistics_sobol(const Surrogate *surrogate, size_t output, Estimate *first, Estimate *total)
{
    Status status;
    Sampler sampler;
    Moments moments;
    const size_t dim = surrogate->space->dim;
    memset(first, 0, dim * sizeof *first);
    memset(total, 0, dim * sizeof *total);
    TRY_DONE(sampler_init(&sampler, surrogate, output));
    TRY_DONE(sampler_rough_moments(&sampler, &moments));
    if (!moments.constant)
        TRY_DONE(find_indices(&sampler, &moments, first, total));
    for (size_t j = 0; j < dim; j++)
        if (moments.constant || surrogate->space->correlated[j])
            first[j] = total[j] = (Estimate){NAN, 0};
done:
    sampler_free(&sampler);
    return status;
}

static double count_pairs(const Contrast *contrast)
{
    double pairs = 0;
    for (size_t r = 0; r < REPLICATES; r++)
        pairs += contrast->pairs[r];
    return pairs;
}

static Status sample_leaf(Sampler *sampler, size_t leaf, double *mean, double *variance,
                          double *first, double *total)
{
    Trial trial;
    TRY(trial_init(&trial, sampler, leaf));
    const double points = (double)sampler->points * trial.box.mass / 4;
    TRY(run_trial(&trial, batches_for(fmax(points, LEAF_POINTS))));
    while (count_pairs(&trial.all) < LEAF_PAIRS &&
           trial.batches * BATCH * (sampler->active.count + 2) <
               (size_t)(LEAF_EVALUATIONS * sampler->thrift))
        TRY(run_trial(&trial, 2 * trial.batches));
    *mean = trial.hits > 0 ? trial.mean : NAN;
    *variance = trial.hits > 1 ? trial.squares / trial.hits : NAN;
    const bool known = count_pairs(&trial.all) >= FEWEST_PAIRS;
    for (size_t j = 0; j < trial.box.dim; j++)
        first[j] = total[j] = known ? 0 : NAN;
    for (size_t a = 0; known && a < sampler->active.count; a++) {
        const size_t j = sampler->active.axis[a];
        Estimate own, with_others;
        read_indices(&trial, j, &own, &with_others);
        first[j] = fmin(own.value, with_others.value);
        total[j] = with_others.value;
    }
    return DALPCE_OK;
}

Status statistics_leaf(const Surrogate *surrogate, size_t output, size_t node, double *mean,
                       double *variance, double *first, double *total)
{
    const Tree *tree = surrogate->tree[output];
    if (is_plain_leaf(tree, node, surrogate->space->axis[surrogate->chart])) {
        const Pce *pce = tree->node[node].pce;
        *mean = pce->coefficient[0];
        *variance = pce_variance(pce);
        pce_partial_variances(pce, first, total);
        for (size_t j = 0; j < tree->dim; j++) {
            first[j] /= *variance;
            total[j] /= *variance;
        }
    } else {
        Sampler sampler;
        Status status = sampler_init(&sampler, surrogate, output);
        if (status == DALPCE_OK)
            status = sample_leaf(&sampler, node, mean, variance, first, total);
        sampler_free(&sampler);
        TRY(status);
    }
    if (is_round_off(sqrt(*variance), *mean))
        *variance = 0;
    for (size_t j = 0; j < tree->dim; j++)
        if (!(*variance > 0) || surrogate->space->correlated[j])
            first[j] = total[j] = NAN;
    return DALPCE_OK;
}
