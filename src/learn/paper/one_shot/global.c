/* `global`: one sparse expansion of adaptive degree on a Latin hypercube, which Θ may extend. */
#include "learn/paper/one_shot/one_shot.h"

#include "base/limits.h"
#include "learn/paper/common/theta.h"

enum { HIGHEST_DEGREE = 25, FEWEST_CANDIDATES = 512, CANDIDATES_PER_POINT = 5 };

/* While Θ extends the design, the expansion that guides it is refitted this much more often. */
static const double guided_growth = 1.1;

static Status least_runs(const LearnerSettings *settings, size_t dim, size_t *runs)
{
    *runs = dim + 2;
    return fit_check_degree(dim, settings->degree);
}

static Status build(const Campaign *campaign, const Runs *runs, Tree *tree)
{
    const size_t highest = one_shot_degree(campaign, runs->count, HIGHEST_DEGREE);
    const Fitter fitter = fitter_for(campaign, 1, highest);
    Fit fit;
    TRY(leaf_fit(&fitter, tree, 0, runs, &fit));
    leaf_adopt(&tree->node[0], &fit);
    return DALPCE_OK;
}

static Status create(Campaign *campaign, void **state)
{
    size_t runs;
    TRY(least_runs(&campaign->settings, campaign->design.dim, &runs));
    return one_shot_create(campaign, build, runs, state);
}

static Status think(void *state)
{
    OneShot *shot = state;
    const size_t initial = shot->campaign->settings.initial;
    if (initial > 0 && shot->campaign->design.ok + shot->campaign->design.failed >= initial)
        shot->growth = guided_growth;
    return one_shot_think(state);
}

/* The outputs take turns to guide. */
static Status extend(const OneShot *shot, size_t wanted)
{
    Design *design = &shot->campaign->design;
    const LearnerSettings *settings = &shot->campaign->settings;
    const Random turn = {settings->seed, RANDOM_EXPLORATION, 0};
    const Pce *pce = shot->tree[random_bits(turn, design->count) % design->outputs]->node[0].pce;
    const CandidatePool pool = {.key = {settings->seed, RANDOM_CANDIDATES, design->count},
                                .size = size_max(CANDIDATES_PER_POINT * wanted, FEWEST_CANDIDATES),
                                .coherent =
                                    settings->sampling == CANDIDATES_COHERENCE ? pce : NULL};
    double lower[LIMIT_INPUTS] = {0}, upper[LIMIT_INPUTS], *u;
    for (size_t j = 0; j < design->dim; j++)
        upper[j] = 1;
    ThetaDomain whole = {design->space, design->chart, lower,
                         upper,         pce,           .mean = pce->coefficient[0]};

    Status status;
    Scratch scratch = {0};
    TRY_DONE(SCRATCH(&scratch, u, wanted * design->dim));
    TRY_DONE(subdomain_set_runs(&whole, design, design->count, NULL, &scratch));
    TRY_DONE(theta_choose(&whole, &pool, wanted, u));
    for (size_t i = 0; i < wanted; i++) {
        bool added;
        TRY_DONE(design_propose(design, u + i * design->dim, &added));
    }
done:
    scratch_free(&scratch);
    return status;
}

static Status propose(void *state, size_t wanted)
{
    OneShot *shot = state;
    const Design *design = &shot->campaign->design;
    const size_t initial = shot->campaign->settings.initial, goal = design->count + wanted;
    if (initial > design->count && initial < shot->campaign->settings.budget)
        TRY(hypercubes_propose(&shot->design, shot->campaign, initial - design->count,
                               size_min(initial, goal) - design->count));
    if (initial > 0 && design->count >= initial && design->count < goal && shot->builds > 0)
        TRY(extend(shot, goal - design->count));
    return one_shot_propose(state, goal - design->count);
}

const Method global_method = {
    .chart = CHART_NATURAL,
    .version = 1,
    .least_runs = least_runs,
    .create = create,
    .destroy = one_shot_destroy,
    .think = think,
    .propose = propose,
    .progress = one_shot_progress,
    .tree = one_shot_tree,
    .save = one_shot_save,
    .restore = one_shot_restore,
};
