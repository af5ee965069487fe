#include "store/record.h"

#include "base/memory.h"

#include <string.h>

/* Followed by the numbers, the texts, and the checksum of both. The head has a checksum of its
 * own, so that damage never sends a reader over a long stretch in vain. */
typedef struct Head {
    char marker[4];
    uint32_t kind, numbers, text_bytes;
    uint32_t checksum;
} Head;

static const char marker[4] = {'D', 'L', 'P', 'J'};

void record_add_text(RecordWriter *writer, const char *text)
{
    text_add_bytes(&writer->texts, text, strlen(text) + 1);
}

void record_add_fields(RecordWriter *writer, const StoredField *fields, const void *from)
{
    for (const StoredField *field = fields; field->name; field++)
        if (field->kind == FIELD_CHARS)
            record_add_text(writer, field_get_text(field, from));
        else
            pack_double(&writer->numbers, field_get(field, from));
}

void record_finish(RecordWriter *writer, RecordKind kind)
{
    Text *bytes = &writer->bytes;
    const size_t start = bytes->length;
    Head head = {.kind = kind,
                 .numbers = (uint32_t)writer->numbers.count,
                 .text_bytes = (uint32_t)writer->texts.length};
    memcpy(head.marker, marker, sizeof marker);
    head.checksum = checksum(&head, offsetof(Head, checksum));
    bytes->failed = bytes->failed || writer->numbers.failed || writer->texts.failed;
    text_add_bytes(bytes, (const char *)&head, sizeof head);
    text_add_bytes(bytes, (const char *)writer->numbers.values, head.numbers * sizeof(double));
    text_add_bytes(bytes, text_string(&writer->texts), head.text_bytes);
    if (!bytes->failed) {
        const size_t body = start + sizeof head;
        const uint32_t sum = checksum(bytes->data + body, bytes->length - body);
        text_add_bytes(bytes, (const char *)&sum, sizeof sum);
    }
    writer->numbers.count = 0;
    text_truncate(&writer->texts, 0);
}

void record_writer_free(RecordWriter *writer)
{
    pack_free(&writer->numbers);
    text_free(&writer->texts);
    text_free(&writer->bytes);
}

static size_t body_size(const Head *head)
{
    return head->numbers * sizeof(double) + head->text_bytes;
}

static bool is_sound(const char *bytes, size_t size, Head *head)
{
    uint32_t sum;
    if (size < sizeof *head + sizeof sum)
        return false;
    memcpy(head, bytes, sizeof *head);
    if (head->checksum != checksum(head, offsetof(Head, checksum)) ||
        body_size(head) > size - sizeof *head - sizeof sum)
        return false;
    const char *body = bytes + sizeof *head, *end = body + body_size(head);
    memcpy(&sum, end, sizeof sum);
    return sum == checksum(body, body_size(head)) && (head->text_bytes == 0 || end[-1] == '\0');
}

Status record_next(RecordReader *reader, bool *found)
{
    const char *const from = reader->bytes + reader->at, *const end = reader->bytes + reader->size;
    const char *start = memmem(from, (size_t)(end - from), marker, sizeof marker);
    Head head;
    while (start && !is_sound(start, (size_t)(end - start), &head))
        start = memmem(start + 1, (size_t)(end - start) - 1, marker, sizeof marker);
    *found = start != NULL;
    if (!start)
        return DALPCE_OK;
    Pack *room = &reader->room;
    TRY(RESERVE(room->values, room->capacity, head.numbers));
    room->count = head.numbers;
    memcpy(room->values, start + sizeof head, room->count * sizeof(double));
    reader->kind = head.kind;
    reader->numbers = unpack_begin(room);
    reader->text_end = start + sizeof head + body_size(&head);
    reader->text = reader->text_end - head.text_bytes;
    reader->skipped += (size_t)(start - from);
    reader->at = (size_t)(reader->text_end - reader->bytes) + sizeof(uint32_t);
    return DALPCE_OK;
}

const char *record_text(RecordReader *reader)
{
    const char *text = reader->text;
    if (text == reader->text_end) {
        reader->numbers.failed = true;
        return "";
    }
    reader->text += strlen(text) + 1;
    return text;
}

void record_fields(RecordReader *reader, const StoredField *fields, void *into)
{
    for (const StoredField *field = fields; field->name; field++)
        if (field->kind == FIELD_CHARS)
            field_set_text(field, into, record_text(reader));
        else if (!field_set(field, into, unpack_double(&reader->numbers)))
            reader->numbers.failed = true;
}

void record_reader_free(RecordReader *reader)
{
    pack_free(&reader->room);
}
