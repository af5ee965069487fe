/* Where every input is discrete, a study may run every point there is. It then needs no fit. */
#ifndef LEARN_CORE_CENSUS_H
#define LEARN_CORE_CENSUS_H

#include "learn/core/design.h"
#include "surrogate/tree.h"

/* Whether every point has been run, with success. */
bool census_is_complete(const Design *design);

/* The exact tree of each output of such a design: a constant leaf for each point. The caller frees
 * them, after a failure too. */
Status census_trees(const Design *design, Tree **tree);

#endif
