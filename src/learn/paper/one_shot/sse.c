/* `sse`: stochastic spectral embedding (Marelli, Wagner, Lataniotis and Sudret, arXiv:2004.04480).
 *
 * Each subdomain with enough runs fits the residual of those above it, and is halved. The design is
 * fixed and the halving goes on to the end, so the order in which subdomains are taken changes
 * nothing: here it is depth first. A leaf holds the sum of the expansions along its path. */
#include "learn/paper/one_shot/one_shot.h"

#include "pce/kernels.h"
#include "pce/terms.h"

enum { LOWEST_DEGREE = 2, HIGHEST_DEGREE = 6 };

typedef struct Embedding {
    const Campaign *campaign;
    Tree *tree;
    size_t local_runs;
    double round_off; /* an error that no further level can lower */
} Embedding;

static Status least_runs(const LearnerSettings *settings, size_t dim, size_t *runs)
{
    TRY(fit_check_degree(dim, settings->degree));
    return runs_for_local_fit(settings, dim, settings->degree == 1 ? 1 : LOWEST_DEGREE, runs);
}

/* a + b, for two expansions that are orthonormal on the same box. */
static Status add_expansions(const Pce *a, const Pce *b, Pce **sum)
{
    Status status = DALPCE_OK;
    const Pce *const part[] = {a, b};
    TermSet terms = {.dim = a->dim};
    for (size_t p = 0; p < 2; p++)
        for (size_t k = 0; k < part[p]->terms; k++)
            TRY_DONE(terms_add(&terms, part[p]->index + k * terms.dim));
    TRY_DONE(pce_with_terms(a->degree > b->degree ? a : b, terms.count, terms.index, NULL, sum));
    for (size_t p = 0; p < 2; p++)
        for (size_t k = 0; k < part[p]->terms; k++)
            (*sum)->coefficient[terms_find(&terms, part[p]->index + k * terms.dim)] +=
                part[p]->coefficient[k];
done:
    terms_free(&terms);
    return status;
}

static Status subtract(const Pce *pce, const Runs *runs)
{
    double *value;
    TRY(ALLOC(value, runs->count));
    const Status status = pce_evaluate(pce, runs->count, runs->t, value);
    for (size_t i = 0; i < runs->count; i++)
        runs->y[i] -= value[i];
    free(value);
    return status;
}

/* Fits the residual in a leaf and moves it from the runs to the leaf. Its Sobol' indices choose
 * the plane.
 *
 * The levels above have seen these runs, so the residual is smaller than it would be at fresh
 * points. `optimism` is the product of their leave-one-out errors over their mean squared
 * residuals, and scales the leaf's error. */
static Status add_level(Embedding *e, size_t leaf, const Runs *residual, double *optimism,
                        Cuts *cuts)
{
    Status status;
    const size_t highest = one_shot_degree(e->campaign, residual->count, HIGHEST_DEGREE);
    const Fitter fitter = fitter_for(e->campaign, LOWEST_DEGREE, highest);
    Node *node = &e->tree->node[leaf];
    Fit fit;
    TRY(leaf_fit(&fitter, e->tree, leaf, residual, &fit));
    Fit total = fit;
    TRY_DONE(leaf_choose_cuts(e->tree, leaf, fitter.axes, fit.pce, CUT_VOLUME, 2, cuts));
    TRY_DONE(subtract(fit.pce, residual));
    TRY_DONE(node->pce ? add_expansions(node->pce, fit.pce, &total.pce)
                       : pce_copy(fit.pce, &total.pce));
    total.corrected *= *optimism;
    leaf_adopt(node, &total);
    const double left = dot(residual->count, residual->y, residual->y) / (double)residual->count;
    *optimism *= fit.loo > left && left > 0 ? fit.loo / left : 1;
    if (leaf == 0)
        e->round_off = FIT_ROUND_OFF * fit.variance;
done:
    pce_free(fit.pce);
    return status;
}

static Status embed(Embedding *e, size_t leaf, const Runs *residual, double optimism)
{
    const Design *design = &e->campaign->design;
    Cuts cuts;
    Runs side[2];
    if (residual->count < e->local_runs)
        return DALPCE_OK;
    TRY(add_level(e, leaf, residual, &optimism, &cuts));
    if (cuts.count == 0 || e->tree->node[leaf].error <= e->round_off)
        return DALPCE_OK;
    const AxisCut plane = {cuts.axis, cuts.at[0]};
    runs_split(residual, plane.axis, plane.cut, side);
    if (size_max(side[0].count, side[1].count) < e->local_runs)
        return DALPCE_OK;
    TRY(leaf_cut(e->tree, leaf, design->space->axis[design->chart], plane));
    TRY(embed(e, e->tree->node[leaf].child[0], &side[0], optimism));
    return embed(e, e->tree->node[leaf].child[1], &side[1], optimism);
}

static Status build(const Campaign *campaign, const Runs *runs, Tree *tree)
{
    Embedding embedding = {.campaign = campaign, .tree = tree};
    TRY(least_runs(&campaign->settings, tree->dim, &embedding.local_runs));
    return embed(&embedding, 0, runs, 1);
}

static Status create(Campaign *campaign, void **state)
{
    size_t runs;
    TRY(least_runs(&campaign->settings, campaign->design.dim, &runs));
    return one_shot_create(campaign, build, runs, state);
}

const Method sse_method = {
    .chart = CHART_NATURAL,
    .version = 1,
    .least_runs = least_runs,
    .create = create,
    .destroy = one_shot_destroy,
    .think = one_shot_think,
    .propose = one_shot_propose,
    .progress = one_shot_progress,
    .tree = one_shot_tree,
    .save = one_shot_save,
    .restore = one_shot_restore,
};
