#include "learn/hp_leaf.h"

#include "pce/growing.h"

#include <math.h>
#include <string.h>

static double clamp(double value, const Cell *leaf)
{
    return value < leaf->floor ? leaf->floor : value > leaf->ceiling ? leaf->ceiling : value;
}

/* The held-out residuals, weighted by volume, estimate the squared error over the leaf. */
static void measure(Cell *leaf, const Region *region)
{
    const Sample *sample = region->sample;
    double volume = 0, weighted = 0, plain = 0;
    for (size_t i = 0; i < leaf->count; i++) {
        const double residual = sample->y[leaf->run[i]] - clamp(leaf->held_out[i], leaf);
        volume += sample->volume[leaf->run[i]];
        weighted += sample->volume[leaf->run[i]] * residual * residual;
        plain += residual * residual;
    }
    const double box = region_box_mass(region), mass = region->walls ? fmin(volume, box) : box;
    leaf->noise = plain / (double)leaf->count;
    leaf->error = leaf->optimism * mass * (volume > 0 ? weighted / volume : leaf->noise);
    leaf->score = leaf->error + sample->resolution * mass;
}

/* A polynomial can swing wildly where it has no runs, so it is held near the range of its runs:
 * the worse it fits them, the nearer. A good fit whose swing is known to be small goes free. */
static void set_limits(Cell *leaf, const Region *region, const double *y)
{
    double low = y[0], high = y[0], square = 0;
    for (size_t i = 0; i < leaf->count; i++) {
        low = fmin(low, y[i]);
        high = fmax(high, y[i]);
        square += (y[i] - leaf->held_out[i]) * (y[i] - leaf->held_out[i]);
    }
    const double span = high - low, miss = sqrt(leaf->optimism * square / (double)leaf->count);
    const bool ample = leaf->count >= 2 * leaf->pce->terms;
    const bool unbounded =
        leaf->pce->terms == 1 || miss <= (region->walls || !ample ? 1e-7 : 5e-3) * span;
    const double margin = unbounded ? INFINITY : span * fmin(0.1 + 3e-3 * span / miss, 10) + miss;
    leaf->floor = low - margin;
    leaf->ceiling = high + margin;
}

/* In few inputs, a cut is a cheaper way on than a longer expansion. */
static size_t most_terms(size_t dim)
{
    return size_min(50 * dim, 300);
}

static size_t highest_degree(const Region *region, size_t runs)
{
    return size_min(region->sample->dim == 1 ? LIMIT_DEGREE : 20, runs);
}

static void set_weights(const Cell *leaf, const Sample *sample, double *weight)
{
    double mean = 0, total = 0;
    for (size_t i = 0; i < leaf->count; i++)
        mean += sample->volume[leaf->run[i]] / (double)leaf->count;
    for (size_t i = 0; i < leaf->count; i++)
        total += weight[i] = mean > 0 ? pow(sample->volume[leaf->run[i]] / mean + 1e-3, 0.5) : 1;
    for (size_t i = 0; i < leaf->count; i++)
        weight[i] *= (double)leaf->count / total;
}

static Status refit(Cell *leaf, const Region *region)
{
    Status status;
    const Sample *sample = region->sample;
    Scratch scratch = {0};
    Pce *basis = NULL, *pce;
    double *t, *y, *weight;
    TRY_DONE(sample_gather(sample, &scratch, leaf->count, leaf->run, &t));
    TRY_DONE(SCRATCH(&scratch, y, leaf->count));
    TRY_DONE(SCRATCH(&scratch, weight, leaf->count));
    for (size_t i = 0; i < leaf->count; i++)
        y[i] = sample->y[leaf->run[i]];
    set_weights(leaf, sample, weight);
    TRY_DONE(region_basis(region, highest_degree(region, leaf->count), &basis));
    TRY_DONE(RESIZE(leaf->held_out, leaf->count));
    const GrowingFit fit = {
        basis, leaf->count, t, y, weight, most_terms(sample->dim), region->walls == 0};
    TRY_DONE(fit_growing(&fit, &pce, leaf->held_out, &leaf->optimism));
    pce_free(leaf->pce);
    leaf->pce = pce;
    leaf->fitted = leaf->count;
    set_limits(leaf, region, y);
    measure(leaf, region);
done:
    pce_free(basis);
    scratch_free(&scratch);
    return status;
}

Status leaf_create(const Region *region, size_t count, const size_t *run, Cell **leaf)
{
    TRY(cell_create(count, run, leaf));
    const Status status = refit(*leaf, region);
    if (status != DALPCE_OK) {
        cell_free(*leaf);
        *leaf = NULL;
    }
    return status;
}

Status leaf_update(Cell *leaf, const Region *region, size_t count, const size_t *run, bool eager)
{
    Status status;
    const Sample *sample = region->sample;
    Scratch scratch = {0};
    double *t, *held_out, *noise;
    size_t kept = 0;
    TRY_DONE(sample_gather(sample, &scratch, count, run, &t));
    TRY_DONE(SCRATCH(&scratch, held_out, count));
    TRY_DONE(SCRATCH(&scratch, noise, count));
    TRY_DONE(cell_predict(leaf, sample->dim, count, t, run, held_out, noise));
    for (size_t i = 0, place = 0; i < count; i++)
        kept += cell_has_next(leaf, &place, run[i]);
    const bool lost = kept < leaf->count;
    const double before = leaf->noise;

    TRY_DONE(RESIZE(leaf->run, count));
    TRY_DONE(RESIZE(leaf->held_out, count));
    memcpy(leaf->run, run, count * sizeof *run);
    memcpy(leaf->held_out, held_out, count * sizeof *held_out);
    leaf->count = count;
    measure(leaf, region);
    const bool surprised = leaf->noise > 2 * before + sample->resolution;
    const bool grown = (double)count > (double)leaf->fitted * (eager ? 1 : 1.08);
    if (lost || surprised || grown)
        status = refit(leaf, region);
done:
    scratch_free(&scratch);
    return status;
}
