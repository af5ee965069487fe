/* The surrogate of one output: a binary tree over the chart, with an expansion in each leaf. */
#ifndef SURROGATE_TREE_H
#define SURROGATE_TREE_H

#include "pce/pce.h"

/* Stored in files: add to the end. */
typedef enum NodeKind {
    NODE_LEAF,
    NODE_PLANE, /* child 0 where t[axis] < cut, else child 1 */
    NODE_FRONT, /* child 0 where pce(t) < 0, else child 1; both have their parent's box */
} NodeKind;

/* A leaf predicts its expansion, held within [floor, ceiling]; both are infinite as a rule. In a
 * tree that a learner hands out, that expansion is orthonormal on the leaf's own box. Under a
 * front the leaf is only a part of that box, and its mass is an estimate. */
typedef struct Node {
    NodeKind kind;
    size_t child[2]; /* both greater than the node's own number */
    size_t axis;
    double cut;
    Pce *pce; /* owned: a leaf's expansion, a front's level set; NULL for a plane */
    double floor, ceiling;
    double mass;  /* a leaf's probability */
    double error; /* a leaf's estimated mean squared error, in the output's units squared */
    size_t runs;  /* the successful runs inside a leaf */
    bool under_front;
} Node;

typedef struct Tree {
    size_t dim, count, capacity;
    Node *node;            /* the root is number 0 */
    double *lower, *upper; /* each node's box, count × dim; may be infinite */
    double error;          /* the estimate of ε = E[(f - f̃)²] / Var f */
} Tree;

/* One leaf, with no expansion yet, over the support of the axes. */
Status tree_create(size_t dim, const Distribution *axes, Tree **tree);
Status tree_copy(const Tree *tree, Tree **copy);
void tree_free(Tree *tree);

/* Turn a leaf into a cut with two empty leaves, and free its expansion. They move `node`, `lower`
 * and `upper`. The tree owns `level` even on failure. */
Status tree_cut_plane(Tree *tree, size_t leaf, size_t axis, double cut);
Status tree_cut_front(Tree *tree, size_t leaf, Pce *level);

size_t tree_locate(const Tree *tree, const double *t);
size_t tree_count_leaves(const Tree *tree);

/* The probability of a node's box. */
double tree_box_mass(const Tree *tree, size_t node, const Distribution *axes);

/* The value at one point. */
double tree_value(const Tree *tree, const double *t);

/* Values at `count` points, by rows, and if `leaf` is not NULL the leaf of each. Thread-safe. */
Status tree_evaluate(const Tree *tree, size_t count, const double *t, double *y, size_t *leaf);

/* Whether a tree from outside is safe to use: links, axes, degrees, and an expansion in each leaf.
 * It also sets `under_front`. */
Status tree_check(Tree *tree);

/* Leaves may lack their expansion. */
void tree_pack(const Tree *tree, Pack *pack);
Status tree_unpack(Unpack *from, size_t dim, Tree **tree);

#endif
