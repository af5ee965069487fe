#include "learn/hp/search/prune.h"

#include "learn/hp/fit/leaf.h"
#include "learn/hp/fit/update.h"
#include "learn/hp/search/tuning.h"

/* The two sides of a cut never meet exactly. So unless the model itself jumps there, a final
 * surrogate has the cut only for a clear gain. */
static bool leaf_is_better(const Cell *leaf, const Cell *cell, const Subdomain *domain)
{
    const bool jumps = cell->cut.jump > real_jump_share * domain->sample->variance;
    const bool strict = domain->effort == EFFORT_RETUNE && !jumps;
    return leaf->score < (strict ? continuous_cut_gain : 1) * cell->score;
}

/* A cut that beats a quick leaf by far is not questioned further. */
Status prune(Cell *cell, const Subdomain *domain, bool top_too)
{
    if (cell->kind == NODE_LEAF)
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    Subdomain part[2], quick = *domain;
    Cell *leaf = NULL;
    quick.effort = EFFORT_QUICK;
    TRY_DONE(cell_divide(cell, domain, &scratch, part));
    for (size_t side = 0; side < 2; side++)
        TRY_DONE(prune(cell->cut.child[side], &part[side], true));
    cell_rescore(cell, domain->sample->dim);
    if (!top_too)
        goto done;
    TRY_DONE(leaf_create(&quick, cell->count, cell->run, &leaf));
    if (leaf->score < kriging_allowance * cell->score)
        TRY_DONE(leaf_update(leaf, domain, cell->count, cell->run, true));
    if (leaf_model_effort(leaf->leaf.model) != EFFORT_QUICK && leaf_is_better(leaf, cell, domain)) {
        cell_replace(cell, leaf);
        leaf = NULL;
    }
done:
    cell_free(leaf);
    scratch_free(&scratch);
    return status;
}
