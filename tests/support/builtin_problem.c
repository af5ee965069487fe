#include "support/builtin_problem.h"

#include <stdio.h>

static double call(const void *builtin, size_t dim, const double *x)
{
    double y;
    ((const BuiltinProblem *)builtin)->function(dim, x, &y);
    return y;
}

Status builtin_problem(const char *name, size_t dim, BuiltinProblem *builtin)
{
    char text[200], dimension[40] = "";
    if (dim > 0)
        snprintf(dimension, sizeof dimension, ", dimension: %zu", dim);
    snprintf(text, sizeof text, "{model: {builtin: %.40s%s}, stop: {runs: 1000}}", name, dimension);
    *builtin = (BuiltinProblem){.function = builtin_function(name)};
    TRY(study_parse(text, name, ".", 0, NULL, &builtin->study));
    builtin->problem = (Problem){builtin->study->space, call, builtin};
    return DALPCE_OK;
}
