#include "learn/hp/acquire/plan.h"

#include "learn/hp/fit/doubt.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

enum { LEAF_SITES = 2048, FEWEST_LEAF_SITES = 32 };

/* Below the first of these gains in ε, half of the planned runs are better spent on looking for
 * what has been missed; below the second, all of them. */
static const double small_gain = 1e-8, least_gain = 1e-19;

/* Below this, round-off in a level set starts to put runs astray. */
static const double least_front_doubt = 1e-11;

typedef struct Planner {
    Plan *plan;
    const Sample *sample;
    const Design *design;
    size_t pendings;
    size_t *pending;
    double *gain; /* for each run */
    double *box;  /* for each run */
} Planner;

bool point_explores(size_t number, size_t dim)
{
    const size_t first = 10 + 5 * dim;
    return number < first || number % (number < 4 * first ? 2 : 5) == 0;
}

static Status add_group(Plan *plan, NodeKind kind, double decay)
{
    TRY(RESERVE(plan->group, plan->group_room, plan->groups + 1));
    plan->group[plan->groups++] = (SiteGroup){.kind = kind, .appetite = 1, .decay = decay};
    return DALPCE_OK;
}

/* To the last group. */
static Status add_site(Plan *plan, double gain, const double *box)
{
    const size_t width = 2 * plan->dim;
    TRY(RESERVE(plan->site, plan->site_room, plan->sites + 1));
    TRY(RESERVE(plan->box, plan->box_room, (plan->sites + 1) * width));
    memcpy(plan->box + plan->sites * width, box, width * sizeof *box);
    plan->site[plan->sites++] = (Site){gain, plan->groups - 1};
    return DALPCE_OK;
}

static void spend_in_group(SiteGroup *group)
{
    group->appetite *= group->decay;
    group->runs++;
}

static void site_centre(const Plan *plan, size_t site, double *u)
{
    const double *box = plan->box + 2 * site * plan->dim;
    for (size_t j = 0; j < plan->dim; j++)
        u[j] = (box[j] + box[plan->dim + j]) / 2;
}

/* A run at `u` pins its stretch of a front, so the next ones should go to other stretches. The best
 * gain is kept, since the appetite says what the front as a whole is worth. */
static void crowd_front(Plan *plan, size_t group, const double *u)
{
    double before = 0, after = 0, centre[LIMIT_INPUTS];
    for (size_t i = 0; i < plan->sites; i++) {
        Site *site = &plan->site[i];
        if (site->group != group)
            continue;
        site_centre(plan, i, centre);
        before = fmax(before, site->gain);
        site->gain *=
            1 - exp(-square_distance(plan->dim, u, centre) / plan->group[group].reach) / 2;
        after = fmax(after, site->gain);
    }
    for (size_t i = 0; i < plan->sites && after > 0; i++)
        if (plan->site[i].group == group)
            plan->site[i].gain *= before / after;
}

void plan_spend(Plan *plan, size_t site)
{
    const size_t group = plan->site[site].group;
    if (plan->group[group].kind == NODE_FRONT) {
        double centre[LIMIT_INPUTS];
        site_centre(plan, site, centre);
        crowd_front(plan, group, centre);
    }
    plan->site[site].gain *= 0.4;
    spend_in_group(&plan->group[group]);
}

/* Θ on error: the squared residual near a run, times the volume that it has to itself. One residual
 * is a poor guide, so it is averaged with the leaf's. */
static void weigh_leaf(Planner *p, const Cell *leaf, const Region *region)
{
    const Sample *sample = p->sample;
    const size_t dim = sample->dim;
    double lower[LIMIT_INPUTS], upper[LIMIT_INPUTS], volume = 1e-300, total = 1e-300;
    region_unit_box(region, lower, upper);
    for (size_t i = 0; i < leaf->count; i++) {
        const size_t run = leaf->run[i];
        const double residual = sample->y[run] - cell_limit(leaf, leaf->held_out[i]);
        volume += sample->volume[run];
        total += p->gain[run] = sample->volume[run] * residual * residual;
    }
    for (size_t i = 0; i < leaf->count; i++) {
        const size_t run = leaf->run[i];
        const double share = (p->gain[run] / total + sample->volume[run] / volume) / 2;
        p->gain[run] = share * fmin(leaf->error, 2 * leaf->optimism * total) / sample->variance;
        for (size_t j = 0, at = run * dim; j < dim; j++, at++) {
            const double reach = 0.6 * (sample->upper[at] - sample->lower[at]);
            p->box[2 * run * dim + j] = fmax(sample->u[at] - reach, lower[j]);
            p->box[(2 * run + 1) * dim + j] = fmin(sample->u[at] + reach, upper[j]);
        }
    }
}

