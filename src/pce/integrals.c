#include "pce/integrals.h"

#include "base/memory.h"
#include "pce/terms.h"

#include <lapacke.h>
#include <string.h>

/* The recurrence of one axis, up to twice the degree that an expansion may have. */
typedef struct Recurrence {
    Pce pce; /* points to the rest */
    double center, scale, a[2 * LIMIT_DEGREE + 2], b[2 * LIMIT_DEGREE + 2];
} Recurrence;

static void recurrence_init(Recurrence *r, const Distribution *d, double lower, double upper,
                            size_t degree)
{
    *r = (Recurrence){.pce = {.dim = 1, .degree = degree}};
    r->pce.center = &r->center;
    r->pce.scale = &r->scale;
    r->pce.a = r->a;
    r->pce.b = r->b;
    pce_set_axis(&r->pce, 0, d, lower, upper);
}

/* The nodes are the eigenvalues of the Jacobi matrix; a weight is 1 / Σₙ ψₙ² at its node. */
Status gauss_rule(const Distribution *d, double lower, double upper, size_t degree, GaussRule *rule)
{
    Recurrence r;
    double beside[LIMIT_DEGREE + 1], sum = 0;
    recurrence_init(&r, d, lower, upper, degree);
    while (degree > 0 && r.b[degree] == 0) /* a discrete axis has no more values */
        degree--;
    rule->count = degree + 1;
    memcpy(rule->node, r.a, rule->count * sizeof *r.a);
    memcpy(beside, r.b + 1, degree * sizeof *r.b);
    if (LAPACKE_dsterf_work((lapack_int)rule->count, rule->node, beside) != 0)
        return FAIL(DALPCE_FAILED, "no Gauss rule from %g to %g", lower, upper);
    for (size_t i = 0; i < rule->count; i++) {
        double psi[LIMIT_DEGREE + 1], squares = 0;
        rule->node[i] = r.center + rule->node[i] / r.scale;
        pce_axis_values(&r.pce, 0, rule->node[i], psi);
        for (size_t n = 0; n <= degree; n++)
            squares += psi[n] * psi[n];
        sum += rule->weight[i] = 1 / squares;
    }
    for (size_t i = 0; i < rule->count; i++)
        rule->weight[i] /= sum;
    return DALPCE_OK;
}

void pce_raise_degrees(const Pce *pce, size_t *degree)
{
    for (size_t k = 1; k < pce->terms; k++)
        for (size_t j = 0; j < pce->dim; j++)
            degree[j] = size_max(degree[j], pce->index[k * pce->dim + j]);
}

/* The square of an expansion without its constant, in the same basis. */
typedef struct Square {
    size_t dim, degree[LIMIT_INPUTS];
    double *product[LIMIT_INPUTS];
    TermSet terms;
    double *coefficient;
    size_t capacity;
} Square;

/* The c with ψₘ ψₙ = Σₖ c[k] ψₖ on one axis. */
static double *product_of(const Square *square, size_t axis, size_t m, size_t n)
{
    const size_t degree = square->degree[axis];
    return square->product[axis] + (m * (degree + 1) + n) * (2 * degree + 2);
}

/* The recurrence in n, run on coefficient vectors with s ψₖ = b[k+1] ψₖ₊₁ + a[k] ψₖ + b[k] ψₖ₋₁.
 * Only n ≤ m is filled in. */
static void tabulate_products(const Square *square, size_t axis, const Recurrence *r)
{
    for (size_t m = 0; m <= square->degree[axis]; m++) {
        product_of(square, axis, m, 0)[m] = 1;
        for (size_t n = 0; n < m; n++) {
            const double *now = product_of(square, axis, m, n);
            const double *before = product_of(square, axis, m, n ? n - 1 : 0);
            double *next = product_of(square, axis, m, n + 1);
            for (size_t k = m - n - 1; k <= m + n + 1; k++)
                next[k] = ((k ? r->b[k] * now[k - 1] : 0) + (r->a[k] - r->a[n]) * now[k] +
                           r->b[k + 1] * now[k + 1] - r->b[n] * before[k]) /
                          pce_divisor(r->b[n + 1]);
        }
    }
}

