/* The inputs of a study, and the maps between their three kinds of coordinates.
 *
 *   x  physical, in the user's units
 *   u  independent and uniform on [0, 1], where volume is probability
 *   t  a chart: the independent coordinates in which a surrogate cuts and expands
 *
 * Each t[j] is an increasing function of u[j] alone, so a box is a box in both. */
#ifndef INPUTS_SPACE_H
#define INPUTS_SPACE_H

#include "base/pack.h"
#include "inputs/distribution.h"

/* Stored in files: add to the end. */
typedef enum Chart {
    CHART_UNIT,    /* t = u, as in the paper */
    CHART_NATURAL, /* t = x; log x for a lognormal or loguniform input; and for a correlated one,
                      its decorrelated normal score */
    CHART_COUNT
} Chart;

/* Read the fields freely; nothing changes after space_create. */
typedef struct Space {
    size_t dim;
    char **name;
    Distribution *marginal;
    double *correlation; /* Pearson, dim × dim; NULL if the inputs are independent */
    double *cholesky;    /* lower factor of the normal scores' correlation, by rows; or NULL */
    bool *correlated;    /* for each input, whether it is correlated with any other */
    Distribution *axis[CHART_COUNT]; /* the distribution of t[j] */
} Space;

/* Copies its arguments. `names` may be NULL (x1, x2, ...), and so may `correlation`. */
Status space_create(size_t dim, const char *const *names, const Distribution *marginals,
                    const double *correlation, Space **space);

/* The same with the factor given, not solved for. Both matrices are NULL for independent inputs. */
Status space_restore(size_t dim, const char *const *names, const Distribution *marginals,
                     const double *correlation, const double *cholesky, Space **space);

Status space_copy(const Space *space, Space **copy);
void space_free(Space *space);

/* Exact to the bit: unpacking does not solve for the normal correlation again. */
void space_pack(const Space *space, Pack *pack);
Status space_unpack(Unpack *from, Space **space);

/* Both take `count` points, by rows, and are thread-safe. A point outside the support is first
 * moved to its edge, and every t is finite; only NaN gives NaN. */
void space_to_chart(const Space *space, Chart chart, size_t count, const double *x, double *t);
void space_from_chart(const Space *space, Chart chart, size_t count, const double *t, double *x);

/* The range of each input over a box of the chart; it may be infinite. With correlated inputs the
 * box covers only a part of those ranges. */
void space_box_range(const Space *space, Chart chart, const double *t_lower, const double *t_upper,
                     double *x_lower, double *x_upper);

#endif
