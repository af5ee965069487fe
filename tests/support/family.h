/* A family of test models with random parameters, to judge a method on more than a few functions.
 */
#ifndef TESTS_FAMILY_H
#define TESTS_FAMILY_H

#include "support/trial.h"

enum { FAMILY_INPUTS = 30, FAMILY_WAVES = 6 };

typedef enum Shape {
    SHAPE_SLANT,  /* a jump across a slanted plane */
    SHAPE_CURVED, /* across a wavy surface, which no polynomial gives exactly */
    SHAPE_CROSS,  /* across two curved fronts that meet */
    SHAPE_ISLAND, /* two small islands on a flat background */
    SHAPE_KINK,   /* the larger of two smooth functions */
    SHAPE_BUMP,   /* two narrow Gaussian bumps on a smooth function */
    SHAPE_SMOOTH, /* inputs of falling importance, with interactions */
} Shape;

typedef struct Kind {
    const char *name;
    size_t dim, runs;
    Shape shape;
    Family inputs;
    double noise; /* its standard deviation, over that of the model */
} Kind;

/* Ends with a NULL name. */
extern const Kind family_kinds[];

typedef struct Wave {
    double centre[FAMILY_INPUTS], normal[FAMILY_INPUTS], wave[FAMILY_INPUTS];
    double phase, size;
} Wave;

typedef struct Member {
    const Kind *kind;
    Space *space; /* the caller frees it */
    Wave wave[FAMILY_WAVES];
    double noise;
} Member;

Status family_member(const Kind *kind, uint64_t seed, Member *member);
Problem family_problem(const Member *member);

#endif
