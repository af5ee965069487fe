/* A text value in a command for the shell stays text, whatever characters it holds. */
#ifndef MODEL_DECK_QUOTING_H
#define MODEL_DECK_QUOTING_H

#include "model/deck/template.h"

/* Notes which of the shell's quotes are open at each placeholder. It refuses a text with special
 * characters where that cannot be told. */
Status template_mark_quotes(Template *script);

void quoting_add(Quoting quoting, const char *value, Text *text);

#endif
