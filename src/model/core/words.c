#include "model/core/words.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>

void words_format(Words *words, const char *format, ...)
{
    if (words->failed || RESERVE(words->item, words->capacity, words->count + 2) != DALPCE_OK) {
        words->failed = true;
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    words->failed = vasprintf(&words->item[words->count], format, arguments) < 0;
    va_end(arguments);
    words->count += !words->failed;
    words->item[words->count] = NULL;
}

void words_add(Words *words, const char *word)
{
    words_format(words, "%s", word);
}

Status words_status(const Words *words)
{
    return words->failed ? FAIL(DALPCE_NO_MEMORY, "out of memory for a command") : DALPCE_OK;
}

void words_free(Words *words)
{
    for (size_t i = 0; i < words->count; i++)
        free(words->item[i]);
    free(words->item);
    *words = (Words){0};
}
