/* A thread that stands in for the main one while that is inside a plugin, in a job of one rank. */
#ifndef CLUSTER_WATCHDOG_H
#define CLUSTER_WATCHDOG_H

#include "base/status.h"

typedef struct Watchdog Watchdog;

/* `duty` is called ten times a second, but only between watchdog_leave and watchdog_return, so it
 * may use whatever the main thread owns. */
Status watchdog_create(void (*duty)(void *context), void *context, Watchdog **watchdog);

/* All three take NULL. */
void watchdog_leave(Watchdog *watchdog);
void watchdog_return(Watchdog *watchdog);
void watchdog_free(Watchdog *watchdog);

#endif
