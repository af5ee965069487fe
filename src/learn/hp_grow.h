/* Grows a subtree from nothing but its runs. */
#ifndef LEARN_HP_GROW_H
#define LEARN_HP_GROW_H

#include "learn/hp_cell.h"

/* A cell whose score is below `tolerance` for each of its runs is not worth cutting. */
Status grow_subtree(const Region *region, size_t count, const size_t *run, double tolerance,
                    double bound, Cell **subtree);

#endif
