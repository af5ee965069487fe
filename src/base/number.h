/* Numbers as text, the same in every locale. All of it is thread-safe. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NUMBER_SIZE = 32 };

/* The shortest text that reads back to the same bits, such as 0.1, 1200 or 1.5e-07; nan, inf and
 * -inf otherwise. Returns its length. Any of the NUMBER_SIZE bytes may be written. */
size_t number_format(double value, char text[NUMBER_SIZE]);

/* The same as a value, for messages: FAIL(code, "%s is too low", number_text(x).text) */
typedef struct NumberText {
    char text[NUMBER_SIZE];
} NumberText;

NumberText number_text(double value);

/* Reads a decimal number, correctly rounded, that fills all `length` bytes, with no blanks. It
 * takes Fortran's 1.0D+03 and 0.5771964-104, and nan, inf and infinity in any case: test the
 * result with isfinite where those are not wanted. Overflow gives an infinity. */
bool number_parse(const char *text, size_t length, double *value);

/* A whole number from 0 up, such as 1000, or 1e3 if that is below 2^53. */
bool number_parse_count(const char *text, uint64_t *count);

/* Seconds, from 90, 90s, 1.5h, 1h30m, "2 days", 01:30:00 or 2-12:00:00. It refuses 10:30, which
 * may be hours or minutes. */
bool duration_parse(const char *text, double *seconds);

/* For people: 0.25 s, 42 s, 3 min 20 s, 2 h 5 min, 3 d 4 h. */
NumberText duration_text(double seconds);

#endif
