#include "learn/hp/search/rebuild.h"

#include "learn/core/method.h"
#include "learn/hp/fit/leaf.h"
#include "learn/hp/fit/update.h"
#include "learn/hp/search/grow.h"
#include "learn/hp/search/prune.h"
#include "learn/hp/search/tuning.h"

#include <math.h>

/* The subtrees to challenge, children before their parents. */
typedef struct Challenges {
    Scratch scratch;
    size_t dim, count;
    Cell **cell;
    Pack *input, *output;
    double tolerance, operations;
    double frequency; /* how often challenges come */
    bool final;
} Challenges;

Status fit_subtree_task(const Space *space, Unpack *shared, Unpack *input, Pack *output)
{
    Status status;
    Scratch scratch = {0};
    Sample sample;
    Subdomain domain;
    Pce *basis = NULL, *level[DEEPEST_SUBDOMAIN] = {0};
    Cell *subtree = NULL;
    GrowthTask task;
    TRY_DONE(sample_unpack(shared, space, &sample, &basis));
    TRY_DONE(subdomain_unpack(input, &sample, &scratch, &domain, level));
    task.tolerance = unpack_double(input);
    task.bound = unpack_double(input);
    task.rival_is_leaf = unpack_size(input, 1);
    RunList *const lists[] = {&task.runs, &task.hint, &task.branch};
    for (size_t k = 0; k < sizeof lists / sizeof(void *); k++)
        TRY_DONE(unpack_list(input, sample.count, &scratch, &lists[k]->count, &lists[k]->run));
    TRY_DONE(grow_subtree(&domain, &task, &subtree));
    cell_pack(subtree, sample.dim, output);
done:
    for (size_t k = 0; k < DEEPEST_SUBDOMAIN; k++)
        pce_free(level[k]);
    pce_free(basis);
    cell_free(subtree);
    scratch_free(&scratch);
    return status;
}

/* A front that is hard to place may be doing two jobs, such as closing around two islands. */
static bool is_suspect(const Cell *cell)
{
    return cell->kind == NODE_FRONT && cell->cut.front.level->degree > 2 &&
           cell->cut.doubt > suspect_doubt_share * cell_total_error(cell);
}

/* Whether the latest runs have shown something new, such as the first few from an island. */
static bool is_surprised(const Cell *cell, double frequency)
{
    return cell->score * frequency > score_surprise * cell->challenged.score ||
           (cell->kind == NODE_LEAF &&
            cell->leaf.noise * frequency > noise_surprise * cell->challenged.noise);
}

/* A subtree that keeps winning is challenged less often, and so is every one in a large study,
 * which keeps the time in step with the runs. */
static bool is_due(const Challenges *challenges, const Cell *cell)
{
    const bool suspect = is_suspect(cell);
    const double step = cell->kind == NODE_LEAF || (suspect && cell->cut.misfit > suspect_misfit)
                            ? leaf_challenge_growth
                            : cut_challenge_growth;
    const size_t waits = suspect ? 0 : size_min(cell->challenged.wins, MOST_COUNTED_WINS);
    const double growth = 1 + step * (double)(1 + waits) / challenges->frequency;
    return cell_total_error(cell) > challenges->tolerance * (double)cell->count &&
           ((double)cell->count > growth * (double)cell->challenged.runs ||
            is_surprised(cell, challenges->frequency));
}

/* Gives a challenger some runs to try as one side of a simpler front. Successive challenges take
 * the runs of each grandchild, and then those on one side of a child's cut if it came first. */
static Status pack_hint(Challenges *challenges, const Cell *cell, const Sample *sample, Pack *input)
{
    const size_t turn = (cell->challenged.wins + 1) % 3, first = cell->challenged.wins / 3 % 2;
    const Cell *child = cell->cut.child[cell->cut.child[first]->kind == NODE_LEAF ? !first : first];
    size_t count = 0, *run = NULL;
    if (child->kind != NODE_LEAF && turn < 2) {
        count = child->cut.child[turn]->count;
        run = child->cut.child[turn]->run;
    } else if (child->kind != NODE_LEAF) {
        double *t, *level;
        TRY(sample_gather(sample, &challenges->scratch, cell->count, cell->run, &t));
        TRY(SCRATCH(&challenges->scratch, level, cell->count));
        TRY(SCRATCH(&challenges->scratch, run, cell->count));
        TRY(cell_levels(child, sample->dim, cell->count, t, level));
        for (size_t i = 0; i < cell->count; i++)
            if (level[i] >= 0)
                run[count++] = cell->run[i];
    }
    pack_list(input, count, run);
    return DALPCE_OK;
}

static Status list_due(Challenges *challenges, Cell *cell, const Subdomain *domain)
{
    if (cell->kind != NODE_LEAF) {
        Subdomain part[2];
        TRY(cell_divide(cell, domain, &challenges->scratch, part));
        TRY(list_due(challenges, cell->cut.child[0], &part[0]));
        TRY(list_due(challenges, cell->cut.child[1], &part[1]));
    }
    if (!is_due(challenges, cell))
        return DALPCE_OK;
    Pack *input = &challenges->input[challenges->count];
    challenges->cell[challenges->count++] = cell;
    challenges->operations += 2e5 * (double)(cell->count * challenges->dim);
    subdomain_pack(domain, input);
    pack_double(input, challenges->tolerance);
    pack_double(input, cell->score);
    pack_size(input, cell->kind == NODE_LEAF);
    pack_list(input, cell->count, cell->run);
    if (is_suspect(cell)) {
        TRY(pack_hint(challenges, cell, domain->sample, input));
        pack_list(input, cell->cut.child[1]->count, cell->cut.child[1]->run);
    } else {
        pack_list(input, 0, NULL);
        pack_list(input, 0, NULL);
    }
    return pack_status(input);
}

