/* The runs that a study sets aside by their numbers: its key `exclude`. */
#ifndef STUDY_EXCLUSION_H
#define STUDY_EXCLUSION_H

#include <stdbool.h>
#include <stddef.h>

typedef struct RunRange {
    size_t first, last;
} RunRange;

/* The ranges rise, and do not overlap. {0} excludes nothing. */
typedef struct Exclusion {
    size_t count;
    RunRange *range;
} Exclusion;

bool exclusion_has(const Exclusion *exclusion, size_t id);

#endif
