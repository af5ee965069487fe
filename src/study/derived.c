#include "study/derived.h"

#include <string.h>

Status derived_before_run(const Study *study, const double *x, double *variables)
{
    memcpy(variables, x, study->space->dim * sizeof *x);
    return formulas_evaluate(&study->definitions, variables);
}

Status derived_after_run(const Study *study, double *variables, double *y)
{
    TRY(formulas_evaluate(&study->computed, variables));
    for (size_t k = 0; k < study->outputs.count; k++) {
        y[k] = variables[study->output_variable[k]];
        if (!output_is_usable(y[k]))
            return FAIL(DALPCE_INVALID, "%s is %g", study->outputs.item[k], y[k]);
    }
    return DALPCE_OK;
}

Status derived_complete(const Study *study, const double *x, double *y)
{
    const size_t computed = study->computed.count;
    if (computed == 0 || study->results.count + computed > study->outputs.count)
        return DALPCE_OK;
    double variables[MOST_VARIABLES];
    TRY(derived_before_run(study, x, variables));
    for (size_t k = 0; k < study->outputs.count; k++)
        variables[study->output_variable[k]] = y[k];
    return derived_after_run(study, variables, y);
}
