/* The estimate of ε for a tree of planes: (Σ Wᵢ eᵢ + D) / σ².
 *
 * eᵢ is a leaf's leave-one-out error, and D the doubt about where each jump lies. Where the
 * surrogate steps by J across a cut, the model may step anywhere between the nearest runs, at the
 * distances g₀ and g₁ on the two sides. On average that costs ∫ J² dA × (g₀² + g₁²) / 2(g₀ + g₁).
 *
 * J is probed on each face of a leaf, next to its nearest run. The faces along one side of a cut
 * vouch for each other: where n of them show the step, the nearest of all their runs is about n
 * times nearer. So with d = J² × area × distance for each face, g = (Σ d² / Σ d) / Σ (J² × area).
 */
#include "learn/paper/common/leaves.h"

#include "surrogate/statistics.h"

#include <math.h>
#include <string.h>

typedef struct FaceProbe {
    size_t side;      /* the child of the cut that the face lies in */
    double area, gap; /* of the face, and from it to the nearest run, as probabilities */
} FaceProbe;

/* One side of a cut. */
typedef struct Bank {
    double steps, sum, squares; /* Σ J² × area, Σ d and Σ d² */
} Bank;

/* Faces are numbered 2 (dim × node + axis), plus 1 for the upper one. */
typedef struct FaceSurvey {
    size_t *nearest;   /* for each face of a leaf with runs, the point that is its nearest run */
    size_t *made_with; /* for each face, the node that first had it; 0 on the edge of the space */
    size_t *failed;    /* for each leaf */
    size_t probed;
    FaceProbe *probe;
    double *point; /* for each probe, a point just below the face and one just above */
} FaceSurvey;

static void enter_run(Tree *tree, const Design *design, size_t point, size_t leaf,
                      FaceSurvey *survey)
{
    const size_t dim = tree->dim;
    const double *t = design->t + point * dim;
    const bool first = tree->node[leaf].runs++ == 0;
    for (size_t j = 0; j < dim; j++) {
        size_t *pair = survey->nearest + 2 * (dim * leaf + j);
        pair[0] = first || t[j] < design->t[pair[0] * dim + j] ? point : pair[0];
        pair[1] = first || t[j] > design->t[pair[1] * dim + j] ? point : pair[1];
    }
}

static Status sort_runs(Tree *tree, const Design *design, Scratch *scratch, FaceSurvey *survey)
{
    size_t *leaf;
    double *value;
    TRY(SCRATCH(scratch, leaf, design->count));
    TRY(SCRATCH(scratch, value, design->count));
    TRY(SCRATCH(scratch, survey->nearest, 2 * tree->dim * tree->count));
    TRY(SCRATCH(scratch, survey->failed, tree->count));
    TRY(tree_evaluate(tree, design->count, design->t, value, leaf));
    for (size_t node = 0; node < tree->count; node++)
        tree->node[node].runs = 0;
    for (size_t i = 0; i < design->count; i++) {
        survey->failed[leaf[i]] += design->state[i] == POINT_FAILED;
        if (design->state[i] == POINT_OK)
            enter_run(tree, design, i, leaf[i], survey);
    }
    return DALPCE_OK;
}

/* Where the model fails there is nothing to be wrong about. */
static double working_share(const Tree *tree, const FaceSurvey *survey, size_t leaf)
{
    const size_t ok = tree->node[leaf].runs, failed = survey->failed[leaf];
    return failed > 0 ? (double)ok / (double)(ok + failed) : 1;
}

static void trace_faces(const Tree *tree, size_t *made_with)
{
    const size_t faces = 2 * tree->dim;
    for (size_t at = 0; at < tree->count; at++)
        for (size_t side = 0; tree->node[at].kind != NODE_LEAF && side < 2; side++) {
            const size_t child = tree->node[at].child[side];
            memcpy(made_with + faces * child, made_with + faces * at, faces * sizeof *made_with);
            made_with[faces * child + 2 * tree->node[at].axis + !side] = child;
        }
}

