#include "base/memory.h"

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct ScratchBlock {
    struct ScratchBlock *before;
    max_align_t data[];
};

static Status no_memory(size_t count, size_t size)
{
    return FAIL(DALPCE_NO_MEMORY, "out of memory for %zu items of %zu bytes", count, size);
}

static int too_large(size_t count, size_t size)
{
    return count > PTRDIFF_MAX / 2 / size;
}

void *memory_zeroed(size_t count, size_t size)
{
    void *block = too_large(count, size) ? NULL : calloc(size_max(count, 1), size);
    if (!block)
        no_memory(count, size);
    return block;
}

Status memory_resize(void *pointer_to_block, size_t count, size_t size)
{
    void *block;
    memcpy(&block, pointer_to_block, sizeof block);
    block = too_large(count, size) ? NULL : realloc(block, size_max(count, 1) * size);
    if (!block)
        return no_memory(count, size);
    memcpy(pointer_to_block, &block, sizeof block);
    return DALPCE_OK;
}

Status memory_reserve(void *pointer_to_block, size_t *capacity, size_t needed, size_t size)
{
    if (*capacity > 0 && needed <= *capacity)
        return DALPCE_OK;
    const size_t wanted = size_max(size_max(needed, 2 * *capacity), 8);
    TRY(memory_resize(pointer_to_block, wanted, size));
    *capacity = wanted;
    return DALPCE_OK;
}

Status memory_copy_text(const char *text, char **copy)
{
    *copy = strdup(text);
    return *copy ? DALPCE_OK : no_memory(strlen(text) + 1, 1);
}

Status memory_format(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(text, format, arguments);
    va_end(arguments);
    if (length >= 0)
        return DALPCE_OK;
    *text = NULL;
    return FAIL(DALPCE_NO_MEMORY, "out of memory for a text");
}

void *scratch_zeroed(Scratch *scratch, size_t count, size_t size)
{
    struct ScratchBlock *block =
        too_large(count, size) ? NULL : calloc(1, sizeof *block + count * size);
    if (!block) {
        no_memory(count, size);
        return NULL;
    }
    block->before = scratch->last;
    scratch->last = block;
    return block->data;
}

void scratch_free(Scratch *scratch)
{
    while (scratch->last) {
        struct ScratchBlock *block = scratch->last;
        scratch->last = block->before;
        free(block);
    }
}
