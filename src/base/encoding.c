#include "base/encoding.h"

#include <stdint.h>
#include <string.h>

enum { LONGEST_SEQUENCE = 4, BYTE_ORDER_MARK = 0xfeff, REPLACEMENT = 0xfffd };

/* Windows-1252 from 0x80 to 0x9f. From there on it is Latin-1. */
static const uint16_t WINDOWS[32] = {
    0x20ac,      REPLACEMENT, 0x201a, 0x0192, 0x201e, 0x2026,      0x2020, 0x2021,
    0x02c6,      0x2030,      0x0160, 0x2039, 0x0152, REPLACEMENT, 0x017d, REPLACEMENT,
    REPLACEMENT, 0x2018,      0x2019, 0x201c, 0x201d, 0x2022,      0x2013, 0x2014,
    0x02dc,      0x2122,      0x0161, 0x203a, 0x0153, REPLACEMENT, 0x017e, 0x0178,
};

static void detect(Decoder *decoder, const uint8_t *b, size_t length)
{
    decoder->unit = 1;
    if (length >= 4 && ((b[0] && !b[2] && !b[3]) || (!b[0] && !b[1] && b[3])))
        decoder->unit = 4;
    else if (length >= 2 &&
             (b[0] == 0xff ? b[1] == 0xfe : (b[0] == 0xfe && b[1] == 0xff) || !b[0] != !b[1]))
        decoder->unit = 2;
    decoder->big_endian = decoder->unit > 1 && (b[0] == 0xfe || b[0] == 0);
}

static uint32_t read_unit(const Decoder *decoder, const uint8_t *b)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->unit; i++)
        unit = unit << 8 | b[decoder->big_endian ? i : decoder->unit - 1 - i];
    return unit;
}

static bool is_character(uint32_t code)
{
    return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

/* These read one character, and return how many bytes it took. */
static size_t read_wide(const Decoder *decoder, const uint8_t *b, size_t length, uint32_t *code)
{
    *code = REPLACEMENT;
    if (length < decoder->unit)
        return length;
    const uint32_t first = read_unit(decoder, b);
    if (is_character(first))
        *code = first;
    if (decoder->unit == 2 && length >= 4 && first >> 10 == 0xd800 >> 10 &&
        read_unit(decoder, b + 2) >> 10 == 0xdc00 >> 10) {
        *code = 0x10000 + ((first & 0x3ff) << 10 | (read_unit(decoder, b + 2) & 0x3ff));
        return 4;
    }
    return decoder->unit;
}

static size_t read_narrow(const uint8_t *b, size_t length, uint32_t *code)
{
    static const uint32_t LEAST[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const size_t size = b[0] >= 0xf0 ? 4 : b[0] >= 0xe0 ? 3 : 2;
    bool valid = b[0] >= 0xc0 && b[0] < 0xf8 && size <= length;
    *code = b[0] & (0x7fU >> size);
    for (size_t i = 1; valid && i < size; i++) {
        valid = (b[i] & 0xc0) == 0x80;
        *code = *code << 6 | (b[i] & 0x3f);
    }
    if (valid && *code >= LEAST[size] && is_character(*code))
        return size;
    *code = b[0] >= 0x80 && b[0] < 0xa0 ? WINDOWS[b[0] - 0x80] : b[0];
    return 1;
}

static void add_character(Decoder *decoder, uint32_t code, Text *text)
{
    const bool skip = code == BYTE_ORDER_MARK || (code == '\n' && decoder->after_return);
    decoder->after_return = code == '\r';
    if (skip)
        return;
    if (code < 0x80) {
        text_add_char(text, (char)(code == '\r' ? '\n' : code));
        return;
    }
    char bytes[LONGEST_SEQUENCE];
    const size_t size = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3f));
    bytes[0] = (char)((0xf00U >> size & 0xff) | code);
    text_add_bytes(text, bytes, size);
}

/* How many bytes from the start are ASCII other than \r, and so can be copied as they are. */
static size_t count_plain(const uint8_t *b, size_t length)
{
    const uint64_t ones = 0x0101010101010101;
    size_t count = 0;
    for (uint64_t word; count + sizeof word <= length; count += sizeof word) {
        memcpy(&word, b + count, sizeof word);
        if ((word | ((word ^ '\r' * ones) - ones)) & 0x80 * ones)
            break;
    }
    while (count < length && b[count] < 0x80 && b[count] != '\r')
        count++;
    return count;
}

size_t decoder_add(Decoder *decoder, const char *bytes, size_t length, bool last, Text *text)
{
    const uint8_t *b = (const uint8_t *)bytes;
    if (decoder->unit == 0 && (length >= LONGEST_SEQUENCE || last))
        detect(decoder, b, length);
    size_t used = 0;
    while (length - used >= (last ? 1 : LONGEST_SEQUENCE)) {
        const size_t left = length - used;
        size_t size =
            decoder->unit == 1 && !decoder->after_return ? count_plain(b + used, left) : 0;
        if (size > 0) {
            text_add_bytes(text, bytes + used, size);
        } else {
            uint32_t code;
            size = decoder->unit == 1 ? read_narrow(b + used, left, &code)
                                      : read_wide(decoder, b + used, left, &code);
            add_character(decoder, code, text);
        }
        used += size;
    }
    return used;
}

void text_add_decoded(Text *text, const char *bytes, size_t length)
{
    Decoder decoder = {0};
    decoder_add(&decoder, bytes, length, true, text);
}