static Status add_term(Square *square, const uint8_t *index, double value)
{
    size_t k = terms_find(&square->terms, index);
    if (k == NO_TERM) {
        k = square->terms.count;
        TRY(RESERVE(square->coefficient, square->capacity, k + 1));
        TRY(terms_add(&square->terms, index));
        square->coefficient[k] = 0;
    }
    square->coefficient[k] += value;
    return DALPCE_OK;
}

/* Adds value × Ψ_left Ψ_right, where `index` holds the choices made on the axes before `axis`. */
static Status add_product(Square *square, const uint8_t *left, const uint8_t *right, size_t axis,
                          uint8_t *index, double value)
{
    for (; axis < square->dim && !(left[axis] && right[axis]); axis++)
        index[axis] = (uint8_t)(left[axis] + right[axis]);
    if (axis == square->dim)
        return add_term(square, index, value);
    const size_t m = size_max(left[axis], right[axis]), n = size_min(left[axis], right[axis]);
    const double *c = product_of(square, axis, m, n);
    for (size_t k = m - n; k <= m + n; k++) {
        index[axis] = (uint8_t)k;
        if (c[k] != 0)
            TRY(add_product(square, left, right, axis + 1, index, value * c[k]));
    }
    return DALPCE_OK;
}

double pce_square_steps(const Pce *pce, const Distribution *axes, double most)
{
    size_t degree[LIMIT_INPUTS] = {0};
    double steps = 0;
    pce_raise_degrees(pce, degree);
    for (size_t j = 0; j < pce->dim; j++)
        steps += degree[j] > 0 && axes[j].family != FAMILY_UNIFORM ? RULE_POINTS : 0;
    for (size_t k = 1; k < pce->terms && steps <= most; k++)
        for (size_t l = 1; l <= k; l++) {
            const uint8_t *left = pce->index + k * pce->dim, *right = pce->index + l * pce->dim;
            double products = 1;
            for (size_t j = 0; j < pce->dim; j++)
                products *= (double)(2 * size_min(left[j], right[j]) + 1);
            steps += products * (1 + (double)pce->dim / 16);
        }
    return steps;
}

static Status fill_square(Square *square, const Pce *pce, double unit)
{
    uint8_t index[LIMIT_INPUTS];
    for (size_t k = 1; k < pce->terms; k++)
        for (size_t l = 1; l <= k; l++) {
            const double value = pce->coefficient[k] / unit * (pce->coefficient[l] / unit);
            TRY(add_product(square, pce->index + k * pce->dim, pce->index + l * pce->dim, 0, index,
                            k == l ? value : 2 * value));
        }
    return DALPCE_OK;
}

/* With g = f - E[f], E[g³] = ⟨g², g⟩ and E[g⁴] = ⟨g², g²⟩. */
Status pce_higher_moments(const Pce *pce, const Distribution *axes, const double *lower,
                          const double *upper, double unit, double *third, double *fourth)
{
    Status status;
    Scratch scratch = {0};
    Square square = {.dim = pce->dim, .terms = {.dim = pce->dim}};
    pce_raise_degrees(pce, square.degree);
    for (size_t j = 0; j < pce->dim; j++) {
        const size_t size = square.degree[j] + 1;
        if (size == 1)
            continue;
        Recurrence r;
        recurrence_init(&r, &axes[j], lower[j], upper[j], 2 * square.degree[j]);
        TRY_DONE(SCRATCH(&scratch, square.product[j], 2 * size * size * size));
        tabulate_products(&square, j, &r);
    }
    TRY_DONE(RESERVE(square.coefficient, square.capacity, pce->terms));
    TRY_DONE(fill_square(&square, pce, unit));
    *third = *fourth = 0;
    for (size_t k = 0; k < square.terms.count; k++)
        *fourth += square.coefficient[k] * square.coefficient[k];
    for (size_t k = 1; k < pce->terms; k++) {
        const size_t same = terms_find(&square.terms, pce->index + k * pce->dim);
        if (same != NO_TERM)
            *third += square.coefficient[same] * pce->coefficient[k] / unit;
    }
done:
    free(square.coefficient);
    terms_free(&square.terms);
    scratch_free(&scratch);
    return status;
}
