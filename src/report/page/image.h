/* Pictures of one quantity, as PNG data inside an SVG element. */
#ifndef REPORT_PAGE_IMAGE_H
#define REPORT_PAGE_IMAGE_H

#include "base/text.h"

#include <stdint.h>

/* Each changes in lightness from end to end, so it reads with any colour vision, and in grey. */
typedef enum Palette { PALETTE_VALUE, PALETTE_ERROR, PALETTE_BUSY } Palette;

enum { SHADES = 128, SHADE_NONE = SHADES };

/* From 0 to 1 along the palette; NaN is SHADE_NONE, a light grey. */
uint8_t shade_of(double along);

typedef struct Image {
    size_t columns, rows;
    const uint8_t *shade; /* by rows, from the top */
    Palette palette;
} Image;

typedef struct Area {
    double left, top, width, height;
} Area;

/* Stretches the image over an area. A failure is kept in `page`. */
void image_draw(Text *page, Image image, Area area);

#endif
