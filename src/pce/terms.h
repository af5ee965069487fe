/* A set of multi-indices, numbered in the order they came. */
#ifndef PCE_TERMS_H
#define PCE_TERMS_H

#include "base/status.h"

#include <stddef.h>
#include <stdint.h>

#define NO_TERM SIZE_MAX

/* Starts as {.dim = dim}. */
typedef struct TermSet {
    size_t dim, count, capacity;
    uint8_t *index; /* count × dim */
    uint32_t *slot; /* a hash table of 2 × capacity: a term's number plus 1 */
} TermSet;

size_t terms_find(const TermSet *set, const uint8_t *index);

/* Does nothing if the term is there. `index` must not point into the set. */
Status terms_add(TermSet *set, const uint8_t *index);

/* Adds every term that divides one in the set. */
Status terms_close_downwards(TermSet *set);

void terms_free(TermSet *set);

#endif
