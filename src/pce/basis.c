/* Orthonormal bases on a box, and the change from one to another. */
#include "pce/pce.h"

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/discrete.h"
#include "pce/terms.h"

#include <math.h>
#include <string.h>

/* Legendre's polynomials on [-1, 1]: a[n] = 0 and b[n] = n / √(4n² - 1). */
static void set_legendre(Pce *pce, size_t axis, double lower, double upper)
{
    pce->center[axis] = lower + (upper - lower) / 2;
    pce->scale[axis] = upper > lower ? 2 / (upper - lower) : 1;
    for (size_t n = 0; n <= pce->degree; n++) {
        pce->a[axis * (pce->degree + 1) + n] = 0;
        pce->b[axis * (pce->degree + 1) + n] = n ? (double)n / sqrt((double)(4 * n * n - 1)) : 0;
    }
}

/* Those of `count` equally likely integers are Legendre's, with b[n] less by √(1 - n² / count²). */
static void set_gram(Pce *pce, size_t axis, double first, size_t count)
{
    const double size = (double)count;
    set_legendre(pce, axis, first - 0.5, first - 0.5 + size);
    for (size_t n = 1; n <= pce->degree; n++)
        pce->b[axis * (pce->degree + 1) + n] *= sqrt(fmax(1 - (double)(n * n) / (size * size), 0));
}

/* Stieltjes: a[n] = E[s ψₙ²], and b[n + 1] is the norm of (s - a[n]) ψₙ - b[n] ψₙ₋₁. */
static void run_stieltjes(const double *s, const double *weight, size_t degree, double *a,
                          double *b)
{
    double now[RULE_POINTS], before[RULE_POINTS] = {0};
    for (size_t i = 0; i < RULE_POINTS; i++)
        now[i] = sqrt(weight[i]);
    b[0] = 0;
    for (size_t n = 0;; n++) {
        a[n] = 0;
        for (size_t i = 0; i < RULE_POINTS; i++)
            a[n] += s[i] * now[i] * now[i];
        if (n == degree)
            return;
        double square = 0;
        for (size_t i = 0; i < RULE_POINTS; i++) {
            const double next = (s[i] - a[n]) * now[i] - b[n] * before[i];
            before[i] = now[i];
            now[i] = next;
            square += next * next;
        }
        /* An interval a few doubles wide has too few distinct nodes for this degree. */
        b[n + 1] = square > 1e-24 ? sqrt(square) : 1;
        for (size_t i = 0; i < RULE_POINTS; i++)
            now[i] /= b[n + 1];
    }
}

void pce_set_axis(Pce *pce, size_t axis, const Distribution *d, double lower, double upper)
{
    if (d->family == FAMILY_UNIFORM) {
        set_legendre(pce, axis, lower, upper);
        return;
    }
    const size_t values =
        is_discrete(d) ? size_max(discrete_count_within(d, lower, upper), 1) : SIZE_MAX;
    if (d->family == FAMILY_INTEGER) {
        set_gram(pce, axis, discrete_value(d, discrete_rank(d, lower)), values);
        return;
    }
    double node[RULE_POINTS], weight[RULE_POINTS], mean = 0, variance = 0;
    distribution_rule(d, lower, upper, node, weight);
    for (size_t i = 0; i < RULE_POINTS; i++)
        mean += weight[i] * node[i];
    for (size_t i = 0; i < RULE_POINTS; i++)
        variance += weight[i] * (node[i] - mean) * (node[i] - mean);
    pce->center[axis] = mean;
    pce->scale[axis] = variance > 0 ? 1 / sqrt(3 * variance) : 1;
    for (size_t i = 0; i < RULE_POINTS; i++)
        node[i] = (node[i] - mean) * pce->scale[axis];
    const size_t row = axis * (pce->degree + 1);
    run_stieltjes(node, weight, pce->degree, pce->a + row, pce->b + row);
    for (size_t n = values; n <= pce->degree; n++)
        pce->a[row + n] = pce->b[row + n] = 0;
}

size_t pce_count_terms(size_t dim, size_t degree)
{
    size_t count = 1;
    for (size_t k = 1; k <= degree; k++) {
        if (count > SIZE_MAX / (dim + k))
            return SIZE_MAX;
        count = count * (dim + k) / k;
    }
    return count;
}

/* The multi-index after this one: by total degree, then with the degree moving to later axes. */
static void next_index(uint8_t *index, size_t dim)
{
    const uint8_t last = index[dim - 1];
    index[dim - 1] = 0;
    size_t j = dim - 1;
    while (j > 0 && index[j - 1] == 0)
        j--;
    if (j > 0)
        index[j - 1]--;
    index[j] = (uint8_t)(last + 1);
}

