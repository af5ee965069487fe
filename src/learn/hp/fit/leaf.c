#include "learn/hp/fit/leaf.h"

#include "pce/growing.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

static double scaled_distance(const Sample *sample, const double *t, size_t run)
{
    double square = 0;
    for (size_t j = 0; j < sample->dim; j++) {
        const double apart = (t[j] - sample->t[run * sample->dim + j]) * sample->basis->scale[j];
        square += apart * apart;
    }
    return square;
}

/* Whether a probe is several times farther from all the leaf's runs than from its own. */
static bool is_remote(const Cell *leaf, const Sample *sample, const double *t, size_t owner)
{
    const size_t dim = sample->dim;
    const double patch =
        square_distance(dim, sample->lower + owner * dim, sample->upper + owner * dim);
    const double near = 6 * fmax(scaled_distance(sample, t, owner), 2 * patch);
    for (size_t i = leaf->count; i-- > 0;)
        if (scaled_distance(sample, t, leaf->run[i]) < near)
            return false;
    return true;
}

/* Under a front, a leaf may reach far from its runs, in among those of other leaves. There it is as
 * likely wrong as right, whatever its residuals say. */
static Status add_remote_error(Cell *leaf, const Region *region)
{
    const Sample *sample = region->sample;
    const double *worst = NULL;
    double most = 0;
    for (size_t k = 0, place = 0; k < region->probes; k++) {
        const size_t probe = region->probe[k], owner = (size_t)sample->probe_run[probe];
        const double *t = sample->probe_t + probe * sample->dim;
        if (sample->probe_volume[probe] == 0 || cell_has_next(leaf, &place, owner) ||
            !is_remote(leaf, sample, t, owner))
            continue;
        const double step = cell_limit(leaf, pce_value(leaf->pce, t)) - sample->y[owner];
        const double error =
            sample->probe_volume[probe] * fmin(step * step, 100 * sample->variance) / 2;
        leaf->error += error;
        leaf->score += error;
        if (error > most) {
            most = error;
            worst = t;
        }
    }
    return most > leaf->error / 100 ? cell_set_blank(leaf, sample->dim, worst, most / leaf->error)
                                    : DALPCE_OK;
}

/* The held-out residuals, weighted by volume, estimate the squared error over the leaf. The score,
 * which chooses among fits, must distrust them more than the estimate does. */
static Status measure(Cell *leaf, const Region *region)
{
    const Sample *sample = region->sample;
    double volume = 0, weighted = 0, plain = 0;
    for (size_t i = 0; i < leaf->count; i++) {
        const double residual = sample->y[leaf->run[i]] - cell_limit(leaf, leaf->held_out[i]);
        volume += sample->volume[leaf->run[i]];
        weighted += sample->volume[leaf->run[i]] * residual * residual;
        plain += residual * residual;
    }
    const double box = region_box_mass(region), mass = region->walls ? fmin(volume, box) : box;
    leaf->mass = mass;
    leaf->noise = plain / (double)leaf->count;
    const double square = mass * (volume > 0 ? weighted / volume : leaf->noise);
    leaf->error = pow(leaf->optimism, 0.7) * square;
    leaf->score = leaf->optimism * square + sample->resolution * mass;
    return region->walls ? add_remote_error(leaf, region) : DALPCE_OK;
}

static bool is_bounded(const Region *region)
{
    for (size_t j = 0; j < region->sample->dim; j++)
        if (isinf(region->upper[j] - region->lower[j]))
            return false;
    return true;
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
    const double margin =
        unbounded ? INFINITY
                  : span * fmin(0.1 + 3e-3 * span / miss, is_bounded(region) ? 0.3 : 2) + miss;
    leaf->floor = low - margin;
    leaf->ceiling = high + margin;
}

/* In few inputs, a cut is a cheaper way on than a longer expansion. */
static size_t most_terms(size_t dim)
{
    return size_min(50 * dim, 300);
}

/* Some of the region's probes, with their shares of its volume. */
static Status choose_probes(const Region *region, Scratch *scratch, size_t most, GrowingFit *fit)
{
    const Sample *sample = region->sample;
    size_t count = 0;
    size_t *chosen;
    double *t, *share, total = 1e-300;
    TRY(SCRATCH(scratch, chosen, region->probes));
    for (size_t k = 0; k < region->probes; k++)
        if (sample->probe_volume[region->probe[k]] > 0)
            chosen[count++] = region->probe[k];
    const size_t all = count;
    count = size_min(all, most);
    TRY(SCRATCH(scratch, share, count));
    for (size_t k = 0; k < count; k++) {
        chosen[k] = chosen[k * all / count];
        total += sample->probe_volume[chosen[k]];
    }
    for (size_t k = 0; k < count; k++)
        share[k] = sample->probe_volume[chosen[k]] / total;
    TRY(gather_rows(scratch, sample->dim, sample->probe_t, count, chosen, &t));
    fit->probes = count;
    fit->probe_t = t;
    fit->probe_share = share;
    return DALPCE_OK;
}

