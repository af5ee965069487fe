/* Checked allocation. The macros give a Status, and evaluate their first argument twice. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "base/status.h"

#include <stdlib.h>

/* Zeroed, and not NULL for a count of 0. On failure NULL, with the message recorded. */
void *memory_zeroed(size_t count, size_t size);

/* Resizes to exactly `count` items; on failure the block is as it was. */
Status memory_resize(void *pointer_to_block, size_t count, size_t size);

/* Makes room for `needed` items, doubling as it goes. The new room is not zeroed. */
Status memory_reserve(void *pointer_to_block, size_t *capacity, size_t needed, size_t size);

Status memory_copy_text(const char *text, char **copy);

/* A new string, which the caller frees. */
Status memory_format(char **text, const char *format, ...) PRINTF_LIKE(2, 3);

#define ALLOCATED(block) ((block) ? DALPCE_OK : DALPCE_NO_MEMORY)
/* NOLINTBEGIN(bugprone-sizeof-expression): the items may be pointers */
#define ALLOC(block, count) ALLOCATED((block) = memory_zeroed(count, sizeof *(block)))
#define RESIZE(block, count) memory_resize(&(block), count, sizeof *(block))
#define RESERVE(block, capacity, needed)                                                           \
    memory_reserve(&(block), &(capacity), needed, sizeof *(block))
/* NOLINTEND(bugprone-sizeof-expression) */

/* Work arrays that are freed together. Starts as {0}. */
typedef struct Scratch {
    struct ScratchBlock *last;
} Scratch;

void *scratch_zeroed(Scratch *scratch, size_t count, size_t size);
void scratch_free(Scratch *scratch);

/* NOLINTNEXTLINE(bugprone-sizeof-expression) */
#define SCRATCH(s, block, count) ALLOCATED((block) = scratch_zeroed(s, count, sizeof *(block)))

static inline size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

#endif
