#include "model/core/words.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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

const char *words_take_from_shell(const char *line, Text *word)
{
    static const char BETWEEN[] = " \t\n;&|<>()";
    text_truncate(word, 0);
    line += strspn(line, BETWEEN);
    for (char quote = 0; *line && (quote || !strchr(BETWEEN, *line)); line++) {
        if (*line == quote)
            quote = 0;
        else if (!quote && (*line == '"' || *line == '\''))
            quote = *line;
        else
            text_add_bytes(word, !quote && *line == '\\' && line[1] ? ++line : line, 1);
    }
    return line;
}
