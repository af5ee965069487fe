#include "surrogate/posterior/reach.h"

#include <string.h>

/* No number of draws that we make would show a smaller chance. */
static const double least_chance = 1e-5;

typedef struct ReachWalk {
    const Tree *tree;
    const double *t;
    Reach *reach; /* for each node; its lists are freed once it has been visited */
    double *gathered, *level, *other;
    ReachVisitor *visit;
    void *context;
} ReachWalk;

static Status open_lists(Reach *reach, size_t node, size_t room)
{
    reach->node = node;
    TRY(ALLOC(reach->point, room));
    return ALLOC(reach->chance, room);
}

static void close_lists(Reach *reach)
{
    free(reach->point);
    free(reach->chance);
    *reach = (Reach){0};
}

static void append(Reach *reach, size_t point, double chance)
{
    reach->point[reach->count] = point;
    reach->chance[reach->count++] = chance;
}

static Status pass_down(ReachWalk *walk, Reach *at)
{
    const Node *cut = &walk->tree->node[at->node];
    Reach *const side[2] = {&walk->reach[cut->child[0]], &walk->reach[cut->child[1]]};
    TRY(open_lists(side[0], cut->child[0], at->count));
    TRY(open_lists(side[1], cut->child[1], at->count));
    TRY(cut_doubts(cut, walk->tree->dim, at->count, at->t, walk->level, walk->other));
    for (size_t i = 0; i < at->count; i++) {
        const bool first = walk->level[i] < 0;
        if (walk->other[i] * at->chance[i] >= least_chance)
            append(side[first], at->point[i], at->chance[i] * walk->other[i]);
        else
            walk->other[i] = 0;
        append(side[!first], at->point[i], at->chance[i] * (1 - walk->other[i]));
    }
    at->level = walk->level;
    at->other = walk->other;
    return DALPCE_OK;
}

static Status visit_all(ReachWalk *walk, size_t count)
{
    const size_t dim = walk->tree->dim;
    TRY(open_lists(walk->reach, 0, count));
    for (size_t i = 0; i < count; i++)
        append(walk->reach, i, 1);
    for (Reach *at = walk->reach; at < walk->reach + walk->tree->count; close_lists(at++)) {
        if (at->count == 0)
            continue;
        for (size_t i = 0; at->count < count && i < at->count; i++)
            memcpy(walk->gathered + i * dim, walk->t + at->point[i] * dim, dim * sizeof(double));
        at->t = at->count < count ? walk->gathered : walk->t;
        if (walk->tree->node[at->node].kind != NODE_LEAF)
            TRY(pass_down(walk, at));
        TRY(walk->visit(walk->context, at));
    }
    return DALPCE_OK;
}

Status tree_reach(const Tree *tree, size_t count, const double *t, ReachVisitor *visit,
                  void *context)
{
    Status status;
    const size_t room = tree->count > 1 ? count : 0;
    Scratch scratch = {0};
    ReachWalk walk = {.tree = tree, .t = t, .visit = visit, .context = context};
    TRY_DONE(SCRATCH(&scratch, walk.reach, tree->count));
    TRY_DONE(SCRATCH(&scratch, walk.gathered, room * tree->dim));
    TRY_DONE(SCRATCH(&scratch, walk.level, room));
    TRY_DONE(SCRATCH(&scratch, walk.other, room));
    status = visit_all(&walk, count);
done:
    for (size_t i = 0; walk.reach && i < tree->count; i++)
        close_lists(&walk.reach[i]);
    scratch_free(&scratch);
    return status;
}
