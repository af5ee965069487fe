/* Algorithm 1 of Novák, Shields, Sadílek and Vořechovský, for one output. */
#include "learn/paper/classic/classic.h"

#include "base/limits.h"

#include <math.h>

enum { FEWEST_SCREENED = 8 };

static double relative_error(const Fit *fit)
{
    return fit->variance > 0 ? fit->loo / fit->variance : 0;
}

static void adopt(Partition *partition, size_t leaf, const Fit *fit)
{
    NodeRecord *cell = &partition->cell[leaf];
    leaf_adopt(&partition->tree->node[leaf], fit);
    cell->fitted = cell->ok;
    cell->q2 = relative_error(fit);
    cell->mean = fit->pce->coefficient[0];
}

/* To all the runs under a node. */
static Status fit_node(const ClassicRules *rules, const Decomposition *d, size_t node, Fit *fit)
{
    Status status;
    Scratch scratch = {0};
    Runs runs;
    size_t count, *number;
    TRY_DONE(partition_points(&d->partition, node, &scratch, &count, &number));
    TRY_DONE(runs_gather(&rules->campaign->design, d->output, count, number, &scratch, &runs));
    status = leaf_fit(&rules->fitter, d->partition.tree, node, &runs, fit);
done:
    scratch_free(&scratch);
    return status;
}

/* A leaf with no successful run measures its distances to its parent's. */
static Status describe(const ClassicRules *rules, const Partition *partition, size_t leaf,
                       Scratch *scratch, ThetaDomain *subdomain)
{
    const Design *design = &rules->campaign->design;
    const NodeRecord *cell = &partition->cell[leaf];
    size_t count, *number;
    *subdomain = (ThetaDomain){.space = design->space,
                               .chart = CHART_UNIT,
                               .lower = partition->tree->lower + leaf * design->dim,
                               .upper = partition->tree->upper + leaf * design->dim,
                               .pce = partition->tree->node[leaf].pce,
                               .mean = cell->mean};
    TRY(partition_points(partition, cell->ok ? leaf : cell->parent, scratch, &count, &number));
    return subdomain_set_runs(subdomain, design, count, number, scratch);
}

/* Each leaf draws its own share of the screening pool, so none is left without candidates. */
static CandidatePool screening_pool(const ClassicRules *rules, const Decomposition *d, size_t leaf)
{
    const double share = d->partition.tree->node[leaf].mass * (double)rules->screening;
    return (CandidatePool){
        .key = {rules->campaign->settings.seed, RANDOM_SCREENING, (uint64_t)d->output << 32 | leaf},
        .size = size_max((size_t)ceil(share), FEWEST_SCREENED),
    };
}

/* exp(min(q, 1)) by its series: the last bit of exp depends on the processor. */
static double capped_exp(double q)
{
    double sum = 1;
    for (int n = 18; n > 0; n--)
        sum = 1 + sum * (q < 1 ? q : 1) / n;
    return sum;
}

/* Whether the runs in flight will give the leaf its fit. */
static bool is_waiting(const ClassicRules *rules, const NodeRecord *cell)
{
    return cell->ok < rules->local_runs && cell->points - cell->failed >= rules->local_runs;
}

/* Θᵢ = Wᵢ exp(Qᵢ²) Θ. Failures lower it, and so do runs that are in flight for the leaf's fit. */
static Merit weigh(const ClassicRules *rules, const Partition *partition, size_t leaf, Merit merit)
{
    const NodeRecord *cell = &partition->cell[leaf];
    const double success = (double)(cell->ok + 1) / (double)(cell->ok + cell->failed + 1);
    double weight = partition->tree->node[leaf].mass * success * success;
    if (is_waiting(rules, cell)) {
        const double crowding = (double)rules->local_runs / (double)(cell->points - cell->failed);
        weight *= crowding * crowding / 4;
    }
    merit.room *= weight;
    if (merit.theta > 0)
        merit.theta *= weight * capped_exp(cell->q2);
    return merit;
}

