#include "pce/terms.h"

#include "base/limits.h"
#include "base/memory.h"

#include <string.h>

static uint32_t *find_slot(const TermSet *set, const uint8_t *index)
{
    uint64_t hash = 0;
    for (size_t j = 0; j < set->dim; j++)
        hash = hash * 33 + index[j];
    const size_t mask = 2 * set->capacity - 1;
    size_t at = (hash * 0x9e3779b97f4a7c15) >> 32 & mask;
    while (set->slot[at] &&
           memcmp(set->index + (set->slot[at] - 1) * set->dim, index, set->dim) != 0)
        at = (at + 1) & mask;
    return &set->slot[at];
}

size_t terms_find(const TermSet *set, const uint8_t *index)
{
    const uint32_t found = set->count ? *find_slot(set, index) : 0;
    return found ? found - 1 : NO_TERM;
}

static Status grow(TermSet *set)
{
    const size_t capacity = size_max(2 * set->capacity, 128);
    uint32_t *slot;
    TRY(RESIZE(set->index, capacity * set->dim));
    TRY(ALLOC(slot, 2 * capacity));
    free(set->slot);
    set->slot = slot;
    set->capacity = capacity;
    for (size_t k = 0; k < set->count; k++)
        *find_slot(set, set->index + k * set->dim) = (uint32_t)k + 1;
    return DALPCE_OK;
}

Status terms_add(TermSet *set, const uint8_t *index)
{
    if (set->count == set->capacity)
        TRY(grow(set));
    uint32_t *slot = find_slot(set, index);
    if (*slot == 0) {
        memcpy(set->index + set->count * set->dim, index, set->dim);
        *slot = (uint32_t)++set->count;
    }
    return DALPCE_OK;
}

Status terms_close_downwards(TermSet *set)
{
    for (size_t k = 0; k < set->count; k++) {
        uint8_t index[LIMIT_INPUTS];
        memcpy(index, set->index + k * set->dim, set->dim);
        for (size_t j = 0; j < set->dim; j++) {
            if (index[j] == 0)
                continue;
            index[j]--;
            TRY(terms_add(set, index));
            index[j]++;
        }
    }
    return DALPCE_OK;
}

void terms_free(TermSet *set)
{
    free(set->index);
    free(set->slot);
    *set = (TermSet){.dim = set->dim};
}
