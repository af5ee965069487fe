/* The places in a leaf where runs would most lower its predictive variance. */
#ifndef LEARN_HP_ACQUIRE_VARIANCE_SITES_H
#define LEARN_HP_ACQUIRE_VARIANCE_SITES_H

#include "learn/hp/acquire/plan.h"

/* Adds a group of up to `wanted` sites, the best first. Each one's gain allows for the runs at
 * those before it, and for the design's `pending` points. */
Status variance_sites(const Cell *cell, const Subdomain *domain, const Design *design,
                      RunList pending, size_t wanted, Plan *plan);

#endif
