/* The part of compare.py and speed.py that needs the built-in models and the learners.
 *
 *     bench_trial sample MODEL DIM RUNS SEED            writes a Latin hypercube with its values
 *     bench_trial METHOD MODEL DIM RUNS SEED <SAMPLE    prints ε on the sample, and the CPU time
 *
 * MODEL is built in, or in the catalogue. DIM is 0 for a model whose inputs are fixed. A sample is
 * raw doubles: for each point, its coordinates in the unit cube and then its value. */
#include "base/clock.h"
#include "base/limits.h"
#include "base/threads.h"
#include "inputs/sampling.h"
#include "support/builtin_problem.h"
#include "support/catalogue.h"

#include <stdio.h>
#include <string.h>

static Status write_sample(const Problem *problem, size_t count, uint64_t seed)
{
    const size_t dim = problem->space->dim;
    for (size_t i = 0; i < count; i++) {
        double row[LIMIT_INPUTS + 1], x[LIMIT_INPUTS];
        latin_hypercube((Random){seed, RANDOM_VALIDATION, count}, count, dim, i, 1, row);
        space_from_chart(problem->space, CHART_UNIT, 1, row, x);
        row[dim] = problem->f(problem->context, dim, x);
        if (fwrite(row, sizeof *row, dim + 1, stdout) != dim + 1)
            return FAIL(DALPCE_IO, "cannot write the sample");
    }
    return DALPCE_OK;
}

static Status read_sample(const Space *space, Validation *checks)
{
    const size_t dim = space->dim;
    size_t x_room = 0, y_room = 0;
    double row[LIMIT_INPUTS + 1];
    for (; fread(row, sizeof *row, dim + 1, stdin) == dim + 1; checks->count++) {
        TRY(RESERVE(checks->x, x_room, (checks->count + 1) * dim));
        TRY(RESERVE(checks->y, y_room, checks->count + 1));
        space_from_chart(space, CHART_UNIT, 1, row, checks->x + checks->count * dim);
        checks->y[checks->count] = row[dim];
    }
    return checks->count > 0 ? DALPCE_OK : FAIL(DALPCE_INVALID, "there is no sample to read");
}

static Status learn(const Problem *problem, const char *method, size_t runs, uint64_t seed)
{
    LearnerSettings settings = {.seed = seed, .budget = runs};
    while (settings.method < METHOD_COUNT && strcmp(method, method_name(settings.method)) != 0)
        settings.method++;

    Status status;
    Validation checks = {0};
    Surrogate *surrogate = NULL;
    double error;
    TRY_DONE(read_sample(problem->space, &checks));
    const double start = clock_cpu();
    TRY_DONE(trial_learn(problem, &settings, 1, &surrogate, NULL));
    const double seconds = clock_cpu() - start;
    TRY_DONE(surrogate ? validation_error(&checks, surrogate, &error)
                       : FAIL(DALPCE_INVALID, "%zu runs are too few for %s", runs, method));
    printf("%.6e %.6f\n", error, seconds);
done:
    surrogate_free(surrogate);
    validation_free(&checks);
    return status;
}

static Status obey(char **word)
{
    const CatalogueEntry *entry = catalogue_find(word[2]);
    BuiltinProblem builtin = {0};
    Space *space = NULL;
    TRY(entry ? catalogue_problem(entry, &space, &builtin.problem)
              : builtin_problem(word[2], strtoul(word[3], NULL, 10), &builtin));
    const size_t runs = strtoul(word[4], NULL, 10), seed = strtoul(word[5], NULL, 10);
    const Status status = strcmp(word[1], "sample") == 0
                              ? write_sample(&builtin.problem, runs, seed)
                              : learn(&builtin.problem, word[1], runs, seed);
    study_free(builtin.study);
    space_free(space);
    return status;
}

int main(int argc, char **argv)
{
    threads_limit();
    if ((argc == 6 ? obey(argv) : FAIL(DALPCE_INVALID, "see the head of tests/bench/trial.c")) ==
        DALPCE_OK)
        return EXIT_SUCCESS;
    fprintf(stderr, "%s\n", status_message());
    return EXIT_FAILURE;
}
