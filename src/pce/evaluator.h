/* An expansion laid out for evaluation at many points. The values are pce_value's, to the bit. */
#ifndef PCE_EVALUATOR_H
#define PCE_EVALUATOR_H

#include "pce/pce.h"

/* Starts as {0}, and keeps its memory from one expansion to the next.
 *
 * For a block of points, `table` has a row for each ψⱼ,ₙ with n > 0 that some term needs, axis by
 * axis. A term is then a product of a few rows, however many inputs there are. */
typedef struct Evaluator {
    const Pce *pce;
    uint16_t *degree; /* for each axis, the highest in use */
    uint16_t *factor; /* for each term, how many rows it has and then their numbers */
    double *table;
    void *memory;
    size_t bytes;
} Evaluator;

/* Borrows `pce`. */
Status evaluator_load(Evaluator *evaluator, const Pce *pce);
void evaluator_free(Evaluator *evaluator);

#endif
