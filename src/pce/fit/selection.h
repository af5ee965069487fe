/* The order in which a sparse fit takes its terms. */
#ifndef PCE_FIT_SELECTION_H
#define PCE_FIT_SELECTION_H

#include "pce/fit/path.h"

typedef struct Selection {
    size_t terms;
    const double *matrix; /* rows × terms, by columns; column 0 is the constant */
    bool corrected;       /* whether lengths are judged by the corrected leave-one-out error */
    Path path;
    size_t *order; /* the term of each column of the path */
    size_t best;   /* the length to keep: more than the constant, if the path has more */
} Selection;

/* Each grows a path that starts empty. The sparse ones stop when it has long ceased to improve. */
typedef Status Selector(Selection *selection);

Status select_lar(Selection *selection);     /* least angle regression */
Status select_omp(Selection *selection);     /* orthogonal matching pursuit */
Status select_all(Selection *selection);     /* ordinary least squares: every term is kept */
Status select_leading(Selection *selection); /* the terms as they are ordered, to the best length */

/* Grows the path by `count` given terms, the constant first. Returns the error at the best length.
 */
double selection_follow(Selection *selection, size_t count, const size_t *term);

#endif
