/* Grows a subtree from nothing but its runs. */
#ifndef LEARN_HP_SEARCH_GROW_H
#define LEARN_HP_SEARCH_GROW_H

#include "learn/hp/search/guess.h"

typedef struct GrowthTask {
    RunList runs;
    RunList hint;     /* some of them, which may be one side of a front */
    RunList branch;   /* one side of a front that is there now, and may do better in pieces */
    double tolerance; /* a cell whose error is below this for each run is not worth cutting */
    double bound;     /* the score to beat */
    bool rival_is_leaf;
} GrowthTask;

Status grow_subtree(const Subdomain *domain, const GrowthTask *task, Cell **subtree);

#endif
