#include "learn/hp/fit/update.h"

#include "learn/hp/fit/doubt.h"
#include "learn/hp/fit/front.h"
#include "learn/hp/fit/leaf.h"
#include "learn/hp/fit/plane.h"
#include "learn/hp/fit/tuning.h"

#include <math.h>
#include <string.h>

/* One cut while it is brought up to date. */
typedef struct CutUpdate {
    Cell *cell;
    const Subdomain *domain;
    Evidence evidence;
    Front before; /* a front as it was; otherwise it has no level */
    bool flawed;  /* the front has moved, and misclassifies runs or has pockets */
} CutUpdate;

static Status centre_plane(CutUpdate *u)
{
    plane_centre(&u->cell->cut.plane, &u->evidence, u->cell->cut.doubt > 0);
    return evidence_take_levels(&u->evidence, u->cell);
}

static bool reshaping_is_due(const Cell *cell, double misfit)
{
    return misfit > reshape_misfit_growth * cell->cut.misfit + sure_label ||
           (double)cell->count > reshape_run_growth * (double)cell->cut.shaped;
}

/* Makes the cut a front of the best form, unless that costs more than `bound`. */
static Status reshape(CutUpdate *u, const Labelled *points, double misfit, double bound)
{
    Cut *cut = &u->cell->cut;
    const bool was_front = u->cell->kind == NODE_FRONT;
    Front chosen = {0};
    cut->misfit = misfit;
    cut->shaped = u->cell->count;
    if (points->count == 0)
        return DALPCE_OK;
    TRY(front_choose(u->domain, points, was_front ? cut->front.level : NULL, bound, &chosen,
                     &cut->misfit));
    if (!chosen.level)
        return DALPCE_OK;
    if (was_front)
        front_free(&cut->front);
    u->cell->kind = NODE_FRONT;
    cut->front = chosen;
    return DALPCE_OK;
}

static Status move_plane(CutUpdate *u)
{
    Evidence *evidence = &u->evidence;
    if (evidence->how == UPDATE_GIVEN)
        return centre_plane(u);
    if (evidence->how == UPDATE_YOUNG || plane_is_contradicted(evidence))
        TRY(plane_slide(&u->cell->cut.plane, evidence));
    TRY(centre_plane(u));
    const double misfit = evidence_misfit(evidence);
    if (evidence->how == UPDATE_YOUNG || misfit == 0 || !reshaping_is_due(u->cell, misfit))
        return DALPCE_OK;
    Labelled points;
    TRY(evidence_labelled(evidence, &points));
    TRY(reshape(u, &points, misfit, plane_misfit_share * misfit + front_cost(0, evidence->dim)));
    return evidence_take_levels(evidence, u->cell);
}

/* Makes the front a plane if one separates the runs: a plane has one unknown, not many. */
static bool flatten(CutUpdate *u, const Labelled *points)
{
    Cut *cut = &u->cell->cut;
    Plane plane;
    bool reversed;
    if (!plane_separating(points, u->evidence.dim, &plane, &reversed))
        return false;
    if (reversed) {
        Cell *const child = cut->child[0];
        cut->child[0] = cut->child[1];
        cut->child[1] = child;
        evidence_swap_sides(&u->evidence);
    }
    front_free(&cut->front);
    u->cell->kind = NODE_PLANE;
    cut->plane = plane;
    cut->doubt = INFINITY;
    return true;
}

static void exchange_fronts(CutUpdate *u)
{
    const Front now = u->cell->cut.front;
    u->cell->cut.front = u->before;
    u->before = now;
}

static Status move_front(CutUpdate *u)
{
    Cell *cell = u->cell;
    Front *front = &cell->cut.front;
    Evidence *evidence = &u->evidence;
    Labelled points;
    double misfit = INFINITY;
    TRY(evidence_labelled(evidence, &points));
    if (points.count == 0)
        return DALPCE_OK;
    if (flatten(u, &points))
        return centre_plane(u);
    if (front->level) {
        TRY(front_copy(front, &u->before));
        TRY(front_refit(front, u->domain, &points, &misfit));
    }
    if (reshaping_is_due(cell, misfit) || (evidence->how == UPDATE_YOUNG && misfit > sure_label))
        TRY(reshape(u, &points, misfit,
                    front->level ? front_cost(misfit, front->level->terms) : INFINITY));
    if (!front->level)
        return DALPCE_OK;
    u->flawed =
        fmin(misfit, cell->cut.shaped == cell->count ? cell->cut.misfit : misfit) > sure_label;
    const double misfit_before = evidence_misfit(evidence);
    TRY(evidence_take_levels(evidence, cell));
    if (!u->before.level ||
        evidence_misfit(evidence) <= worse_misfit_factor * misfit_before + worse_misfit_slack)
        return DALPCE_OK;
    exchange_fronts(u);
    u->flawed = false;
    return evidence_take_levels(evidence, cell);
}

