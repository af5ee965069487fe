/* Which runs of a study still hold once its inputs have changed. A run is a fact about the model at
 * one point, so it holds if the new study has that point. */
#ifndef STUDY_CARRY_H
#define STUDY_CARRY_H

#include "study/study.h"

/* Whether each input of either study is an input or a definition of the other, by name. */
bool carry_is_possible(const Study *before, const Study *now);

/* The point of `now` for a run of `before` at x, if it has one. An input that has become a
 * definition must have had that value. */
bool carry_point(const Study *before, const Study *now, const double *x, double *carried);

/* The number of a text among an input's own, or false. */
bool carry_find_text(const Space *space, size_t input, const char *text, double *number);

#endif