static bool is_inside(size_t dim, const double *box, const double *u)
{
    for (size_t j = 0; j < dim; j++)
        if (u[j] < box[j] || u[j] > box[dim + j])
            return false;
    return true;
}

static Status add_leaf_sites(Planner *p, Scratch *scratch)
{
    Plan *plan = p->plan;
    const size_t runs = p->sample->count, dim = plan->dim, first = plan->sites;
    const size_t kept =
        size_min(runs, size_max(LEAF_SITES / p->design->outputs, FEWEST_LEAF_SITES));
    size_t *order;
    TRY(SCRATCH(scratch, order, runs));
    for (size_t i = 0; i < runs; i++)
        order[i] = i;
    select_middle(order, p->gain, 1, 0, runs - kept, runs);
    TRY(add_group(plan, NODE_LEAF, 1));
    for (size_t i = runs - kept; i < runs; i++)
        if (p->gain[order[i]] > least_gain)
            TRY(add_site(plan, p->gain[order[i]], p->box + 2 * order[i] * dim));
    for (size_t k = 0; k < p->pendings; k++) {
        size_t best = plan->sites;
        for (size_t i = first; i < plan->sites; i++)
            if ((best == plan->sites || plan->site[i].gain > plan->site[best].gain) &&
                is_inside(dim, plan->box + 2 * i * dim, p->design->u + p->pending[k] * dim))
                best = i;
        if (best < plan->sites)
            plan_spend(plan, best);
    }
    return DALPCE_OK;
}

/* Counts the pending points that will tell something of the last group's cut. */
static void spend_pending(const Planner *p, const Cell *cut, const Region *region)
{
    Plan *plan = p->plan;
    const size_t dim = plan->dim, group = plan->groups - 1;
    for (size_t k = 0; k < p->pendings; k++) {
        const size_t point = p->pending[k];
        const double *t = p->design->t + point * dim;
        bool inside = true;
        for (size_t j = 0; j < dim; j++)
            inside = inside && t[j] >= region->lower[j] && t[j] <= region->upper[j];
        if (!inside)
            continue;
        if (cut->kind == NODE_FRONT && !point_explores(point, dim))
            crowd_front(plan, group, p->design->u + point * dim);
        if (cut->kind == NODE_PLANE && t[cut->axis] > cut->gap[0] && t[cut->axis] < cut->gap[1])
            spend_in_group(&plan->group[group]);
    }
}

/* A run on a cut halves what is possible for one of its unknowns. */
static Status add_cut_sites(Planner *p, const Cell *cut, const Region *region, const Doubt *doubt)
{
    Plan *plan = p->plan;
    const size_t dim = plan->dim;
    const bool plane = cut->kind == NODE_PLANE;
    const double removed = plane ? 0.5 : 0.4 / (double)cut->pce->terms;
    double most = 0, gap[2] = {0}, box[2 * LIMIT_INPUTS];
    for (size_t k = 0; k < doubt->count; k++)
        most = fmax(most, doubt->crossing[k].doubt);
    for (size_t side = 0; side < 2 && plane; side++)
        gap[side] = distribution_cdf(&region->sample->axes[cut->axis], cut->gap[side]);
    TRY(add_group(plan, cut->kind, 1 - removed));
    if (!plane)
        plan->group[plan->groups - 1].reach =
            pow(0.5 / (double)cut->pce->terms, 2 / (double)size_max(dim - 1, 1));
    for (size_t k = 0; k < doubt->count; k++) {
        const Crossing *c = &doubt->crossing[k];
        if (c->doubt == 0 || c->width < 1e-15)
            continue;
        memcpy(box, c->u, dim * sizeof *box);
        memcpy(box + dim, c->u, dim * sizeof *box);
        box[c->axis] = plane ? gap[0] : c->u[c->axis] - c->width;
        box[dim + c->axis] = plane ? gap[1] : c->u[c->axis] + c->width;
        TRY(add_site(plan, removed * doubt->error / p->sample->variance * sqrt(c->doubt / most),
                     box));
    }
    spend_pending(p, cut, region);
    return DALPCE_OK;
}

