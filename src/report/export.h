/* A surrogate as one source file that needs nothing of ours. */
#ifndef REPORT_EXPORT_H
#define REPORT_EXPORT_H

#include "base/text.h"
#include "surrogate/surrogate.h"

typedef enum Language { LANGUAGE_C, LANGUAGE_PYTHON } Language;

/* Appends the file. `name` starts the public names in C, and must be an identifier. */
Status export_source(const Surrogate *surrogate, Language language, const char *name, Text *text);

#endif
