/* Small weighted least-squares problems by their normal equations: quick, and good to half the
 * digits, which is enough to place a cut. Matrices are size × size, by rows, lower triangle only.
 */
#ifndef PCE_GRAM_H
#define PCE_GRAM_H

#include <stddef.h>

/* `size` columns of `rows` values, each `stride` after the one before. */
typedef struct Columns {
    const double *value;
    size_t rows, size, stride;
} Columns;

/* gram += AᵀWA. `weight` may be NULL; if not, `work` has room for a column. */
void gram_add(Columns a, const double *weight, double *work, double *gram);

/* Ax and Aᵀy. */
void columns_times(Columns a, const double *x, double *product);
void columns_dot(Columns a, const double *y, double *product);

/* Cholesky's L, in place. The diagonal is first raised by the share `ridge`, so it cannot fail. */
void gram_factor(size_t size, double ridge, double *gram);

/* L⁻¹x and (LLᵀ)⁻¹x, in place. */
void gram_whiten(size_t size, const double *factor, double *x);
void gram_solve(size_t size, const double *factor, double *x);

#endif
