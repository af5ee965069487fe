/* How many points to ask for ahead of need, so that workers stay busy while the learner thinks.
 * It reads no clock: the caller tells it how long things took. */
#ifndef CLUSTER_PACE_H
#define CLUSTER_PACE_H

#include <stddef.h>

/* Starts as {.workers = workers}. */
typedef struct Pace {
    size_t workers;
    size_t runs;
    double run_seconds; /* the mean, leaning towards the latest */
    double pause[2];    /* the longest in this span of the study, and in the one before */
    size_t span_end;    /* in finished runs */
} Pace;

void pace_note_run(Pace *pace, double seconds);

/* For `seconds` the learner could not be asked. The study has `finished` runs. */
void pace_note_pause(Pace *pace, double seconds, size_t finished);

/* The points to hold beyond those for the workers that are free now. */
size_t pace_reserve(const Pace *pace, size_t finished);

#endif
