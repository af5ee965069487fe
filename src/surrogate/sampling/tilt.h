/* Importance sampling for an output with heavy tails, where a few far points hold much of the
 * variance. On each unbounded axis, normal scores are drawn from N(shift, width²) in place of
 * N(0, 1), and each point carries the ratio of the two densities as its weight. */
#ifndef SURROGATE_TILT_H
#define SURROGATE_TILT_H

#include "surrogate/box.h"

/* The axes that something depends on. No random numbers are spent on the others. */
typedef struct ActiveAxes {
    size_t count, axis[LIMIT_INPUTS];
} ActiveAxes;

/* Those with degree[j] > 0. */
void active_axes_init(ActiveAxes *active, size_t dim, const size_t *degree);

/* All zero is no tilt. An axis with a width of 0 is sampled plainly. */
typedef struct Tilt {
    bool any;
    double shift[LIMIT_INPUTS], width[LIMIT_INPUTS];
} Tilt;

/* Whether a tree has a leaf on a log scale that is unbounded on some axis. */
bool needs_tilt(const Tree *tree);

/* Moves `count` points of the unit cube, which lie `stride` apart and have a column for each active
 * axis, and multiplies each one's weight by its ratio. */
void tilt_points(const Tilt *tilt, const Box *box, const ActiveAxes *active, size_t count,
                 double *u, size_t stride, double *weight);

/* One step of the cross-entropy method, from a weighted sample of the whole space with the values
 * y. The new tilt has the mean and variance of an equal mixture of two densities: that of the
 * inputs, and that times (y - mean)², which would give the variance with no error. */
void tilt_fit(const Box *box, const ActiveAxes *active, size_t count, const double *u,
              const double *weight, const double *y, Tilt *tilt);

#endif
