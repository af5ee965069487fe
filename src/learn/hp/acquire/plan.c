#include "learn/hp/acquire/plan.h"

#include "learn/hp/acquire/tuning.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

size_t first_points(size_t dim)
{
    return FIRST_POINTS + FIRST_POINTS_FOR_AN_INPUT * dim;
}

size_t next_point_number(const Design *design)
{
    const size_t *from = design->from;
    const size_t credit = from[ORIGIN_FILLED] > 0 ? 0 : from[ORIGIN_IMPORTED];
    return design->count - from[ORIGIN_IMPORTED] - from[ORIGIN_EXCLUDED] - from[ORIGIN_CHECK] +
           size_min(credit, first_points(design->dim) - POINTS_AFTER_IMPORTS);
}

bool point_explores(size_t number, size_t dim)
{
    const size_t first = first_points(dim);
    return number < first ||
           number % (number < EARLY_LENGTH * first ? EARLY_PERIOD : LATE_PERIOD) == 0;
}

Status plan_add_group(Plan *plan, NodeKind kind, double decay)
{
    TRY(RESERVE(plan->group, plan->group_room, plan->groups + 1));
    plan->group[plan->groups++] = (SiteGroup){.kind = kind, .weight = 1, .decay = decay};
    return DALPCE_OK;
}

Status plan_add_site(Plan *plan, double gain, const double *box)
{
    const size_t width = 2 * plan->dim;
    TRY(RESERVE(plan->site, plan->site_room, plan->sites + 1));
    TRY(RESERVE(plan->box, plan->box_room, (plan->sites + 1) * width));
    memcpy(plan->box + plan->sites * width, box, width * sizeof *box);
    plan->site[plan->sites++] = (Site){gain, plan->groups - 1};
    return DALPCE_OK;
}

void site_group_spend(SiteGroup *group)
{
    group->weight *= group->decay;
    group->runs++;
}

static void site_centre(const Plan *plan, size_t site, double *u)
{
    const double *box = plan->box + 2 * site * plan->dim;
    for (size_t j = 0; j < plan->dim; j++)
        u[j] = (box[j] + box[plan->dim + j]) / 2;
}

/* The best gain is kept, since the group's weight says what the front as a whole is worth. */
void plan_spread_from(Plan *plan, size_t group, const double *u)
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
        plan_spread_from(plan, group, centre);
    }
    plan->site[site].gain *= spent_site_share;
    site_group_spend(&plan->group[group]);
}

size_t plan_best_site(const Plan *plan, size_t number)
{
    size_t best = plan->sites;
    double most =
        number % LATE_PERIOD % 2 == 0 && number % LATE_PERIOD > 0 ? small_gain : least_gain;
    for (size_t i = 0; i < plan->sites; i++) {
        const double gain = plan->site[i].gain * plan->group[plan->site[i].group].weight;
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
        pack_double(pack, plan->group[k].weight);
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
        TRY(plan_add_group(plan, kind, unpack_double(from)));
        plan->group[k].weight = unpack_double(from);
        plan->group[k].reach = unpack_double(from);
        plan->group[k].runs = unpack_size(from, SIZE_MAX);
    }
    for (size_t i = 0, sites = unpack_size(from, plan->groups ? from->left : 0); i < sites; i++) {
        const double gain = unpack_double(from);
        const size_t group = unpack_size(from, plan->groups - 1);
        const double *box = unpack_view(from, 2 * plan->dim);
        if (!box)
            break;
        TRY(plan_add_site(plan, gain, box));
        plan->site[i].group = group;
    }
    return unpack_status(from);
}
