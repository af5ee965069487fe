/* The last fit of `classic`. It asks for no runs, and leaves none unused: those of an iteration
 * that the budget cut short, those that a restart set free, and imported ones. */
#include "learn/paper/classic/classic.h"

static Status mean_square_error(const Pce *pce, const Runs *runs, double *error)
{
    double *value, sum = 0;
    TRY(ALLOC(value, runs->count));
    const Status status = pce_evaluate(pce, runs->count, runs->t, value);
    for (size_t i = 0; i < runs->count; i++)
        sum += (value[i] - runs->y[i]) * (value[i] - runs->y[i]);
    *error = sum / (double)runs->count;
    free(value);
    return status;
}

/* With too few runs for a full fit, a sparse one must beat the inherited expansion on those runs.
 */
static Status try_sparse_fit(const ClassicRules *rules, Tree *tree, size_t leaf, const Runs *runs)
{
    if (2 * runs->count < rules->local_runs || runs->count < 3)
        return DALPCE_OK;
    Fitter cautious = rules->fitter;
    cautious.options.corrected = true;
    double inherited;
    Fit fit;
    TRY(mean_square_error(tree->node[leaf].pce, runs, &inherited));
    TRY(leaf_fit(&cautious, tree, leaf, runs, &fit));
    if (fit.corrected < inherited)
        leaf_adopt(&tree->node[leaf], &fit);
    else
        pce_free(fit.pce);
    return DALPCE_OK;
}

static Status finish_node(const ClassicRules *rules, Tree *tree, size_t at, const Runs *runs)
{
    Runs side[2];
    if (tree->node[at].kind == NODE_LEAF) {
        if (runs->count < rules->local_runs)
            return try_sparse_fit(rules, tree, at, runs);
        Fit fit;
        Cuts cuts;
        TRY(leaf_fit(&rules->fitter, tree, at, runs, &fit));
        leaf_adopt(&tree->node[at], &fit);
        if (runs->count < rules->parts * rules->local_runs ||
            fit.loo <= FIT_ROUND_OFF * fit.variance)
            return DALPCE_OK;
        TRY(leaf_choose_cuts(tree, at, rules->fitter.axes, fit.pce, rules->campaign->settings.cut,
                             rules->parts, &cuts));
        if (cuts.count == 0)
            return DALPCE_OK;
        for (size_t k = 0, rest = at; k < cuts.count; k++, rest = tree->node[rest].child[1])
            TRY(leaf_cut(tree, rest, rules->fitter.axes, (AxisCut){cuts.axis, cuts.at[k]}));
    }
    runs_split(runs, tree->node[at].axis, tree->node[at].cut, side);
    TRY(finish_node(rules, tree, tree->node[at].child[0], &side[0]));
    return finish_node(rules, tree, tree->node[at].child[1], &side[1]);
}

Status classic_finish_tree(const ClassicRules *rules, size_t output, Tree *tree)
{
    const Design *design = &rules->campaign->design;
    Status status;
    Scratch scratch = {0};
    Runs runs;
    TRY_DONE(runs_gather(design, output, design->count, NULL, &scratch, &runs));
    status = finish_node(rules, tree, 0, &runs);
done:
    scratch_free(&scratch);
    return status;
}
