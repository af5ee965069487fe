#include "support/specimen.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"
#include "surrogate/box.h"

#include <math.h>
#include <string.h>

/* The continuous families that have parameters. */
enum { FAMILIES = FAMILY_TRIANGULAR + 1 };

static const struct {
    double parameter[DISTRIBUTION_PARAMETERS], lower, upper;
} examples[FAMILIES] = {
    [FAMILY_UNIFORM] = {{-2, 3}, -1, 2},
    [FAMILY_LOGUNIFORM] = {{0.01, 100}, 0.1, 10},
    [FAMILY_NORMAL] = {{5e4, 7e3}, 4e4, INFINITY},
    [FAMILY_LOGNORMAL] = {{26, 0.3}, 1.5e11, 3e11},
    [FAMILY_GUMBEL] = {{10, 2}, 13, INFINITY},
    [FAMILY_WEIBULL] = {{1.7, 3e-3}, 1e-3, 5e-3},
    [FAMILY_GAMMA] = {{2.5, 4}, 3, 30},
    [FAMILY_BETA] = {{2, 0.8, -1, 4}, 0, 3.5},
    [FAMILY_EXPONENTIAL] = {{0.5}, 0.1, 2},
    [FAMILY_TRIANGULAR] = {{1, 2, 5}, 1.5, 4},
};

Status specimen_space(size_t dim, const char *const *names, bool correlated, Space **space)
{
    Distribution marginal[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++) {
        const Family family = (Family)(j % FAMILIES);
        const bool truncated = j / FAMILIES % 2;
        TRY(distribution_init(&marginal[j], family, examples[family].parameter,
                              truncated ? examples[family].lower : -INFINITY,
                              truncated ? examples[family].upper : INFINITY));
    }
    double *correlation;
    TRY(ALLOC(correlation, dim * dim));
    for (size_t j = 0; j < dim; j++) {
        correlation[j * dim + j] = 1;
        if (correlated && j % 3 == 2)
            correlation[j * dim + j - 1] = correlation[(j - 1) * dim + j] = j % 2 ? -0.3 : 0.4;
    }
    const Status status = space_create(dim, names, marginal, correlation, space);
    free(correlation);
    return status;
}

typedef struct Grower {
    Tree *tree;
    const Distribution *axes;
    Specimen specimen;
    Random key;
    uint64_t drawn;
} Grower;

static double draw(Grower *grower)
{
    return random_uniform(grower->key, grower->drawn++);
}

/* The coefficients fall with the degree, and the constant is within ±1. */
static Status random_expansion(Grower *grower, size_t node, size_t degree, Pce **pce)
{
    const Tree *tree = grower->tree;
    TRY(pce_total_degree(tree->dim, degree, grower->axes, tree->lower + node * tree->dim,
                         tree->upper + node * tree->dim, pce));
    for (size_t k = 0; k < (*pce)->terms; k++) {
        double size = 1;
        for (size_t j = 0; j < tree->dim; j++)
            size *= pow(0.4 / sqrt((double)j + 1), (*pce)->index[k * tree->dim + j]);
        (*pce)->coefficient[k] = size * (2 * draw(grower) - 1);
    }
    return DALPCE_OK;
}

static Status cut_somewhere(Grower *grower)
{
    Tree *tree = grower->tree;
    double t[LIMIT_INPUTS];
    for (size_t j = 0; j < tree->dim; j++)
        t[j] = distribution_quantile(&grower->axes[j], draw(grower));
    const size_t leaf = tree_locate(tree, t);
    if (draw(grower) < grower->specimen.fronts) {
        Pce *level;
        TRY(random_expansion(grower, leaf, 2, &level));
        level->coefficient[0] -= pce_value(level, t);
        return tree_cut_front(tree, leaf, level);
    }
    const size_t axis = (size_t)(draw(grower) * (double)tree->dim);
    const double lower = tree->lower[leaf * tree->dim + axis];
    const bool thin = draw(grower) < 0.1 && isfinite(lower);
    return tree_cut_plane(tree, leaf, axis, thin ? lower + 1e-7 * (t[axis] - lower) : t[axis]);
}

