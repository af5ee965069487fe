#include "surrogate/statistics.h"

#include <math.h>

static bool is_fitted_leaf(const Node *node)
{
    return node->kind == NODE_LEAF && node->pce;
}

void tree_moments(const Tree *tree, double *mean, double *variance)
{
    double mass = 0, sum = 0, squares = 0;
    for (const Node *node = tree->node; node < tree->node + tree->count; node++)
        if (is_fitted_leaf(node)) {
            mass += node->mass;
            sum += node->mass * (leaf_is_polynomial(node) ? node->pce->coefficient[0] : NAN);
        }
    *mean = mass > 0 ? sum / mass : 0;
    for (const Node *node = tree->node; node < tree->node + tree->count; node++)
        if (is_fitted_leaf(node)) {
            const double offset = node->pce->coefficient[0] - *mean;
            squares += node->mass * (pce_variance(node->pce) + offset * offset);
        }
    *variance = mass > 0 ? squares / mass : 0;
}
