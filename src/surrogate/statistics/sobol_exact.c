#include "surrogate/statistics/sobol_exact.h"

#include "pce/integrals.h"

#include <math.h>
#include <string.h>

/* In rough operations: the most that total indices may take, and a rule that is not Legendre's. */
static const double most_work = 2e8, rule_work = 4e4;

typedef struct PlainLeaf {
    const Pce *pce;
    const double *lower, *upper;
    double *share;  /* the probability of its interval on each axis */
    size_t *degree; /* on each axis */
    double mass;
} PlainLeaf;

typedef struct Leaves {
    const Distribution *axes;
    size_t dim, count;
    PlainLeaf *leaf; /* those with any probability */
    double mean;
} Leaves;

static Status list_leaves(Sampler *sampler, double mean, Leaves *leaves)
{
    const Tree *tree = sampler->tree;
    *leaves = (Leaves){.axes = sampler->axes, .dim = tree->dim, .mean = mean};
    TRY(SCRATCH(&sampler->scratch, leaves->leaf, tree->count));
    for (size_t i = 0; i < tree->count; i++) {
        if (tree->node[i].kind != NODE_LEAF)
            continue;
        PlainLeaf leaf = {.pce = tree->node[i].pce,
                          .lower = tree->lower + i * tree->dim,
                          .upper = tree->upper + i * tree->dim,
                          .mass = 1};
        TRY(SCRATCH(&sampler->scratch, leaf.share, tree->dim));
        TRY(SCRATCH(&sampler->scratch, leaf.degree, tree->dim));
        pce_raise_degrees(leaf.pce, leaf.degree);
        for (size_t j = 0; j < tree->dim; j++) {
            leaf.share[j] = distribution_mass(&sampler->axes[j], leaf.lower[j], leaf.upper[j]);
            leaf.mass *= leaf.share[j];
        }
        if (leaf.mass > 0)
            leaves->leaf[leaves->count++] = leaf;
    }
    return DALPCE_OK;
}

static double centred(const Leaves *leaves, const Pce *pce, size_t term)
{
    return pce->coefficient[term] - (term == 0 ? leaves->mean : 0);
}

typedef double Series[LIMIT_DEGREE + 1];

/* A leaf's part of E[f - μ | tⱼ]: its terms in tⱼ alone, times its probability on the other axes.
 */
static void main_effect(const Leaves *leaves, const PlainLeaf *leaf, size_t axis, Series series)
{
    memset(series, 0, sizeof(Series));
    for (size_t k = 0; k < leaf->pce->terms; k++) {
        const uint8_t *index = leaf->pce->index + k * leaves->dim;
        size_t j = 0;
        while (j < leaves->dim && (j == axis || index[j] == 0))
            j++;
        if (j == leaves->dim)
            series[index[axis]] += centred(leaves, leaf->pce, k) * leaf->mass / leaf->share[axis];
    }
}

/* Between two neighbouring cuts on its axis, E[f - μ | tⱼ] is one polynomial. */
static Status add_segment(const Leaves *leaves, Series *series, size_t axis, size_t degree,
                          double lower, double upper, double *variance)
{
    GaussRule rule;
    double effect[LIMIT_DEGREE + 1] = {0}, psi[LIMIT_DEGREE + 1];
    const double share = distribution_mass(&leaves->axes[axis], lower, upper);
    if (!(share > 0))
        return DALPCE_OK;
    TRY(gauss_rule(&leaves->axes[axis], lower, upper, degree, &rule));
    for (size_t l = 0; l < leaves->count; l++) {
        const PlainLeaf *leaf = &leaves->leaf[l];
        if (leaf->lower[axis] > lower || leaf->upper[axis] < upper)
            continue;
        for (size_t i = 0; i < rule.count; i++) {
            pce_axis_values(leaf->pce, axis, rule.node[i], psi);
            for (size_t n = 0; n <= leaf->degree[axis]; n++)
                effect[i] += series[l][n] * psi[n];
        }
    }
    for (size_t i = 0; i < rule.count; i++)
        *variance += share * rule.weight[i] * effect[i] * effect[i];
    return DALPCE_OK;
}

static Status first_variance(const Leaves *leaves, Series *series, size_t axis, double *variance)
{
    size_t degree = 0;
    for (size_t l = 0; l < leaves->count; l++) {
        main_effect(leaves, &leaves->leaf[l], axis, series[l]);
        degree = size_max(degree, leaves->leaf[l].degree[axis]);
    }
    *variance = 0;
    for (double lower = leaves->axes[axis].lower; lower < leaves->axes[axis].upper;) {
        double upper = leaves->axes[axis].upper;
        for (const PlainLeaf *leaf = leaves->leaf; leaf < leaves->leaf + leaves->count; leaf++) {
            const double next = leaf->lower[axis] > lower ? leaf->lower[axis] : leaf->upper[axis];
            upper = next > lower && next < upper ? next : upper;
        }
        TRY(add_segment(leaves, series, axis, degree, lower, upper, variance));
        lower = upper;
    }
    return DALPCE_OK;
}

Status exact_first_variances(Sampler *sampler, double mean, double *first)
{
    Leaves leaves;
    Series *series;
    TRY(list_leaves(sampler, mean, &leaves));
    TRY(SCRATCH(&sampler->scratch, series, leaves.count));
    for (size_t j = 0; j < leaves.dim; j++)
        TRY(first_variance(&leaves, series, j, &first[j]));
    return DALPCE_OK;
}

