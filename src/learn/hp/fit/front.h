/* The level set of a front, from the sides that its runs belong to. */
#ifndef LEARN_HP_FIT_FRONT_H
#define LEARN_HP_FIT_FRONT_H

#include "learn/hp/state/cell.h"
#include "pce/level/zero_set.h"

/* What is known of a front's place. */
typedef struct FrontData {
    Labelled runs;
    ZeroSet crossings; /* of a kink's two sides; otherwise it has no zeros */
} FrontData;

/* Fits the level set again in its present form. */
Status front_refit(Front *front, const Subdomain *domain, const FrontData *data,
                   Separation *separation);

/* Tries forms of rising degree, and puts the cheapest in `chosen`, which starts as {0}, with its
 * separation. If all cost more than `bound`, neither changes. `guide` shows roughly where the front
 * is, and may be NULL. */
Status front_choose(const Subdomain *domain, const FrontData *data, const Pce *guide, double bound,
                    Front *chosen, Separation *separation);

#endif
