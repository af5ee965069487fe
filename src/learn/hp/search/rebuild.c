#include "learn/hp/search/rebuild.h"

#include "learn/core/method.h"
#include "learn/hp/fit/leaf.h"
#include "learn/hp/fit/update.h"
#include "learn/hp/search/grow.h"

#include <math.h>

enum { MOST_PASSES = 6 };

/* The subtrees to challenge, children before their parents. */
typedef struct Contest {
    Scratch scratch;
    size_t dim, count;
    Cell **cell;
    Pack *input, *output;
    double tolerance, operations;
    double zeal; /* how often challenges come */
} Contest;

Status fit_subtree_task(const Space *space, Unpack *shared, Unpack *input, Pack *output)
{
    Status status;
    Scratch scratch = {0};
    Sample sample;
    Region region;
    Pce *basis = NULL, *level[DEEPEST_REGION] = {0};
    Cell *subtree = NULL;
    Seedling seedling;
    TRY_DONE(sample_unpack(shared, space, &sample, &basis));
    TRY_DONE(region_unpack(input, &sample, &scratch, &region, level));
    seedling.tolerance = unpack_double(input);
    seedling.bound = unpack_double(input);
    Runs *const lists[] = {&seedling.runs, &seedling.hint, &seedling.branch};
    for (size_t k = 0; k < sizeof lists / sizeof(void *); k++)
        TRY_DONE(unpack_list(input, sample.count, &scratch, &lists[k]->count, &lists[k]->run));
    TRY_DONE(grow_subtree(&region, &seedling, &subtree));
    cell_pack(subtree, output);
done:
    for (size_t k = 0; k < DEEPEST_REGION; k++)
        pce_free(level[k]);
    pce_free(basis);
    cell_free(subtree);
    scratch_free(&scratch);
    return status;
}

/* A front that is hard to place may be doing two jobs, such as closing around two islands. */
static bool is_troubled(const Cell *cell)
{
    return cell->kind == NODE_FRONT && cell->pce->degree > 2 &&
           cell->error > 0.2 * cell_total_error(cell);
}

/* Whether the latest runs have shown something new, such as the first few from an island. */
static bool is_surprised(const Cell *cell, double zeal)
{
    return cell->score * zeal > 5 * cell->searched_score ||
           (cell->kind == NODE_LEAF && cell->noise * zeal > 1.5 * cell->searched_noise);
}

/* A subtree that keeps winning is challenged less often, and so is every one in a large study,
 * which keeps the time in step with the runs. */
static bool is_due(const Contest *contest, const Cell *cell)
{
    const bool troubled = is_troubled(cell);
    const double step = cell->kind == NODE_LEAF || (troubled && cell->misfit > 5) ? 0.15 : 0.3;
    const size_t rests = troubled ? 0 : size_min(cell->defences, 3);
    const double growth = 1 + step * (double)(1 + rests) / contest->zeal;
    return cell_total_error(cell) > contest->tolerance * (double)cell->count &&
           ((double)cell->count > growth * (double)cell->searched ||
            is_surprised(cell, contest->zeal));
}

/* The runs of a grandchild suggest a simpler front. So do those that a child's cut would take if it
 * came first. These are suggested in turn. */
static Status pack_hint(Contest *contest, const Cell *cell, const Sample *sample, Pack *input)
{
    const size_t turn = (cell->defences + 1) % 3, first = cell->defences / 3 % 2;
    const Cell *child = cell->child[cell->child[first]->kind == NODE_LEAF ? !first : first];
    size_t count = 0, *run = NULL;
    if (child->kind != NODE_LEAF && turn < 2) {
        count = child->child[turn]->count;
        run = child->child[turn]->run;
    } else if (child->kind != NODE_LEAF) {
        double *t, *level;
        TRY(sample_gather(sample, &contest->scratch, cell->count, cell->run, &t));
        TRY(SCRATCH(&contest->scratch, level, cell->count));
        TRY(SCRATCH(&contest->scratch, run, cell->count));
        TRY(cell_levels(child, sample->dim, cell->count, t, level));
        for (size_t i = 0; i < cell->count; i++)
            if (level[i] >= 0)
                run[count++] = cell->run[i];
    }
    pack_list(input, count, run);
    return DALPCE_OK;
}