Status specimen_process(const Tree *tree, size_t node, const Distribution *axes, size_t runs,
                        bool predicts, Process **process)
{
    Box box;
    Grower grower = {.key = {runs, RANDOM_VALIDATION, node}};
    box_init(&box, tree, node, axes);
    TRY(process_create(tree->dim, runs, process));
    Process *made = *process;
    made->covariance.kind = (Correlation)(node / 2 % CORRELATION_COUNT);
    made->covariance.share = 0.2 + 0.8 * draw(&grower);
    made->covariance.linear = 0.3 * draw(&grower);
    made->nugget = 1e-6;
    made->white = 1e-3 * draw(&grower);
    made->predicts = predicts;
    for (size_t j = 0; j < tree->dim; j++) {
        made->center[j] = box.middle[j];
        made->scale[j] = 1 / (box_quantile(&box, j, 0.9) - box_quantile(&box, j, 0.1));
        made->covariance.rate[j] = (0.5 + draw(&grower)) / sqrt((double)tree->dim);
        for (size_t i = 0; i < runs; i++)
            made->runs.z[j * made->runs.stride + i] =
                (box_quantile(&box, j, draw(&grower)) - made->center[j]) * made->scale[j];
    }
    for (size_t i = 0; i < runs; i++) {
        const double weight = predicts ? (2 * draw(&grower) - 1) / sqrt((double)runs) : 0;
        made->weight[i] += weight; /* they add up to 0, so that the term is near 0 */
        made->weight[(i + 1) % runs] -= weight;
        made->spread[i] = 0.01 * (1 + draw(&grower));
    }
    return DALPCE_OK;
}

static Status doubt_cut(Node *cut)
{
    cut->width = 0.01;
    if (cut->kind == NODE_PLANE)
        return DALPCE_OK;
    const size_t terms = cut->pce->terms;
    TRY(ALLOC(cut->precision, terms * terms));
    for (size_t i = 0; i < terms; i++)
        for (size_t k = 0; k <= i; k++)
            cut->precision[i * terms + k] = k == i ? 300 : 1;
    return DALPCE_OK;
}

/* On a log scale, the terms above the first degree are small, so that all moments are finite. */
static void take_logarithm(Grower *grower, Node *leaf)
{
    leaf->link = draw(grower) < 0.5 ? LINK_LOG : LINK_NEGATIVE_LOG;
    for (size_t k = 1; k < leaf->pce->terms; k++)
        leaf->pce->coefficient[k] *= k <= leaf->pce->dim ? 0.3 : 1e-3;
}

static Status grow(Grower *grower)
{
    Tree *tree = grower->tree;
    while (tree_count_leaves(tree) < grower->specimen.leaves)
        TRY(cut_somewhere(grower));
    for (size_t i = 0; i < tree->count; i++) {
        Node *leaf = &tree->node[i];
        if (leaf->kind != NODE_LEAF) {
            TRY(grower->specimen.kernel ? doubt_cut(leaf) : DALPCE_OK);
            continue;
        }
        TRY(random_expansion(grower, i, grower->specimen.degree, &leaf->pce));
        leaf->mass = tree_box_mass(tree, i, grower->axes);
        leaf->error = pow(10, -2 - 6 * draw(grower));
        tree->error += leaf->mass * leaf->error;
        leaf->noise = grower->specimen.kernel ? leaf->error / 4 : 0;
        tree->noise += leaf->mass * leaf->noise;
        if (grower->specimen.logs > 0 && draw(grower) < grower->specimen.logs)
            take_logarithm(grower, leaf);
        if (grower->specimen.kernel)
            TRY(specimen_process(tree, i, grower->axes, grower->specimen.kernel, i % 4 != 3,
                                 &leaf->process));
        if (draw(grower) < grower->specimen.held) {
            const double middle = link_inverse(leaf->link, leaf->pce->coefficient[0]);
            leaf->floor = middle - 0.5 * draw(grower);
            leaf->ceiling = middle + 0.5 * draw(grower);
        }
    }
    return DALPCE_OK;
}

Status specimen_surrogate(const Space *space, Chart chart, size_t outputs, const char *const *names,
                          Specimen specimen, Surrogate **surrogate)
{
    TRY(surrogate_create(space, chart, outputs, names, surrogate));
    Status status = DALPCE_OK;
    for (size_t k = 0; k < outputs && status == DALPCE_OK; k++) {
        status = tree_create(space->dim, space->axis[chart], &(*surrogate)->tree[k]);
        Grower grower = {(*surrogate)->tree[k], space->axis[chart], specimen,
                         .key = {specimen.seed, RANDOM_DESIGN, k}};
        if (status == DALPCE_OK)
            status = grow(&grower);
    }
    if (status != DALPCE_OK) {
        surrogate_free(*surrogate);
        *surrogate = NULL;
    }
    return status;
}

void specimen_points(const Space *space, uint64_t seed, size_t count, double *x)
{
    for (size_t i = 0; i < count; i++) {
        double u[LIMIT_INPUTS];
        random_fill((Random){seed, RANDOM_VALIDATION, 0}, i * space->dim, space->dim, u);
        space_from_chart(space, CHART_UNIT, 1, u, x + i * space->dim);
    }
}
