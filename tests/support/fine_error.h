/* The true error of a surrogate, including what is too near its cuts for random points to find. */
#ifndef TESTS_FINE_ERROR_H
#define TESTS_FINE_ERROR_H

#include "support/trial.h"

/* It runs the model about a tenth as often again as `validation` did, unless the plain error is
 * above 2e-4. */
Status fine_error(const Problem *problem, const Validation *validation, const Surrogate *surrogate,
                  double *error);

#endif
