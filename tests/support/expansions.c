#include "support/expansions.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"
#include "support/trial.h"

static Status expansion_on(const Space *space, const Tree *tree, size_t node, size_t degree,
                           uint64_t seed, Pce **pce)
{
    const size_t dim = tree->dim;
    TRY(pce_total_degree(dim, degree, space->marginal, tree->lower + node * dim,
                         tree->upper + node * dim, pce));
    for (size_t k = 0; k < (*pce)->terms; k++)
        (*pce)->coefficient[k] = 2 * random_uniform((Random){seed, RANDOM_DESIGN, node}, k) - 1;
    return DALPCE_OK;
}

static Status cut_somewhere(const Space *space, Tree *tree, bool front, uint64_t seed)
{
    const Random key = {seed, RANDOM_CANDIDATES, tree->count};
    double t[LIMIT_INPUTS];
    random_fill(key, 0, tree->dim, t);
    const size_t leaf = tree_locate(tree, t), axis = random_bits(key, 0) % tree->dim;
    if (!front)
        return tree_cut_plane(tree, leaf, axis, t[axis]);
    Pce *level;
    TRY(expansion_on(space, tree, leaf, 2, seed, &level));
    level->coefficient[0] -= pce_value(level, t);
    return tree_cut_front(tree, leaf, level);
}

Status random_tree(size_t dim, size_t degree, size_t leaves, size_t front_period, uint64_t seed,
                   Tree **tree)
{
    Status status;
    Space *space;
    TRY(trial_unit_space(dim, &space));
    TRY_DONE(tree_create(dim, space->marginal, tree));
    for (size_t cut = 1; cut < leaves; cut++)
        TRY_DONE(cut_somewhere(space, *tree, front_period && cut % front_period == 0, seed));
    for (size_t at = 0; at < (*tree)->count; at++)
        if ((*tree)->node[at].kind == NODE_LEAF)
            TRY_DONE(expansion_on(space, *tree, at, degree, seed, &(*tree)->node[at].pce));
done:
    space_free(space);
    return status;
}

Status random_expansion(size_t dim, size_t degree, uint64_t seed, Pce **pce)
{
    Tree *tree = NULL;
    Status status = random_tree(dim, degree, 1, 0, seed, &tree);
    if (status == DALPCE_OK)
        status = pce_copy(tree->node[0].pce, pce);
    tree_free(tree);
    return status;
}

Status random_values(size_t count, uint64_t seed, double **values)
{
    TRY(ALLOC(*values, count));
    random_fill((Random){.seed = seed, .purpose = RANDOM_VALIDATION}, 0, count, *values);
    return DALPCE_OK;
}
