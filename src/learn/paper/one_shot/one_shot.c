#include "learn/paper/one_shot/one_shot.h"

#include "base/limits.h"

#include <math.h>

enum {
    ALWAYS_TERMS = 500,     /* a basis may have this many terms, */
    MOST_ENTRIES = 6000000, /* or more while its design matrix is within this, */
    MOST_TERMS = 3500,      /* up to this many */
};

size_t one_shot_degree(const Campaign *campaign, size_t runs, size_t otherwise)
{
    if (campaign->settings.degree > 0)
        return campaign->settings.degree;
    const size_t dim = campaign->design.dim;
    const size_t most = size_min(size_max(MOST_ENTRIES / runs, ALWAYS_TERMS), MOST_TERMS);
    size_t degree = pce_count_terms(dim, 2) <= LIMIT_TERMS ? 2 : 1;
    while (degree < otherwise && pce_count_terms(dim, degree + 1) <= most)
        degree++;
    return degree;
}

Status one_shot_create(Campaign *campaign, TreeBuilder *build, size_t least_runs, void **state)
{
    OneShot *shot;
    TRY(ALLOC(shot, 1));
    *shot = (OneShot){.campaign = campaign, .build = build, .least_runs = least_runs, .growth = 2};
    *state = shot;
    return ALLOC(shot->tree, campaign->design.outputs);
}

void one_shot_destroy(void *state)
{
    OneShot *shot = state;
    for (size_t k = 0; shot->tree && k < shot->campaign->design.outputs; k++)
        tree_free(shot->tree[k]);
    free(shot->tree);
    free(shot);
}

static Status build_tree(const OneShot *shot, size_t output, Tree **built)
{
    Status status;
    const Design *design = &shot->campaign->design;
    Scratch scratch = {0};
    Runs runs;
    Tree *tree;
    TRY(tree_create(design->dim, design->space->axis[design->chart], &tree));
    TRY_DONE(runs_gather(design, output, design->count, NULL, &scratch, &runs));
    TRY_DONE(shot->build(shot->campaign, &runs, tree));
    TRY_DONE(leaves_assess(tree, design));
    tree_free(*built);
    *built = tree;
    tree = NULL;
done:
    tree_free(tree);
    scratch_free(&scratch);
    return status;
}

static void summarise(LearnerProgress *summary, const Tree *tree)
{
    summary->subdomains = size_max(summary->subdomains, tree_count_leaves(tree));
    summary->error = fmax(summary->error, tree->error);
    for (const Node *node = tree->node; node < tree->node + tree->count; node++)
        if (node->kind == NODE_LEAF) {
            summary->smallest_mass = fmin(summary->smallest_mass, node->mass);
            summary->largest_mass = fmax(summary->largest_mass, node->mass);
        }
}

Status one_shot_think(void *state)
{
    OneShot *shot = state;
    const Design *design = &shot->campaign->design;
    if (design->ok < shot->least_runs || design->ok == shot->built_runs ||
        ((double)design->ok < shot->growth * (double)shot->built_runs &&
         !campaign_is_over(shot->campaign)))
        return DALPCE_OK;
    shot->summary = (LearnerProgress){.smallest_mass = 1};
    for (size_t k = 0; k < design->outputs; k++) {
        TRY(build_tree(shot, k, &shot->tree[k]));
        summarise(&shot->summary, shot->tree[k]);
    }
    shot->builds++;
    shot->built_runs = design->ok;
    return DALPCE_OK;
}

Status one_shot_propose(void *state, size_t wanted)
{
    OneShot *shot = state;
    Campaign *campaign = shot->campaign;
    const size_t left = size_min(campaign->settings.budget, LIMIT_RUNS) - campaign->design.count;
    return hypercubes_propose(&shot->design, campaign, left, wanted);
}

void one_shot_progress(const void *state, LearnerProgress *progress)
{
    const OneShot *shot = state;
    if (shot->builds == 0)
        return;
    progress->iterations = shot->builds;
    progress->subdomains = shot->summary.subdomains;
    progress->error =
        error_is_trusted(shot->built_runs, shot->least_runs) ? shot->summary.error : INFINITY;
    progress->smallest_mass = shot->summary.smallest_mass;
    progress->largest_mass = shot->summary.largest_mass;
}

Status one_shot_tree(const void *state, size_t output, bool thorough, Tree **tree)
{
    const OneShot *shot = state;
    const size_t runs = shot->campaign->design.ok;
    *tree = NULL;
    if (thorough && runs >= shot->least_runs && runs != shot->built_runs)
        return build_tree(shot, output, tree);
    return shot->builds > 0 ? tree_copy(shot->tree[output], tree) : DALPCE_OK;
}

void one_shot_save(const void *state, Pack *pack)
{
    const OneShot *shot = state;
    hypercubes_pack(&shot->design, pack);
    pack_size(pack, shot->builds);
    pack_size(pack, shot->built_runs);
    for (size_t k = 0; shot->builds > 0 && k < shot->campaign->design.outputs; k++)
        tree_pack(shot->tree[k], pack);
}

Status one_shot_restore(void *state, Unpack *from)
{
    OneShot *shot = state;
    const Design *design = &shot->campaign->design;
    hypercubes_unpack(from, &shot->design);
    shot->summary = (LearnerProgress){.smallest_mass = 1};
    shot->builds = unpack_size(from, design->ok);
    shot->built_runs = unpack_size(from, shot->builds > 0 ? design->ok : 0);
    for (size_t k = 0; shot->builds > 0 && k < design->outputs; k++) {
        TRY(tree_unpack(from, design->dim, &shot->tree[k]));
        TRY(tree_check(shot->tree[k]));
        summarise(&shot->summary, shot->tree[k]);
    }
    return DALPCE_OK;
}
