/* Rows of one kind that are worth a remark: how many, and the first of them. */
#ifndef TABLE_TALLY_H
#define TABLE_TALLY_H

#include "base/limits.h"
#include "inputs/space.h"

enum { EXAMPLE_SIZE = 1024 };

/* Starts as {0}. */
typedef struct Tally {
    size_t count;
    char first[EXAMPLE_SIZE]; /* such as "runs.csv:12: F = 9 is above 5" */
} Tally;

void tally_add(Tally *tally, const char *origin, size_t line);

/* Counts the point if an input is out of its range, and tells whether it did. A value that is out
 * by no more than six printed digits explain is in. */
bool tally_if_outside(Tally *tally, const Space *space, const double *x, const char *origin,
                      size_t line);

/* Points that are in the inputs' range, but so far out in a tail that no study has a run near
 * them. Most often their units are wrong. */
typedef struct Remote {
    const Space *space;
    double lower[LIMIT_INPUTS], upper[LIMIT_INPUTS]; /* of what is not remote */
    Tally tally;
} Remote;

void remote_init(Remote *remote, const Space *space);

/* Counts the point, which must be in range, if it is remote. */
void remote_offer(Remote *remote, const double *x, const char *origin, size_t line);

/* Logs a warning if there was any. */
void remote_warn(const Remote *remote);

#endif
