/* The parts of the input space that a design has left without runs, and the doubt that they cause.
 * docs/trust.md gives the rules. */
#ifndef SURROGATE_COVERAGE_H
#define SURROGATE_COVERAGE_H

#include "inputs/space.h"

/* A range of one input, or a rectangle in two, that holds no run whatever the other inputs are. It
 * is given in the unit cube, and a side that no run bounds is infinite. The range of one input has
 * that input twice, the second time with both sides infinite. */
typedef struct Gap {
    size_t input[2];
    double lower[2], upper[2];
} Gap;

enum { MOST_GAPS = 512 };

/* Starts as {0}. */
typedef struct Coverage {
    size_t count;
    Gap *gap; /* owned; the deepest first */
} Coverage;

/* The gaps among `count` runs at the physical points x that chance does not explain. The caller
 * frees the result, after a failure too. */
Status coverage_find(const Space *space, size_t count, const double *x, Coverage *coverage);
void coverage_free(Coverage *coverage);

/* How far a point of the unit cube is from the gap's nearest finite side; negative outside it. */
double gap_depth(const Gap *gap, const double *u);

/* The greatest depth in a gap. `u` gets the two coordinates of a point that has it. */
double gap_deepest(const Gap *gap, double *u);

/* The greatest depth of a point in any gap, or 0. */
double coverage_depth(const Coverage *coverage, const double *u);

/* The variance that the gaps add to the error at a point of a chart, over the output's variance. */
double coverage_doubt(const Coverage *coverage, const Distribution *axes, const double *t);

/* Its mean over the space. */
double coverage_mean_doubt(const Coverage *coverage, size_t dim);

#endif
