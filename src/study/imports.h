/* Runs that were made before, from tables. */
#ifndef STUDY_IMPORTS_H
#define STUDY_IMPORTS_H

#include "base/text.h"
#include "study/study.h"

/* Distinct points inside the inputs' ranges, in the order of the files. */
typedef struct Imports {
    size_t count, failed;
    double *x, *y; /* count × inputs, count × outputs; a failed run's outputs are all NaN */
    Text notes;    /* for the user: a line for each kind of row that was left out or merged */
} Imports;

/* Reads all of study->imports. Call imports_free after a failure too. */
Status imports_load(const Study *study, Imports *imports);
void imports_free(Imports *imports);

#endif
