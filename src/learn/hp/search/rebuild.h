/* Keeps the tree of one output in step with the runs. */
#ifndef LEARN_HP_SEARCH_REBUILD_H
#define LEARN_HP_SEARCH_REBUILD_H

#include "learn/core/executor.h"
#include "learn/hp/state/cell.h"

/* Updates the tree, which may start as NULL. Then each subtree that has grown or worsened enough is
 * challenged by one grown afresh from its runs, so that an early wrong cut does not last. A `final`
 * pass leaves no run unused. */
Status rebuild(Cell **root, const Sample *sample, const Space *space, const Executor *executor,
               bool final);

#endif
