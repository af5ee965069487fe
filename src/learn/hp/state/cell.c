#include "learn/hp/state/cell.h"

#include <math.h>
#include <string.h>

Status cell_create(size_t count, const size_t *run, Cell **cell)
{
    size_t *copy;
    *cell = NULL;
    TRY(ALLOC(copy, count));
    if (ALLOC(*cell, 1) != DALPCE_OK) {
        free(copy);
        return DALPCE_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++)
        copy[i] = run[i];
    **cell = (Cell){.kind = NODE_LEAF, .count = count, .run = copy};
    return DALPCE_OK;
}

static void release(Cell *cell)
{
    cell_free(cell->child[0]);
    cell_free(cell->child[1]);
    pce_free(cell->pce);
    free(cell->run);
    free(cell->held_out);
    free(cell->precision);
    free(cell->blank);
}

void cell_free(Cell *cell)
{
    if (cell)
        release(cell);
    free(cell);
}

void cell_replace(Cell *cell, Cell *other)
{
    for (size_t side = 0; side < 2; side++)
        if (cell->child[side] == other)
            cell->child[side] = NULL;
    release(cell);
    *cell = *other;
    free(other);
}

Status cell_set_blank(Cell *cell, size_t dim, const double *t, double share)
{
    free(cell->blank);
    cell->blank = NULL;
    cell->blank_share = t ? share : 0;
    if (!t)
        return DALPCE_OK;
    TRY(ALLOC(cell->blank, dim));
    memcpy(cell->blank, t, dim * sizeof *t);
    return DALPCE_OK;
}

Status cell_divide(const Cell *cut, const Region *region, Scratch *scratch, Region part[2])
{
    return cut->kind == NODE_FRONT ? region_cut_front(region, cut->pce, scratch, part)
                                   : region_cut_plane(region, cut->axis, cut->cut, scratch, part);
}

Status cell_levels(const Cell *cell, size_t dim, size_t count, const double *t, double *level)
{
    if (cell->kind == NODE_FRONT)
        return pce_evaluate(cell->pce, count, t, level);
    for (size_t i = 0; i < count; i++)
        level[i] = t[i * dim + cell->axis] - cell->cut;
    return DALPCE_OK;
}

/* Points on their way down the tree. `at` lists those that have come to a cell, ascending. */
typedef struct Descent {
    size_t dim;
    const double *t;
    const size_t *run;
    double *value, *noise;
    double *gathered, *result;
    size_t *spare;
} Descent;

static void gather(const Descent *d, size_t from, size_t to)
{
    for (size_t j = 0; j < d->dim; j++)
        d->gathered[to * d->dim + j] = d->t[from * d->dim + j];
}

static Status predict_in_leaf(const Descent *d, const Cell *leaf, size_t count, const size_t *at)
{
    size_t strangers = 0;
    for (size_t i = 0, place = 0; i < count; i++) {
        d->noise[at[i]] = leaf->noise;
        if (d->run && cell_has_next(leaf, &place, d->run[at[i]])) {
            d->value[at[i]] = cell_limit(leaf, leaf->held_out[place]);
        } else {
            gather(d, at[i], strangers);
            d->spare[strangers++] = at[i];
        }
    }
    if (strangers > 0)
        TRY(pce_evaluate(leaf->pce, strangers, d->gathered, d->result));
    for (size_t i = 0; i < strangers; i++)
        d->value[d->spare[i]] = cell_limit(leaf, d->result[i]);
    return DALPCE_OK;
}

static Status descend(const Descent *d, const Cell *cell, size_t count, size_t *at)
{
    if (count == 0)
        return DALPCE_OK;
    if (cell->kind == NODE_LEAF)
        return predict_in_leaf(d, cell, count, at);
    for (size_t i = 0; i < count; i++)
        gather(d, at[i], i);
    TRY(cell_levels(cell, d->dim, count, d->gathered, d->result));
    size_t first = 0, second = 0;
    for (size_t i = 0; i < count; i++)
        if (d->result[i] < 0)
            at[first++] = at[i];
        else
            d->spare[second++] = at[i];
    memcpy(at + first, d->spare, second * sizeof *at);
    TRY(descend(d, cell->child[0], first, at));
    return descend(d, cell->child[1], second, at + first);
}

/* NOLINTBEGIN(readability-non-const-parameter): written through the Descent */
Status cell_predict(const Cell *cell, size_t dim, size_t count, const double *t, const size_t *run,
                    double *value, double *noise)
/* NOLINTEND(readability-non-const-parameter) */
{
    Status status;
    Scratch scratch = {0};
    Descent d = {.dim = dim, .t = t, .run = run, .value = value, .noise = noise};
    size_t *at;
    TRY_DONE(SCRATCH(&scratch, d.gathered, count * dim));
    TRY_DONE(SCRATCH(&scratch, d.result, count));
    TRY_DONE(SCRATCH(&scratch, d.spare, count));
    TRY_DONE(SCRATCH(&scratch, at, count));
    for (size_t i = 0; i < count; i++)
        at[i] = i;
    status = descend(&d, cell, count, at);
done:
    scratch_free(&scratch);
    return status;
}

