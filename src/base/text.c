#include "base/text.h"

#include "base/memory.h"
#include "base/number.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Room for `more` bytes and the final zero. */
static bool make_room(Text *text, size_t more)
{
    if (!text->failed && more >= text->capacity - text->length)
        text->failed = RESERVE(text->data, text->capacity, text->length + more + 1) != DALPCE_OK;
    return !text->failed;
}

void text_add_bytes(Text *text, const char *bytes, size_t length)
{
    if (!make_room(text, length))
        return;
    if (length > 0)
        memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

void text_add(Text *text, const char *string)
{
    text_add_bytes(text, string, strlen(string));
}

void text_add_char(Text *text, char c)
{
    text_add_bytes(text, &c, 1);
}

void text_format(Text *text, const char *format, ...)
{
    char *part;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&part, format, arguments);
    va_end(arguments);
    if (length < 0) {
        text->failed = true;
        return;
    }
    text_add_bytes(text, part, (size_t)length);
    free(part);
}

void text_add_number(Text *text, double value)
{
    if (make_room(text, NUMBER_SIZE))
        text->length += number_format(value, text->data + text->length);
}

void text_add_shell_word(Text *text, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+.,/:@";
    /* An = is harmless in an option, but elsewhere it could make an assignment. */
    size_t safe = strspn(word, plain);
    while (word[0] == '-' && word[safe] == '=')
        safe += 1 + strspn(word + safe + 1, plain);
    if (safe > 0 && !word[safe]) {
        text_add(text, word);
        return;
    }
    text_add_char(text, '\'');
    for (; *word; word++)
        if (*word == '\'')
            text_add(text, "'\\''");
        else
            text_add_char(text, *word);
    text_add_char(text, '\'');
}

const char *text_string(const Text *text)
{
    return text->data ? text->data : "";
}

Status text_status(const Text *text)
{
    return text->failed ? FAIL(DALPCE_NO_MEMORY, "out of memory for a text") : DALPCE_OK;
}

void text_truncate(Text *text, size_t length)
{
    if (length < text->length) {
        text->length = length;
        text->data[length] = '\0';
    }
}

Status text_take(Text *text, char **string)
{
    text_add(text, "");
    const Status status = text_status(text);
    *string = NULL;
    if (status == DALPCE_OK) {
        *string = text->data;
        text->data = NULL;
    }
    text_free(text);
    return status;
}

void text_free(Text *text)
{
    free(text->data);
    *text = (Text){0};
}