static Status add_blank(Planner *p, const Cell *cell)
{
    const size_t dim = p->plan->dim;
    const double error = cell->blank_share * (cell->kind == NODE_LEAF ? cell->error : cell->jump);
    double box[2 * LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        box[j] = box[dim + j] = distribution_cdf(&p->sample->axes[j], cell->blank[j]);
    TRY(add_group(p->plan, NODE_LEAF, 0));
    return add_site(p->plan, 2 * error / p->sample->variance, box);
}

static Status visit(Planner *p, const Cell *cell, const Region *region)
{
    if (cell->blank_share > 0 && cell->blank)
        TRY(add_blank(p, cell));
    if (cell->kind == NODE_LEAF) {
        weigh_leaf(p, cell, region);
        return DALPCE_OK;
    }
    Status status;
    Scratch scratch = {0};
    Region part[2];
    Doubt doubt;
    TRY_DONE(cell_divide(cell, region, &scratch, part));
    for (size_t side = 0; side < 2; side++)
        TRY_DONE(visit(p, cell->child[side], &part[side]));
    if (cell->error >
        (cell->kind == NODE_FRONT ? least_front_doubt : least_gain) * p->sample->variance) {
        TRY_DONE(doubt_measure(cell, region, &scratch, &doubt));
        status = add_cut_sites(p, cell, region, &doubt);
    }
done:
    scratch_free(&scratch);
    return status;
}

Status plan_add_tree(Plan *plan, const Cell *root, const Sample *sample, const Design *design)
{
    if (sample->variance <= sample->resolution)
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    Planner p = {.plan = plan, .sample = sample, .design = design};
    Region whole;
    TRY_DONE(region_whole(sample, &scratch, &whole));
    whole.probes = 0; /* none are needed here */
    TRY_DONE(SCRATCH(&scratch, p.gain, sample->count));
    TRY_DONE(SCRATCH(&scratch, p.box, 2 * sample->count * sample->dim));
    TRY_DONE(SCRATCH(&scratch, p.pending, design->count - design->ok - design->failed));
    for (size_t i = 0; i < design->count; i++)
        if (design->state[i] == POINT_PENDING)
            p.pending[p.pendings++] = i;
    TRY_DONE(visit(&p, root, &whole));
    status = add_leaf_sites(&p, &scratch);
done:
    scratch_free(&scratch);
    return status;
}

size_t plan_best_site(const Plan *plan, size_t number)
{
    size_t best = plan->sites;
    double most = number % 5 == 2 || number % 5 == 4 ? small_gain : least_gain;
    for (size_t i = 0; i < plan->sites; i++) {
        const double gain = plan->site[i].gain * plan->group[plan->site[i].group].appetite;
        if (gain > most) {
            most = gain;
            best = i;
        }
    }
    return best;
}

void plan_free(Plan *plan)
{
    free(plan->site);
    free(plan->box);
    free(plan->group);
    *plan = (Plan){.dim = plan->dim};
}

void plan_pack(const Plan *plan, Pack *pack)
{
    pack_size(pack, plan->groups);
    for (size_t k = 0; k < plan->groups; k++) {
        pack_size(pack, plan->group[k].kind);
        pack_double(pack, plan->group[k].decay);
        pack_double(pack, plan->group[k].appetite);
        pack_double(pack, plan->group[k].reach);
        pack_size(pack, plan->group[k].runs);
    }
    pack_size(pack, plan->sites);
    for (size_t i = 0; i < plan->sites; i++) {
        pack_double(pack, plan->site[i].gain);
        pack_size(pack, plan->site[i].group);
        pack_doubles(pack, plan->box + 2 * i * plan->dim, 2 * plan->dim);
    }
}

Status plan_unpack(Unpack *from, Plan *plan)
{
    for (size_t k = 0, groups = unpack_size(from, from->left); k < groups; k++) {
        const NodeKind kind = (NodeKind)unpack_size(from, NODE_FRONT);
        TRY(add_group(plan, kind, unpack_double(from)));
        plan->group[k].appetite = unpack_double(from);
        plan->group[k].reach = unpack_double(from);
        plan->group[k].runs = unpack_size(from, SIZE_MAX);
    }
    for (size_t i = 0, sites = unpack_size(from, plan->groups ? from->left : 0); i < sites; i++) {
        const double gain = unpack_double(from);
        const size_t group = unpack_size(from, plan->groups - 1);
        const double *box = unpack_view(from, 2 * plan->dim);
        if (!box)
            break;
        TRY(add_site(plan, gain, box));
        plan->site[i].group = group;
    }
    return unpack_status(from);
}
