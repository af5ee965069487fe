#include "learn/paper/classic/partition.h"

#include "base/limits.h"

#include <math.h>

static const NodeRecord empty_cell = {.changed = true, .smallest = 1, .largest = 1};

Status partition_reset(Partition *partition, const Design *design)
{
    Tree *tree;
    TRY(RESERVE(partition->cell, partition->cell_capacity, 1));
    TRY(tree_create(design->dim, design->space->axis[design->chart], &tree));
    tree_free(partition->tree);
    partition->tree = tree;
    partition->cell[0] = empty_cell;
    partition->placed = partition->heard = 0;
    tree->error = INFINITY;
    return DALPCE_OK;
}

void partition_free(Partition *partition)
{
    tree_free(partition->tree);
    free(partition->cell);
    free(partition->next);
}

void partition_mark_changed(Partition *partition, size_t leaf)
{
    for (size_t at = leaf; !partition->cell[at].changed; at = partition->cell[at].parent)
        partition->cell[at].changed = true;
}

bool cell_is_due(const NodeRecord *cell, size_t local_runs)
{
    return cell->ok >= local_runs && 10 * cell->ok >= 11 * cell->fitted;
}

static void append(Partition *partition, NodeRecord *cell, size_t point)
{
    *(cell->points++ ? &partition->next[cell->last] : &cell->first) = point;
    cell->last = point;
}

static void count_result(NodeRecord *cell, PointState state)
{
    cell->ok += state == POINT_OK;
    cell->failed += state == POINT_FAILED;
}

static NodeRecord *visit(Partition *partition, const Design *design, size_t point)
{
    const size_t leaf = tree_locate(partition->tree, design->t + point * design->dim);
    partition_mark_changed(partition, leaf);
    return &partition->cell[leaf];
}

static Status take_in(Partition *partition, const Design *design, size_t points, size_t results,
                      size_t local_runs, bool *due)
{
    TRY(RESERVE(partition->next, partition->next_capacity, points));
    for (; partition->placed < points; partition->placed++)
        append(partition, visit(partition, design, partition->placed), partition->placed);
    for (*due = false; partition->heard < results; partition->heard++) {
        const size_t point = design->told[partition->heard];
        NodeRecord *cell = visit(partition, design, point);
        count_result(cell, design->state[point]);
        *due = *due || cell_is_due(cell, local_runs);
    }
    return DALPCE_OK;
}

Status partition_catch_up(Partition *partition, const Design *design, size_t local_runs, bool *due)
{
    return take_in(partition, design, design->count, design->ok + design->failed, local_runs, due);
}

/* Walks the leaves under `top` from left to right, by the links to parents. With `changed_only` it
 * skips the subtrees that have not changed. */
typedef struct LeafWalk {
    const Partition *partition;
    size_t top;
    bool changed_only;
} LeafWalk;

#define END_OF_WALK SIZE_MAX

/* The subtree to the right of a node's. */
static size_t step_right(const LeafWalk *walk, size_t at)
{
    for (; at != walk->top; at = walk->partition->cell[at].parent) {
        const Node *parent = &walk->partition->tree->node[walk->partition->cell[at].parent];
        if (parent->child[0] == at)
            return parent->child[1];
    }
    return END_OF_WALK;
}

static size_t leaf_from(const LeafWalk *walk, size_t at)
{
    while (at != END_OF_WALK) {
        const Node *node = &walk->partition->tree->node[at];
        if (walk->changed_only && !walk->partition->cell[at].changed)
            at = step_right(walk, at);
        else if (node->kind == NODE_LEAF)
            break;
        else
            at = node->child[0];
    }
    return at;
}

static size_t leaf_after(const LeafWalk *walk, size_t leaf)
{
    return leaf_from(walk, step_right(walk, leaf));
}

Status partition_points(const Partition *partition, size_t node, Scratch *scratch, size_t *count,
                        size_t **number)
{
    const LeafWalk walk = {partition, node, false};
    *count = 0;
    for (size_t at = leaf_from(&walk, node); at != END_OF_WALK; at = leaf_after(&walk, at))
        *count += partition->cell[at].points;
    TRY(SCRATCH(scratch, *number, *count));
    size_t *to = *number;
    for (size_t at = leaf_from(&walk, node); at != END_OF_WALK; at = leaf_after(&walk, at))
        for (size_t i = 0; i < partition->cell[at].points; i++, to++)
            *to = i ? partition->next[to[-1]] : partition->cell[at].first;
    return DALPCE_OK;
}

Status partition_changed(const Partition *partition, Scratch *scratch, size_t *count, size_t **leaf)
{
    const LeafWalk walk = {partition, 0, true};
    *count = 0;
    for (size_t at = leaf_from(&walk, 0); at != END_OF_WALK; at = leaf_after(&walk, at))
        ++*count;
    TRY(SCRATCH(scratch, *leaf, *count));
    for (size_t at = leaf_from(&walk, 0), i = 0; at != END_OF_WALK; at = leaf_after(&walk, at))
        (*leaf)[i++] = at;
    return DALPCE_OK;
}

Status partition_cut(Partition *partition, const Design *design, size_t leaf, AxisCut plane)
{
    TRY(RESERVE(partition->cell, partition->cell_capacity, partition->tree->count + 2));
    TRY(leaf_cut(partition->tree, leaf, design->space->axis[design->chart], plane));
    const size_t *child = partition->tree->node[leaf].child;
    const NodeRecord *old = &partition->cell[leaf];
    for (size_t side = 0; side < 2; side++)
        partition->cell[child[side]] =
            (NodeRecord){.parent = leaf, .q2 = old->q2, .mean = old->mean, .changed = true};
    for (size_t i = 0, point = old->first; i < old->points; i++) {
        const size_t after = i + 1 < old->points ? partition->next[point] : 0;
        NodeRecord *cell =
            &partition->cell[child[design->t[point * design->dim + plane.axis] >= plane.cut]];
        append(partition, cell, point);
        count_result(cell, design->state[point]);
        point = after;
    }
    partition_mark_changed(partition, leaf);
    return DALPCE_OK;
}

