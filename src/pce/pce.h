/* A sparse polynomial chaos expansion: f(t) = Σₖ coefficient[k] Πⱼ ψⱼ,index[k][j](t[j]).
 *
 * On axis j, with s = (t - center[j]) scale[j], ψ₀ = 1 and ψ₋₁ = 0,
 *
 *     ψₙ₊₁ = ((s - a[n]) ψₙ - b[n] ψₙ₋₁) / b[n + 1].
 *
 * An axis with only n values has b[n] = 0, and its ψₙ and all higher ones are 0.
 *
 * An expansion carries its recurrences, so it can be evaluated with no knowledge of the inputs.
 * Term 0 is always the constant. */
#ifndef PCE_PCE_H
#define PCE_PCE_H

#include "base/pack.h"
#include "inputs/distribution.h"

#include <math.h>

typedef struct Pce {
    size_t dim, degree, terms; /* no entry of `index` is above `degree` */
    double *center, *scale;    /* dim */
    double *a, *b;             /* dim × (degree + 1) */
    double *coefficient;       /* terms */
    uint8_t *index;            /* terms × dim */
} Pce;

/* What to divide by in place of b[n + 1]. */
static inline double pce_divisor(double b)
{
    return b != 0 ? b : INFINITY;
}

/* All zero. */
Status pce_create(size_t dim, size_t degree, size_t terms, Pce **pce);
Status pce_copy(const Pce *pce, Pce **copy);
void pce_free(Pce *pce);

/* Makes one axis orthonormal for a distribution restricted to [lower, upper]. */
void pce_set_axis(Pce *pce, size_t axis, const Distribution *d, double lower, double upper);

/* Takes one axis's recurrence from an expansion of no lower degree. */
void pce_copy_axis(const Pce *from, size_t axis, Pce *to);

/* C(dim + degree, degree), or SIZE_MAX if that does not fit. */
size_t pce_count_terms(size_t dim, size_t degree);

/* Every term up to a total degree, lowest first, orthonormal on a box; the coefficients are 0.
 * Refuses more than LIMIT_TERMS. */
Status pce_total_degree(size_t dim, size_t degree, const Distribution *axes, const double *lower,
                        const double *upper, Pce **basis);

/* An expansion with the recurrences of `basis` and the given multi-indices and coefficients. */
Status pce_with_terms(const Pce *basis, size_t terms, const uint8_t *index,
                      const double *coefficient, Pce **pce);

/* The same polynomial, exactly, in the basis that is orthonormal on another box. On a discrete
 * axis it is the same at the values in that box. */
Status pce_reexpand(const Pce *pce, const Distribution *axes, const double *lower,
                    const double *upper, Pce **moved);

/* ψ₀ to ψ_degree of one axis at one coordinate. */
void pce_axis_values(const Pce *pce, size_t axis, double t, double *psi);

/* The value at one point. */
double pce_value(const Pce *pce, const double *t);

/* The values at `count` points, given by rows. Thread-safe. */
Status pce_evaluate(const Pce *pce, size_t count, const double *t, double *y);

/* The design matrix, by columns: matrix[k * count + i] is term k at point i. */
Status pce_design_matrix(const Pce *pce, size_t count, const double *t, double *matrix);

/* On the box where the basis is orthonormal. `first` and `total` get each input's share of the
 * variance, not divided by it; either may be NULL. */
double pce_variance(const Pce *pce);
void pce_partial_variances(const Pce *pce, double *first, double *total);
size_t pce_highest_degree(const Pce *pce); /* the total degree of its highest term */

void pce_pack(const Pce *pce, Pack *pack);
Status pce_unpack(Unpack *from, size_t dim, Pce **pce);

#endif
