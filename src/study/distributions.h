/* The distribution of one input of a study. */
#ifndef STUDY_DISTRIBUTIONS_H
#define STUDY_DISTRIBUTIONS_H

#include "study/fields.h"

/* Checks all of the input's keys. `labels` gets the text values of a choice, if it has any. The
 * measurements of an empirical input take the place of its `file` in the outline. */
Status distribution_read(Study *study, Item *input, const char **name, Distribution *marginal,
                         Strings *labels);

/* For the families with a list of values. */
Status values_read_empirical(Study *study, Item *input, Knots *knots);
Status values_read_choice(Study *study, const Item *input, Knots *knots, Strings *labels);

#endif
