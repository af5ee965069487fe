/* Keeps a second job out of a run directory, and lets readers see whether a job is alive.
 *
 * The kernel's lock on the file DIR/lock ends with its process, and no child inherits it. But some
 * cluster file systems have no locks, or only locks that other nodes do not see. So the holder also
 * writes its name and the time into the file, every two seconds. */
#ifndef STORE_LOCK_H
#define STORE_LOCK_H

#include "base/status.h"

#include <stdbool.h>

typedef struct Lock Lock;

/* DALPCE_INVALID if a live job has it. After a job died on another node, it may wait ten seconds to
 * be sure of that. */
Status lock_take(const char *directory, Lock **lock);

/* Fails if another job has taken over, as it may while this one is suspended. */
Status lock_check(Lock *lock);

/* Takes NULL. */
void lock_release(Lock *lock);

bool lock_is_held(const char *directory);

/* Whether the file system itself shows this process that the directory is held. */
bool lock_is_held_by_kernel(const char *directory);

#endif
