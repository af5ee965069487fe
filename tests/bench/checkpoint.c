/* The cost of the store at 100,000 runs of 8 inputs, with a surrogate of 2,000 leaves. It works in
 * a new folder under the working directory, so start it on the file system to be measured. */
#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/random.h"
#include "store/reader.h"
#include "store/store.h"
#include "support/trial.h"

#include <stdio.h>
#include <sys/resource.h>

enum { RUNS = 100000, DIM = 8, LEAVES = 2000, LEARNER_SIZE = RUNS * (DIM + 4) + LEAVES * 500 };

static double last_wall, last_cpu;

static void lap(const char *what)
{
    if (what)
        printf("| %s | %.3f | %.3f |\n", what, clock_steady() - last_wall, clock_cpu() - last_cpu);
    last_wall = clock_steady();
    last_cpu = clock_cpu();
}

static Status grow(const Space *space, Tree **made)
{
    TRY(tree_create(DIM, space->axis[CHART_UNIT], made));
    Tree *tree = *made;
    for (size_t i = 0; i + 1 < LEAVES; i++) {
        const size_t at = i * DIM + i % DIM;
        TRY(tree_cut_plane(tree, i, i % DIM, (tree->lower[at] + tree->upper[at]) / 2));
    }
    for (size_t i = LEAVES - 1; i < tree->count; i++)
        TRY(pce_total_degree(DIM, 2, space->axis[CHART_UNIT], tree->lower + i * DIM,
                             tree->upper + i * DIM, &tree->node[i].pce));
    return DALPCE_OK;
}

static Status write_runs(Store *store, const Surrogate *surrogate, const Pack *learner)
{
    const StoredStudy study = {"", "", surrogate->space, 1, (const char *[]){"y"}};
    TRY(store_begin_job(store, &study, &(Job){0}));
    lap(NULL);
    for (size_t i = 0; i < RUNS; i++) {
        double x[DIM];
        random_fill((Random){.seed = 1}, i * DIM, DIM, x);
        TRY(store_start(store, x, i, 0));
        TRY(store_finish(store, x, x, &(Run){.id = i, .attempts = 1}));
    }
    lap("Journal the start and the end of every run");
    TRY(store_save(store, &(Job){.state = STATE_FINISHED}, surrogate, learner));
    lap("Write a checkpoint");
    return DALPCE_OK;
}

static Status read_back(const char *folder)
{
    Checkpoint *checkpoint;
    Surrogate *surrogate;
    TRY(checkpoint_open(folder, &checkpoint));
    lap("Read the checkpoint and the journal");
    checkpoint_free(checkpoint);
    lap(NULL);
    TRY(checkpoint_open_surrogate(folder, &surrogate));
    lap("Read the surrogate alone");
    surrogate_free(surrogate);
    return DALPCE_OK;
}

int main(void)
{
    Status status;
    char folder[] = "bench-checkpoint-XXXXXX";
    Space *space = NULL;
    Surrogate *surrogate = NULL;
    Store *store = NULL;
    Pack learner = {.count = LEARNER_SIZE};
    struct rusage usage;
    if (!mkdtemp(folder))
        return 1;
    puts("| Step | Seconds | Of the CPU |\n|---|---|---|");
    TRY_DONE(trial_unit_space(DIM, &space));
    TRY_DONE(surrogate_create(space, CHART_UNIT, 1, NULL, &surrogate));
    TRY_DONE(grow(space, &surrogate->tree[0]));
    TRY_DONE(ALLOC(learner.values, learner.count));
    random_fill((Random){.seed = 2}, 0, learner.count, learner.values);
    TRY_DONE(store_open(folder, STORE_CONTINUE, &store));
    TRY_DONE(write_runs(store, surrogate, &learner));
    TRY_DONE(read_back(folder));
    if (getrusage(RUSAGE_SELF, &usage) == 0)
        printf("\nPeak memory: %ld MB\n", usage.ru_maxrss / 1000);
done:
    if (status != DALPCE_OK)
        fprintf(stderr, "%s\n", status_message());
    store_close(store);
    pack_free(&learner);
    surrogate_free(surrogate);
    space_free(space);
    return file_remove_tree(folder) != DALPCE_OK || status != DALPCE_OK;
}
