/* Prediction at many points. */
#include "surrogate/surrogate.h"

#include "base/limits.h"

#include <math.h>

Status tree_evaluate(const Tree *tree, size_t count, const double *t, double *y, size_t *leaf)
{
    for (size_t i = 0; i < count; i++) {
        y[i] = tree_value(tree, t + i * tree->dim);
        if (leaf)
            leaf[i] = tree_locate(tree, t + i * tree->dim);
    }
    return DALPCE_OK;
}

Status surrogate_predict(const Surrogate *surrogate, size_t count, const double *x, double *y,
                         double *error)
{
    for (size_t i = 0; i < count; i++) {
        double t[LIMIT_INPUTS];
        space_to_chart(surrogate->space, surrogate->chart, 1, x + i * surrogate->space->dim, t);
        for (size_t k = 0; k < surrogate->outputs; k++) {
            const Tree *tree = surrogate->tree[k];
            y[i * surrogate->outputs + k] = tree_value(tree, t);
            if (error)
                error[i * surrogate->outputs + k] = sqrt(tree->node[tree_locate(tree, t)].error);
        }
    }
    return DALPCE_OK;
}
