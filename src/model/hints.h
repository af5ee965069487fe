/* Causes of a failure that the solver's own words hide. */
#ifndef MODEL_HINTS_H
#define MODEL_HINTS_H

#include "base/text.h"
#include "model/core/words.h"
#include "model/deck/template.h"
#include "study/study.h"

typedef struct FailedAttempt {
    const Study *study;
    const char *folder;
    const Words *argv;
    const Template *deck; /* one for each of model.templates */
    const char *output;   /* the end of what the solver printed */
} FailedAttempt;

/* Adds a clause, if a script has CRLF line ends or the solver lacks a file that lies beside the
 * study. Trouble here only means that there is no hint. */
void hint_at_cause(const FailedAttempt *attempt, Text *hint);

#endif
