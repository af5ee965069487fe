/* Least squares on a growing list of columns, with the leave-one-out error of each length.
 *
 * With A = QR, the residual r and the leverages hᵢ = Σₖ Qᵢₖ² are updated in O(rows) a column, and
 * the leave-one-out residual of row i is rᵢ / (1 - hᵢ). */
#ifndef PCE_FIT_PATH_H
#define PCE_FIT_PATH_H

#include "base/memory.h"

#include <stdbool.h>

typedef struct Path {
    size_t rows, length, capacity;
    const double *y;
    double *q;          /* rows × capacity, by columns */
    double *inverse;    /* R⁻¹, capacity × capacity, by columns */
    double *projection; /* Qᵀy */
    double *residual, *leverage;
    double *loo;        /* loo[k]: the mean squared leave-one-out residual of k + 1 columns */
    double *correction; /* the factor n/(n - k) (1 + tr (AᵀA)⁻¹) that makes it pessimistic */
    double trace;
    bool
        tests_all; /* no column is taken with which some row would only be fitted, and not tested */
    double *work;
} Path;

/* The arrays live in `scratch`; `y` is borrowed. */
Status path_init(Path *path, Scratch *scratch, size_t rows, size_t capacity, const double *y);

/* False, with nothing changed, if the path is full or the column depends on the earlier ones. */
bool path_append(Path *path, const double *column);

/* The fit on the first `length` columns. `loo_residual` (rows) may be NULL. */
void path_solve(const Path *path, size_t length, double *coefficient, double *loo_residual);

/* r / (1 - h), finite at leverage 1. */
double path_left_out(double residual, double leverage);

#endif
