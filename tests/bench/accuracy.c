/* The true error of a method, and the honesty of its own estimate, over seeds.
 *
 *     bench_accuracy [-m METHOD] [-s SEEDS] [-f FIRST_SEED] [-k IN_FLIGHT] [-n RUNS] [-v]
 *                    [-g FACTOR] [-t] NAME...
 *
 * A NAME is a row of the table, a kind of the family, or a function of the catalogue; or it is
 * `table`, `family`, `jumps` (the kinds that jump or kink), or a group of the catalogue.
 *
 * With -g, 2% of the results are multiplied by FACTOR, and the error is that against the clean
 * model. With -t the runs are a random table, and there is no model. */
#include "base/threads.h"
#include "support/builtin_problem.h"
#include "support/catalogue.h"
#include "support/family.h"
#include "support/fine_error.h"
#include "support/garbage.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MOST_SEEDS = 101, CHECKS = 200000, TRUSS_CHECKS = 20000, CATALOGUE_RUNS = 200 };

typedef struct Row {
    const char *name, *builtin;
    size_t dim, runs; /* dim is 0 where it is fixed */
} Row;

static const Row table[] = {
    {"toy", "toy", 0, 200},       {"singularity", "singularity", 0, 1000},
    {"jump2", "jump", 2, 500},    {"jump5", "jump", 5, 1000},
    {"jump8", "jump", 8, 2000},   {"shift2", "shift", 2, 500},
    {"shift3", "shift", 3, 1000}, {"shift5", "shift", 5, 1000},
    {"shift8", "shift", 8, 2000}, {"ishigami", "ishigami", 0, 300},
    {"front", "front", 0, 1000},  {"truss", "truss", 0, 1000},
    {"bars23", "bars23", 0, 300}, {0},
};

typedef struct Options {
    MethodKind method;
    size_t seeds, first, in_flight, runs;
    bool verbose, imported;
    double garbage; /* the factor */
} Options;

typedef struct Tally {
    size_t count, honest;
    double error[MOST_SEEDS], ratio[MOST_SEEDS], leaves[MOST_SEEDS], seconds[MOST_SEEDS];
} Tally;

static size_t all_studies, all_honest, all_close, all_rows, all_accusing;
static double sum_of_logs;

static Status measure(const Problem *problem, const Validation *checks, const Options *options,
                      size_t runs, Tally *tally)
{
    const size_t k = tally->count++;
    const LearnerSettings settings = {.method = options->method,
                                      .seed = options->first + k,
                                      .budget = options->runs ? options->runs : runs};
    Surrogate *surrogate;
    const clock_t start = clock();
    const Garbage garbage = {problem, 0.02, options->garbage};
    const Problem solver = garbage_problem(&garbage);
    TRY(options->imported ? trial_import(&solver, &settings, &surrogate)
                          : trial_learn(&solver, &settings, options->in_flight, &surrogate, NULL));
    all_accusing += surrogate->left_out.count > 0;
    tally->seconds[k] = (double)(clock() - start) / CLOCKS_PER_SEC;
    const Status status = fine_error(problem, checks, surrogate, &tally->error[k]);
    tally->ratio[k] = fmax(surrogate->tree[0]->error, 1e-10) / fmax(tally->error[k], 1e-10);
    tally->leaves[k] = (double)tree_count_leaves(surrogate->tree[0]);
    tally->honest += tally->ratio[k] >= 0.1 && tally->ratio[k] <= 10;
    all_close += tally->ratio[k] >= 1.0 / 3 && tally->ratio[k] <= 3;
    if (options->verbose)
        printf("  seed %zu: error %.1e, estimate %.1e, %.0f leaves, %zu strays\n",
               options->first + k, tally->error[k], surrogate->tree[0]->error, tally->leaves[k],
               surrogate->left_out.count);
    surrogate_free(surrogate);
    return status;
}

