/* Numbers in what a solver wrote. `what` names the place in a failure's reason. */
#ifndef MODEL_RESULTS_READING_H
#define MODEL_RESULTS_READING_H

#include "model/core/outcome.h"
#include "model/results/pattern.h"
#include "table/tail.h"

/* The part of a string that a pattern captured. Unless the pattern counts `columns`, a capture
 * that takes only part of a number fails the run. */
void reading_capture(const char *text, MatchSpan capture, bool columns, const char *what,
                     double *value, Outcome *outcome);

/* The k-th wanted cell of the row that was split last. */
void reading_cell(const TableTail *tail, size_t k, double *value, Outcome *outcome);

/* One token, which must be a finite number as a whole. */
void reading_number(const char *token, size_t length, const char *what, double *value,
                    Outcome *outcome);

/* The line around a position in a string, without blanks at its ends. */
MatchSpan reading_line_at(const char *text, size_t position);

/* For "%.*s": no more than suits a reason. */
int reading_shown(MatchSpan span);

#endif
