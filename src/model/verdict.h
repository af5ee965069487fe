/* Decides whether an attempt of a command succeeded, failed, never started or was cut off. */
#ifndef MODEL_VERDICT_H
#define MODEL_VERDICT_H

#include "model/process/launcher.h"
#include "model/process/process.h"
#include "model/results/results.h"

typedef struct EndedAttempt {
    const ModelSpec *spec;
    Results *results;
    const Launcher *launcher;
    const Launch *launch;
    const char *folder;
    Ending ending;
} EndedAttempt;

/* With VERDICT_OK, `y` has the results. */
Status verdict_reach(const EndedAttempt *attempt, double *y, Outcome *outcome);

#endif