double cell_total_error(const Cell *cell)
{
    if (cell->kind == NODE_LEAF)
        return cell->error;
    return cell->error + cell_total_error(cell->child[0]) + cell_total_error(cell->child[1]);
}

size_t cell_count_leaves(const Cell *cell)
{
    if (cell->kind == NODE_LEAF)
        return 1;
    return cell_count_leaves(cell->child[0]) + cell_count_leaves(cell->child[1]);
}

#define CELL_SIZES(c)                                                                              \
    {                                                                                              \
        &(c)->fitted, &(c)->axis, &(c)->formed, &(c)->searched, &(c)->defences                     \
    }
#define CELL_REALS(c)                                                                              \
    {                                                                                              \
        &(c)->optimism, &(c)->noise, &(c)->mass, &(c)->floor, &(c)->ceiling, &(c)->cut,            \
            &(c)->gap[0], &(c)->gap[1], &(c)->misfit, &(c)->blank_share, &(c)->jump, &(c)->error,  \
            &(c)->score, &(c)->searched_score, &(c)->searched_noise                                \
    }

void cell_pack(const Cell *cell, Pack *pack)
{
    const size_t *const sizes[] = CELL_SIZES(cell);
    const double *const reals[] = CELL_REALS(cell);
    pack_size(pack, cell->kind);
    pack_list(pack, cell->count, cell->run);
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        pack_size(pack, *sizes[k]);
    for (size_t k = 0; k < sizeof reals / sizeof *reals; k++)
        pack_double(pack, *reals[k]);
    if (cell->kind != NODE_PLANE) {
        pce_pack(cell->pce, pack);
        pack_size(pack, cell->blank != NULL);
        pack_doubles(pack, cell->blank, cell->blank ? cell->pce->dim : 0);
    }
    if (cell->kind == NODE_FRONT)
        pack_doubles(pack, cell->precision, cell->pce->terms * cell->pce->terms);
    if (cell->kind == NODE_LEAF) {
        pack_doubles(pack, cell->held_out, cell->count);
        return;
    }
    cell_pack(cell->child[0], pack);
    cell_pack(cell->child[1], pack);
}

static Status unpack_array(Unpack *from, size_t count, double **values)
{
    const double *view = unpack_view(from, count);
    if (!view)
        return FAIL(DALPCE_DAMAGED, "the saved tree is cut short");
    TRY(ALLOC(*values, count));
    memcpy(*values, view, count * sizeof *view);
    return DALPCE_OK;
}

static Status unpack_into(Unpack *from, size_t dim, size_t runs, size_t depth, Cell *cell)
{
    size_t *const sizes[] = CELL_SIZES(cell);
    double *const reals[] = CELL_REALS(cell);
    cell->kind = (NodeKind)unpack_size(from, depth < DEEPEST_REGION ? NODE_FRONT : NODE_LEAF);
    cell->count = unpack_size(from, size_min(runs, from->left));
    TRY(ALLOC(cell->run, cell->count));
    for (size_t i = 0; i < cell->count; i++) {
        cell->run[i] = unpack_size(from, runs - 1);
        from->failed = from->failed || (i > 0 && cell->run[i] <= cell->run[i - 1]);
    }
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        *sizes[k] = unpack_size(from, LIMIT_RUNS);
    for (size_t k = 0; k < sizeof reals / sizeof *reals; k++)
        *reals[k] = unpack_double(from);
    from->failed = from->failed || cell->axis >= dim || cell->count == 0;
    TRY(unpack_status(from));
    if (cell->kind != NODE_PLANE)
        TRY(pce_unpack(from, dim, &cell->pce));
    if (cell->kind != NODE_PLANE && unpack_size(from, 1))
        TRY(unpack_array(from, dim, &cell->blank));
    if (cell->kind == NODE_FRONT)
        TRY(unpack_array(from, cell->pce->terms * cell->pce->terms, &cell->precision));
    if (cell->kind == NODE_LEAF)
        return unpack_array(from, cell->count, &cell->held_out);
    for (size_t side = 0; side < 2; side++) {
        TRY(ALLOC(cell->child[side], 1));
        TRY(unpack_into(from, dim, runs, depth + 1, cell->child[side]));
    }
    return DALPCE_OK;
}

Status cell_unpack(Unpack *from, size_t dim, size_t runs, Cell **cell)
{
    TRY(ALLOC(*cell, 1));
    const Status status = unpack_into(from, dim, runs, 0, *cell);
    if (status != DALPCE_OK) {
        cell_free(*cell);
        *cell = NULL;
    }
    return status;
}

Status cell_copy(const Cell *cell, size_t dim, Cell **copy)
{
    Pack pack = {0};
    *copy = NULL;
    cell_pack(cell, &pack);
    Status status = pack_status(&pack);
    Unpack from = unpack_begin(&pack);
    if (status == DALPCE_OK)
        status = cell_unpack(&from, dim, LIMIT_RUNS, copy);
    pack_free(&pack);
    return status;
}
