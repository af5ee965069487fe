/* A kink: a cut whose two sides meet. Its place is then where their predictions cross, which the
 * fits give far more finely than the runs on either side do. */
#ifndef LEARN_HP_FIT_KINK_H
#define LEARN_HP_FIT_KINK_H

#include "learn/hp/fit/evidence.h"
#include "pce/level/zero_set.h"

/* If the sides cross between nearly all neighbouring runs of opposite labels, `crossings` gets some
 * such places, and the difference of the sides at the runs; otherwise it has no zeros. `bracketed`
 * gets the labelled points, and a point of each side close to each crossing. */
Status kink_find(const Cut *cut, Evidence *evidence, const Labelled *points, ZeroSet *crossings,
                 Labelled *bracketed);

#endif
