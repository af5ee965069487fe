/* The estimate of ε for a tree of planes: (Σ Wᵢ eᵢ + D) / σ².
 *
 * eᵢ is a leaf's leave-one-out error, and D the doubt about where each jump lies. Where the
 * surrogate steps by J across a face, the model may step anywhere between the nearest runs on the
 * two sides. If those lie equally far off, a quarter of the slab between a leaf's face and its
 * nearest run is on the wrong side, on average. So each face adds J² × (that slab's mass) / 4. */
#include "learn/leaves.h"

#include "surrogate/statistics.h"

#include <math.h>
#include <string.h>

/* Faces are numbered 2 (dim × node + axis) + side. */
typedef struct Faces {
    size_t *nearest; /* the number of the nearest run in the leaf, plus 1; 0 for none */
    size_t probed;
    double *probe; /* for each probed face, a point just below it and one just above */
    double *slab;
} Faces;

static void find_nearest(Tree *tree, const Runs *runs, size_t *nearest)
{
    const size_t dim = tree->dim;
    for (size_t node = 0; node < tree->count; node++)
        tree->node[node].runs = 0;
    for (size_t i = 0; i < runs->count; i++) {
        const double *t = runs->t + i * dim;
        const size_t leaf = tree_locate(tree, t);
        const bool first = tree->node[leaf].runs++ == 0;
        for (size_t j = 0; j < dim; j++) {
            size_t *pair = nearest + 2 * (dim * leaf + j);
            pair[0] = first || t[j] < runs->t[(pair[0] - 1) * dim + j] ? i + 1 : pair[0];
            pair[1] = first || t[j] > runs->t[(pair[1] - 1) * dim + j] ? i + 1 : pair[1];
        }
    }
}

static void probe_face(const Tree *tree, const Distribution *axes, const Runs *runs, size_t face,
                       Faces *faces)
{
    const size_t dim = tree->dim, at = face / 2, j = at % dim;
    const double *bound = face % 2 ? tree->upper : tree->lower;
    if (bound[at] == bound[j])
        return;
    const double *t = runs->t + (faces->nearest[face] - 1) * dim;
    const double slab = distribution_mass(&axes[j], fmin(t[j], bound[at]), fmax(t[j], bound[at]));
    const double width = distribution_mass(&axes[j], tree->lower[at], tree->upper[at]);
    double *below = faces->probe + 2 * dim * faces->probed, *above = below + dim;
    memcpy(below, t, dim * sizeof *t);
    memcpy(above, t, dim * sizeof *t);
    below[j] = nextafter(bound[at], -INFINITY);
    above[j] = bound[at];
    faces->slab[faces->probed++] = width > 0 ? tree->node[at / dim].mass * slab / width : 0;
}

static Status find_doubt(Tree *tree, const Design *design, size_t output, Scratch *scratch,
                         double *doubt)
{
    const size_t dim = tree->dim, all = 2 * dim * tree->count;
    const size_t most = 2 * dim * tree_count_leaves(tree);
    Runs runs;
    Faces faces = {0};
    double *value;
    TRY(runs_gather(design, output, design->count, NULL, scratch, &runs));
    TRY(SCRATCH(scratch, faces.nearest, all));
    TRY(SCRATCH(scratch, faces.probe, 2 * dim * most));
    TRY(SCRATCH(scratch, faces.slab, most));
    TRY(SCRATCH(scratch, value, 2 * most));
    find_nearest(tree, &runs, faces.nearest);
    for (size_t face = 0; face < all; face++)
        if (faces.nearest[face])
            probe_face(tree, design->space->axis[design->chart], &runs, face, &faces);
    TRY(tree_evaluate(tree, 2 * faces.probed, faces.probe, value, NULL));
    for (size_t k = 0; k < faces.probed; k++) {
        const double step = value[2 * k + 1] - value[2 * k];
        *doubt += step * step * faces.slab[k] / 4;
    }
    return DALPCE_OK;
}

Status leaves_assess(Tree *tree, const Design *design, size_t output)
{
    Scratch scratch = {0};
    double square = 0, mean, variance;
    const Status status = find_doubt(tree, design, output, &scratch, &square);
    scratch_free(&scratch);
    for (const Node *node = tree->node; node < tree->node + tree->count; node++)
        square += node->kind == NODE_LEAF ? node->mass * node->error : 0;
    tree_moments(tree, &mean, &variance);
    const double error = square == 0 ? 0 : square / variance;
    tree->error = isnan(error) ? INFINITY : error;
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