static int ascending(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

static void print_row(const char *name, size_t runs, const Options *options, Tally *t)
{
    const double middle = median(t->error, t->count);
    printf("| %-13s | %5zu | %7.1e | %7.1e | %7.1e | %5.2g | %2zu/%zu | %3.0f | %5.2f |\n", name,
           options->runs ? options->runs : runs, middle, t->error[0], t->error[t->count - 1],
           median(t->ratio, t->count), t->honest, t->count, median(t->leaves, t->count),
           median(t->seconds, t->count));
    fflush(stdout);
    all_studies += t->count;
    all_honest += t->honest;
    all_rows++;
    sum_of_logs += log(fmax(middle, 1e-10));
}

static Status run_row(const Row *row, const Options *options)
{
    Status status;
    BuiltinProblem builtin;
    Validation checks = {0};
    Tally tally = {0};
    TRY(builtin_problem(row->builtin, row->dim, &builtin));
    const Problem problem = builtin.problem;
    TRY_DONE(
        validation_create(&problem, strcmp(row->name, "truss") ? CHECKS : TRUSS_CHECKS, &checks));
    while (tally.count < options->seeds)
        TRY_DONE(measure(&problem, &checks, options, row->runs, &tally));
    print_row(row->name, row->runs, options, &tally);
done:
    validation_free(&checks);
    study_free(builtin.study);
    return status;
}

/* Each seed is another member of the kind. */
static Status run_kind(const Kind *kind, const Options *options)
{
    Status status = DALPCE_OK;
    Tally tally = {0};
    while (tally.count < options->seeds && status == DALPCE_OK) {
        Member member;
        Validation checks = {0};
        status = family_member(kind, options->first + tally.count, &member);
        const Problem problem = family_problem(&member);
        if (status == DALPCE_OK)
            status = validation_create(
                &problem, kind->dim < 10 && !options->runs ? CHECKS : CHECKS / 10, &checks);
        if (status == DALPCE_OK)
            status = measure(&problem, &checks, options, kind->runs, &tally);
        validation_free(&checks);
        space_free(member.space);
    }
    if (status == DALPCE_OK)
        print_row(kind->name, kind->runs, options, &tally);
    return status;
}

static Status run_entry(const CatalogueEntry *entry, const Options *options)
{
    Status status;
    Space *space;
    Problem problem;
    Validation checks = {0};
    Tally tally = {0};
    TRY(catalogue_problem(entry, &space, &problem));
    TRY_DONE(validation_create(&problem, CHECKS / 10, &checks));
    while (tally.count < options->seeds)
        TRY_DONE(measure(&problem, &checks, options, CATALOGUE_RUNS, &tally));
    print_row(entry->name, CATALOGUE_RUNS, options, &tally);
done:
    validation_free(&checks);
    space_free(space);
    return status;
}

static Status run_name(const char *name, const Options *options)
{
    const size_t before = all_studies;
    for (const Row *row = table; row->name; row++)
        if (strcmp(name, row->name) == 0 || strcmp(name, "table") == 0)
            TRY(run_row(row, options));
    for (const Kind *kind = family_kinds; kind->name; kind++)
        if (strcmp(name, kind->name) == 0 || strcmp(name, "family") == 0 ||
            (strcmp(name, "jumps") == 0 && kind->shape <= SHAPE_KINK && kind->noise == 0))
            TRY(run_kind(kind, options));
    for (const CatalogueEntry *entry = catalogue; entry->name; entry++)
        if (strcmp(name, entry->name) == 0 || strcmp(name, entry->group) == 0)
            TRY(run_entry(entry, options));
    return all_studies > before ? DALPCE_OK : FAIL(DALPCE_INVALID, "no problem is named %s", name);
}

static Status read_options(int argc, char **argv, Options *options)
{
    *options = (Options){.seeds = 11, .first = 1, .in_flight = 1, .garbage = 1};
    for (int flag; (flag = getopt(argc, argv, "m:s:f:k:n:vg:t")) != -1;) {
        size_t *const number = flag == 's'   ? &options->seeds
                               : flag == 'f' ? &options->first
                               : flag == 'k' ? &options->in_flight
                               : flag == 'n' ? &options->runs
                                             : NULL;
        if (flag == '?')
            return FAIL(DALPCE_INVALID, "see the head of tests/bench/accuracy.c");
        if (number)
            *number = strtoul(optarg, NULL, 10);
        options->verbose = options->verbose || flag == 'v';
        options->imported = options->imported || flag == 't';
        options->garbage = flag == 'g' ? strtod(optarg, NULL) : options->garbage;
        while (flag == 'm' && options->method < METHOD_COUNT &&
               strcmp(optarg, method_name(options->method)) != 0)
            options->method++;
    }
    if (options->seeds == 0 || options->seeds > MOST_SEEDS || options->in_flight == 0)
        return FAIL(DALPCE_INVALID, "give 1 to %d seeds, and a point in flight", MOST_SEEDS);
    return DALPCE_OK;
}

int main(int argc, char **argv)
{
    Options options;
    threads_limit();
    Status status = read_options(argc, argv, &options);
    printf("| Problem       |  Runs |  Median |    Best |   Worst | Est/ε | Honest | Leaves | CPU "
           "s |\n"
           "|---|--:|--:|--:|--:|--:|--:|--:|--:|\n");
    for (int k = optind; k < argc && status == DALPCE_OK; k++)
        status = run_name(argv[k], &options);
    if (status != DALPCE_OK) {
        fprintf(stderr, "%s\n", status_message());
        return EXIT_FAILURE;
    }
    printf("\nThe geometric mean of the medians, each taken as at least 1e-10, is %.2e.\n",
           exp(sum_of_logs / (double)all_rows));
    printf("The estimate was within a factor of 3 in %zu, and of 10 in %zu, of %zu studies.\n",
           all_close, all_honest, all_studies);
    printf("Results were left out as stray or suspect in %zu.\n", all_accusing);
    return EXIT_SUCCESS;
}
