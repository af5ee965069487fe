/* Gaps in words, and in the inputs' own units. */
#ifndef REPORT_GAPS_TEXT_H
#define REPORT_GAPS_TEXT_H

#include "base/text.h"
#include "surrogate/coverage.h"

/* Goes on from "No run has ", as in "a between 1 and 2, or b above 3". */
void gaps_describe(const Coverage *coverage, const Space *space, Text *text);

#endif
