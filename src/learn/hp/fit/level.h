/* One level set of a given form, fitted to the runs of a front. */
#ifndef LEARN_HP_FIT_LEVEL_H
#define LEARN_HP_FIT_LEVEL_H

#include "learn/hp/fit/pockets.h"

typedef struct LevelFit {
    Pce *pce;
    double *precision;     /* see separator_fit */
    Separation separation; /* over all the runs; its cost has a charge for each mending */
    double last_cost;      /* of the points that the last fit used, with no charge */
    size_t mendings;
    Pockets pockets;
} LevelFit;

/* `guide`, which may be NULL or the level's own polynomial, shows roughly where the front is. Work
 * ends early if the cost is above `worth`. */
Status level_fit(LevelFit *level, const Subdomain *domain, const Labelled *points, const Pce *guide,
                 double worth);

#endif
