/* Text as people save it, turned into UTF-8 with \n at the end of each line.
 *
 * UTF-16 and UTF-32 are known by their byte-order mark or their zero bytes. Otherwise, any byte
 * that is not part of a UTF-8 sequence is taken as Windows-1252, which includes Latin-1. */
#ifndef BASE_ENCODING_H
#define BASE_ENCODING_H

#include "base/text.h"

/* Starts as {0}. */
typedef struct Decoder {
    size_t unit; /* bytes in a code unit; 0 until the first bytes are seen */
    bool big_endian, after_return;
} Decoder;

/* Appends the next part of a file to `text`, and returns how many bytes it used. It leaves at most
 * 3, to be given again with what follows, and none if the part is the `last`. */
size_t decoder_add(Decoder *decoder, const char *bytes, size_t length, bool last, Text *text);

/* A whole file at once. */
void text_add_decoded(Text *text, const char *bytes, size_t length);

#endif
