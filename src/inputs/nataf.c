/* Let an input, standardised, be Σₖ aₖ Hₖ(z) in the orthonormal Hermite polynomials of its score,
 * and another Σₖ bₖ Hₖ(z'). If z and z' have correlation r, then by Mehler's formula the inputs
 * have
 *
 *     ρ(r) = Σₖ aₖ bₖ rᵏ,
 *
 * which rises with r. */
#include "inputs/nataf.h"

#include "base/memory.h"
#include "base/number.h"

#include <lapacke.h>
#include <math.h>

enum { TERMS = 100, STEPS_IN_UNIT = 32, WIDEST_SCORE = 16 };

typedef struct Hermite {
    double a[TERMS];
} Hermite;

/* By the trapezoidal rule in z, which converges geometrically for a smooth quantile function. */
static void expand(const Distribution *d, Hermite *series)
{
    double mean, std, root[TERMS + 1];
    distribution_moments(d, &mean, &std);
    for (size_t k = 0; k <= TERMS; k++)
        root[k] = sqrt((double)k);
    for (int i = -WIDEST_SCORE * STEPS_IN_UNIT; i <= WIDEST_SCORE * STEPS_IN_UNIT; i++) {
        const double z = (double)i / STEPS_IN_UNIT;
        const double weight = exp(-z * z / 2) / (sqrt(2 * M_PI) * STEPS_IN_UNIT);
        const double value = weight * (distribution_from_score(d, z) - mean) / std;
        double before = 1, hermite = z;
        for (size_t k = 1; k < TERMS; k++) {
            series->a[k] += value * hermite;
            const double next = (z * hermite - root[k] * before) / root[k + 1];
            before = hermite;
            hermite = next;
        }
    }
}

static double pearson(const Hermite *first, const Hermite *second, double r)
{
    double sum = 0;
    for (size_t k = TERMS - 1; k > 0; k--)
        sum = (sum + first->a[k] * second->a[k]) * r;
    return sum;
}

static Status solve_pair(const Hermite *first, const Hermite *second, double rho, double *r)
{
    const double least = pearson(first, second, -1), most = pearson(first, second, 1);
    if (!(rho > least && rho < most))
        return FAIL(DALPCE_INVALID,
                    "their distributions allow a correlation between %.4g and %.4g, but not %s",
                    least, most, number_text(rho).text);
    double low = -1, high = 1;
    for (int step = 0; step < 56; step++) {
        *r = (low + high) / 2;
        *(pearson(first, second, *r) < rho ? &low : &high) = *r;
    }
    return DALPCE_OK;
}

/* Factors the lower triangle of space->cholesky in place. */
static Status factor(Space *space, const char *what)
{
    const lapack_int n = (lapack_int)space->dim;
    lapack_int failed = LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, space->cholesky, n);
    for (size_t j = 0; j < space->dim && failed == 0; j++)
        if (space->cholesky[j * space->dim + j] < 1e-6) /* singular but for rounding */
            failed = (lapack_int)j + 1;
    if (failed < 0)
        return FAIL(DALPCE_FAILED, "LAPACK's dpotrf gave status %d", (int)failed);
    if (failed > 0)
        return FAIL(DALPCE_INVALID,
                    "%s is not positive definite: the correlations of %s with the inputs before "
                    "it contradict those among them",
                    what, space->name[failed - 1]);
    return DALPCE_OK;
}

static Status solve_pairs(Space *space, const Hermite *series)
{
    const size_t dim = space->dim;
    for (size_t i = 0; i < dim; i++)
        for (size_t j = 0; j <= i; j++) {
            const double rho = space->correlation[i * dim + j];
            double *r = &space->cholesky[i * dim + j];
            *r = rho;
            if (j < i && rho != 0 && solve_pair(&series[i], &series[j], rho, r) != DALPCE_OK) {
                status_prefix("%s and %s", space->name[j], space->name[i]);
                return DALPCE_INVALID;
            }
        }
    return DALPCE_OK;
}

Status nataf_factor(Space *space)
{
    const size_t dim = space->dim;
    for (size_t i = 0; i < dim; i++)
        for (size_t j = 0; j <= i; j++)
            space->cholesky[i * dim + j] = space->correlation[i * dim + j];
    TRY(factor(space, "the correlation matrix"));
    Hermite *series;
    TRY(ALLOC(series, dim));
    for (size_t j = 0; j < dim; j++)
        if (space->correlated[j])
            expand(&space->marginal[j], &series[j]);
    const Status status = solve_pairs(space, series);
    free(series);
    TRY(status);
    return factor(space, "with these distributions, the correlation matrix of the normal scores");
}
