/* A job's progress on standard error: one line that updates on a terminal, and otherwise a plain
 * line now and then. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "cluster/schedule/request.h"

/* From here on the log's messages go above the line. */
RunObserver progress_begin(void);

/* Clears the line, before anything else is printed. */
void progress_end(void);

#endif
