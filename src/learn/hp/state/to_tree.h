/* The surrogate's tree, from the one that `hp` works on. */
#ifndef LEARN_HP_STATE_TO_TREE_H
#define LEARN_HP_STATE_TO_TREE_H

#include "learn/hp/state/cell.h"

Status cell_to_tree(const Cell *root, size_t dim, const Distribution *axes, Tree **tree);

#endif
