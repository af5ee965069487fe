/* Evidence that the model itself ended a rank, as opposed to a kill from outside: a dying rank
 * leaves the file crash-ID in the run directory, and the next job reads it. */
#ifndef CLUSTER_PROCESS_CRASH_H
#define CLUSTER_PROCESS_CRASH_H

#include "base/status.h"

#include <stddef.h>

enum { CRASH_CAUSE_SIZE = 32 };

/* For the whole process: watches for exit() and for the signals of a fault, which still reach the
 * handlers that were there before. */
Status crash_watch(void);

/* Between these two, a crash is attributed to run `id`. */
void crash_arm(const char *directory, size_t id);
void crash_disarm(void);

/* Leaves the note if a run is under way. Safe in a signal handler. */
void crash_note(const char *cause);

/* Reads and removes the note of a run. The cause, such as "SIGSEGV", is empty if there is none. */
void crash_take_note(const char *directory, size_t id, char cause[CRASH_CAUSE_SIZE]);

#endif
