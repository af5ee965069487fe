/* The design of experiments: every point that was asked for or told, in order. */
#ifndef LEARN_CORE_DESIGN_H
#define LEARN_CORE_DESIGN_H

#include "inputs/space.h"

typedef enum PointState { POINT_PENDING, POINT_OK, POINT_FAILED } PointState;

typedef struct Design {
    const Space *space;
    Chart chart;
    size_t dim, outputs, count, capacity;
    size_t ok, failed;
    double *x, *u, *t; /* count × dim; u and t are computed from x */
    double *y;         /* count × outputs */
    PointState *state;
    size_t *told; /* the ok + failed finished points, in the order of their results */
    size_t *slot; /* a hash table over x, of 2 × capacity */
} Design;

void design_init(Design *design, const Space *space, Chart chart, size_t outputs);
void design_free(Design *design);

/* Appends a pending point, given in the unit cube, unless the design has it already. */
Status design_propose(Design *design, const double *u, bool *added);

/* As learner_tell. */
Status design_tell(Design *design, const double *x, const double *y);

void design_pack(const Design *design, Pack *pack);
Status design_unpack(Unpack *from, Design *design);

#endif