Status pce_total_degree(size_t dim, size_t degree, const Distribution *axes, const double *lower,
                        const double *upper, Pce **basis)
{
    *basis = NULL;
    const size_t terms = pce_count_terms(dim, degree);
    if (terms > LIMIT_TERMS)
        return FAIL(DALPCE_INVALID, "degree %zu in %zu inputs is past the limit of %d terms",
                    degree, dim, LIMIT_TERMS);
    TRY(pce_create(dim, degree, terms, basis));
    for (size_t j = 0; j < dim; j++)
        pce_set_axis(*basis, j, &axes[j], lower[j], upper[j]);
    for (size_t k = 1; k < terms; k++) {
        uint8_t *index = (*basis)->index + k * dim;
        memcpy(index, index - dim, dim);
        next_index(index, dim);
    }
    return DALPCE_OK;
}

typedef double Connection[LIMIT_DEGREE + 1][LIMIT_DEGREE + 2];

/* c[n][m] with old ψₙ = Σₘ c[n][m] new ψₘ. The old recurrence is run on coefficient vectors: the
 * old s is stretch × new s + shift, and new s ψₘ = b[m + 1] ψₘ₊₁ + a[m] ψₘ + b[m] ψₘ₋₁. */
static void connect(const Pce *old, const Pce *new, size_t axis, Connection c)
{
    const size_t row = axis * (old->degree + 1);
    const double *a = new->a + row, *b = new->b + row;
    const double stretch = old->scale[axis] / new->scale[axis];
    const double shift = (new->center[axis] - old->center[axis]) * old->scale[axis];
    memset(c, 0, (old->degree + 1) * sizeof c[0]);
    c[0][0] = 1;
    for (size_t n = 0; n < old->degree; n++)
        for (size_t m = 0; m <= n + 1; m++) {
            const double times_s = (m ? b[m] * c[n][m - 1] : 0) + a[m] * c[n][m] +
                                   (m < n ? b[m + 1] * c[n][m + 1] : 0);
            c[n + 1][m] = (stretch * times_s + (shift - old->a[row + n]) * c[n][m] -
                           (n ? old->b[row + n] * c[n - 1][m] : 0)) /
                          pce_divisor(old->b[row + n + 1]);
        }
}

/* Changes the basis of one axis. `terms` is closed downwards, so it holds the result. */
static void change_axis(const TermSet *terms, size_t axis, Connection c, const double *from,
                        double *to)
{
    memset(to, 0, terms->count * sizeof *to);
    for (size_t k = 0; k < terms->count; k++) {
        uint8_t index[LIMIT_INPUTS];
        memcpy(index, terms->index + k * terms->dim, terms->dim);
        const size_t n = index[axis];
        to[k] += c[n][n] * from[k];
        for (size_t m = 0; m < n; m++) {
            index[axis] = (uint8_t)m;
            to[terms_find(terms, index)] += c[n][m] * from[k];
        }
    }
}

/* Moves the terms that are not 0 by their basis to the front, and counts them. */
static size_t drop_void_terms(const Pce *basis, size_t terms, uint8_t *index, double *coefficient)
{
    const size_t dim = basis->dim;
    size_t kept = 0;
    for (size_t k = 0; k < terms; k++) {
        const uint8_t *own = index + k * dim;
        size_t j = 0;
        while (j < dim && (own[j] == 0 || basis->b[j * (basis->degree + 1) + own[j]] != 0))
            j++;
        if (j < dim)
            continue;
        memmove(index + kept * dim, own, dim);
        coefficient[kept++] = coefficient[k];
    }
    return kept;
}

Status pce_reexpand(const Pce *pce, const Distribution *axes, const double *lower,
                    const double *upper, Pce **moved)
{
    Status status;
    const size_t dim = pce->dim;
    TermSet terms = {.dim = dim};
    Scratch scratch = {0};
    Pce *basis = NULL;
    double *from, *to;
    *moved = NULL;
    for (size_t k = 0; k < pce->terms; k++)
        TRY_DONE(terms_add(&terms, pce->index + k * dim));
    TRY_DONE(terms_close_downwards(&terms));
    TRY_DONE(SCRATCH(&scratch, from, terms.count));
    TRY_DONE(SCRATCH(&scratch, to, terms.count));
    for (size_t k = 0; k < pce->terms; k++)
        from[terms_find(&terms, pce->index + k * dim)] += pce->coefficient[k];

    TRY_DONE(pce_create(dim, pce->degree, 1, &basis));
    for (size_t j = 0; j < dim; j++) {
        Connection c;
        pce_set_axis(basis, j, &axes[j], lower[j], upper[j]);
        connect(pce, basis, j, c);
        change_axis(&terms, j, c, from, to);
        memcpy(from, to, terms.count * sizeof *from);
    }
    const size_t kept = drop_void_terms(basis, terms.count, terms.index, from);
    status = pce_with_terms(basis, kept, terms.index, from, moved);
done:
    pce_free(basis);
    terms_free(&terms);
    scratch_free(&scratch);
    return status;
}
