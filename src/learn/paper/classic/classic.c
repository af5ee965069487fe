/* `classic` as ask and tell. An iteration plans its points all at once, and the next one starts
 * when they have been handed out, whether or not their results are in. */
#include "learn/paper/classic/classic.h"

#include "base/limits.h"
#include "surrogate/statistics.h"

#include <math.h>

enum {
    DEFAULT_DEGREE = 2,
    SCREENING_PER_INPUT = 1000,
    CANDIDATES_PER_TERM = 5,
    DEFAULT_RESTART = 20,
    DEFAULT_PARTS = 2,
};

typedef struct Classic {
    ClassicRules rules;
    Decomposition *decomposition; /* for each output */
    Hypercubes start;             /* the design until the first fit */
    double *plan;                 /* n_sim × dim, in the unit cube */
    size_t planned, handed_out;
    size_t failures; /* in the design when the plan was made */
} Classic;

static size_t or_default(size_t setting, size_t otherwise)
{
    return setting ? setting : otherwise;
}

static Status least_runs(const LearnerSettings *settings, size_t dim, size_t *runs)
{
    if (settings->screening > LIMIT_SCREENING)
        return FAIL(DALPCE_INVALID, "%zu screening candidates are past the limit of %d",
                    settings->screening, LIMIT_SCREENING);
    if (settings->candidates > LIMIT_CANDIDATES)
        return FAIL(DALPCE_INVALID, "%zu local candidates are past the limit of %d",
                    settings->candidates, LIMIT_CANDIDATES);
    if (settings->parts == 1 || settings->parts > MOST_PARTS)
        return FAIL(DALPCE_INVALID, "a cut makes 2 to %d parts, not %zu", MOST_PARTS,
                    settings->parts);
    return runs_for_local_fit(settings, dim, or_default(settings->degree, DEFAULT_DEGREE), runs);
}

static Status set_rules(Campaign *campaign, ClassicRules *rules, const Tree *root)
{
    const LearnerSettings *settings = &campaign->settings;
    const size_t dim = root->dim, degree = or_default(settings->degree, DEFAULT_DEGREE);
    TRY(least_runs(settings, dim, &rules->local_runs));
    rules->fitter = fitter_for(campaign, degree, degree);
    TRY(pce_total_degree(dim, degree, rules->fitter.axes, root->lower, root->upper, &rules->basis));
    rules->screening = or_default(settings->screening, SCREENING_PER_INPUT * dim);
    rules->candidates = or_default(settings->candidates, CANDIDATES_PER_TERM * rules->basis->terms);
    rules->restart = or_default(settings->restart, DEFAULT_RESTART);
    rules->parts = or_default(settings->parts, DEFAULT_PARTS);
    return DALPCE_OK;
}

static Status create(Campaign *campaign, void **state)
{
    const Design *design = &campaign->design;
    Classic *classic;
    TRY(ALLOC(classic, 1));
    *state = classic;
    classic->rules.campaign = campaign;
    TRY(ALLOC(classic->decomposition, design->outputs));
    for (size_t k = 0; k < design->outputs; k++) {
        classic->decomposition[k].output = k;
        TRY(partition_reset(&classic->decomposition[k].partition, design));
    }
    TRY(set_rules(campaign, &classic->rules, classic->decomposition->partition.tree));
    return ALLOC(classic->plan, classic->rules.local_runs * design->dim);
}

static size_t count_outputs(const Classic *classic)
{
    return classic->rules.campaign->design.outputs;
}

static void destroy(void *state)
{
    Classic *classic = state;
    for (size_t k = 0; classic->decomposition && k < count_outputs(classic); k++)
        partition_free(&classic->decomposition[k].partition);
    free(classic->decomposition);
    pce_free(classic->rules.basis);
    free(classic->plan);
    free(classic);
}

static bool is_fitted(const Decomposition *d)
{
    return d->partition.tree->count > 1 || d->partition.tree->node[0].pce;
}

/* It passes over every run, so it waits for a tenth more of them, or for the last. */
static Status assess(const Campaign *campaign, Decomposition *d, bool now)
{
    const Design *design = &campaign->design;
    if (!is_fitted(d) || (!now && design->ok == d->assessed_runs) ||
        (!now && !campaign_is_over(campaign) && 10 * design->ok < 11 * d->assessed_runs))
        return DALPCE_OK;
    double mean;
    d->assessed_runs = design->ok;
    tree_moments(d->partition.tree, &mean, &d->variance);
    return leaves_assess(d->partition.tree, design);
}

static Status think(void *state)
{
    Classic *classic = state;
    for (size_t k = 0; k < count_outputs(classic); k++) {
        Decomposition *d = &classic->decomposition[k];
        bool fitted, restarted = false;
        TRY(decomposition_update(&classic->rules, d, false, &fitted));
        if (fitted) {
            TRY(decomposition_check_restart(&classic->rules, d, &restarted));
            TRY(decomposition_use_runs(&classic->rules, d));
        }
        TRY(assess(classic->rules.campaign, d, restarted));
    }
    return DALPCE_OK;
}

/* Outputs compete by the best Θᵢ over their variance. */
static Merit merit_of_output(const Decomposition *d)
{
    Merit merit = d->partition.cell[d->partition.cell[0].best].merit;
    if (merit.theta > 0 && d->variance > 0)
        merit.theta /= d->variance;
    return merit;
}

/* NULL if there is no fit yet. */
static Status find_neediest(Classic *classic, Decomposition **neediest)
{
    *neediest = NULL;
    for (size_t k = 0; k < count_outputs(classic); k++) {
        Decomposition *d = &classic->decomposition[k];
        bool fitted;
        TRY(decomposition_update(&classic->rules, d, true, &fitted));
        if (is_fitted(d) &&
            (!*neediest || merit_exceeds(merit_of_output(d), merit_of_output(*neediest))))
            *neediest = d;
    }
    return DALPCE_OK;
}