static void mark_challenged(Cell *cell, size_t runs)
{
    cell->challenged.runs = runs;
    cell->challenged.score = cell->score;
    cell->challenged.noise = cell->kind == NODE_LEAF ? cell->leaf.noise : 0;
}

/* The parts of a new subtree are challenged a little sooner than usual. */
static void mark_new(Cell *cell)
{
    mark_challenged(cell, cell->count * 9 / 10);
    for (size_t side = 0; side < 2 && cell->kind != NODE_LEAF; side++)
        mark_new(cell->cut.child[side]);
}

/* A cut is hard to find again, so one bad round does not yet give it up for a single leaf. */
static double score_to_beat(const Challenges *challenges, const Cell *cell, const Cell *challenger)
{
    const bool undoes = !challenges->final && cell->kind != NODE_LEAF &&
                        challenger->kind == NODE_LEAF && cell->challenged.runs < cell->count;
    return undoes ? fmin(cell->score, score_surprise * cell->challenged.score) : cell->score;
}

/* In the order of `list_due`, so that a subtree has its winners before it is judged itself. */
static Status judge(const Challenges *challenges, Cell *cell, size_t *next)
{
    if (cell->kind != NODE_LEAF) {
        TRY(judge(challenges, cell->cut.child[0], next));
        TRY(judge(challenges, cell->cut.child[1], next));
        cell_rescore(cell, challenges->dim);
    }
    if (*next == challenges->count || challenges->cell[*next] != cell)
        return DALPCE_OK;
    Unpack from = unpack_begin(&challenges->output[(*next)++]);
    Cell *challenger;
    TRY(cell_unpack(&from, challenges->dim, LIMIT_RUNS, &challenger));
    const size_t wins =
        challenger->score < clear_gain * cell->score ? 0 : cell->challenged.wins + 1;
    if (challenger->score < score_to_beat(challenges, cell, challenger)) {
        mark_new(challenger);
        cell_replace(cell, challenger);
    } else {
        cell_free(challenger);
    }
    mark_challenged(cell, cell->count);
    cell->challenged.wins = wins;
    return DALPCE_OK;
}

static Status challenge(Cell *root, const Subdomain *whole, const Space *space,
                        const Executor *executor, bool final)
{
    Status status;
    const Sample *sample = whole->sample;
    const size_t cells = 2 * cell_count_leaves(root);
    const double worth = minor_error_share * cell_total_error(root) +
                         negligible_error * sample->variance + sample->resolution;
    Pack shared = {0};
    Challenges challenges = {
        .dim = sample->dim, .final = final, .tolerance = worth / (double)sample->count};
    challenges.frequency =
        (final ? 2 : 1) *
        fmin(1, pow(full_frequency_runs / (double)sample->count, frequency_power));
    size_t next = 0;
    TRY_DONE(SCRATCH(&challenges.scratch, challenges.cell, cells));
    TRY_DONE(SCRATCH(&challenges.scratch, challenges.input, cells));
    TRY_DONE(SCRATCH(&challenges.scratch, challenges.output, cells));
    TRY_DONE(list_due(&challenges, root, whole));
    if (challenges.count == 0)
        goto done;
    sample_pack(sample, &shared);
    TRY_DONE(pack_status(&shared));
    const TaskBatch batch = {TASK_FIT_SUBTREE, challenges.count,  &shared,
                             challenges.input, challenges.output, challenges.operations};
    TRY_DONE(executor_map(executor, space, &batch));
    status = judge(&challenges, root, &next);
done:
    for (size_t k = 0; k < challenges.count; k++) {
        pack_free(&challenges.input[k]);
        pack_free(&challenges.output[k]);
    }
    pack_free(&shared);
    scratch_free(&challenges.scratch);
    return status;
}

Status rebuild(Cell **root, const Sample *sample, const Space *space, const Executor *executor,
               bool final)
{
    Status status;
    const Update how = final ? UPDATE_EAGER : UPDATE_LAZY;
    Subdomain whole;
    size_t *run;
    Scratch scratch = {0};
    TRY_DONE(subdomain_whole(sample, &scratch, &whole));
    whole.effort = final ? EFFORT_RETUNE : EFFORT_FULL;
    TRY_DONE(SCRATCH(&scratch, run, sample->count));
    for (size_t i = 0; i < sample->count; i++)
        run[i] = i;
    TRY_DONE(*root ? cell_update(*root, &whole, sample->count, run, how)
                   : leaf_create(&whole, sample->count, run, root));
    /* After a large gain, cells that were not worth a search may be. */
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        const double before = (*root)->score;
        TRY_DONE(challenge(*root, &whole, space, executor, final));
        if ((*root)->score > (final ? final_pass_gain : next_pass_gain) * before)
            break;
        TRY_DONE(cell_update(*root, &whole, sample->count, run, how));
    }
    if (final)
        status = prune(*root, &whole, true);
done:
    scratch_free(&scratch);
    return status;
}
