/* Runs a program so that none of its processes outlives the call, or the caller. */
#ifndef MODEL_PROCESS_PROCESS_H
#define MODEL_PROCESS_PROCESS_H

#include "base/text.h"

#include <sched.h>
#include <stdbool.h>

typedef struct Launch {
    const char *const *argv, *const *environment; /* both end in NULL */
    const char *directory;
    int output, errors;    /* descriptors; standard input is empty */
    const cpu_set_t *cpus; /* NULL for the caller's */
    size_t cpus_size;
    double timeout;                   /* seconds; 0 for no limit */
    bool (*cancelled)(void *context); /* may be NULL */
    void *context;
} Launch;

typedef enum EndingKind {
    ENDING_EXIT,   /* `code` is the exit status */
    ENDING_SIGNAL, /* `code` is the signal */
    ENDING_TIMEOUT,
    ENDING_CANCELLED, /* by the caller, or by a signal to the whole job */
} EndingKind;

typedef struct Ending {
    EndingKind kind;
    int code;
} Ending;

Status process_run(const Launch *launch, Ending *ending);

/* Whether the caller cancels within `seconds`. */
bool process_cancelled_within(const Launch *launch, double seconds);

/* Runs a short command of our own in the shell, and appends what it prints on both streams. Returns
 * whether it succeeded. */
bool process_ask(const char *command, Text *answer);

#endif