static Status enter(Contest *contest, Cell *cell, const Region *region)
{
    if (cell->kind != NODE_LEAF) {
        Region part[2];
        TRY(cell_divide(cell, region, &contest->scratch, part));
        TRY(enter(contest, cell->child[0], &part[0]));
        TRY(enter(contest, cell->child[1], &part[1]));
    }
    if (!is_due(contest, cell))
        return DALPCE_OK;
    Pack *input = &contest->input[contest->count];
    contest->cell[contest->count++] = cell;
    contest->operations += 2e5 * (double)(cell->count * contest->dim);
    region_pack(region, input);
    pack_double(input, contest->tolerance);
    pack_double(input, cell->score);
    pack_list(input, cell->count, cell->run);
    if (is_troubled(cell)) {
        TRY(pack_hint(contest, cell, region->sample, input));
        pack_list(input, cell->child[1]->count, cell->child[1]->run);
    } else {
        pack_list(input, 0, NULL);
        pack_list(input, 0, NULL);
    }
    return pack_status(input);
}

static void mark_searched(Cell *cell, size_t runs)
{
    cell->searched = runs;
    cell->searched_score = cell->score;
    cell->searched_noise = cell->noise;
}

static void mark_new(Cell *cell)
{
    mark_searched(cell, cell->count * 9 / 10);
    for (size_t side = 0; side < 2 && cell->kind != NODE_LEAF; side++)
        mark_new(cell->child[side]);
}

/* In the order of `enter`, so that a subtree has its winners before it is judged itself. */
static Status judge(const Contest *contest, Cell *cell, size_t *next)
{
    if (cell->kind != NODE_LEAF) {
        TRY(judge(contest, cell->child[0], next));
        TRY(judge(contest, cell->child[1], next));
        cell_rescore(cell, contest->dim);
    }
    if (*next == contest->count || contest->cell[*next] != cell)
        return DALPCE_OK;
    Unpack from = unpack_begin(&contest->output[(*next)++]);
    Cell *challenger;
    TRY(cell_unpack(&from, contest->dim, LIMIT_RUNS, &challenger));
    const size_t defences = challenger->score < 0.7 * cell->score ? 0 : cell->defences + 1;
    if (challenger->score < cell->score) {
        mark_new(challenger);
        cell_replace(cell, challenger);
    } else {
        cell_free(challenger);
    }
    mark_searched(cell, cell->count);
    cell->defences = defences;
    return DALPCE_OK;
}

static Status challenge(Cell *root, const Region *whole, const Space *space,
                        const Executor *executor, bool final)
{
    Status status;
    const Sample *sample = whole->sample;
    const size_t cells = 2 * cell_count_leaves(root);
    const double worth =
        0.1 * cell_total_error(root) + 1e-14 * sample->variance + sample->resolution;
    Pack shared = {0};
    Contest contest = {.dim = sample->dim, .tolerance = worth / (double)sample->count};
    contest.zeal = (final ? 2 : 1) * fmin(1, pow(500 / (double)sample->count, 0.6));
    size_t next = 0;
    TRY_DONE(SCRATCH(&contest.scratch, contest.cell, cells));
    TRY_DONE(SCRATCH(&contest.scratch, contest.input, cells));
    TRY_DONE(SCRATCH(&contest.scratch, contest.output, cells));
    TRY_DONE(enter(&contest, root, whole));
    if (contest.count == 0)
        goto done;
    sample_pack(sample, &shared);
    TRY_DONE(pack_status(&shared));
    const TaskBatch batch = {TASK_FIT_SUBTREE, contest.count,  &shared,
                             contest.input,    contest.output, contest.operations};
    TRY_DONE(executor_map(executor, space, &batch));
    status = judge(&contest, root, &next);
done:
    for (size_t k = 0; k < contest.count; k++) {
        pack_free(&contest.input[k]);
        pack_free(&contest.output[k]);
    }
    pack_free(&shared);
    scratch_free(&contest.scratch);
    return status;
}

Status rebuild(Cell **root, const Sample *sample, const Space *space, const Executor *executor,
               bool final)
{
    Status status;
    const Update how = final ? UPDATE_EAGER : UPDATE_LAZY;
    Region whole;
    size_t *run;
    Scratch scratch = {0};
    TRY_DONE(region_whole(sample, &scratch, &whole));
    TRY_DONE(SCRATCH(&scratch, run, sample->count));
    for (size_t i = 0; i < sample->count; i++)
        run[i] = i;
    TRY_DONE(*root ? cell_update(*root, &whole, sample->count, run, how)
                   : leaf_create(&whole, sample->count, run, root));
    /* After a large gain, cells that were not worth a search may be. */
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        const double before = (*root)->score;
        TRY_DONE(challenge(*root, &whole, space, executor, final));
        if ((*root)->score > (final ? 0.95 : 0.5) * before)
            break;
        TRY_DONE(cell_update(*root, &whole, sample->count, run, how));
    }
done:
    scratch_free(&scratch);
    return status;
}
