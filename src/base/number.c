#include "base/number.h"

#include "base/decimal.h"

#include <endian.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DIGITS = 17, EXACT_DIGITS = 19, DECISIVE_DIGITS = 780, WILD_EXPONENT = 100000000 };

/* Eight digits at once: the halves, quarters and digits of the number share one word. Returns how
 * many of them are zeros at the end. */
static int write_eight(uint64_t number, char *text)
{
    const uint64_t fours = number / 10000 | number % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    const uint64_t digits = tens | (twos - 10 * tens) << 8;
    const uint64_t word = htole64(digits + 0x3030303030303030);
    memcpy(text, &word, sizeof word);
    return digits ? __builtin_clzll(digits) / 8 : 8;
}

/* Writes all DIGITS of a number. Returns how many are left without the zeros at the end. */
static int write_digits(uint64_t number, char *text)
{
    const uint64_t upper = number / 100000000;
    text[0] = (char)('0' + upper / 100000000);
    const int middle = write_eight(upper % 100000000, text + 1);
    const int last = write_eight(number % 100000000, text + 9);
    return DIGITS - (last < 8 ? last : 8 + middle);
}

static char *write_exponent(int exponent, char *at)
{
    *at++ = 'e';
    *at++ = exponent < 0 ? '-' : '+';
    exponent = abs(exponent);
    if (exponent >= 100)
        *at++ = (char)('0' + exponent / 100);
    *at++ = (char)('0' + exponent / 10 % 10);
    *at++ = (char)('0' + exponent % 10);
    return at;
}

/* Returns the end of the text. */
static char *write_positive(double value, char *at)
{
    Decimal decimal = decimal_from_double(value);
    const uint64_t least = UINT64_C(10000000000000000); /* with DIGITS digits */
    const bool short_of = decimal.digits < least;       /* by one digit, but for subnormals */
    decimal.digits *= 1 + 9 * (uint64_t)short_of;
    decimal.exponent -= short_of;
    for (; decimal.digits < least; decimal.exponent--)
        decimal.digits *= 10;

    const int exponent = decimal.exponent + DIGITS - 1; /* of the first digit */
    if (exponent < 0 && exponent >= -4) {
        memset(at, '0', 8);
        at[1] = '.';
        at += 1 - exponent;
        return at + write_digits(decimal.digits, at);
    }
    const bool plain = exponent >= 0 && exponent < DIGITS - 1;
    const int whole = plain ? exponent + 1 : 1, count = write_digits(decimal.digits, at + 1);
    for (int i = 0; i < whole; i++) { /* the point moves in from the left */
        at[i] = at[i + 1];
        at[i + 1] = '.';
    }
    at += count > whole ? count + 1 : whole;
    return plain ? at : write_exponent(exponent, at);
}

size_t number_format(double value, char text[NUMBER_SIZE])
{
    text[0] = '-';
    char *at = text + (signbit(value) && !isnan(value));
    if (isfinite(value) && value != 0)
        at = write_positive(fabs(value), at);
    else
        at = stpcpy(at, value == 0 ? "0" : isnan(value) ? "nan" : "inf");
    *at = '\0';
    return (size_t)(at - text);
}

