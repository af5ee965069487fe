/* Test functions from the literature and from mechanics, for studies of few runs. */
#ifndef TESTS_CATALOGUE_H
#define TESTS_CATALOGUE_H

#include "support/trial.h"

enum { CATALOGUE_INPUTS = 20 };

typedef struct CatalogueEntry {
    const char *name;
    const char *group; /* "nine", "tuning", or "reserved" for those that no tuning may see */
    double (*f)(const double *x);
    size_t dim;
    Family family;
    /* For each input, its two ends, or its mean and standard deviation. An input that is left out
     * is like the one before it. */
    double parameter[CATALOGUE_INPUTS][2];
} CatalogueEntry;

/* Ends with a NULL name. */
extern const CatalogueEntry catalogue[];

/* NULL if there is none of that name. */
const CatalogueEntry *catalogue_find(const char *name);

/* The caller frees `space`. */
Status catalogue_problem(const CatalogueEntry *entry, Space **space, Problem *problem);

#endif
