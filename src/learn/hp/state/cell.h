/* The tree that `hp` works on: the surrogate's tree, with the runs of each node and what it knows
 * of its own error. */
#ifndef LEARN_HP_STATE_CELL_H
#define LEARN_HP_STATE_CELL_H

#include "learn/hp/state/subdomain.h"
#include "surrogate/tree.h"

typedef struct Cell {
    NodeKind kind;
    struct Cell *child[2];
    size_t count;
    size_t *run; /* ascending. A cut deals each run to the side that explains it, even if astray */
    Pce *pce;    /* a leaf's expansion, a front's level set */

    /* A leaf */
    double *held_out; /* for each run, the prediction of a fit without it */
    size_t fitted;    /* the runs of the last fit */
    double optimism;  /* see fit_growing */
    double noise;     /* the mean square of the held-out residuals */
    double mass;
    double floor, ceiling;

    /* A plane, which halves the gap between the nearest runs that tell its sides apart */
    size_t axis;
    double cut, gap[2];

    /* A front */
    double *precision; /* see separator_fit */
    double misfit;     /* the confidence of the runs astray, when its form was last chosen, */
    size_t formed;     /* and the number of runs then */

    /* Where a leaf's fit is least held by runs, or a front has a pocket with none. */
    double *blank;      /* in the chart; NULL if there is no such place */
    double blank_share; /* a leaf: its share of the error. A front: the volume of its pockets */

    double jump;  /* a cut: the mean square of the step across it */
    double error; /* ∫ (f - f̃)² over a leaf; for a cut, that from the doubt about its place */
    double score; /* of the whole subtree, to compare it with others on the same runs */
    size_t searched;       /* the runs when other subtrees were last tried here, */
    double searched_score; /* the score then, */
    double searched_noise; /* a leaf's noise then, */
    size_t defences;       /* and how often in a row none was better */
} Cell;

/* A leaf of these runs, with no fit yet. */
Status cell_create(size_t count, const size_t *run, Cell **cell);
void cell_free(Cell *cell);

/* Frees what `cell` holds and moves `other`, which may be its child, into its place. */
void cell_replace(Cell *cell, Cell *other);

/* Whether a cell has a run, for runs asked in ascending order. `place` starts at 0. */
static inline bool cell_has_next(const Cell *cell, size_t *place, size_t run)
{
    while (*place < cell->count && cell->run[*place] < run)
        ++*place;
    return *place < cell->count && cell->run[*place] == run;
}

static inline double cell_limit(const Cell *leaf, double value)
{
    return value < leaf->floor ? leaf->floor : value > leaf->ceiling ? leaf->ceiling : value;
}

/* Copies the point, which may be NULL. */
Status cell_set_blank(Cell *cell, size_t dim, const double *t, double share);

/* The regions of a cut's two sides. */
Status cell_divide(const Cell *cut, const Region *region, Scratch *scratch, Region part[2]);

/* Negative on side 0 of a cut. */
Status cell_levels(const Cell *cell, size_t dim, size_t count, const double *t, double *level);

/* Predictions, with the noise of the leaf that makes each. If the points are runs, `run` lists
 * them in ascending order, and none is predicted by a fit that has seen it; otherwise it is NULL.
 */
Status cell_predict(const Cell *cell, size_t dim, size_t count, const double *t, const size_t *run,
                    double *value, double *noise);

/* The sum of `error` over a subtree. */
double cell_total_error(const Cell *cell);
size_t cell_count_leaves(const Cell *cell);

void cell_pack(const Cell *cell, Pack *pack);
Status cell_unpack(Unpack *from, size_t dim, size_t runs, Cell **cell);
Status cell_copy(const Cell *cell, size_t dim, Cell **copy);

#endif
