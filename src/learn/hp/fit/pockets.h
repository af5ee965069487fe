/* Pockets: parts of one side of a front that are cut off from all the runs of that side. */
#ifndef LEARN_HP_FIT_POCKETS_H
#define LEARN_HP_FIT_POCKETS_H

#include "learn/hp/state/subdomain.h"
#include "pce/level/separator.h"

enum { POCKET_POINTS = 16 };

typedef struct Pockets {
    double volume;
    size_t count;
    const double *point[POCKET_POINTS]; /* probes of the sample */
} Pockets;

Status pockets_find(const Pce *level, const Subdomain *domain, const Labelled *points,
                    Pockets *pockets);

#endif
