/* Grows a subtree from nothing but its runs. */
#ifndef LEARN_HP_GROW_H
#define LEARN_HP_GROW_H

#include "learn/hp_guess.h"

typedef struct Seedling {
    size_t count, *run;  /* ascending */
    size_t hints, *hint; /* some of them, which may be one side of a front */
    PlaneGuess plane;    /* one more to try, if its residual is finite */
    double tolerance;    /* a cell whose error is below this for each run is not worth cutting */
    double bound;        /* the score to beat */
} Seedling;

Status grow_subtree(const Region *region, const Seedling *seedling, Cell **subtree);

#endif
