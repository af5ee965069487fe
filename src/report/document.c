#include "report/document.h"

#include "base/encoding.h"
#include "base/memory.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

enum { DEEPEST = 16 };

struct Document {
    json_t *open[DEEPEST]; /* the first owns the rest */
    size_t depth;
    bool failed;
};

Status document_create(Document **document)
{
    TRY(ALLOC(*document, 1));
    (*document)->open[0] = json_object();
    (*document)->failed = !(*document)->open[0];
    return DALPCE_OK;
}

void document_free(Document *document)
{
    if (document)
        json_decref(document->open[0]);
    free(document);
}

/* Takes the value, which may be NULL after a failure. */
static void add(Document *document, const char *key, json_t *value)
{
    if (document->failed) {
        json_decref(value);
        return;
    }
    json_t *parent = document->open[document->depth];
    document->failed = json_is_array(parent) ? json_array_append_new(parent, value) != 0
                                             : json_object_set_new(parent, key, value) != 0;
}

static void open_member(Document *document, const char *key, json_t *value)
{
    document->failed = document->failed || document->depth + 1 == DEEPEST;
    add(document, key, value);
    if (!document->failed)
        document->open[++document->depth] = value;
}

void document_open_object(Document *document, const char *key)
{
    open_member(document, key, json_object());
}

void document_open_list(Document *document, const char *key)
{
    open_member(document, key, json_array());
}

void document_close(Document *document)
{
    if (document->depth > 0)
        document->depth--;
}

static json_t *any_string(const char *text)
{
    json_t *string = json_string(text);
    if (string)
        return string;
    Text decoded = {0};
    text_add_decoded(&decoded, text, strlen(text));
    string = decoded.failed ? NULL : json_string(text_string(&decoded));
    text_free(&decoded);
    return string;
}

void document_text(Document *document, const char *key, const char *text)
{
    add(document, key, text ? any_string(text) : json_null());
}

void document_number(Document *document, const char *key, double value)
{
    add(document, key, isfinite(value) ? json_real(value) : json_null());
}

void document_count(Document *document, const char *key, size_t count)
{
    add(document, key, json_integer((json_int_t)count));
}

void document_flag(Document *document, const char *key, bool flag)
{
    add(document, key, json_boolean(flag));
}

Status document_format(const Document *document, char **text)
{
    *text = document->failed ? NULL : json_dumps(document->open[0], JSON_INDENT(2));
    return *text ? DALPCE_OK
                 : FAIL(DALPCE_FAILED, "cannot write JSON: out of memory, or a name is not UTF-8");
}
