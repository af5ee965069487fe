/* A thread that reports progress and watches for signals while the main thread is inside a plugin.
 * Only a job of one rank needs it. */
#ifndef CLUSTER_PROCESS_WATCHDOG_H
#define CLUSTER_PROCESS_WATCHDOG_H

#include "base/status.h"

typedef struct Watchdog Watchdog;

/* `check` is called ten times a second, but only between watchdog_resume and watchdog_pause, so it
 * may use whatever the main thread owns. */
Status watchdog_create(void (*check)(void *context), void *context, Watchdog **watchdog);

/* All three take NULL. */
void watchdog_resume(Watchdog *watchdog);
void watchdog_pause(Watchdog *watchdog);
void watchdog_free(Watchdog *watchdog);

#endif