static void set_weights(const Cell *leaf, const Sample *sample, double *weight)
{
    double mean = 0, total = 0;
    for (size_t i = 0; i < leaf->count; i++)
        mean += sample->volume[leaf->run[i]] / (double)leaf->count;
    for (size_t i = 0; i < leaf->count; i++)
        total += weight[i] = mean > 0 ? sqrt(sample->volume[leaf->run[i]] / mean + 1e-3) : 1;
    for (size_t i = 0; i < leaf->count; i++)
        weight[i] *= (double)leaf->count / total;
}

static double squared_miss(const GrowingFit *fit, const double *held_out, size_t i)
{
    return (fit->y[i] - held_out[i]) * (fit->y[i] - held_out[i]);
}

/* A run or two of another branch spoil the fit everywhere, and are too few for a leaf of their own.
 * If the rest fit far better without them, they are left out; their residuals still count in the
 * error, and so draw new runs. */
static Status spare_outliers(const GrowingFit *fit, double *weight, Scratch *scratch,
                             GrownFit *grown)
{
    double total = 0, apart = 0, rest = 0, low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < fit->count; i++) {
        total += squared_miss(fit, grown->held_out, i);
        low = fmin(low, fit->y[i]);
        high = fmax(high, fit->y[i]);
    }
    const double far = fmax(total / 5, (high - low) * (high - low) / 25);
    for (size_t i = 0; i < fit->count; i++)
        if (squared_miss(fit, grown->held_out, i) > far) {
            apart += squared_miss(fit, grown->held_out, i);
            weight[i] = 1e-16;
        }
    if (fit->count < 16 || apart <= 0.6 * total)
        return DALPCE_OK;
    GrownFit other = {0};
    TRY(SCRATCH(scratch, other.held_out, fit->count));
    TRY(fit_growing(fit, &other));
    for (size_t i = 0; i < fit->count; i++)
        rest +=
            squared_miss(fit, grown->held_out, i) > far ? 0 : squared_miss(fit, other.held_out, i);
    if (rest * other.optimism < 0.1 * (total - apart) * grown->optimism) {
        Pce *const first = grown->pce;
        memcpy(grown->held_out, other.held_out, fit->count * sizeof *other.held_out);
        other.held_out = grown->held_out;
        *grown = other;
        other.pce = first;
    }
    pce_free(other.pce);
    return DALPCE_OK;
}

static Status refit(Cell *leaf, const Region *region)
{
    Status status;
    const Sample *sample = region->sample;
    Scratch scratch = {0};
    Pce *basis = NULL;
    double *t, *y, *weight;
    TRY_DONE(sample_gather(sample, &scratch, leaf->count, leaf->run, &t));
    TRY_DONE(SCRATCH(&scratch, y, leaf->count));
    TRY_DONE(SCRATCH(&scratch, weight, leaf->count));
    for (size_t i = 0; i < leaf->count; i++)
        y[i] = sample->y[leaf->run[i]];
    set_weights(leaf, sample, weight);
    TRY_DONE(region_basis(region, leaf->count, &basis));
    TRY_DONE(RESIZE(leaf->held_out, leaf->count));
    GrowingFit fit = {.basis = basis,
                      .count = leaf->count,
                      .t = t,
                      .y = y,
                      .weight = weight,
                      .most_terms = most_terms(sample->dim),
                      .solver = sample->solver,
                      .whole_box = region->walls == 0};
    GrownFit grown = {.held_out = leaf->held_out};
    TRY_DONE(choose_probes(region, &scratch, size_min(200 + 2 * leaf->count, 2000), &fit));
    TRY_DONE(fit_growing(&fit, &grown));
    status = spare_outliers(&fit, weight, &scratch, &grown);
    pce_free(leaf->pce);
    leaf->pce = grown.pce;
    TRY_DONE(status);
    leaf->optimism = grown.optimism;
    const bool blank = grown.weakest_share > 0.02;
    TRY_DONE(cell_set_blank(leaf, sample->dim,
                            blank ? fit.probe_t + grown.weakest * sample->dim : NULL,
                            grown.weakest_share));
    leaf->fitted = region->walls && !region->wall[region->walls - 1].level ? 0 : leaf->count;
    set_limits(leaf, region, y);
    status = measure(leaf, region);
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
    TRY_DONE(measure(leaf, region));
    const bool surprised = leaf->noise > 2 * before + sample->resolution;
    const bool grown =
        (double)count > (double)leaf->fitted * (eager || leaf->blank_share > 0.2 ? 1 : 1.08);
    if (lost || surprised || grown)
        status = refit(leaf, region);
done:
    scratch_free(&scratch);
    return status;
}
