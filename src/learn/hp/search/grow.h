/* Grows a subtree from nothing but its runs. */
#ifndef LEARN_HP_SEARCH_GROW_H
#define LEARN_HP_SEARCH_GROW_H

#include "learn/hp/search/guess.h"

typedef struct Runs {
    size_t count, *run; /* ascending */
} Runs;

typedef struct Seedling {
    Runs runs;
    Runs hint;        /* some of them, which may be one side of a front */
    Runs branch;      /* one side of a front that is there now, and may do better in pieces */
    double tolerance; /* a cell whose error is below this for each run is not worth cutting */
    double bound;     /* the score to beat */
} Seedling;

Status grow_subtree(const Region *region, const Seedling *seedling, Cell **subtree);

#endif
