#include "report/page/image.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

enum { STOPS = 9 };

/* The first follows viridis, by van der Walt and Smith, which is in the public domain. */
static const uint32_t stops[][STOPS] = {
    [PALETTE_VALUE] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962,
                       0xaddc30, 0xfde725},
    [PALETTE_ERROR] = {0xfffbea, 0xfdedc0, 0xfbd898, 0xf7bc73, 0xee9a57, 0xdd7747, 0xbf5642,
                       0x963b3f, 0x642637},
    [PALETTE_BUSY] = {0xffffff, 0xe0edf5, 0xc0dcec, 0xa0cae2, 0x80b8d8, 0x60a7cf, 0x4095c5,
                      0x2084bc, 0x0072b2},
};

uint8_t shade_of(double along)
{
    return isnan(along) ? SHADE_NONE : (uint8_t)fmin(fmax(along * SHADES, 0), SHADES - 1);
}

static void fill_palette(Palette palette, uint8_t colour[SHADES + 1][3])
{
    for (size_t shade = 0; shade < SHADES; shade++) {
        const double place = (double)shade / (SHADES - 1) * (STOPS - 1);
        const size_t stop = size_min((size_t)place, STOPS - 2);
        for (size_t channel = 0; channel < 3; channel++) {
            const double from = stops[palette][stop] >> (16 - 8 * channel) & 0xff;
            const double to = stops[palette][stop + 1] >> (16 - 8 * channel) & 0xff;
            colour[shade][channel] = (uint8_t)lround(from + (place - (double)stop) * (to - from));
        }
    }
    memset(colour[SHADE_NONE], 0xe8, 3);
}

static void put_word(uint8_t *to, size_t word)
{
    for (size_t i = 0; i < 4; i++)
        to[i] = (uint8_t)(word >> (24 - 8 * i));
}

/* Its length, its type, its data, and the CRC of the last two. */
static void add_chunk(Text *png, const char *type, const uint8_t *data, size_t size)
{
    uint8_t word[4];
    put_word(word, size);
    text_add_bytes(png, (const char *)word, 4);
    text_add_bytes(png, type, 4);
    text_add_bytes(png, (const char *)data, size);
    put_word(word, crc32(crc32(0, (const Bytef *)type, 4), data, (uInt)size));
    text_add_bytes(png, (const char *)word, 4);
}

/* Eight bits a pixel into a palette. Each row starts with the number of its filter, here none. */
static Status encode(Image image, Text *png)
{
    Status status;
    Scratch scratch = {0};
    const size_t size = image.rows * (image.columns + 1);
    uLongf packed_size = compressBound(size);
    uint8_t header[13] = {[8] = 8, [9] = 3}, colour[SHADES + 1][3], *rows, *packed;
    TRY_DONE(SCRATCH(&scratch, rows, size));
    TRY_DONE(SCRATCH(&scratch, packed, packed_size));
    for (size_t row = 0; row < image.rows; row++)
        memcpy(rows + row * (image.columns + 1) + 1, image.shade + row * image.columns,
               image.columns);
    TRY_DONE(compress(packed, &packed_size, rows, size) == Z_OK ? DALPCE_OK : DALPCE_NO_MEMORY);
    put_word(header, image.columns);
    put_word(header + 4, image.rows);
    fill_palette(image.palette, colour);
    text_add(png, "\x89PNG\r\n\x1a\n");
    add_chunk(png, "IHDR", header, sizeof header);
    add_chunk(png, "PLTE", (const uint8_t *)colour, sizeof colour);
    add_chunk(png, "IDAT", packed, packed_size);
    add_chunk(png, "IEND", header, 0);
    status = text_status(png);
done:
    scratch_free(&scratch);
    return status;
}

static void add_base64(Text *page, const uint8_t *bytes, size_t size)
{
    static const char digits[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < size ? bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            text_add_char(page, digits[at + i <= size ? group >> (18 - 6 * i) & 63 : 64]);
    }
}

void image_draw(Text *page, Image image, Area area)
{
    Text png = {0};
    if (encode(image, &png) != DALPCE_OK)
        page->failed = true;
    text_format(page,
                "<image x='%g' y='%g' width='%g' height='%g' preserveAspectRatio='none' "
                "href='data:image/png;base64,",
                area.left, area.top, area.width, area.height);
    add_base64(page, (const uint8_t *)png.data, png.length);
    text_add(page, "'/>");
    text_free(&png);
}
