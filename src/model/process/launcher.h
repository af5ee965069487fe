/* Starts a parallel solver on the nodes and cores of one worker's ranks. */
#ifndef MODEL_PROCESS_LAUNCHER_H
#define MODEL_PROCESS_LAUNCHER_H

#include "base/text.h"
#include "model/core/placement.h"
#include "model/core/words.h"
#include "model/process/site.h"
#include "study/study.h"

#include <sched.h>

/* The ranks of a solver make this file in their working folder as they start. If it is missing
 * afterwards, the launcher has failed, not the solver. */
#define LAUNCHER_STARTED ".dalpce-started"

/* Starts as {0}. */
typedef struct Launcher {
    LauncherKind kind;
    Words prefix;       /* goes before the solver's arguments */
    Text hosts;         /* one for each rank, with commas between */
    Text nodes, counts; /* each node once, and the number of ranks on it, with commas between */
    bool one_node;
    cpu_set_t cpus[PLACEMENT_CPUS / CPU_SETSIZE]; /* of the worker's ranks on this node */
} Launcher;

/* What the study asks for. */
LauncherKind launcher_kind(const ModelSpec *spec);

/* `placements` has spec->ranks items, the caller's first, or is NULL to put all where the caller
 * is. Call launcher_free after a failure too. */
Status launcher_init(Launcher *launcher, const ModelSpec *spec, const MpiSite *site,
                     const Placement *placements);
void launcher_free(Launcher *launcher);

#endif
