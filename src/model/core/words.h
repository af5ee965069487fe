/* A list of strings that grows: arguments, or an environment. As a Text does, it remembers its
 * first failure. */
#ifndef MODEL_CORE_WORDS_H
#define MODEL_CORE_WORDS_H

#include "base/text.h"

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. A NULL follows the last item. */
typedef struct Words {
    char **item;
    size_t count, capacity;
    bool failed;
} Words;

void words_add(Words *words, const char *word);
void words_format(Words *words, const char *format, ...) PRINTF_LIKE(2, 3);
Status words_status(const Words *words);
void words_free(Words *words);

/* Sets `word` to the next word of a line for the shell, without its quotes. Nothing is expanded.
 * Returns what follows. */
const char *words_take_from_shell(const char *line, Text *word);

#endif