/* The cut's direction and each of its unknowns were chosen on the same runs that judge it, so they
 * are charged as in a likelihood ratio test. */
void cell_rescore(Cell *cell, size_t dim)
{
    const Cut *cut = &cell->cut;
    const double unknowns = cell->kind == NODE_FRONT ? (double)cut->front.level->terms : 1;
    const double penalty = exp(unknown_charge * (unknowns + (double)dim) / (double)cell->count);
    cell->score =
        (cut->child[0]->score + cut->child[1]->score + doubt_score_share * cut->doubt) * penalty;
}

/* Deals out the runs and updates both sides. If one gets too few, the other takes the cut's place,
 * and `stands` is false. */
static Status update_sides(CutUpdate *u, bool *stands)
{
    Cell *cell = u->cell;
    Evidence *evidence = &u->evidence;
    const size_t count = evidence->count;
    size_t *dealt;
    TRY(SCRATCH(&evidence->scratch, dealt, count));
    const size_t first = evidence_deal(evidence, cell->kind, dealt),
                 share[2] = {first, count - first};
    *stands = size_min(share[0], share[1]) >= FEWEST_SIDE_RUNS &&
              (cell->kind == NODE_PLANE || cell->cut.front.level);
    if (!*stands) {
        memcpy(dealt, cell->run, count * sizeof *dealt);
        cell_replace(cell, cell->cut.child[share[1] > share[0]]);
        return cell_update(cell, u->domain, count, dealt, evidence->how);
    }
    Subdomain part[2];
    TRY(cell_divide(cell, u->domain, &evidence->scratch, part));
    for (size_t side = 0; side < 2; side++)
        TRY(cell_update(cell->cut.child[side], &part[side], share[side], dealt + side * first,
                        evidence->how));
    return DALPCE_OK;
}

/* To take in a run or two, a front may swing far off elsewhere. If it is then flawed, and much more
 * doubtful than it would be with those runs misclassified, it goes back. */
static Status undo_swing(CutUpdate *u, Doubt *doubt, bool *stands)
{
    Doubt old;
    if (!u->flawed || !u->before.level || doubt->error <= worse_doubt_factor * u->cell->cut.doubt)
        return DALPCE_OK;
    exchange_fronts(u);
    TRY(doubt_measure(u->cell, u->domain, &u->evidence.scratch, &old));
    if (old.error == 0 || doubt->error <= worse_doubt_factor * old.error) {
        exchange_fronts(u);
        return DALPCE_OK;
    }
    *doubt = old;
    TRY(evidence_take_levels(&u->evidence, u->cell));
    return update_sides(u, stands);
}

static Status update_cut(CutUpdate *u, Update how)
{
    Cell *cell = u->cell;
    Doubt doubt;
    bool stands;
    TRY(evidence_collect(&u->evidence, cell, u->domain->sample, how));
    TRY(cell->kind == NODE_PLANE ? move_plane(u) : move_front(u));
    TRY(update_sides(u, &stands));
    if (stands) {
        TRY(doubt_measure(cell, u->domain, &u->evidence.scratch, &doubt));
        TRY(undo_swing(u, &doubt, &stands));
    }
    if (stands) {
        cell->cut.doubt = doubt.error;
        cell->cut.jump = doubt.jump;
        cell_rescore(cell, u->evidence.dim);
    }
    return DALPCE_OK;
}

Status cell_update(Cell *cell, const Subdomain *domain, size_t count, const size_t *run, Update how)
{
    if (cell->kind == NODE_LEAF)
        return leaf_update(cell, domain, count, run, how != UPDATE_LAZY);
    TRY(RESIZE(cell->run, count));
    memcpy(cell->run, run, count * sizeof *run);
    cell->count = count;
    CutUpdate update = {.cell = cell, .domain = domain};
    const Status status = update_cut(&update, how);
    front_free(&update.before);
    scratch_free(&update.evidence.scratch);
    return status;
}