NumberText number_text(double value)
{
    NumberText number;
    number_format(value, number.text);
    return number;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Appends digits to a number, which wraps around if they are too many. Returns their end. */
static inline const char *read_digits(const char *at, const char *end, uint64_t *number)
{
    uint64_t sum = *number;

    for (; end - at >= 8; at += 8) { /* the reverse of write_eight */
        uint64_t word;
        memcpy(&word, at, sizeof word);
        word = le64toh(word);
        if (((word + 0x4646464646464646) | (word - 0x3030303030303030)) & 0x8080808080808080)
            break;
        word -= 0x3030303030303030;
        word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
        word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
        sum = sum * 100000000 + ((word * 10000 + (word >> 32)) & 0xffffffff);
    }

    for (; at < end && is_digit(*at); at++)
        sum = 10 * sum + (uint64_t)(*at - '0');
    *number = sum;
    return at;
}

/* All that follows the digits. Fortran drops the letter to make room for a third digit. */
static bool read_exponent(const char *at, const char *end, bool has_point, long *exponent)
{
    *exponent = 0;
    if (at == end)
        return true;
    if (*at == 'e' || *at == 'E' || *at == 'd' || *at == 'D')
        at++;
    else if (!has_point || end - at != 4 || (*at != '+' && *at != '-'))
        return false;
    const bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end)
        return false;
    for (; at < end && is_digit(*at); at++)
        if (*exponent < WILD_EXPONENT)
            *exponent = 10 * *exponent + (*at - '0');
    *exponent = negative ? -*exponent : *exponent;
    return at == end;
}

/* By strtod, with the point taken out so that the locale has no say. `exponent` is that of the
 * last digit. Past the digits that can decide a tie, it only matters whether any is not 0. */
static double read_slowly(const char *at, const char *end, long exponent)
{
    char text[DECISIVE_DIGITS + NUMBER_SIZE] = "0";
    size_t length = 1;
    for (; at < end; at++) {
        if (*at == '.' || (*at == '0' && length == 1))
            continue;
        if (length < DECISIVE_DIGITS) {
            text[length++] = *at;
            continue;
        }
        exponent++;
        if (*at != '0')
            text[length - 1] = '1';
    }
    snprintf(text + length, NUMBER_SIZE, "e%ld", exponent);
    return strtod(text, NULL);
}

static bool is_word(const char *at, const char *end, const char *word)
{
    for (; at < end && *word && (*at | 0x20) == *word; at++)
        word++;
    return at == end && !*word;
}

static bool read_word(const char *at, const char *end, double *value)
{
    if (is_word(at, end, "inf") || is_word(at, end, "infinity"))
        *value = INFINITY;
    else if (is_word(at, end, "nan"))
        *value = NAN;
    else
        return false;
    return true;
}

static bool read_unsigned(const char *start, const char *end, double *value)
{
    const char *first = start; /* the first digit that counts */
    while (first < end && *first == '0')
        first++;
    uint64_t digits = 0;
    const char *point = read_digits(first, end, &digits), *last = point;
    long count = point - first, decimals = 0, exponent;
    const bool has_point = point < end && *point == '.';
    if (has_point) {
        for (first = point + 1; count == 0 && first < end && *first == '0';)
            first++;
        last = read_digits(first, end, &digits);
        count += last - first;
        decimals = last - point - 1;
    }
    if (point == start && decimals == 0)
        return read_word(start, end, value);
    if (!read_exponent(last, end, has_point, &exponent))
        return false;
    exponent -= decimals;
    if (count > EXACT_DIGITS || labs(exponent) > WILD_EXPONENT ||
        !decimal_to_double((Decimal){digits, (int)exponent}, value))
        *value = read_slowly(start, last, exponent);
    return true;
}

bool number_parse(const char *text, size_t length, double *value)
{
    if (length == 0)
        return false;
    const bool negative = text[0] == '-';
    if (!read_unsigned(text + (negative || text[0] == '+'), text + length, value))
        return false;
    *value = negative ? -*value : *value;
    return true;
}

bool number_parse_count(const char *text, uint64_t *count)
{
    uint64_t sum = 0;
    const char *at = text;
    for (; is_digit(*at); at++)
        if (__builtin_mul_overflow(sum, 10, &sum) || __builtin_add_overflow(sum, *at - '0', &sum))
            return false;
    if (*at || at == text) {
        double value;
        if (!number_parse(text, strlen(text), &value) || !(value >= 0 && value < 0x1p53) ||
            value != floor(value))
            return false;
        sum = (uint64_t)value;
    }
    *count = sum;
    return true;
}
