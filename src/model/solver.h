/* A program as the model: the study's `command`. */
#ifndef MODEL_SOLVER_H
#define MODEL_SOLVER_H

#include "model/model.h"
#include "study/study.h"

typedef struct Solver Solver;

/* Reads and checks all that the study says of it. Writes nothing. */
Status solver_create(const Study *study, Solver **solver);
void solver_free(Solver *solver);

/* Sets used[v] for each variable that reaches the command. `used` has MOST_VARIABLES items. */
void solver_mark_used(const Solver *solver, bool *used);

/* Logs a warning for each placeholder whose numbers may be too long for the solver. */
Status solver_warn_of_long_numbers(const Solver *solver);

/* Once, before the first run. */
Status solver_place(Solver *solver, const Worker *worker);

/* As model_evaluate, from the variables that derived_before_run fills in to the study's results. */
Status solver_evaluate(Solver *solver, size_t id, const double *variables, double *results,
                       Outcome *outcome);

/* As model_try_launch. */
Status solver_try_launch(Solver *solver, size_t id, const double *x, const char *script,
                         double seconds, Text *output);

#endif
