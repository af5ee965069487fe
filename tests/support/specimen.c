#include "support/specimen.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"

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

static Status grow(Grower *grower)
{
    Tree *tree = grower->tree;
    while (tree_count_leaves(tree) < grower->specimen.leaves)
        TRY(cut_somewhere(grower));
    for (size_t i = 0; i < tree->count; i++) {
        Node *leaf = &tree->node[i];
        if (leaf->kind != NODE_LEAF)
            continue;
        TRY(random_expansion(grower, i, grower->specimen.degree, &leaf->pce));
        leaf->mass = tree_box_mass(tree, i, grower->axes);
        leaf->error = pow(10, -2 - 6 * draw(grower));
        tree->error += leaf->mass * leaf->error;
        if (draw(grower) < grower->specimen.held) {
            leaf->floor = leaf->pce->coefficient[0] - 0.5 * draw(grower);
            leaf->ceiling = leaf->pce->coefficient[0] + 0.5 * draw(grower);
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
