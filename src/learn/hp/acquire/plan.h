/* Where `hp` runs the model next. A plan is made after each fit, and serves until the next. */
#ifndef LEARN_HP_ACQUIRE_PLAN_H
#define LEARN_HP_ACQUIRE_PLAN_H

#include "learn/hp/state/cell.h"

/* A box in the unit cube where a run is expected to lower ε by gain × its group's weight: a
 * point of a leaf, or a short line across a cut. */
typedef struct Site {
    double gain;
    size_t group;
} Site;

/* The sites of one cut, or of all the leaves. */
typedef struct SiteGroup {
    NodeKind kind;
    double weight, decay; /* each run multiplies the one by the other */
    double reach;         /* a front: the squared distance within which a run stands for others */
    size_t runs;
} SiteGroup;

/* Starts as {.dim = dim}. */
typedef struct Plan {
    size_t dim, sites, groups;
    Site *site;
    double *box; /* for each site, its lower and then its upper corner */
    SiteGroup *group;
    size_t site_room, box_room, group_room;
} Plan;

/* The size of the first design. */
size_t first_points(size_t dim);

/* The number of the design's next point in the schedule of exploration. It counts the points that
 * were chosen for the fit, and some for imported runs that left no gap. */
size_t next_point_number(const Design *design);

/* The first points only fill the space. Later a fixed share does, so that no region is neglected.
 */
bool point_explores(size_t number, size_t dim);

Status plan_add_group(Plan *plan, NodeKind kind, double decay);

/* To the last group. */
Status plan_add_site(Plan *plan, double gain, const double *box);

/* Notes that a run goes to some site of the group. */
void site_group_spend(SiteGroup *group);

/* A run at `u` fixes its stretch of a front, so the group's sites near it lose gain to the others.
 */
void plan_spread_from(Plan *plan, size_t group, const double *u);

/* The most promising site for the point of this number, or `sites` if none is worth it. */
size_t plan_best_site(const Plan *plan, size_t number);

/* Notes that a run goes to a site. */
void plan_spend(Plan *plan, size_t site);

void plan_free(Plan *plan);
void plan_pack(const Plan *plan, Pack *pack);
Status plan_unpack(Unpack *from, Plan *plan);

#endif
