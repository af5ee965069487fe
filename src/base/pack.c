#include "base/pack.h"

#include <math.h>
#include <string.h>

void pack_doubles(Pack *pack, const double *values, size_t count)
{
    if (pack->failed || count == 0)
        return;
    pack->failed = RESERVE(pack->values, pack->capacity, pack->count + count) != DALPCE_OK;
    if (pack->failed)
        return;
    memcpy(pack->values + pack->count, values, count * sizeof *values);
    pack->count += count;
}

void pack_double(Pack *pack, double value)
{
    pack_doubles(pack, &value, 1);
}

void pack_size(Pack *pack, size_t value)
{
    pack_double(pack, (double)value);
}

void pack_u64(Pack *pack, uint64_t value)
{
    pack_size(pack, value >> 32);
    pack_size(pack, value & UINT32_MAX);
}

void pack_text(Pack *pack, const char *text)
{
    pack_size(pack, strlen(text));
    for (; *text; text++)
        pack_size(pack, (unsigned char)*text);
}

void pack_list(Pack *pack, size_t count, const size_t *values)
{
    pack_size(pack, count);
    for (size_t i = 0; i < count; i++)
        pack_size(pack, values[i]);
}

Status pack_status(const Pack *pack)
{
    return pack->failed ? FAIL(DALPCE_NO_MEMORY, "out of memory for a saved state") : DALPCE_OK;
}

void pack_free(Pack *pack)
{
    free(pack->values);
    *pack = (Pack){0};
}

Unpack unpack_begin(const Pack *pack)
{
    static const double nothing = 0;
    return (Unpack){.next = pack->values ? pack->values : &nothing, .left = pack->count};
}

const double *unpack_view(Unpack *from, size_t count)
{
    from->failed = from->failed || count > from->left;
    if (from->failed)
        return NULL;
    from->next += count;
    from->left -= count;
    return from->next - count;
}

void unpack_doubles(Unpack *from, double *values, size_t count)
{
    const double *view = unpack_view(from, count);
    for (size_t i = 0; i < count; i++)
        values[i] = view ? view[i] : 0;
}

double unpack_double(Unpack *from)
{
    const double *view = unpack_view(from, 1);
    return view ? *view : 0;
}

size_t unpack_size(Unpack *from, size_t most)
{
    const double value = unpack_double(from);
    if (value >= 0 && value <= fmin((double)most, 0x1p53) && value == floor(value))
        return (size_t)value;
    from->failed = true;
    return 0;
}

uint64_t unpack_u64(Unpack *from)
{
    const uint64_t high = unpack_size(from, UINT32_MAX);
    return high << 32 | unpack_size(from, UINT32_MAX);
}

Status unpack_text(Unpack *from, char **text)
{
    const size_t length = unpack_size(from, from->left);
    TRY(ALLOC(*text, length + 1));
    for (size_t i = 0; i < length; i++)
        (*text)[i] = (char)unpack_size(from, UINT8_MAX);
    if (!from->failed)
        return DALPCE_OK;
    free(*text);
    *text = NULL;
    return unpack_status(from);
}

Status unpack_list(Unpack *from, size_t end, Scratch *scratch, size_t *count, size_t **values)
{
    *count = unpack_size(from, end ? from->left : 0);
    TRY(SCRATCH(scratch, *values, *count));
    for (size_t i = 0; i < *count; i++)
        (*values)[i] = unpack_size(from, end - 1);
    return unpack_status(from);
}
