/* Brings a subtree up to date with its runs, keeping its shape. */
#ifndef LEARN_HP_FIT_UPDATE_H
#define LEARN_HP_FIT_UPDATE_H

#include "learn/hp/state/cell.h"

typedef enum Update {
    UPDATE_LAZY,  /* a leaf is fitted again once it has grown by some per cent */
    UPDATE_EAGER, /* or by one run */
    UPDATE_YOUNG, /* as eager, for a new cut whose sides may still hold other jumps */
    UPDATE_GIVEN, /* as young, for a new cut whose runs are known to be on the right sides */
} Update;

/* Each cut moves to where the runs say it is, and deals them out to its sides. A side that is left
 * without runs is dropped. A front that has no level set yet gets one, or is dropped too. */
Status cell_update(Cell *cell, const Region *region, size_t count, const size_t *run, Update how);

/* A cut's score, from its children's and its doubt. */
void cell_rescore(Cell *cut, size_t dim);

#endif
