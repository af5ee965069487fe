/* The `hp` method, in rounds: when some per cent more results have come, each output's tree is
 * brought up to date and a new plan is made. docs/method.md explains it. */
#include "learn/hp_propose.h"
#include "learn/hp_rebuild.h"
#include "learn/hp_tree.h"
#include "learn/method.h"

#include <math.h>

typedef struct Output {
    Cell *root;
    double error; /* the estimate of ε */
} Output;

typedef struct Hp {
    Campaign *campaign;
    size_t rounds;
    size_t count, told; /* the points and the results at the last round */
    Output *output;
    Pce *basis;
    Plan plan;
    Lookout lookout;
} Hp;

static size_t fewest_runs(size_t dim)
{
    return dim + 2;
}

static Status hp_least_runs(const LearnerSettings *settings, size_t dim, size_t *runs)
{
    (void)settings;
    *runs = fewest_runs(dim);
    return DALPCE_OK;
}

static Status hp_create(Campaign *campaign, void **state)
{
    Hp *hp;
    TRY(ALLOC(hp, 1));
    *state = hp;
    hp->campaign = campaign;
    hp->plan.dim = campaign->design.dim;
    TRY(sample_basis(campaign->design.space, &hp->basis));
    return ALLOC(hp->output, campaign->design.outputs);
}

static void hp_destroy(void *state)
{
    Hp *hp = state;
    for (size_t k = 0; hp->output && k < hp->campaign->design.outputs; k++)
        cell_free(hp->output[k].root);
    free(hp->output);
    pce_free(hp->basis);
    plan_free(&hp->plan);
    scratch_free(&hp->lookout.scratch);
    free(hp);
}

static Status fit_output(const Campaign *campaign, Sample *sample, Scratch *scratch, size_t k,
                         bool final, Output *output)
{
    TRY(sample_set_output(sample, scratch, &campaign->design, k));
    sample->solver = campaign->executor->least_squares;
    TRY(rebuild(&output->root, sample, campaign->design.space, campaign->executor, final));
    const bool constant = sample->variance <= sample->resolution;
    output->error = constant ? 0 : cell_total_error(output->root) / sample->variance;
    return DALPCE_OK;
}

static Status hp_think(void *state)
{
    Hp *hp = state;
    const Design *design = &hp->campaign->design;
    const size_t told = design->ok + design->failed;
    if (told < hp->told + 2 + (size_t)(0.03 * (double)hp->told))
        return DALPCE_OK;
    hp->count = design->count;
    hp->told = told;
    TRY(lookout_reset(&hp->lookout, design, hp->count, told));
    if (design->ok < fewest_runs(design->dim))
        return DALPCE_OK;

    Status status;
    Scratch scratch = {0};
    Sample sample;
    hp->rounds++;
    plan_free(&hp->plan);
    TRY_DONE(sample_init(&sample, &scratch, design, hp->basis, size_min(4 * told, 2000),
                         hp->campaign->settings.seed));
    for (size_t k = 0; k < design->outputs; k++) {
        TRY_DONE(fit_output(hp->campaign, &sample, &scratch, k, false, &hp->output[k]));
        TRY_DONE(plan_add_tree(&hp->plan, hp->output[k].root, &sample, design));
    }
done:
    scratch_free(&scratch);
    return status;
}

static Status hp_propose(void *state, size_t wanted)
{
    Hp *hp = state;
    for (size_t i = 0; i < wanted; i++)
        TRY(propose_point(&hp->campaign->design, &hp->plan, &hp->lookout,
                          hp->campaign->settings.seed));
    return DALPCE_OK;
}

static void hp_progress(const void *state, LearnerProgress *progress)
{
    const Hp *hp = state;
    if (hp->rounds == 0)
        return;
    progress->iterations = hp->rounds;
    progress->error = 0;
    for (size_t k = 0; k < hp->campaign->design.outputs; k++) {
        progress->error = fmax(progress->error, hp->output[k].error);
        progress->subdomains =
            size_max(progress->subdomains, cell_count_leaves(hp->output[k].root));
    }
    if (hp->told < 20 + 10 * hp->plan.dim)
        progress->error = INFINITY;
}

static Status hp_tree(const void *state, size_t k, bool thorough, Tree **tree)
{
    const Hp *hp = state;
    const Design *design = &hp->campaign->design;
    *tree = NULL;
    if (design->ok < fewest_runs(design->dim))
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    Output output = {.error = hp->output[k].error};
    if (hp->output[k].root)
        TRY_DONE(cell_copy(hp->output[k].root, design->dim, &output.root));
    if (thorough || !output.root) {
        Sample sample;
        TRY_DONE(
            sample_init(&sample, &scratch, design, hp->basis, 20000, hp->campaign->settings.seed));
        TRY_DONE(fit_output(hp->campaign, &sample, &scratch, k, true, &output));
    }
    TRY_DONE(cell_to_tree(output.root, design->dim, design->space->axis[design->chart], tree));
    (*tree)->error = output.error;
done:
    cell_free(output.root);
    scratch_free(&scratch);
    return status;
}

static void hp_save(const void *state, Pack *pack)
{
    const Hp *hp = state;
    pack_size(pack, hp->rounds);
    pack_size(pack, hp->count);
    pack_size(pack, hp->told);
    for (size_t k = 0; hp->rounds > 0 && k < hp->campaign->design.outputs; k++) {
        pack_double(pack, hp->output[k].error);
        cell_pack(hp->output[k].root, pack);
    }
    plan_pack(&hp->plan, pack);
}

static Status hp_restore(void *state, Unpack *from)
{
    Hp *hp = state;
    const Design *design = &hp->campaign->design;
    hp->rounds = unpack_size(from, design->ok ? SIZE_MAX : 0);
    hp->count = unpack_size(from, design->count);
    hp->told = unpack_size(from, design->ok + design->failed);
    for (size_t k = 0; hp->rounds > 0 && k < design->outputs; k++) {
        hp->output[k].error = unpack_double(from);
        TRY(cell_unpack(from, design->dim, design->ok, &hp->output[k].root));
    }
    TRY(plan_unpack(from, &hp->plan));
    return lookout_reset(&hp->lookout, design, hp->count, hp->told);
}

const Method hp_method = {
    .chart = CHART_NATURAL,
    .version = 1,
    .least_runs = hp_least_runs,
    .create = hp_create,
    .destroy = hp_destroy,
    .think = hp_think,
    .propose = hp_propose,
    .progress = hp_progress,
    .tree = hp_tree,
    .save = hp_save,
    .restore = hp_restore,
};
