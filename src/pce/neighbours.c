#include "pce/neighbours.h"

#include "base/limits.h"

#include <math.h>
#include <string.h>

enum { BUCKET = 12 };

static size_t widest_axis(const Neighbours *tree, const double *points, size_t begin, size_t end)
{
    size_t widest = 0;
    double most = -1;
    for (size_t j = 0; j < tree->dim; j++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t i = begin; i < end; i += 1 + (end - begin) / 32) {
            const double value = points[tree->number[i] * tree->dim + j];
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
        if (high - low > most) {
            most = high - low;
            widest = j;
        }
    }
    return widest;
}

/* Hoare's selection. */
void select_middle(size_t *number, const double *key, size_t stride, size_t begin, size_t middle,
                   size_t end)
{
    while (end - begin > 1) {
        const double pivot = key[number[begin + (end - begin - 1) / 2] * stride];
        size_t i = begin, k = end - 1;
        for (;; i++, k--) {
            while (key[number[i] * stride] < pivot)
                i++;
            while (key[number[k] * stride] > pivot)
                k--;
            if (i >= k)
                break;
            const size_t swapped = number[i];
            number[i] = number[k];
            number[k] = swapped;
        }
        if (middle <= k)
            end = k + 1;
        else
            begin = k + 1;
    }
}

static void split(Neighbours *tree, const double *points, size_t begin, size_t end)
{
    if (end - begin <= BUCKET)
        return;
    const size_t middle = begin + (end - begin) / 2, j = widest_axis(tree, points, begin, end);
    select_middle(tree->number, points + j, tree->dim, begin, middle, end);
    tree->axis[middle] = (uint8_t)j;
    tree->cut[middle] = points[tree->number[middle] * tree->dim + j];
    split(tree, points, begin, middle);
    split(tree, points, middle, end);
}

Status neighbours_init(Neighbours *tree, Scratch *scratch, size_t count, size_t dim,
                       const double *points)
{
    *tree = (Neighbours){.count = count, .dim = dim};
    TRY(SCRATCH(scratch, tree->point, count * dim));
    TRY(SCRATCH(scratch, tree->number, count));
    TRY(SCRATCH(scratch, tree->axis, count));
    TRY(SCRATCH(scratch, tree->cut, count));
    for (size_t i = 0; i < count; i++)
        tree->number[i] = i;
    split(tree, points, 0, count);
    for (size_t i = 0; i < count; i++)
        memcpy(tree->point + i * dim, points + tree->number[i] * dim, dim * sizeof *points);
    return DALPCE_OK;
}

typedef struct NeighbourSearch {
    const Neighbours *tree;
    const double *point;
    size_t k, found, *number;
    double *square, worst;
    double *offset; /* from the point to the cell being searched, along each axis */
} NeighbourSearch;

static void offer(NeighbourSearch *s, size_t number, double square)
{
    size_t at = s->found < s->k ? s->found++ : s->k - 1;
    for (; at > 0 && s->square[at - 1] > square; at--) {
        s->square[at] = s->square[at - 1];
        s->number[at] = s->number[at - 1];
    }
    s->square[at] = square;
    s->number[at] = number;
    if (s->found == s->k)
        s->worst = s->square[s->k - 1];
}

static void visit(NeighbourSearch *s, size_t begin, size_t end, double to_cell)
{
    const Neighbours *tree = s->tree;
    if (end - begin <= BUCKET) {
        for (size_t i = begin; i < end; i++) {
            const double square = square_distance(tree->dim, s->point, tree->point + i * tree->dim);
            if (square < s->worst || s->found < s->k)
                offer(s, tree->number[i], square);
        }
        return;
    }
    const size_t middle = begin + (end - begin) / 2, j = tree->axis[middle];
    const double across = s->point[j] - tree->cut[middle], old = s->offset[j];
    visit(s, across < 0 ? begin : middle, across < 0 ? middle : end, to_cell);
    to_cell += across * across - old * old;
    if (to_cell >= s->worst)
        return;
    s->offset[j] = across;
    visit(s, across < 0 ? middle : begin, across < 0 ? end : middle, to_cell);
    s->offset[j] = old;
}

/* NOLINTBEGIN(readability-non-const-parameter): written through the NeighbourSearch */
size_t neighbours_find(const Neighbours *tree, const double *point, size_t k, size_t *number,
                       double *square)
/* NOLINTEND(readability-non-const-parameter) */
{
    double offset[LIMIT_INPUTS];
    memset(offset, 0, tree->dim * sizeof *offset);
    NeighbourSearch search = {tree, point, k, 0, number, square, INFINITY, offset};
    if (k > 0)
        visit(&search, 0, tree->count, 0);
    return search.found;
}
