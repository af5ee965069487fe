/* Brings a subtree up to date with its runs, keeping its shape. */
#ifndef LEARN_HP_FIT_UPDATE_H
#define LEARN_HP_FIT_UPDATE_H

#include "learn/hp/fit/evidence.h"

/* Each cut moves to where the runs say it is, and deals them out to its sides. A side that is left
 * without runs is dropped. A front that has no level set yet gets one, or is dropped too. */
Status cell_update(Cell *cell, const Subdomain *domain, size_t count, const size_t *run,
                   Update how);

/* A cut's score, from its children's and its doubt. */
void cell_rescore(Cell *cell, size_t dim);

#endif
