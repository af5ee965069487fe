/* Nearest neighbours among fixed points, by a k-d tree. */
#ifndef PCE_NEIGHBOURS_H
#define PCE_NEIGHBOURS_H

#include "base/memory.h"

#include <stdint.h>

typedef struct Neighbours {
    size_t count, dim;
    double *point;  /* a copy, in the tree's order */
    size_t *number; /* each one's place in the caller's order */
    uint8_t *axis;  /* for the range whose middle is i: the axis that splits it, */
    double *cut;    /* and where */
} Neighbours;

/* Points go by rows. The arrays live in `scratch`. */
Status neighbours_init(Neighbours *tree, Scratch *scratch, size_t count, size_t dim,
                       const double *points);

/* The k nearest and their squared distances, nearest first. Returns how many there are. */
size_t neighbours_find(const Neighbours *tree, const double *point, size_t k, size_t *number,
                       double *square);

/* Reorders number[begin] to number[end - 1] so that no key before `middle` is larger than the key
 * there, and none after it smaller. The key of number i is key[i * stride]. */
void select_middle(size_t *number, const double *key, size_t stride, size_t begin, size_t middle,
                   size_t end);

static inline double square_distance(size_t dim, const double *a, const double *b)
{
    double sum = 0;
    for (size_t j = 0; j < dim; j++)
        sum += (a[j] - b[j]) * (a[j] - b[j]);
    return sum;
}

#endif