static Status screen(const ClassicRules *rules, Decomposition *d, size_t count, const size_t *leaf,
                     Scratch *scratch)
{
    Partition *partition = &d->partition;
    ThetaDomain *subdomain;
    CandidatePool *pool;
    Merit *merit;
    TRY(SCRATCH(scratch, subdomain, count));
    TRY(SCRATCH(scratch, pool, count));
    TRY(SCRATCH(scratch, merit, count));
    for (size_t i = 0; i < count; i++) {
        TRY(describe(rules, partition, leaf[i], scratch, &subdomain[i]));
        pool[i] = screening_pool(rules, d, leaf[i]);
    }
    TRY(theta_screen(rules->campaign->executor, count, subdomain, pool, SCREENING_CHUNK, merit));
    for (size_t i = 0; i < count; i++)
        if (partition->cell[leaf[i]].merit.theta != THETA_SPENT)
            partition->cell[leaf[i]].merit = weigh(rules, partition, leaf[i], merit[i]);
    return DALPCE_OK;
}

static Status refresh(const ClassicRules *rules, Decomposition *d, bool *fitted)
{
    Status status;
    Scratch scratch = {0};
    Partition *partition = &d->partition;
    size_t count, *leaf;
    TRY_DONE(partition_changed(partition, &scratch, &count, &leaf));
    for (size_t i = 0; i < count; i++) {
        Fit fit;
        if (!cell_is_due(&partition->cell[leaf[i]], rules->local_runs))
            continue;
        TRY_DONE(fit_node(rules, d, leaf[i], &fit));
        adopt(partition, leaf[i], &fit);
        *fitted = true;
    }
    if (count > 0 && partition->tree->node[leaf[0]].pce) {
        TRY_DONE(screen(rules, d, count, leaf, &scratch));
        partition_rank(partition);
    }
done:
    scratch_free(&scratch);
    return status;
}

Status decomposition_update(const ClassicRules *rules, Decomposition *d, bool always, bool *fitted)
{
    bool due;
    *fitted = false;
    TRY(partition_catch_up(&d->partition, &rules->campaign->design, rules->local_runs, &due));
    return due || always ? refresh(rules, d, fitted) : DALPCE_OK;
}

/* Where the best leaf would be cut, and the part with its decisive candidate. */
static Status find_cuts(const ClassicRules *rules, const Decomposition *d, Cuts *cuts, size_t *part)
{
    const Tree *tree = d->partition.tree;
    const size_t leaf = d->partition.cell[0].best;
    const NodeRecord *cell = &d->partition.cell[leaf];
    *cuts = (Cuts){0};
    *part = 0;
    if (cell->ok < rules->local_runs)
        return DALPCE_OK;
    TRY(leaf_choose_cuts(tree, leaf, rules->fitter.axes, tree->node[leaf].pce,
                         rules->campaign->settings.cut, rules->parts, cuts));
    const CandidatePool pool = screening_pool(rules, d, leaf);
    double local[LIMIT_INPUTS];
    pool_points(&pool, tree->dim, cell->merit.candidate % pool.size, 1, local);
    const size_t at = leaf * tree->dim + cuts->axis;
    *part = cuts_locate(cuts,
                        tree->lower[at] + local[cuts->axis] * (tree->upper[at] - tree->lower[at]));
    return DALPCE_OK;
}

/* Cuts the best leaf, each plane taking one part off the rest, and finds the leaf of one part. */
static Status make_cuts(const ClassicRules *rules, Partition *partition, const Cuts *cuts,
                        size_t part, size_t *leaf)
{
    size_t rest = partition->cell[0].best;
    *leaf = rest;
    for (size_t k = 0; k < cuts->count; k++) {
        TRY(partition_cut(partition, &rules->campaign->design, rest,
                          (AxisCut){cuts->axis, cuts->at[k]}));
        const size_t *child = partition->tree->node[rest].child;
        *leaf = k <= part ? child[k < part] : *leaf;
        rest = child[1];
    }
    return DALPCE_OK;
}

