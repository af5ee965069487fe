/* Exact integrals of polynomials, for the distribution of the axes restricted to a box. */
#ifndef PCE_INTEGRALS_H
#define PCE_INTEGRALS_H

#include "base/limits.h"
#include "pce/pce.h"

typedef struct GaussRule {
    size_t count;
    double node[LIMIT_DEGREE + 1], weight[LIMIT_DEGREE + 1]; /* the weights add up to 1 */
} GaussRule;

/* The shortest rule that is exact for the product of two polynomials of a given degree. */
Status gauss_rule(const Distribution *d, double lower, double upper, size_t degree,
                  GaussRule *rule);

/* The third and fourth central moments of an expansion divided by `unit`, on the box where it is
 * orthonormal. They take the steps that pce_square_steps counts, up to `most`. */
Status pce_higher_moments(const Pce *pce, const Distribution *axes, const double *lower,
                          const double *upper, double unit, double *third, double *fourth);
double pce_square_steps(const Pce *pce, const Distribution *axes, double most);

/* Raises degree[j] to the highest degree that a term of the expansion has on axis j. */
void pce_raise_degrees(const Pce *pce, size_t *degree);

#endif
