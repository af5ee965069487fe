/* The environment of a solver: the worker's, less what its own launcher put there. With that left
 * in, an MPI program takes itself for a rank of our job, and fails. */
#ifndef MODEL_PROCESS_ENVIRONMENT_H
#define MODEL_PROCESS_ENVIRONMENT_H

#include "model/core/words.h"

/* With `allocation`, what describes a SLURM job's nodes stays, for a launcher that needs it. */
void environment_inherit(const char *const *variables, bool allocation, Words *environment);

/* Replaces any variable of that name. */
void environment_set(Words *environment, const char *name, const char *value);

#endif