/* Two leaves are apart on at least one axis. If on just one, they overlap when seen along it. */
static bool apart_on_one_axis(size_t dim, const PlainLeaf *a, const PlainLeaf *b, size_t *axis)
{
    size_t apart = 0;
    for (size_t j = 0; j < dim && apart < 2; j++)
        if (a->upper[j] <= b->lower[j] || b->upper[j] <= a->lower[j]) {
            apart++;
            *axis = j;
        }
    return apart == 1;
}

static bool same_interval(const PlainLeaf *a, const PlainLeaf *b, size_t axis)
{
    return a->lower[axis] == b->lower[axis] && a->upper[axis] == b->upper[axis];
}

typedef Series Gram[LIMIT_DEGREE + 1];

/* gram[m][n] = ∫ ψₘ ψ'ₙ dP over the interval that two leaves share on one axis. */
static Status fill_gram(const Distribution *d, const PlainLeaf *a, const PlainLeaf *b, size_t axis,
                        Gram gram)
{
    const size_t rows = a->degree[axis] + 1, columns = b->degree[axis] + 1;
    const bool same = same_interval(a, b, axis);
    for (size_t m = 0; m < rows; m++)
        for (size_t n = 0; n < columns; n++)
            gram[m][n] = same && m == n ? a->share[axis] : 0;
    const double lower = fmax(a->lower[axis], b->lower[axis]);
    const double upper = fmin(a->upper[axis], b->upper[axis]);
    const double share = same ? 0 : distribution_mass(d, lower, upper);
    if (!(share > 0))
        return DALPCE_OK;
    GaussRule rule;
    TRY(gauss_rule(d, lower, upper, (rows + columns - 2) / 2, &rule));
    for (size_t i = 0; i < rule.count; i++) {
        Series left, right;
        pce_axis_values(a->pce, axis, rule.node[i], left);
        pce_axis_values(b->pce, axis, rule.node[i], right);
        for (size_t m = 0; m < rows; m++)
            for (size_t n = 0; n < columns; n++)
                gram[m][n] += share * rule.weight[i] * left[m] * right[n];
    }
    return DALPCE_OK;
}

/* Integrating over tⱼ leaves of each leaf the terms without tⱼ, times its probability on that axis.
 * This is the integral of the product of what is left of two leaves. */
static Status overlap(const Leaves *leaves, const PlainLeaf *a, const PlainLeaf *b, size_t axis,
                      Gram *gram, double *integral)
{
    const size_t dim = leaves->dim;
    for (size_t j = 0; j < dim; j++)
        if (j != axis)
            TRY(fill_gram(&leaves->axes[j], a, b, j, gram[j]));
    gram[axis][0][0] = a->share[axis] * b->share[axis];
    *integral = 0;
    for (size_t k = 0; k < a->pce->terms; k++) {
        const uint8_t *left = a->pce->index + k * dim;
        for (size_t l = 0; left[axis] == 0 && l < b->pce->terms; l++) {
            const uint8_t *right = b->pce->index + l * dim;
            double product =
                right[axis] ? 0 : centred(leaves, a->pce, k) * centred(leaves, b->pce, l);
            for (size_t j = 0; j < dim && product != 0; j++)
                product *= gram[j][left[j]][right[j]];
            *integral += product;
        }
    }
    return DALPCE_OK;
}

static bool is_affordable(const Leaves *leaves)
{
    const size_t dim = leaves->dim;
    double work = pow((double)leaves->count, 2) * 10;
    for (const PlainLeaf *a = leaves->leaf; a < leaves->leaf + leaves->count && work < most_work;
         a++)
        for (const PlainLeaf *b = leaves->leaf; b < a; b++) {
            size_t axis = 0;
            if (!apart_on_one_axis(dim, a, b, &axis))
                continue;
            work += (double)(a->pce->terms * b->pce->terms * (2 + dim));
            for (size_t j = 0; j < dim; j++)
                if (j != axis && !same_interval(a, b, j))
                    work += (leaves->axes[j].family == FAMILY_UNIFORM ? 500 : rule_work) +
                            2 * pow((double)size_max(a->degree[j], b->degree[j]) + 2, 3);
        }
    return work < most_work;
}

/* The overlap of a leaf with itself, for every axis. */
static void add_own_overlaps(const Leaves *leaves, const PlainLeaf *leaf, double *others)
{
    for (size_t k = 0; k < leaf->pce->terms; k++) {
        const double square = leaf->mass * pow(centred(leaves, leaf->pce, k), 2);
        for (size_t j = 0; j < leaves->dim; j++)
            if (leaf->pce->index[k * leaves->dim + j] == 0)
                others[j] += leaf->share[j] * square;
    }
}

Status exact_other_variances(Sampler *sampler, double mean, double *others, bool *done)
{
    Leaves leaves;
    Gram *gram;
    TRY(list_leaves(sampler, mean, &leaves));
    TRY(SCRATCH(&sampler->scratch, gram, leaves.dim));
    memset(others, 0, leaves.dim * sizeof *others);
    *done = is_affordable(&leaves);
    for (const PlainLeaf *a = leaves.leaf; *done && a < leaves.leaf + leaves.count; a++) {
        add_own_overlaps(&leaves, a, others);
        for (const PlainLeaf *b = leaves.leaf; b < a; b++) {
            size_t axis = 0;
            double integral;
            if (!apart_on_one_axis(leaves.dim, a, b, &axis))
                continue;
            TRY(overlap(&leaves, a, b, axis, gram, &integral));
            others[axis] += 2 * integral;
        }
    }
    return DALPCE_OK;
}
