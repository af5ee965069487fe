/* A sequence of doubles that carries a structure to another rank or into a checkpoint.
 *
 * Both directions remember their first failure, so a caller writes or reads a whole structure and
 * then asks once. */
#ifndef BASE_PACK_H
#define BASE_PACK_H

#include "base/memory.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts as {0}. */
typedef struct Pack {
    double *values;
    size_t count, capacity;
    bool failed;
} Pack;

void pack_doubles(Pack *pack, const double *values, size_t count);
void pack_double(Pack *pack, double value);
void pack_size(Pack *pack, size_t value); /* below 2^53 */
void pack_u64(Pack *pack, uint64_t value);
void pack_text(Pack *pack, const char *text);
void pack_list(Pack *pack, size_t count, const size_t *values);
Status pack_status(const Pack *pack);
void pack_free(Pack *pack);

/* Reads what may be damaged: after a failure, every value is 0. */
typedef struct Unpack {
    const double *next;
    size_t left;
    bool failed;
} Unpack;

Unpack unpack_begin(const Pack *pack);

/* The next `count` values, in place; NULL if there are fewer. */
const double *unpack_view(Unpack *from, size_t count);
void unpack_doubles(Unpack *from, double *values, size_t count);
double unpack_double(Unpack *from);
size_t unpack_size(Unpack *from, size_t most); /* fails above `most` */
uint64_t unpack_u64(Unpack *from);
Status unpack_text(Unpack *from, char **text); /* the caller frees it */

/* A list of numbers below `end`, in `scratch`. */
Status unpack_list(Unpack *from, size_t end, Scratch *scratch, size_t *count, size_t **values);

static inline Status unpack_status(const Unpack *from)
{
    return from->failed ? FAIL(DALPCE_DAMAGED, "the saved state is damaged") : DALPCE_OK;
}

#endif
