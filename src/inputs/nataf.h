/* The Nataf model: inputs with given Pearson correlations, as functions of normal scores. */
#ifndef INPUTS_NATAF_H
#define INPUTS_NATAF_H

#include "inputs/space.h"

/* Fills in space->cholesky from the marginals and space->correlation. */
Status nataf_factor(Space *space);

#endif
