/* The process between a worker and its solver. It adopts all that the solver starts, and ends it
 * when the solver ends, when it is told to, and when the worker dies. */
#ifndef MODEL_PROCESS_REAPER_H
#define MODEL_PROCESS_REAPER_H

#include "model/process/process.h"

#include <signal.h>
#include <sys/types.h>

/* From the worker, or from the kernel if the worker dies. */
enum { REAPER_STOP = SIGHUP };

typedef struct ReaperReport {
    int error;       /* errno, if the solver could not be started */
    int wait_status; /* of the solver */
    bool complete;   /* no process of the solver is left; false if the reaper was killed */
    bool stopped;    /* a signal asked the reaper to end the solver */
} ReaperReport;

/* For a process that shares the worker's memory and has all signals blocked. It makes only
 * async-signal-safe calls, and writes to no memory but its stack, errno and `report`. */
_Noreturn void reaper_main(const Launch *launch, pid_t worker, ReaperReport *report);

/* Sends `signal` to the children of `reaper` and to the rest of its session, leaving out the
 * process group `spared`. Returns how many living processes that was. */
size_t reaper_signal_family(pid_t reaper, int signal, pid_t spared);

#endif
