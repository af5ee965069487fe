/* One record of the journal: a kind, some numbers and some texts, under a checksum. */
#ifndef STORE_RECORD_H
#define STORE_RECORD_H

#include "base/text.h"
#include "store/field.h"

/* Stored in files: add to the end. A reader passes over kinds that it does not know, and over
 * numbers and texts after those that it knows. */
typedef enum RecordKind {
    RECORD_STUDY,
    RECORD_JOB,
    RECORD_START,
    RECORD_WITHDRAWAL,
    RECORD_RUN,
} RecordKind;

/* Records on their way to the disk. Starts as {0}, and remembers its first failure. */
typedef struct RecordWriter {
    Pack numbers; /* of the record that is being made */
    Text texts;
    Text bytes; /* the finished records */
} RecordWriter;

void record_add_text(RecordWriter *writer, const char *text);
void record_add_fields(RecordWriter *writer, const StoredField *fields, const void *from);
void record_finish(RecordWriter *writer, RecordKind kind);
void record_writer_free(RecordWriter *writer);

/* Walks through bytes that may be damaged. Starts as {.bytes = bytes, .size = size}. */
typedef struct RecordReader {
    const char *bytes;
    size_t size, at;
    size_t skipped; /* damaged bytes before the last good record */
    Pack room;

    /* The current record. */
    uint32_t kind;
    Unpack numbers;
    const char *text, *text_end;
} RecordReader;

/* Moves to the next sound record, past any damage. If there is none, the bytes from `at` on are a
 * torn tail. */
Status record_next(RecordReader *reader, bool *found);

/* Asking for more than the record has fails `numbers`. */
const char *record_text(RecordReader *reader);
void record_fields(RecordReader *reader, const StoredField *fields, void *into);
void record_reader_free(RecordReader *reader);

#endif
