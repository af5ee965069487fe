#include "learn/hp/model/model.h"

#include "learn/hp/model/tuning.h"

#include <math.h>
#include <string.h>

/* Of a run that is left out. With 0 it would have no held-out prediction. */
static const double negligible_weight = 1e-16;

struct LeafModel {
    Pce *pce;
    double floor, ceiling;
};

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
                                 GrownFit *grown)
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
        Pce *const first = grown->pce;
        memcpy(grown->held_out, other.held_out, fit->count * sizeof *other.held_out);
        other.held_out = grown->held_out;
        *grown = other;
        other.pce = first;
    }
    pce_free(other.pce);
    return DALPCE_OK;
}

/* A polynomial can swing wildly where it has no runs, so its predictions are held near the range
 * of its runs: the worse it fits them, the nearer. */
static void set_limits(LeafModel *model, const Training *training, const GrownFit *grown)
{
    const double *y = training->y;
    double low = y[0], high = y[0], square = 0;
    for (size_t i = 0; i < training->count; i++) {
        low = fmin(low, y[i]);
        high = fmax(high, y[i]);
        square += (y[i] - grown->held_out[i]) * (y[i] - grown->held_out[i]);
    }
    const double span = high - low, miss = sqrt(grown->optimism * square / (double)training->count);
    const bool trusted = training->whole_box && training->count >= 2 * model->pce->terms;
    const bool unlimited =
        model->pce->terms == 1 || miss <= (trusted ? accurate_fit : exact_fit) * span;
    const double widest = training->bounded ? widest_bounded_margin : widest_unbounded_margin;
    const double margin =
        unlimited ? INFINITY : span * fmin(least_margin + margin_gain * span / miss, widest) + miss;
    model->floor = low - margin;
    model->ceiling = high + margin;
}

Status leaf_model_fit(const Training *training, LeafModel **model, FitQuality *quality)
{
    Status status;
    Scratch scratch = {0};
    GrownFit grown = {.held_out = quality->held_out};
    double *weight;
    *model = NULL;
    TRY_DONE(SCRATCH(&scratch, weight, training->count));
    set_weights(training, weight);
    const GrowingFit fit = {
        .basis = training->basis,
        .count = training->count,
        .t = training->t,
        .y = training->y,
        .weight = weight,
        .most_terms = size_min(TERMS_FOR_AN_INPUT * training->basis->dim, MOST_LEAF_TERMS),
        .solver = training->solver,
        .probes = training->probes,
        .probe_t = training->probe_t,
        .probe_share = training->probe_share,
        .whole_box = training->whole_box};
    TRY_DONE(fit_growing(&fit, &grown));
    TRY_DONE(leave_out_outliers(&fit, weight, &scratch, &grown));
    TRY_DONE(ALLOC(*model, 1));
    (*model)->pce = grown.pce;
    grown.pce = NULL;
    set_limits(*model, training, &grown);
    *quality = (FitQuality){quality->held_out, grown.optimism, grown.weakest, grown.weakest_share};
done:
    pce_free(grown.pce);
    scratch_free(&scratch);
    return status;
}

void leaf_model_free(LeafModel *model)
{
    if (model)
        pce_free(model->pce);
    free(model);
}

double leaf_model_clamp(const LeafModel *model, double value)
{
    return value < model->floor ? model->floor : value > model->ceiling ? model->ceiling : value;
}

Status leaf_model_predict(const LeafModel *model, size_t count, const double *t, double *y)
{
    TRY(pce_evaluate(model->pce, count, t, y));
    for (size_t i = 0; i < count; i++)
        y[i] = leaf_model_clamp(model, y[i]);
    return DALPCE_OK;
}

double leaf_model_value(const LeafModel *model, const double *t)
{
    return leaf_model_clamp(model, pce_value(model->pce, t));
}

size_t leaf_model_unknowns(const LeafModel *model)
{
    return model->pce->terms;
}

void leaf_model_importance(const LeafModel *model, double *total)
{
    pce_partial_variances(model->pce, NULL, total);
}

/* A plane may have moved since the fit, which leaves its basis orthonormal on another box. */
static Status copy_onto_box(const Pce *pce, const Distribution *axes, const double *lower,
                            const double *upper, Pce **copy)
{
    Pce *basis;
    bool same = true;
    TRY(pce_create(pce->dim, 0, 1, &basis));
    for (size_t j = 0; j < pce->dim; j++) {
        pce_set_axis(basis, j, &axes[j], lower[j], upper[j]);
        same = same && basis->center[j] == pce->center[j] && basis->scale[j] == pce->scale[j];
    }
    pce_free(basis);
    return same ? pce_copy(pce, copy) : pce_reexpand(pce, axes, lower, upper, copy);
}

Status leaf_model_to_node(const LeafModel *model, const Distribution *axes, Tree *tree, size_t leaf)
{
    Node *node = &tree->node[leaf];
    node->floor = model->floor;
    node->ceiling = model->ceiling;
    return copy_onto_box(model->pce, axes, tree->lower + leaf * tree->dim,
                         tree->upper + leaf * tree->dim, &node->pce);
}

void leaf_model_pack(const LeafModel *model, Pack *pack)
{
    pack_double(pack, model->floor);
    pack_double(pack, model->ceiling);
    pce_pack(model->pce, pack);
}

Status leaf_model_unpack(Unpack *from, size_t dim, LeafModel **model)
{
    TRY(ALLOC(*model, 1));
    (*model)->floor = unpack_double(from);
    (*model)->ceiling = unpack_double(from);
    return pce_unpack(from, dim, &(*model)->pce);
}
