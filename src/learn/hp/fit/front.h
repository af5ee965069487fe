/* The level set of a front, from the sides that its runs belong to. */
#ifndef LEARN_HP_FIT_FRONT_H
#define LEARN_HP_FIT_FRONT_H

#include "learn/hp/state/cell.h"
#include "pce/separator.h"

/* Fits the level set again in its present form. */
Status front_refit(Cell *front, const Region *region, const Labelled *points, double *misfit);

/* Tries forms of rising degree. A form costs its misfit and a little for each term; the cheapest
 * makes the cell a front, unless it costs more than `bound`. */
Status front_choose(Cell *cell, const Region *region, const Labelled *points, double bound);

/* A copy of a front's level set and what goes with it, in a cell of no runs. */
Status front_remember(const Cell *front, Cell **memory);

/* Exchanges the level sets of two fronts. */
void front_exchange(Cell *front, Cell *memory);

double front_cost(double misfit, size_t terms);

#endif
