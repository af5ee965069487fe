/* The inputs of a study, and the maps between their three kinds of coordinates.
 *
 *   x  physical, in the user's units
 *   u  independent and uniform on [0, 1], where volume is probability
 *   t  a chart: the independent coordinates in which a surrogate cuts and expands
 *
 * Each t[j] is an increasing function of u[j] alone, so a box is a box in both. A discrete input
 * has a range of u for each value, and the middle of that range stands for it. A text value is its
 * number in x. */
#ifndef INPUTS_SPACE_H
#define INPUTS_SPACE_H

#include "base/pack.h"
#include "base/random.h"
#include "inputs/distribution.h"

/* Stored in files: add to the end. */
typedef enum Chart {
    CHART_UNIT,    /* t = u, as in the paper */
    CHART_NATURAL, /* t = x; log (x - shift) for a lognormal or loguniform input; and for a
                      correlated one, its decorrelated normal score */
    CHART_COUNT
} Chart;

/* Read the fields freely; nothing changes once the space is made and labelled. */
typedef struct Space {
    size_t dim;
    char **name;
    Distribution *marginal;
    double *correlation; /* Pearson, dim × dim; NULL if the inputs are independent */
    double *cholesky;    /* lower factor of the normal scores' correlation, by rows; or NULL */
    bool *correlated;    /* for each input, whether it is correlated with any other */
    Distribution *axis[CHART_COUNT]; /* the distribution of t[j] */
    size_t discrete;                 /* how many inputs are */
    char ***label; /* for each input, NULL or the texts of a choice, ending in NULL */
} Space;

/* Copies its arguments. `names` may be NULL (x1, x2, ...), and so may `correlation`. */
Status space_create(size_t dim, const char *const *names, const Distribution *marginals,
                    const double *correlation, Space **space);

/* The same with the factor given, not solved for. Both matrices are NULL for independent inputs. */
Status space_restore(size_t dim, const char *const *names, const Distribution *marginals,
                     const double *correlation, const double *cholesky, Space **space);

/* Copies the texts of a choice whose values are 0, 1, 2, ...: one for each. */
Status space_set_labels(Space *space, size_t input, const char *const *labels);

/* The text of the value nearest to x, or NULL if the input's values are numbers. */
const char *space_label(const Space *space, size_t input, double x);

Status space_copy(const Space *space, Space **copy);
void space_free(Space *space);

/* Whether each input can take its value in x. */
bool space_holds(const Space *space, const double *x);

/* How many points there are; SIZE_MAX if an input is continuous, or they are that many. */
size_t space_count_points(const Space *space);

/* Exact to the bit: unpacking does not solve for the normal correlation again. */
void space_pack(const Space *space, Pack *pack);
Status space_unpack(Unpack *from, Space **space);

/* Both take `count` points, by rows, and are thread-safe. A point outside the support is first
 * moved to its edge, or its nearest value, and every t is finite; only NaN gives NaN. */
void space_to_chart(const Space *space, Chart chart, size_t count, const double *x, double *t);
void space_from_chart(const Space *space, Chart chart, size_t count, const double *t, double *x);

/* Moves the discrete coordinates of one point of the unit cube to the middles of their values. */
void space_snap_unit(const Space *space, double *u);

/* Moves them to random places among those of the same values, so that no two points tie. */
void space_spread_unit(const Space *space, Random key, double *u);

/* The range of each input over a box of the chart; it may be infinite. With correlated inputs the
 * box covers only a part of those ranges. */
void space_box_range(const Space *space, Chart chart, const double *t_lower, const double *t_upper,
                     double *x_lower, double *x_upper);

#endif
