/* Running a plugin in a child process. A plugin that the system kills for its use of memory, or
 * that calls _exit, looks like a kill from outside, unless a parent lives to see it. */
#ifndef CLUSTER_APART_H
#define CLUSTER_APART_H

#include "model/model.h"

/* As model_evaluate. The run fails if two children in a row die of it. */
Status apart_evaluate(Model *model, size_t id, const double *x, size_t outputs, double *y,
                      Outcome *outcome);

#endif
