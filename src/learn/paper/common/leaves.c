#include "learn/paper/common/leaves.h"

#include "base/limits.h"
#include "learn/paper/common/bcs.h"

#include <math.h>
#include <string.h>

static const double default_oversampling = 1.5;

/* No leaf is cut along an input of which it has less than this share. */
static const double narrowest = 0x1p-36;

Status runs_gather(const Design *design, size_t output, size_t count, const size_t *number,
                   Scratch *scratch, Runs *runs)
{
    const size_t dim = design->dim;
    *runs = (Runs){.dim = dim};
    TRY(SCRATCH(scratch, runs->t, count * dim));
    TRY(SCRATCH(scratch, runs->y, count));
    for (size_t i = 0; i < count; i++) {
        const size_t point = number ? number[i] : i;
        if (design->state[point] != POINT_OK)
            continue;
        memcpy(runs->t + runs->count * dim, design->t + point * dim, dim * sizeof(double));
        runs->y[runs->count++] = design->y[point * design->outputs + output];
    }
    return DALPCE_OK;
}

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

void runs_split(const Runs *runs, size_t axis, double cut, Runs side[2])
{
    const size_t dim = runs->dim;
    size_t below = 0;
    for (size_t i = 0; i < runs->count; i++) {
        if (runs->t[i * dim + axis] >= cut)
            continue;
        for (size_t j = 0; j < dim; j++)
            swap(&runs->t[i * dim + j], &runs->t[below * dim + j]);
        swap(&runs->y[i], &runs->y[below++]);
    }
    side[0] = (Runs){below, dim, runs->t, runs->y};
    side[1] = (Runs){runs->count - below, dim, runs->t + below * dim, runs->y + below};
}

Fitter fitter_for(const Campaign *campaign, size_t lowest, size_t highest)
{
    static Selector *const selectors[] = {[SOLVER_LAR] = select_lar,
                                          [SOLVER_OMP] = select_omp,
                                          [SOLVER_OLS] = select_all,
                                          [SOLVER_BCS] = select_bcs};
    return (Fitter){
        .axes = campaign->design.space->axis[campaign->design.chart],
        .lowest = size_min(lowest, highest),
        .highest = highest,
        .options = {.select = selectors[campaign->settings.solver],
                    .corrected = lowest < highest,
                    .solver = campaign->executor->least_squares},
    };
}

Status runs_for_local_fit(const LearnerSettings *settings, size_t dim, size_t degree, size_t *runs)
{
    TRY(fit_check_degree(dim, degree));
    const double terms = (double)pce_count_terms(dim, degree);
    const double ratio =
        settings->oversampling == 0 ? default_oversampling : settings->oversampling;
    if (!(ratio >= 1))
        return FAIL(DALPCE_INVALID, "oversampling is %g, but must be at least 1", ratio);
    if (ratio * terms > LIMIT_RUNS)
        return FAIL(DALPCE_INVALID, "oversampling %g puts one fit past the limit of %d runs", ratio,
                    LIMIT_RUNS);
    *runs = size_max((size_t)ceil(ratio * terms - 1e-9), 3);
    return DALPCE_OK;
}

Status leaf_fit(const Fitter *fitter, const Tree *tree, size_t node, const Runs *runs, Fit *fit)
{
    const size_t dim = tree->dim;
    Pce *basis;
    TRY(pce_total_degree(dim, fitter->highest, fitter->axes, tree->lower + node * dim,
                         tree->upper + node * dim, &basis));
    const LeastSquares problem = {basis, runs->count, runs->t, runs->y};
    const Status status = fit_adaptive(&problem, fitter->lowest, &fitter->options, fit);
    pce_free(basis);
    return status;
}

void leaf_adopt(Node *leaf, const Fit *fit)
{
    pce_free(leaf->pce);
    leaf->pce = fit->pce;
    leaf->error = fit->corrected;
}

static double point_at_share(const Distribution *d, double lower, double upper, double share)
{
    if (d->family == FAMILY_UNIFORM)
        return lower + share * (upper - lower);
    const double below = distribution_cdf(d, lower);
    return distribution_quantile(d, below + share * (distribution_cdf(d, upper) - below));
}

/* Bisects for the share of the leaf along an axis below which ∫ (f̃ - μ)² is `wanted`. */
static Status share_with_variance(const Pce *pce, const Distribution *axes, const double *lower,
                                  const double *upper, size_t j, double wanted, double *share)
{
    double end[LIMIT_INPUTS];
    memcpy(end, upper, pce->dim * sizeof *end);
    *share = 0.5;
    for (unsigned steps = 4; steps <= 4096; steps *= 2) {
        Pce *part;
        end[j] = point_at_share(&axes[j], lower[j], upper[j], *share);
        TRY(pce_reexpand(pce, axes, lower, end, &part));
        const double offset = part->coefficient[0] - pce->coefficient[0];
        const double below = *share * (pce_variance(part) + offset * offset);
        *share += (below < wanted ? 1.0 : -1.0) / steps;
        pce_free(part);
    }
    return DALPCE_OK;
}

Status leaf_choose_cuts(const Tree *tree, size_t leaf, const Distribution *axes, const Pce *pce,
                        CutRule rule, size_t parts, Cuts *cuts)
{
    const double *lower = tree->lower + leaf * tree->dim, *upper = tree->upper + leaf * tree->dim;
    double first[LIMIT_INPUTS], largest = 0, widest = 0;
    pce_partial_variances(pce, first, NULL);
    *cuts = (Cuts){0};
    for (size_t j = 0; j < tree->dim; j++) {
        const double width = distribution_mass(&axes[j], lower[j], upper[j]);
        if (width > narrowest && (first[j] > largest || (first[j] == largest && width > widest))) {
            largest = first[j];
            widest = width;
            cuts->axis = j;
        }
    }
    const size_t j = cuts->axis;
    for (size_t k = 1; widest > 0 && k < parts; k++) {
        double share = (double)k / (double)parts;
        if (rule == CUT_VARIANCE && largest > 0)
            TRY(share_with_variance(pce, axes, lower, upper, j, share * pce_variance(pce), &share));
        const double cut = point_at_share(&axes[j], lower[j], upper[j], share);
        if (cut > (cuts->count ? cuts->at[cuts->count - 1] : lower[j]) && cut < upper[j])
            cuts->at[cuts->count++] = cut;
    }
    return DALPCE_OK;
}

size_t cuts_locate(const Cuts *cuts, double t)
{
    size_t part = 0;
    while (part < cuts->count && t >= cuts->at[part])
        part++;
    return part;
}

Status leaf_cut(Tree *tree, size_t leaf, const Distribution *axes, AxisCut plane)
{
    Status status;
    const size_t dim = tree->dim;
    Pce *pce;
    TRY(pce_copy(tree->node[leaf].pce, &pce));
    TRY_DONE(tree_cut_plane(tree, leaf, plane.axis, plane.cut));
    for (size_t side = 0; side < 2; side++) {
        const size_t at = tree->node[leaf].child[side];
        Node *child = &tree->node[at];
        child->mass = tree_box_mass(tree, at, axes);
        child->error = tree->node[leaf].error;
        TRY_DONE(
            pce_reexpand(pce, axes, tree->lower + at * dim, tree->upper + at * dim, &child->pce));
    }
done:
    pce_free(pce);
    return status;
}
