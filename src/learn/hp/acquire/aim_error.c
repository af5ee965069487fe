/* The aim of the least ε: sites near badly fitted runs, at weak spots, and across doubtful cuts. */
#include "learn/hp/acquire/aim.h"

#include "learn/hp/acquire/tuning.h"
#include "learn/hp/fit/doubt.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

typedef struct SiteSearch {
    Plan *plan;
    const Sample *sample;
    const Design *design;
    size_t pendings;
    size_t *pending;
    double *gain; /* for each run */
    double *box;  /* for each run */
} SiteSearch;

/* Θ on error: the squared residual near a run, times the volume that it has to itself. One residual
 * is a poor guide, so it is averaged with the leaf's. */
static void weigh_leaf(SiteSearch *p, const Cell *cell, const Subdomain *domain)
{
    const Leaf *leaf = &cell->leaf;
    const Sample *sample = p->sample;
    const size_t dim = sample->dim;
    double lower[LIMIT_INPUTS], upper[LIMIT_INPUTS], volume = 1e-300, total = 1e-300;
    subdomain_unit_box(domain, lower, upper);
    for (size_t i = 0; i < cell->count; i++) {
        const size_t run = cell->run[i];
        const double residual = sample->y[run] - leaf_held_out(leaf, i);
        volume += sample->volume[run];
        total += p->gain[run] = sample->volume[run] * residual * residual;
    }
    for (size_t i = 0; i < cell->count; i++) {
        const size_t run = cell->run[i];
        const double share = (p->gain[run] / total + sample->volume[run] / volume) / 2;
        p->gain[run] = share * fmin(leaf->error, 2 * leaf->optimism * total) / sample->variance;
        for (size_t j = 0, at = run * dim; j < dim; j++, at++) {
            const double reach = site_reach * (sample->upper[at] - sample->lower[at]);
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

static Status add_leaf_sites(SiteSearch *p, Scratch *scratch)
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
    TRY(plan_add_group(plan, NODE_LEAF, 1));
    for (size_t i = runs - kept; i < runs; i++)
        if (p->gain[order[i]] > least_gain)
            TRY(plan_add_site(plan, p->gain[order[i]], p->box + 2 * order[i] * dim));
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
static void spend_pending(const SiteSearch *p, const Cell *cell, const Subdomain *domain)
{
    Plan *plan = p->plan;
    const size_t dim = plan->dim, group = plan->groups - 1;
    for (size_t k = 0; k < p->pendings; k++) {
        const size_t point = p->pending[k];
        const double *t = p->design->t + point * dim;
        bool inside = true;
        for (size_t j = 0; j < dim; j++)
            inside = inside && t[j] >= domain->lower[j] && t[j] <= domain->upper[j];
        if (!inside)
            continue;
        if (cell->kind == NODE_FRONT && p->design->origin[point] == ORIGIN_PLANNED)
            plan_spread_from(plan, group, p->design->u + point * dim);
        if (cell->kind == NODE_PLANE && t[cell->cut.plane.axis] > cell->cut.plane.gap[0] &&
            t[cell->cut.plane.axis] < cell->cut.plane.gap[1])
            site_group_spend(&plan->group[group]);
    }
}

/* A run on a cut halves what is possible for one of its unknowns. */
static Status add_cut_sites(SiteSearch *p, const Cell *cell, const Subdomain *domain,
                            const Doubt *doubt)
{
    Plan *plan = p->plan;
    const size_t dim = plan->dim;
    const bool plane = cell->kind == NODE_PLANE;
    const double removed =
        plane ? plane_run_share : front_run_share / (double)cell->cut.front.level->terms;
    double most = 0, gap[2] = {0}, box[2 * LIMIT_INPUTS];
    for (size_t k = 0; k < doubt->count; k++)
        most = fmax(most, doubt->crossing[k].doubt);
    for (size_t side = 0; side < 2 && plane; side++)
        gap[side] = distribution_cdf(&domain->sample->axes[cell->cut.plane.axis],
                                     cell->cut.plane.gap[side]);
    TRY(plan_add_group(plan, cell->kind, 1 - removed));
    if (!plane)
        plan->group[plan->groups - 1].reach =
            pow(0.5 / (double)cell->cut.front.level->terms, 2 / (double)size_max(dim - 1, 1));
    for (size_t k = 0; k < doubt->count; k++) {
        const Crossing *c = &doubt->crossing[k];
        if (c->doubt == 0 || c->width < 1e-15)
            continue;
        memcpy(box, c->u, dim * sizeof *box);
        memcpy(box + dim, c->u, dim * sizeof *box);
        box[c->axis] = plane ? gap[0] : c->u[c->axis] - c->width;
        box[dim + c->axis] = plane ? gap[1] : c->u[c->axis] + c->width;
        TRY(plan_add_site(
            plan, removed * doubt->error / p->sample->variance * sqrt(c->doubt / most), box));
    }
    spend_pending(p, cell, domain);
    return DALPCE_OK;
}

static Status add_weak_spot(SiteSearch *p, const WeakSpot *spot, double error_for_size)
{
    const size_t dim = p->plan->dim;
    const double error = spot->size * error_for_size;
    if (!spot->t || !(spot->size > 0))
        return DALPCE_OK;
    double box[2 * LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        box[j] = box[dim + j] = distribution_cdf(&p->sample->axes[j], spot->t[j]);
    TRY(plan_add_group(p->plan, NODE_LEAF, 0));
    return plan_add_site(p->plan, 2 * error / p->sample->variance, box);
}

static Status visit(SiteSearch *p, const Cell *cell, const Subdomain *domain)
{
    if (cell->kind == NODE_LEAF) {
        weigh_leaf(p, cell, domain);
        return add_weak_spot(p, &cell->leaf.weakest, cell->leaf.error);
    }
    if (cell->kind == NODE_FRONT)
        TRY(add_weak_spot(p, &cell->cut.front.pocket, cell->cut.jump));
    Status status;
    Scratch scratch = {0};
    Subdomain part[2];
    Doubt doubt;
    TRY_DONE(cell_divide(cell, domain, &scratch, part));
    for (size_t side = 0; side < 2; side++)
        TRY_DONE(visit(p, cell->cut.child[side], &part[side]));
    if (cell->cut.doubt >
        (cell->kind == NODE_FRONT ? least_front_doubt : least_gain) * p->sample->variance) {
        TRY_DONE(doubt_measure(cell, domain, &scratch, &doubt));
        status = add_cut_sites(p, cell, domain, &doubt);
    }
done:
    scratch_free(&scratch);
    return status;
}

static Status add_tree(Plan *plan, const Cell *root, const Sample *sample, const Design *design)
{
    if (sample->variance <= sample->resolution)
        return DALPCE_OK;
    Status status;
    Scratch scratch = {0};
    SiteSearch p = {.plan = plan, .sample = sample, .design = design};
    Subdomain whole;
    TRY_DONE(subdomain_whole(sample, &scratch, &whole));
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

Status aim_at_error(const Design *design, const FittedOutput *output, Plan *plan)
{
    for (size_t k = 0; k < design->outputs; k++)
        TRY(add_tree(plan, output[k].root, &output[k].sample, design));
    return DALPCE_OK;
}