static Status choose_points(const ClassicRules *rules, const Decomposition *d, size_t leaf,
                            size_t count, double *u)
{
    const LearnerSettings *settings = &rules->campaign->settings;
    const CandidatePool pool = {
        .key = {settings->seed, RANDOM_CANDIDATES, (uint64_t)d->output << 32 | d->iterations},
        .size = size_max(rules->candidates, count),
        .coherent = settings->sampling == CANDIDATES_COHERENCE ? rules->basis : NULL,
    };
    Status status;
    Scratch scratch = {0};
    ThetaDomain subdomain;
    TRY_DONE(describe(rules, &d->partition, leaf, &scratch, &subdomain));
    status = theta_choose(&subdomain, &pool, count, u);
done:
    scratch_free(&scratch);
    return status;
}

Status decomposition_iterate(const ClassicRules *rules, Decomposition *d, size_t *refined,
                             size_t *count, double *u)
{
    Partition *partition = &d->partition;
    const size_t leaf = partition->cell[0].best, wanted = rules->local_runs;
    const bool waiting = is_waiting(rules, &partition->cell[leaf]);
    Cuts cuts;
    size_t part;
    TRY(find_cuts(rules, d, &cuts, &part));
    TRY(make_cuts(rules, partition, &cuts, part, refined));
    const size_t alive = partition->cell[*refined].points - partition->cell[*refined].failed;
    /* A leaf that is best even while it waits gets runs that its halves will need. */
    *count = waiting ? (wanted + 1) / 2 : wanted - size_min(alive, wanted);
    d->iterations++;
    return *count > 0 ? choose_points(rules, d, *refined, *count, u) : DALPCE_OK;
}

static size_t count_runs_in_part(const Partition *partition, const Design *design, size_t leaf,
                                 const Cuts *cuts, size_t part)
{
    size_t runs = 0;
    for (size_t i = 0, point = 0; i < partition->cell[leaf].points; i++) {
        point = i ? partition->next[point] : partition->cell[leaf].first;
        runs += design->state[point] == POINT_OK &&
                cuts_locate(cuts, design->t[point * design->dim + cuts->axis]) == part;
    }
    return runs;
}

Status decomposition_use_runs(const ClassicRules *rules, Decomposition *d)
{
    const Design *design = &rules->campaign->design;
    for (;; d->iterations++) {
        const size_t leaf = d->partition.cell[0].best;
        Cuts cuts = {0};
        size_t part = 0, refined;
        bool fitted;
        if (d->partition.cell[leaf].ok > rules->local_runs)
            TRY(find_cuts(rules, d, &cuts, &part));
        if (cuts.count == 0 ||
            count_runs_in_part(&d->partition, design, leaf, &cuts, part) < rules->local_runs)
            return DALPCE_OK;
        TRY(make_cuts(rules, &d->partition, &cuts, part, &refined));
        TRY(refresh(rules, d, &fitted));
    }
}

/* Σ Wᵢ Qᵢ² */
static double local_q2(const Partition *partition)
{
    double sum = 0;
    for (size_t at = 0; at < partition->tree->count; at++)
        if (partition->tree->node[at].kind == NODE_LEAF)
            sum += partition->tree->node[at].mass * partition->cell[at].q2;
    return sum;
}

/* A check fits all the runs. It also waits for a tenth more of them, so that all the checks of a
 * study together cost a fixed multiple of the last one. */
Status decomposition_check_restart(const ClassicRules *rules, Decomposition *d, bool *restarted)
{
    const Design *design = &rules->campaign->design;
    Partition *partition = &d->partition;
    *restarted = false;
    if (d->iterations - d->checked_iterations < rules->restart ||
        10 * design->ok < 11 * d->checked_runs || partition->tree->count == 1)
        return DALPCE_OK;
    d->checked_iterations = d->iterations;
    d->checked_runs = design->ok;

    Status status = DALPCE_OK;
    Fit global;
    bool due, fitted;
    TRY(fit_node(rules, d, 0, &global));
    *restarted = local_q2(partition) > relative_error(&global);
    if (!*restarted)
        goto done;
    TRY_DONE(partition_reset(partition, design));
    TRY_DONE(partition_catch_up(partition, design, rules->local_runs, &due));
    adopt(partition, 0, &global);
    return refresh(rules, d, &fitted);
done:
    pce_free(global.pce);
    return status;
}
