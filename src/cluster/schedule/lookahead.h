/* How many points to ask for ahead of need, so that workers stay busy while the learner thinks.
 * It reads no clock: the caller tells it how long things took. */
#ifndef CLUSTER_SCHEDULE_LOOKAHEAD_H
#define CLUSTER_SCHEDULE_LOOKAHEAD_H

#include <stddef.h>

/* Starts as {.workers = workers}. */
typedef struct Lookahead {
    size_t workers;
    size_t runs;
    double run_seconds; /* the mean, leaning towards the latest */
    double pause[2];    /* the longest in this span of the study, and in the one before */
    size_t span_end;    /* in finished runs */
} Lookahead;

void lookahead_note_run(Lookahead *lookahead, double seconds);

/* For `seconds` the learner could not be asked. The study has `finished` runs. */
void lookahead_note_pause(Lookahead *lookahead, double seconds, size_t finished);

/* The points to hold beyond those for the workers that are free now. */
size_t lookahead_reserve(const Lookahead *lookahead, size_t finished);

#endif
