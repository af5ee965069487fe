/* Where every input is discrete, a study may run every point there is. It then needs no fit. */
#ifndef LEARN_CORE_CENSUS_H
#define LEARN_CORE_CENSUS_H

#include "learn/core/design.h"
#include "surrogate/tree.h"

/* Whether every point has been run, with success. */
bool census_is_complete(const Design *design);

/* Adds up to `wanted` of the points that are left, which a method may not find if they are rare. It
 * does nothing if an input is continuous. */
Status census_propose(Design *design, size_t wanted);

/* The exact tree of each output of such a design: a constant leaf for each point. The caller frees
 * them, after a failure too. */
Status census_trees(const Design *design, Tree **tree);

#endif
