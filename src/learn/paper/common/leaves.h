/* What `classic`, `global` and `sse` do to the leaves of a tree: fit, cut and assess them. */
#ifndef LEARN_PAPER_COMMON_LEAVES_H
#define LEARN_PAPER_COMMON_LEAVES_H

#include "learn/core/method.h"
#include "pce/fit/fit.h"

/* Successful runs of one output. */
typedef struct Runs {
    size_t count, dim;
    double *t, *y;
} Runs;

/* Those among the points `number` of the design, or among all its points if that is NULL. They are
 * copied into `scratch`. */
Status runs_gather(const Design *design, size_t output, size_t count, const size_t *number,
                   Scratch *scratch, Runs *runs);

/* Reorders the runs, and gives those on each side of a plane. */
void runs_split(const Runs *runs, size_t axis, double cut, Runs side[2]);

/* How leaves are fitted. */
typedef struct Fitter {
    const Distribution *axes;
    size_t lowest, highest; /* the degrees to try */
    FitOptions options;
} Fitter;

/* With the campaign's chart and solver. If there is a choice of degree, the basis may be far larger
 * than the runs, and the corrected error judges. */
Fitter fitter_for(const Campaign *campaign, size_t lowest, size_t highest);

/* n_sim = ⌈oversampling × P⌉ for a degree. Refuses settings past a limit. */
Status runs_for_local_fit(const LearnerSettings *settings, size_t dim, size_t degree, size_t *runs);

/* On the box of a node. */
Status leaf_fit(const Fitter *fitter, const Tree *tree, size_t node, const Runs *runs, Fit *fit);

/* The leaf takes over the expansion. */
void leaf_adopt(Node *leaf, const Fit *fit);

typedef struct AxisCut {
    size_t axis;
    double cut;
} AxisCut;

/* Parallel planes, lowest first. A leaf that is too narrow to cut gets none. */
typedef struct Cuts {
    size_t axis, count;
    double at[MOST_PARTS - 1];
} Cuts;

/* Into `parts` parts, across the input with the largest first-order Sobol' index in `pce`, which is
 * orthonormal on the leaf; the widest input decides a tie. */
Status leaf_choose_cuts(const Tree *tree, size_t leaf, const Distribution *axes, const Pce *pce,
                        CutRule rule, size_t parts, Cuts *cuts);

/* The number of the part that holds the coordinate t of their axis. */
size_t cuts_locate(const Cuts *cuts, double t);

/* Both children inherit the leaf's error, and its expansion, re-expanded on their own boxes. */
Status leaf_cut(Tree *tree, size_t leaf, const Distribution *axes, AxisCut plane);

/* Counts the runs in each leaf, and sets the tree's estimate of ε. */
Status leaves_assess(Tree *tree, const Design *design);

/* Whether so many runs are enough for a study to stop on that estimate. */
bool error_is_trusted(size_t runs, size_t least_runs);

/* Whether the budget is spent and every result is in. */
bool campaign_is_over(const Campaign *campaign);

#endif
