/* The inner loops, built for several instruction sets; the best is chosen when the program starts.
 *
 * Every set rounds the same operations in the same order, so all give the same bits, and a study
 * does not depend on the nodes that it runs on. BLAS makes no such promise. */
#ifndef PCE_KERNELS_H
#define PCE_KERNELS_H

#include "pce/covariance.h"
#include "pce/evaluator.h"

/* For each of `count` candidates, the nearest of the runs seen so far. */
typedef struct Proximity {
    size_t count, dim;
    size_t stride;            /* the length of each array and column: a multiple of KERNEL_BLOCK */
    const double *coordinate; /* by columns */
    double *square;           /* the squared distance to that run; infinite at first */
    double *label;            /* its label */
} Proximity;

enum { KERNEL_BLOCK = 32 }; /* the most points that a kernel takes at a time */

enum { ROW_PADDING = 8 };

typedef struct Kernels {
    const char *name;
    double (*dot)(size_t n, const double *x, const double *y);
    void (*axpy)(size_t n, double a, const double *x, double *y);
    /* y[i] from row i of t, for the `count` numbers i in `pick`; with NULL, for the first ones. */
    void (*evaluate)(const Evaluator *evaluator, size_t count, const uint32_t *pick,
                     const double *t, double *y);
    void (*design_matrix)(const Evaluator *evaluator, size_t count, const double *t,
                          double *matrix);
    /* Takes in more runs, given by rows. Of two that are equally near, the first stays. */
    void (*approach)(const Proximity *near, size_t runs, const double *point, const double *label);
    /* The covariance of z with each point, into a row as long as a column. If `slope` is not NULL,
     * it gets dim + 2 such rows: the derivatives by each log rate, by the share and by `linear`. */
    void (*covariance)(const Covariance *covariance, const double *z, PointColumns points,
                       double *row, double *slope);
    /* For a matrix of `rows` rows whose length is a multiple of ROW_PADDING: the sum of x[k] times
     * row k, and the addition of x[k] times y to each row k. */
    void (*combine_rows)(size_t rows, size_t length, const double *matrix, const double *x,
                         double *sum);
    void (*add_outer)(size_t rows, size_t length, const double *x, const double *y, double *matrix);
} Kernels;

extern const Kernels kernels_plain, kernels_avx2, kernels_avx512;

/* The sets that this processor can run, from the plain one at 0 to the best; then NULL. */
const Kernels *kernels_available(size_t number);

/* The set in use. Only tests and benchmarks change it. */
extern const Kernels *kernels;

static inline double dot(size_t n, const double *x, const double *y)
{
    return kernels->dot(n, x, y);
}

/* y += a x */
static inline void axpy(size_t n, double a, const double *x, double *y)
{
    kernels->axpy(n, a, x, y);
}

#endif
