/* The nodes of a tree in which points may truly lie, given the doubt about its cuts. */
#ifndef SURROGATE_POSTERIOR_REACH_H
#define SURROGATE_POSTERIOR_REACH_H

#include "surrogate/tree.h"

/* The points that may lie in one node. */
typedef struct Reach {
    size_t node, count;
    size_t *point;  /* their numbers, ascending */
    double *chance; /* that each lies in the node */
    const double *t;

    /* At a cut, as from cut_doubts. A negligible `other` is 0, and that side is not visited. */
    const double *level, *other;
} Reach;

typedef Status ReachVisitor(void *context, const Reach *reach);

/* Visits each node that some point may lie in, parents before their children. */
Status tree_reach(const Tree *tree, size_t count, const double *t, ReachVisitor *visit,
                  void *context);

#endif
