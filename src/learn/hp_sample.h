/* The runs as `hp` sees them, each with the share of the input space that it speaks for. */
#ifndef LEARN_HP_SAMPLE_H
#define LEARN_HP_SAMPLE_H

#include "base/limits.h"
#include "base/memory.h"
#include "learn/design.h"

/* The successful runs, numbered in the order of their results, with one output.
 *
 * A k-d partition of the unit cube gives each run a patch, a box that it shares with at most three
 * others. A run's volume is its share of that box, so sums weighted by volume estimate integrals
 * however unevenly the runs were placed. */
typedef struct Sample {
    size_t dim, count;
    const Distribution *axes;
    const double *t, *u;         /* count × dim */
    const double *lower, *upper; /* the patches, in the unit cube */
    const double *volume;
    const double *y;
    double variance;   /* of y, by volume */
    double resolution; /* the square of the least difference in y that is not round-off */
    uint64_t seed;
} Sample;

/* From the first `told` results of a design, with no output yet. The arrays live in `scratch`. */
Status sample_init(Sample *sample, Scratch *scratch, const Design *design, size_t told,
                   uint64_t seed);

/* Takes one output's values. */
Status sample_set_output(Sample *sample, Scratch *scratch, const Design *design, size_t output);

void sample_pack(const Sample *sample, Pack *pack);

/* The arrays stay in the pack. */
Status sample_unpack(Unpack *from, const Space *space, Sample *sample);

/* The chart coordinates of the listed runs, by rows, in `scratch`. */
Status sample_gather(const Sample *sample, Scratch *scratch, size_t count, const size_t *run,
                     double **t);

#endif