static Status hand_out(Classic *classic, size_t goal)
{
    Design *design = &classic->rules.campaign->design;
    for (bool added; classic->handed_out < classic->planned && design->count < goal;)
        TRY(design_propose(design, classic->plan + classic->handed_out++ * design->dim, &added));
    return DALPCE_OK;
}

static Status iterate(Classic *classic, Decomposition *d, size_t goal)
{
    const Design *design = &classic->rules.campaign->design;
    const size_t points = design->count, nodes = d->partition.tree->count;
    size_t leaf;
    classic->handed_out = classic->planned = 0;
    classic->failures = design->failed;
    TRY(decomposition_iterate(&classic->rules, d, &leaf, &classic->planned, classic->plan));
    TRY(hand_out(classic, goal));
    /* The leaf is too narrow to cut, or the inputs' digits can tell none of its points apart. */
    if (design->count == points && d->partition.tree->count == nodes) {
        d->partition.cell[leaf].merit = (Merit){.theta = THETA_SPENT};
        partition_mark_changed(&d->partition, leaf);
    }
    return DALPCE_OK;
}

static Status propose(void *state, size_t wanted)
{
    Classic *classic = state;
    Campaign *campaign = classic->rules.campaign;
    const Design *design = &campaign->design;
    const size_t goal = design->count + wanted;
    if (design->failed == classic->failures) /* a new failure may doom the rest of the plan */
        TRY(hand_out(classic, goal));
    while (design->count < goal) {
        Decomposition *d;
        TRY(find_neediest(classic, &d));
        if (!d) {
            const size_t size = size_max(classic->rules.local_runs, goal - design->count);
            return hypercubes_propose(&classic->start, campaign, size, goal - design->count);
        }
        if (merit_of_output(d).theta == THETA_SPENT)
            break;
        TRY(iterate(classic, d, goal));
    }
    return DALPCE_OK;
}

static void progress(const void *state, LearnerProgress *progress)
{
    const Classic *classic = state;
    if (!is_fitted(classic->decomposition))
        return;
    progress->error = progress->largest_mass = 0;
    for (size_t k = 0; k < count_outputs(classic); k++) {
        const Decomposition *d = &classic->decomposition[k];
        const Tree *tree = d->partition.tree;
        const bool trusted = error_is_trusted(d->assessed_runs, classic->rules.local_runs);
        progress->iterations += d->iterations;
        progress->subdomains = size_max(progress->subdomains, tree_count_leaves(tree));
        progress->error = fmax(progress->error, trusted ? tree->error : INFINITY);
        progress->smallest_mass = fmin(progress->smallest_mass, d->partition.cell[0].smallest);
        progress->largest_mass = fmax(progress->largest_mass, d->partition.cell[0].largest);
    }
}

static Status hand_out_tree(const void *state, size_t output, bool thorough, Tree **tree)
{
    const Classic *classic = state;
    const Design *design = &classic->rules.campaign->design;
    const Decomposition *d = &classic->decomposition[output];
    *tree = NULL;
    if (!is_fitted(d) && (!thorough || design->ok < classic->rules.local_runs))
        return DALPCE_OK;
    TRY(tree_copy(d->partition.tree, tree));
    if (thorough)
        TRY(classic_finish_tree(&classic->rules, output, *tree));
    return leaves_assess(*tree, design);
}

static void save(const void *state, Pack *pack)
{
    const Classic *classic = state;
    const size_t dim = classic->rules.campaign->design.dim;
    hypercubes_pack(&classic->start, pack);
    pack_size(pack, classic->failures);
    pack_size(pack, classic->planned - classic->handed_out);
    pack_doubles(pack, classic->plan + classic->handed_out * dim,
                 (classic->planned - classic->handed_out) * dim);
    for (size_t k = 0; k < count_outputs(classic); k++) {
        const Decomposition *d = &classic->decomposition[k];
        pack_size(pack, d->iterations);
        pack_size(pack, d->checked_iterations);
        pack_size(pack, d->checked_runs);
        pack_size(pack, d->assessed_runs);
        pack_double(pack, d->variance);
        partition_pack(&d->partition, pack);
    }
}

static Status restore(void *state, Unpack *from)
{
    Classic *classic = state;
    const Design *design = &classic->rules.campaign->design;
    hypercubes_unpack(from, &classic->start);
    classic->failures = unpack_size(from, design->failed);
    classic->planned = unpack_size(from, classic->rules.local_runs);
    unpack_doubles(from, classic->plan, classic->planned * design->dim);
    for (size_t i = 0; i < classic->planned * design->dim; i++)
        from->failed = from->failed || !(classic->plan[i] >= 0 && classic->plan[i] <= 1);
    for (size_t k = 0; k < design->outputs; k++) {
        Decomposition *d = &classic->decomposition[k];
        d->iterations = unpack_size(from, UINT32_MAX);
        d->checked_iterations = unpack_size(from, d->iterations);
        d->checked_runs = unpack_size(from, design->ok);
        d->assessed_runs = unpack_size(from, design->ok);
        d->variance = unpack_double(from);
        TRY(partition_unpack(from, design, &d->partition));
    }
    return DALPCE_OK;
}

const Method classic_method = {
    .chart = CHART_UNIT,
    .version = 1,
    .least_runs = least_runs,
    .create = create,
    .destroy = destroy,
    .think = think,
    .propose = propose,
    .progress = progress,
    .tree = hand_out_tree,
    .save = save,
    .restore = restore,
};
