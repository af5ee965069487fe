/* The word that a user may have meant. */
#ifndef BASE_NEAREST_H
#define BASE_NEAREST_H

#include <stdbool.h>
#include <stddef.h>

/* Starts as {.word = what was typed}. */
typedef struct Nearest {
    const char *word;
    const char *best; /* NULL until a known word is offered */
    size_t distance;
} Nearest;

/* `known` must outlive `nearest`. */
void nearest_offer(Nearest *nearest, const char *known);

/* Whether the best word is near enough for the one typed to be a slip. */
bool nearest_is_close(const Nearest *nearest);

#endif
