/* The subdomains of one output in `classic`: its tree, the points in each leaf, and which leaf is
 * best. Only the path from a leaf to the root is touched when the leaf changes. */
#ifndef LEARN_PAPER_CLASSIC_PARTITION_H
#define LEARN_PAPER_CLASSIC_PARTITION_H

#include "learn/paper/common/leaves.h"
#include "learn/paper/common/theta.h"

/* Θ of a leaf that can take no more runs. */
#define THETA_SPENT (-1.0)

/* Beside each node of the tree. */
typedef struct NodeRecord {
    size_t parent;
    size_t first, last;        /* a leaf's points, as a list in the design's order */
    size_t points, ok, failed; /* in a leaf; pending points are the rest */
    size_t fitted;             /* the runs of a leaf's own fit; 0 while it inherits */
    double q2, mean;           /* Q² and μ of that fit, or of the inherited one */
    Merit merit;               /* Θᵢ */
    bool changed;              /* here or below, since the last ranking */
    size_t best;               /* over the leaves here or below, as of that ranking: the best, */
    double smallest, largest;  /* and the extremes of their masses */
} NodeRecord;

typedef struct Partition {
    Tree *tree;
    NodeRecord *cell;
    size_t *next; /* for each point, the next in its leaf */
    size_t cell_capacity, next_capacity;
    size_t placed, heard; /* how many of the design's points, and of its results, are taken in */
} Partition;

/* One leaf with no expansion, in place of what there was. Starts as {0}. */
Status partition_reset(Partition *partition, const Design *design);
void partition_free(Partition *partition);

/* Takes in new points and results. Returns in `due` whether a leaf has become due for a fit. */
Status partition_catch_up(Partition *partition, const Design *design, size_t local_runs, bool *due);

/* A leaf is fitted once it has enough runs, and again whenever it has a tenth more. */
bool cell_is_due(const NodeRecord *cell, size_t local_runs);

/* The points in a node's leaves, in `scratch`. */
Status partition_points(const Partition *partition, size_t node, Scratch *scratch, size_t *count,
                        size_t **number);

/* As leaf_cut. The partition must have caught up. */
Status partition_cut(Partition *partition, const Design *design, size_t leaf, AxisCut plane);

void partition_mark_changed(Partition *partition, size_t leaf);

/* The leaves that have changed, in `scratch`. */
Status partition_changed(const Partition *partition, Scratch *scratch, size_t *count,
                         size_t **leaf);

/* Call it once those have their new merits. */
void partition_rank(Partition *partition);

void partition_pack(const Partition *partition, Pack *pack);
Status partition_unpack(Unpack *from, const Design *design, Partition *partition);

#endif
