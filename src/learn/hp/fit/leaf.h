/* The fit in a leaf of `hp`, and its error. */
#ifndef LEARN_HP_FIT_LEAF_H
#define LEARN_HP_FIT_LEAF_H

#include "learn/hp/state/cell.h"

/* A new leaf, fitted to these runs. */
Status leaf_create(const Subdomain *domain, size_t count, const size_t *run, Cell **cell);

/* Gives a leaf other runs. It is fitted again if they differ enough, or, if `eager`, at all. */
Status leaf_update(Cell *cell, const Subdomain *domain, size_t count, const size_t *run,
                   bool eager);

#endif
