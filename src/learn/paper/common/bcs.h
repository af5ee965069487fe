/* Bayesian compressive sensing, as a way to choose the terms of a sparse fit. */
#ifndef LEARN_PAPER_COMMON_BCS_H
#define LEARN_PAPER_COMMON_BCS_H

#include "pce/fit/selection.h"

Status select_bcs(Selection *selection);

/* The terms that make the runs most probable if their noise has the variance `noise`, in `order`
 * after the constant, the most relevant first. `count` includes the constant. */
Status bcs_relevant_terms(const Selection *selection, double noise, size_t *order, size_t *count);

#endif
