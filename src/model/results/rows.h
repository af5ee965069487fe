/* Results that have no pattern: from the last line of a file, or the table that it ends. */
#ifndef MODEL_RESULTS_ROWS_H
#define MODEL_RESULTS_ROWS_H

#include "base/text.h"
#include "model/results/pick.h"

typedef struct RowRequest {
    const char *origin; /* the file's name in a failure's reason */
    size_t count;
    const char *const *name;
    Picker *const *picker; /* for each name, newly reset */
    size_t first_line;     /* of the text in its file */
    bool partial;          /* the text is only the end of the file */
} RowRequest;

/* Offers the rows to the pickers, or fails the run. If the table may begin before a partial text,
 * it does neither, and sets `*wants_more`. The text gains a line break. */
Status rows_read(Text *text, const RowRequest *request, bool *wants_more, Outcome *outcome);

#endif
