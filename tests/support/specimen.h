/* Random surrogates with every feature that a method may produce. */
#ifndef TESTS_SPECIMEN_H
#define TESTS_SPECIMEN_H

#include "surrogate/surrogate.h"

typedef struct Specimen {
    uint64_t seed;
    size_t leaves, degree;
    double fronts; /* the share of the cuts that are fronts */
    double held;   /* the share of the leaves with a floor and a ceiling */
    double logs;   /* the share of the leaves on a log scale */
    size_t kernel; /* the runs of each leaf's process; with any, the cuts are in doubt too */
} Specimen;

/* The families in turn, then each of them truncated. If `correlated`, every third input is
 * correlated with the one before. `names` may be NULL. */
Status specimen_space(size_t dim, const char *const *names, bool correlated, Space **space);

/* One cut in ten leaves a very thin subdomain. `names` may be NULL. */
Status specimen_surrogate(const Space *space, Chart chart, size_t outputs, const char *const *names,
                          Specimen specimen, Surrogate **surrogate);

/* A process on random runs in the box of a node, with small random weights if it predicts. */
Status specimen_process(const Tree *tree, size_t node, const Distribution *axes, size_t runs,
                        bool predicts, Process **process);

/* Independent random points of the space, in the user's units, by rows. */
void specimen_points(const Space *space, uint64_t seed, size_t count, double *x);

#endif
