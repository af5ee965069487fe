/* The polynomial whose sign tells two sets of points apart. */
#ifndef PCE_SEPARATOR_H
#define PCE_SEPARATOR_H

#include "pce/pce.h"

typedef struct Labelled {
    size_t count;
    const double *t;
    const double *label; /* its sign is the side and its size, at most 1, the confidence */
} Labelled;

/* Sets the coefficients of `level`, starting from them unless they are all 0. Each side needs a
 * point. Of all the polynomials that separate the points it finds the most central, so that a new
 * point on its zero set halves what is still possible; if none does, the one that errs least.
 *
 * `precision` (terms × terms) gets the Cholesky factor L for which ‖L⁻¹ψ(t)‖ is the standard
 * deviation of the level at t; `misfit` gets the total confidence of the points left astray. */
Status separator_fit(const Labelled *points, Pce *level, double *precision, double *misfit);

/* Sets `size` to |level| at each point, and lists the points in `order` so that those before place
 * `rank` are no farther from the zero set than the one there, and those after no nearer. */
Status rank_by_level(const Pce *level, size_t count, const double *t, size_t rank, double *size,
                     size_t *order);

#endif
