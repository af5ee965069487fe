/* The box of a node, and the distribution of the chart's coordinates inside it. */
#ifndef SURROGATE_BOX_H
#define SURROGATE_BOX_H

#include "base/limits.h"
#include "inputs/quantile_table.h"
#include "surrogate/tree.h"

/* Borrows from the tree and the axes. */
typedef struct Box {
    size_t dim;
    const Distribution *axes;
    const double *lower, *upper;
    double last[LIMIT_INPUTS];                       /* the highest coordinate inside */
    double below[LIMIT_INPUTS], share[LIMIT_INPUTS]; /* the probability below it and inside it */
    double middle[LIMIT_INPUTS];                     /* the median */
    double mass;
    QuantileTable *const *table; /* NULL, or for each axis a table or NULL */
} Box;

void box_init(Box *box, const Tree *tree, size_t node, const Distribution *axes);

/* The coordinate with the share v of the box below it, or with the normal score z in the box.
 * Both are finite: an unbounded side ends where 10⁻¹⁶ of the probability is left. */
double box_quantile(const Box *box, size_t axis, double v);
double box_from_score(const Box *box, size_t axis, double z);

/* A bound on |f(t) - coefficient[0]| within those ends. */
double box_reach(const Box *box, const Pce *pce);

/* The parent of each node but the root. */
void tree_parents(const Tree *tree, size_t *parent);

/* Whether the node is a polynomial leaf that fills its box and never meets its floor or ceiling, so
 * that its statistics follow from its coefficients. */
bool is_plain_leaf(const Tree *tree, size_t node, const Distribution *axes);

#endif
