/* Running a plugin in a child process. A plugin that the system kills for its use of memory, or
 * that calls _exit, cannot be told from a kill of the whole job, unless a parent process sees it
 * die. */
#ifndef CLUSTER_PROCESS_ISOLATED_H
#define CLUSTER_PROCESS_ISOLATED_H

#include "model/model.h"

/* As model_evaluate. The run fails if two children in a row die during it. */
Status isolated_evaluate(Model *model, size_t id, const double *x, size_t outputs, double *y,
                         Outcome *outcome);

#endif
