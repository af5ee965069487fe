/* The region where the model fails: the points whose nearest finished run is a failure. */
#ifndef SURROGATE_FAILURES_H
#define SURROGATE_FAILURES_H

#include "inputs/space.h"

/* Its probability, from `count` finished runs at the physical points x. */
Status failure_region_mass(const Space *space, size_t count, const double *x, const bool *failed,
                           double *mass);

#endif