static void probe_face(const Tree *tree, const Design *design, size_t face, FaceSurvey *survey)
{
    const size_t dim = tree->dim, at = face / 2, j = at % dim;
    const double *bound = face % 2 ? tree->upper : tree->lower;
    if (survey->made_with[face] == 0 || tree->node[at / dim].runs == 0)
        return;
    const Distribution *axis = &design->space->axis[design->chart][j];
    const double *t = design->t + survey->nearest[face] * dim;
    const double gap = distribution_mass(axis, fmin(t[j], bound[at]), fmax(t[j], bound[at]));
    const double width = distribution_mass(axis, tree->lower[at], tree->upper[at]);
    double *below = survey->point + 2 * dim * survey->probed, *above = below + dim;
    memcpy(below, t, dim * sizeof *t);
    memcpy(above, t, dim * sizeof *t);
    below[j] = nextafter(bound[at], -INFINITY);
    above[j] = bound[at];
    survey->probe[survey->probed++] = (FaceProbe){
        survey->made_with[face], width > 0 ? tree->node[at / dim].mass / width : 0, gap};
}

static Status probe_banks(const Tree *tree, const Design *design, Scratch *scratch,
                          FaceSurvey *survey, Bank *bank)
{
    const size_t dim = tree->dim, most = 2 * dim * tree_count_leaves(tree);
    double *value;
    size_t *leaf;
    TRY(SCRATCH(scratch, survey->probe, most));
    TRY(SCRATCH(scratch, survey->point, 2 * dim * most));
    TRY(SCRATCH(scratch, survey->made_with, 2 * dim * tree->count));
    trace_faces(tree, survey->made_with);
    for (size_t face = 0; face < 2 * dim * tree->count; face++)
        probe_face(tree, design, face, survey);
    TRY(SCRATCH(scratch, value, 2 * survey->probed));
    TRY(SCRATCH(scratch, leaf, 2 * survey->probed));
    TRY(tree_evaluate(tree, 2 * survey->probed, survey->point, value, leaf));
    for (size_t k = 0; k < survey->probed; k++) {
        const FaceProbe *probe = &survey->probe[k];
        const double step = value[2 * k + 1] - value[2 * k];
        const double area = probe->area * working_share(tree, survey, leaf[2 * k]) *
                            working_share(tree, survey, leaf[2 * k + 1]);
        const double d = step * step * area * probe->gap;
        bank[probe->side].steps += step * step * area;
        bank[probe->side].sum += d;
        bank[probe->side].squares += d * d;
    }
    return DALPCE_OK;
}

static double gap_of(const Bank *bank)
{
    return bank->sum > 0 ? bank->squares / bank->sum / bank->steps : 0;
}

/* A large leaf has one probe for all its face, and may miss the step: the other side may see it. */
static double doubt_between(const Bank *a, const Bank *b)
{
    const double g = gap_of(a), h = gap_of(b);
    return g + h > 0 ? fmax(a->steps, b->steps) * (g * g + h * h) / (2 * (g + h)) : 0;
}

Status leaves_assess(Tree *tree, const Design *design)
{
    Status status;
    Scratch scratch = {0};
    FaceSurvey survey = {0};
    Bank *bank;
    double square = 0, mean, variance;
    TRY_DONE(sort_runs(tree, design, &scratch, &survey));
    TRY_DONE(SCRATCH(&scratch, bank, tree->count));
    TRY_DONE(probe_banks(tree, design, &scratch, &survey, bank));
    for (size_t at = 0; at < tree->count; at++) {
        const Node *node = &tree->node[at];
        square += node->kind == NODE_LEAF
                      ? node->mass * node->error * working_share(tree, &survey, at)
                      : doubt_between(&bank[node->child[0]], &bank[node->child[1]]);
    }
    tree_moments(tree, &mean, &variance);
    const double error = square == 0 ? 0 : square / variance;
    tree->error = isnan(error) ? INFINITY : error;
done:
    scratch_free(&scratch);
    return status;
}

bool error_is_trusted(size_t runs, size_t least_runs)
{
    return runs >= size_max(4 * least_runs, 40);
}

bool campaign_is_over(const Campaign *campaign)
{
    const Design *design = &campaign->design;
    return design->count >= campaign->settings.budget &&
           design->ok + design->failed == design->count;
}
