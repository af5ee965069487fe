/* The polynomial whose sign tells two sets of points apart. */
#ifndef PCE_LEVEL_SEPARATOR_H
#define PCE_LEVEL_SEPARATOR_H

#include "pce/pce.h"

typedef struct Labelled {
    size_t count;
    const double *t;
    const double *label; /* its sign is the side and its size, at most 1, the confidence */
} Labelled;

typedef struct Separation {
    double
        cost; /* the negative logarithm of the labels' probability, given the polynomial's form */
    double misfit; /* the summed confidence of the points on the wrong side */
    double width;  /* the standard deviation of the part of the true level that the form lacks */
} Separation;

/* Sets the coefficients of `level` to their posterior mean. A new point on its zero set then halves
 * what is still possible. Each side needs a point.
 *
 * `precision` (terms × terms) gets the lower triangle L for which ‖L⁻¹ψ(t)‖ is the standard
 * deviation of the polynomial at t. */
Status separator_fit(const Labelled *points, Pce *level, double *precision, Separation *separation);

/* Sets `size` to |level| at each point, and lists the points in `order` so that those before place
 * `rank` are no farther from the zero set than the one there, and those after no nearer. */
Status rank_by_level(const Pce *level, size_t count, const double *t, size_t rank, double *size,
                     size_t *order);

#endif
