/* One value from a series of matches or rows. */
#ifndef MODEL_RESULTS_PICK_H
#define MODEL_RESULTS_PICK_H

#include "model/core/outcome.h"
#include "study/study.h"

enum { QUOTE_SIZE = 160 };

/* A line of a file, for `check`. */
typedef struct Quote {
    size_t line; /* 0 if there is none */
    char text[QUOTE_SIZE];
} Quote;

typedef struct Picker {
    Pick pick;
    size_t count;  /* of the series so far */
    size_t chosen; /* the place in it, from 1, of what gave the value; 0 for none or all */
    double value;
    Quote first, source;
    Outcome fault; /* failed if something that counts is no number */
} Picker;

void picker_reset(Picker *picker, Pick pick);

/* Whether the rule needs every value, and not just the one in a certain place. */
bool pick_reads_all(Pick pick);

/* Counts one more, and tells whether it may give the value. If it then turns out to be the last
 * that does, or the rule reads all, pass its value to picker_take. */
bool picker_count(Picker *picker);

/* Tells whether this is now the chosen one. */
bool picker_take(Picker *picker, double value);

/* Fails the run if the series, which is not empty, gives no usable value. `what` names its
 * members, such as "matches". */
void picker_finish(const Picker *picker, const char *name, const char *what, double *value,
                   Outcome *outcome);

/* The line around `position`, in a text that starts on line `first_line`. */
Quote quote_at(const char *text, size_t first_line, size_t position);

size_t count_line_breaks(const char *text, size_t length);

#endif
