/* A front's posterior is Gaussian, so it leaves some chance of the other side even at a run that
 * lies far from the front, and is known to be on its own. This takes that chance away. */
#ifndef LEARN_HP_STATE_ANCHOR_H
#define LEARN_HP_STATE_ANCHOR_H

#include "learn/core/design.h"
#include "surrogate/tree.h"

/* Tells each front's precision of the design's successful runs. No prediction changes. */
Status anchor_fronts(Tree *tree, const Design *design);

#endif
