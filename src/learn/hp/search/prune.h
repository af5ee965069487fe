/* Takes out the cuts that do not pay. */
#ifndef LEARN_HP_SEARCH_PRUNE_H
#define LEARN_HP_SEARCH_PRUNE_H

#include "learn/hp/state/cell.h"

/* Replaces each cut below `cell` by one leaf if that is better, from the bottom up, and with
 * `top_too` the cell's own. With EFFORT_RETUNE, the tree is taken as final. */
Status prune(Cell *cell, const Subdomain *domain, bool top_too);

#endif
