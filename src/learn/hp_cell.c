#include "learn/hp_cell.h"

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

void cell_child_region(const Cell *cell, const Region *region, size_t side, Region *child)
{
    *child = *region;
    child->depth++;
    if (cell->kind == NODE_FRONT)
        child->wall[child->walls++] = (Wall){cell->pce, side};
    else if (side == 0)
        child->upper[cell->axis] = fmin(cell->cut, region->upper[cell->axis]);
    else
        child->lower[cell->axis] = fmax(cell->cut, region->lower[cell->axis]);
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

/* Evaluates a cell's polynomial or plane at the points that are not among its runs. */
static Status evaluate_strangers(const Descent *d, const Cell *cell, size_t count, const size_t *at)
{
    size_t strangers = 0;
    for (size_t i = 0, place = 0; i < count; i++) {
        if (d->run && cell_has_next(cell, &place, d->run[at[i]]))
            continue;
        for (size_t j = 0; j < d->dim; j++)
            d->gathered[strangers * d->dim + j] = d->t[at[i] * d->dim + j];
        strangers++;
    }
    if (strangers == 0)
        return DALPCE_OK;
    return cell->kind == NODE_LEAF ? pce_evaluate(cell->pce, strangers, d->gathered, d->result)
                                   : cell_levels(cell, d->dim, strangers, d->gathered, d->result);
}

static Status descend(const Descent *d, const Cell *cell, size_t count, size_t *at)
{
    if (count == 0)
        return DALPCE_OK;
    TRY(evaluate_strangers(d, cell, count, at));
    size_t stranger = 0, place = 0, child_place = 0, first = 0, second = 0;
    for (size_t i = 0; i < count; i++) {
        const bool member = d->run && cell_has_next(cell, &place, d->run[at[i]]);
        if (cell->kind == NODE_LEAF) {
            const double value = member ? cell->held_out[place] : d->result[stranger++];
            d->value[at[i]] = value < cell->floor     ? cell->floor
                              : value > cell->ceiling ? cell->ceiling
                                                      : value;
            d->noise[at[i]] = cell->noise;
        } else if (member ? cell_has_next(cell->child[0], &child_place, d->run[at[i]])
                          : d->result[stranger++] < 0) {
            at[first++] = at[i];
        } else {
            d->spare[second++] = at[i];
        }
    }
    if (cell->kind == NODE_LEAF)
        return DALPCE_OK;
    memcpy(at + first, d->spare, second * sizeof *at);
    TRY(descend(d, cell->child[0], first, at));
    return descend(d, cell->child[1], second, at + first);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): written through the Descent */
Status cell_predict(const Cell *cell, size_t dim, size_t count, const double *t, const size_t *run,
                    double *value, double *noise)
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
        &(c)->fitted, &(c)->axis, &(c)->formed, &(c)->searched                                     \
    }
#define CELL_REALS(c)                                                                              \
    {                                                                                              \
        &(c)->optimism, &(c)->noise, &(c)->floor, &(c)->ceiling, &(c)->cut, &(c)->gap[0],          \
            &(c)->gap[1], &(c)->misfit, &(c)->jump, &(c)->error, &(c)->score, &(c)->searched_score \
    }

void cell_pack(const Cell *cell, Pack *pack)
{
    const size_t *const sizes[] = CELL_SIZES(cell);
    const double *const reals[] = CELL_REALS(cell);
    pack_size(pack, cell->kind);
    pack_size(pack, cell->count);
    for (size_t i = 0; i < cell->count; i++)
        pack_size(pack, cell->run[i]);
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        pack_size(pack, *sizes[k]);
    for (size_t k = 0; k < sizeof reals / sizeof *reals; k++)
        pack_double(pack, *reals[k]);
    if (cell->kind != NODE_PLANE)
        pce_pack(cell->pce, pack);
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
