#include "surrogate/box.h"

#include "pce/integrals.h"

#include <math.h>

static const double least_share = 0x1p-53;

void box_init(Box *box, const Tree *tree, size_t node, const Distribution *axes)
{
    const size_t at = node * tree->dim;
    *box = (Box){tree->dim, axes, tree->lower + at, tree->upper + at, .mass = 1};
    for (size_t j = 0; j < tree->dim; j++) {
        box->last[j] = nextafter(box->upper[j], box->lower[j]);
        box->below[j] = distribution_cdf(&axes[j], box->lower[j]);
        box->share[j] = distribution_mass(&axes[j], box->lower[j], box->upper[j]);
        box->middle[j] = box_quantile(box, j, 0.5);
        box->mass *= box->share[j];
    }
}

static double held(double value, double lowest, double highest)
{
    return value < lowest ? lowest : value > highest ? highest : value;
}

double box_quantile(const Box *box, size_t axis, double v)
{
    const Distribution *d = &box->axes[axis];
    const double lower = box->lower[axis], last = box->last[axis];
    if (d->family == FAMILY_UNIFORM)
        return held(lower + v * (box->upper[axis] - lower), lower, last);
    const double u = held(box->below[axis] + v * box->share[axis], least_share, 1 - least_share);
    if (box->table && box->table[axis] && box->share[axis] > 1e-3)
        return held(quantile_table_read(box->table[axis], u), lower, last);
    return held(distribution_quantile(d, u), lower, last);
}

double box_from_score(const Box *box, size_t axis, double z)
{
    const Distribution *d = &box->axes[axis];
    if (d->family == FAMILY_NORMAL && isinf(box->lower[axis]) && isinf(box->upper[axis]))
        return distribution_from_score(d, held(z, -8.2, 8.2));
    return box_quantile(box, axis, erfc(-z * M_SQRT1_2) / 2);
}

/* On an interval, a polynomial of degree n is at most 1 / cos(nπ / 2m) times its largest size at
 * the m + 1 extrema of the Chebyshev polynomial Tₘ. */
static void bound_axis(const Box *box, const Pce *pce, size_t axis, size_t degree, double *bound)
{
    const size_t m = 6 * degree;
    const double lower = box_quantile(box, axis, 0), upper = box_quantile(box, axis, 1);
    for (size_t n = 1; n <= degree; n++)
        bound[n] = 0;
    for (size_t i = 0; i <= m; i++) {
        double psi[LIMIT_DEGREE + 1];
        const double along = (1 + cos(M_PI * (double)i / (double)m)) / 2;
        pce_axis_values(pce, axis, lower + along * (upper - lower), psi);
        for (size_t n = 1; n <= degree; n++)
            bound[n] = fmax(bound[n], fabs(psi[n]));
    }
    for (size_t n = 2; n <= degree; n++)
        bound[n] /= cos(M_PI * (double)n / (double)(2 * m));
}

double box_reach(const Box *box, const Pce *pce)
{
    size_t degree[LIMIT_INPUTS] = {0};
    double bound[LIMIT_INPUTS][LIMIT_DEGREE + 1], reach = 0;
    pce_raise_degrees(pce, degree);
    for (size_t j = 0; j < pce->dim; j++) {
        bound[j][0] = 1;
        if (degree[j] > 0)
            bound_axis(box, pce, j, degree[j], bound[j]);
    }
    for (size_t k = 1; k < pce->terms; k++) {
        double term = fabs(pce->coefficient[k]);
        for (size_t j = 0; j < pce->dim; j++)
            term *= bound[j][pce->index[k * pce->dim + j]];
        reach += term;
    }
    return reach;
}

void tree_parents(const Tree *tree, size_t *parent)
{
    for (size_t i = 0; i < tree->count; i++)
        for (size_t side = 0; tree->node[i].kind != NODE_LEAF && side < 2; side++)
            parent[tree->node[i].child[side]] = i;
}

bool is_plain_leaf(const Tree *tree, size_t node, const Distribution *axes)
{
    const Node *leaf = &tree->node[node];
    if (leaf->kind != NODE_LEAF || leaf->under_front || !leaf_is_polynomial(leaf))
        return false;
    if (isinf(leaf->floor) && isinf(leaf->ceiling))
        return true;
    Box box;
    box_init(&box, tree, node, axes);
    const double center = leaf->pce->coefficient[0], reach = box_reach(&box, leaf->pce);
    return leaf->floor <= center - reach && center + reach <= leaf->ceiling;
}
