/* The same surrogate under another distribution of its inputs. */
#ifndef SURROGATE_MOVE_H
#define SURROGATE_MOVE_H

#include "surrogate/surrogate.h"

/* Whether a point has the same coordinates in the chart of both spaces, and no discrete input takes
 * a value that it did not have. */
bool surrogate_can_move(const Surrogate *surrogate, const Space *space);

/* It predicts the same where the two spaces overlap, and its outer leaves go on beyond. Its error
 * is estimated anew, with the gaps that the `count` successful runs at x leave at the ends of each
 * input. */
Status surrogate_move(const Surrogate *surrogate, const Space *space, size_t count, const double *x,
                      Surrogate **moved);

#endif
