/* What every method yields: the inputs, and a tree for each output. */
#ifndef SURROGATE_SURROGATE_H
#define SURROGATE_SURROGATE_H

#include "inputs/space.h"
#include "surrogate/tree.h"

/* Owns all that it points to. */
typedef struct Surrogate {
    Space *space;
    Chart chart;
    size_t outputs;
    char **name;
    Tree **tree;
} Surrogate;

/* Copies the space and the names (NULL gives y1, y2, ...). The caller fills in the trees. */
Status surrogate_create(const Space *space, Chart chart, size_t outputs, const char *const *names,
                        Surrogate **surrogate);
void surrogate_free(Surrogate *surrogate);

/* Physical points, count × dim, to values, count × outputs. `error`, if not NULL, gets the local
 * estimate of the root mean squared error in the same shape. Thread-safe. */
Status surrogate_predict(const Surrogate *surrogate, size_t count, const double *x, double *y,
                         double *error);

#endif