static void rank_node(Partition *partition, size_t at)
{
    const Node *node = &partition->tree->node[at];
    NodeRecord *cells = partition->cell, *cell = &cells[at];
    if (node->kind == NODE_LEAF) {
        cell->best = at;
        cell->smallest = cell->largest = node->mass;
        return;
    }
    const NodeRecord *left = &cells[node->child[0]], *right = &cells[node->child[1]];
    cell->best =
        merit_exceeds(cells[right->best].merit, cells[left->best].merit) ? right->best : left->best;
    cell->smallest = fmin(left->smallest, right->smallest);
    cell->largest = fmax(left->largest, right->largest);
}

void partition_rank(Partition *partition)
{
    NodeRecord *cells = partition->cell;
    for (size_t at = 0; cells[0].changed;) {
        const Node *node = &partition->tree->node[at];
        if (node->kind != NODE_LEAF &&
            (cells[node->child[0]].changed || cells[node->child[1]].changed)) {
            at = node->child[!cells[node->child[0]].changed];
            continue;
        }
        rank_node(partition, at);
        cells[at].changed = false;
        at = cells[at].parent;
    }
}

void partition_pack(const Partition *partition, Pack *pack)
{
    tree_pack(partition->tree, pack);
    pack_size(pack, partition->placed);
    pack_size(pack, partition->heard);
    for (size_t at = 0; at < partition->tree->count; at++) {
        const NodeRecord *cell = &partition->cell[at];
        if (partition->tree->node[at].kind != NODE_LEAF)
            continue;
        const double reals[] = {cell->q2, cell->mean, cell->merit.theta, cell->merit.room};
        pack_doubles(pack, reals, sizeof reals / sizeof *reals);
        pack_size(pack, cell->merit.candidate);
        pack_size(pack, cell->fitted);
        pack_size(pack, cell->changed);
    }
}

/* Whether a node's children have the boxes that its plane gives them. */
static bool is_plane_cut(const Tree *tree, size_t at)
{
    const Node *node = &tree->node[at];
    const double *lower = tree->lower, *upper = tree->upper;
    const size_t own = at * tree->dim, left = node->child[0] * tree->dim,
                 right = node->child[1] * tree->dim;
    bool sound = node->kind == NODE_PLANE && lower[own + node->axis] < node->cut &&
                 node->cut < upper[own + node->axis];
    for (size_t j = 0; sound && j < tree->dim; j++)
        sound = lower[left + j] == lower[own + j] && upper[right + j] == upper[own + j] &&
                upper[left + j] == (j == node->axis ? node->cut : upper[own + j]) &&
                lower[right + j] == (j == node->axis ? node->cut : lower[own + j]);
    return sound;
}

/* Only a root that has not been fitted yet may lack an expansion. */
static bool is_sound(const Tree *tree, const Distribution *axes)
{
    bool sound = true;
    for (size_t j = 0; j < tree->dim; j++)
        sound = sound && tree->lower[j] == axes[j].lower && tree->upper[j] == axes[j].upper;
    for (size_t at = 0; sound && at < tree->count; at++) {
        const Node *node = &tree->node[at];
        sound = node->kind == NODE_LEAF
                    ? (node->pce || at == 0) && node->mass == tree_box_mass(tree, at, axes)
                    : is_plane_cut(tree, at);
    }
    return sound;
}

static void unpack_cells(Unpack *from, Partition *partition)
{
    for (size_t at = 0; at < partition->tree->count; at++)
        partition->cell[at].changed = false;
    for (size_t at = 0; at < partition->tree->count; at++) {
        NodeRecord *cell = &partition->cell[at];
        if (partition->tree->node[at].kind != NODE_LEAF)
            continue;
        cell->q2 = unpack_double(from);
        cell->mean = unpack_double(from);
        cell->merit.theta = unpack_double(from);
        cell->merit.room = unpack_double(from);
        cell->merit.candidate = unpack_size(from, LIMIT_SCREENING);
        cell->fitted = unpack_size(from, partition->tree->node[at].pce ? cell->ok : 0);
        if (unpack_size(from, 1))
            partition_mark_changed(partition, at);
    }
    for (size_t at = partition->tree->count; at-- > 0;)
        rank_node(partition, at);
}

Status partition_unpack(Unpack *from, const Design *design, Partition *partition)
{
    Tree *tree;
    TRY(tree_unpack(from, design->dim, &tree));
    tree_free(partition->tree);
    partition->tree = tree;
    const size_t points = unpack_size(from, design->count);
    const size_t results = unpack_size(from, design->ok + design->failed);
    from->failed = from->failed || !is_sound(tree, design->space->axis[design->chart]);
    for (size_t i = 0; i < results; i++)
        from->failed = from->failed || design->told[i] >= points;
    TRY(unpack_status(from));

    TRY(RESERVE(partition->cell, partition->cell_capacity, tree->count));
    for (size_t at = 0; at < tree->count; at++)
        partition->cell[at] = empty_cell;
    for (size_t at = 0; at < tree->count; at++)
        for (size_t side = 0; tree->node[at].kind != NODE_LEAF && side < 2; side++)
            partition->cell[tree->node[at].child[side]].parent = at;
    bool due;
    TRY(take_in(partition, design, points, results, SIZE_MAX, &due));
    unpack_cells(from, partition);
    return unpack_status(from);
}
