/* A JSON object, built from top to bottom. A failure is kept until document_format reports it. */
#ifndef REPORT_DOCUMENT_H
#define REPORT_DOCUMENT_H

#include "base/status.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct Document Document;

Status document_create(Document **document);
void document_free(Document *document);

/* Each adds a member to the object or list that was opened last. In a list, `key` is NULL. */
void document_open_object(Document *document, const char *key);
void document_open_list(Document *document, const char *key);
void document_close(Document *document);

/* NULL gives null. Bytes that are not UTF-8 are taken as Windows-1252. */
void document_text(Document *document, const char *key, const char *text);
/* A value that is not finite gives null. */
void document_number(Document *document, const char *key, double value);
void document_count(Document *document, const char *key, size_t count);
void document_flag(Document *document, const char *key, bool flag);

/* Indented, with no newline at the end. The caller frees the text. */
Status document_format(const Document *document, char **text);

#endif
