/* A string that grows. It remembers its first failure, so a caller adds all and then asks once. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/status.h"

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. `data` is NULL until something is added, and then always ends in a zero byte. */
typedef struct Text {
    char *data;
    size_t length, capacity;
    bool failed;
} Text;

void text_add(Text *text, const char *string);
void text_add_bytes(Text *text, const char *bytes, size_t length);
void text_add_char(Text *text, char c);
void text_format(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_add_number(Text *text, double value); /* as number_format */

/* One word for a POSIX shell, quoted unless that is needless. */
void text_add_shell_word(Text *text, const char *word);

/* Never NULL; valid until the next change. */
const char *text_string(const Text *text);
Status text_status(const Text *text);

/* Keeps the first `length` bytes, and the room. */
void text_truncate(Text *text, size_t length);

/* Hands the string to the caller, who frees it. `text` is then {0}, after a failure too. */
Status text_take(Text *text, char **string);
void text_free(Text *text);

#endif
