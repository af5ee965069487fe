/* A built-in model on its own inputs, as a Problem. */
#ifndef TESTS_BUILTIN_PROBLEM_H
#define TESTS_BUILTIN_PROBLEM_H

#include "model/builtin/builtin.h"
#include "study/study.h"
#include "support/trial.h"

/* It points to itself, so it must not be copied. */
typedef struct BuiltinProblem {
    Problem problem;
    Study *study; /* the caller frees it */
    BuiltinFunction function;
} BuiltinProblem;

/* `dim` is 0 for a model whose inputs are fixed. */
Status builtin_problem(const char *name, size_t dim, BuiltinProblem *builtin);

#endif
