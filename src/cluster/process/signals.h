/* The signals that ask a job to stop: USR1, TERM and INT. */
#ifndef CLUSTER_PROCESS_SIGNALS_H
#define CLUSTER_PROCESS_SIGNALS_H

#include "base/status.h"

#include <stdbool.h>

/* For the whole process. Call it again after code that may have put in handlers of its own. */
Status signals_catch(void);

/* Such as "SIGUSR1 arrived" once one has, and NULL until then. Safe anywhere. */
const char *signals_received(void);

/* Whether that signal is SIGTERM. */
bool signals_terminated(void);

/* From now on they end the process. */
void signals_release(void);

#endif
