/* The moments of an output: a sum over the cells, each exact or sampled. */
#include "surrogate/statistics/moments.h"

#include "pce/integrals.h"

#include <math.h>

enum { ORDERS = 5 };

/* Past this many steps for all leaves together, third and fourth moments are sampled. */
static const double squaring_steps = 6e6;

/* E[zᵏ] for z = (y - shift) / unit, which keeps the powers free of cancellation and overflow. */
typedef struct Powers {
    double shift, unit;
    double exact[ORDERS], sampled[REPLICATES][ORDERS];
} Powers;

bool is_round_off(double deviation, double mean)
{
    return fabs(deviation) <= 1e-12 * fabs(mean);
}

Estimate estimate_root(Estimate square)
{
    const double root = sqrt(square.value);
    return (Estimate){root, root > 0 ? square.error / (2 * root) : sqrt(square.error)};
}

/* The closed form of each cell gives its moments up to order[cell]: 0, 2 or 4. */
static void choose_orders(const Sampler *sampler, bool higher, size_t *order, bool *sampled)
{
    const Tree *tree = sampler->tree;
    double left = squaring_steps;
    for (size_t i = 0; i < tree->count; i++) {
        order[i] = is_plain_leaf(tree, i, sampler->axes) ? 2 : 0;
        if (order[i] && higher && left > 0)
            left -= pce_square_steps(tree->node[i].pce, sampler->axes, left);
    }
    for (size_t i = 0; i < tree->count; i++) {
        if (order[i] && higher && left > 0)
            order[i] = 4;
        sampled[i] = order[i] < (higher ? 4U : 2U);
    }
}

/* The shift is the mean, nearly, and the unit the largest deviation from it in sight. */
static void choose_scale(const Sampler *sampler, const size_t *order, const Draw *draw,
                         size_t draws, Powers *powers)
{
    const Tree *tree = sampler->tree;
    for (size_t i = 0; i < tree->count; i++)
        if (order[i])
            powers->shift +=
                tree_box_mass(tree, i, sampler->axes) * tree->node[i].pce->coefficient[0];
    for (size_t i = 0; i < draws; i++)
        powers->shift += draw[i].weight / REPLICATES * draw[i].value;
    for (size_t i = 0; i < draws; i++)
        powers->unit = fmax(powers->unit, fabs(draw[i].value - powers->shift));
    for (size_t i = 0; i < tree->count; i++)
        for (size_t k = 0; order[i] && k < tree->node[i].pce->terms; k++)
            powers->unit = fmax(powers->unit,
                                fabs(tree->node[i].pce->coefficient[k] - (k ? 0 : powers->shift)));
    powers->unit = powers->unit > 0 ? ldexp(1, ilogb(powers->unit)) : 1;
}

static Status add_leaf(const Sampler *sampler, size_t leaf, size_t order, Powers *powers)
{
    const Tree *tree = sampler->tree;
    const Pce *pce = tree->node[leaf].pce;
    const double mass = tree_box_mass(tree, leaf, sampler->axes);
    const double d = (pce->coefficient[0] - powers->shift) / powers->unit;
    double second = 0, third, fourth;
    for (size_t k = 1; k < pce->terms; k++)
        second += pow(pce->coefficient[k] / powers->unit, 2);
    powers->exact[1] += mass * d;
    powers->exact[2] += mass * (second + d * d);
    if (order < 4 || mass == 0)
        return DALPCE_OK;
    TRY(pce_higher_moments(pce, sampler->axes, tree->lower + leaf * tree->dim,
                           tree->upper + leaf * tree->dim, powers->unit, &third, &fourth));
    powers->exact[3] += mass * (third + d * (3 * second + d * d));
    powers->exact[4] += mass * (fourth + d * (4 * third + d * (6 * second + d * d)));
    return DALPCE_OK;
}

static void add_draws(const Draw *draw, size_t draws, size_t lowest, Powers *powers)
{
    for (size_t i = 0; i < draws; i++) {
        const double z = (draw[i].value - powers->shift) / powers->unit;
        double power = draw[i].weight;
        for (size_t k = 1; k < ORDERS; k++) {
            power *= z;
            if (k >= lowest)
                powers->sampled[draw[i].replicate][k] += power;
        }
    }
}

static Status sum_powers(Sampler *sampler, bool higher, Powers *powers)
{
    const size_t nodes = sampler->tree->count;
    size_t *order, draws;
    bool *sampled, *wanted;
    Draw *draw;
    TRY(SCRATCH(&sampler->scratch, order, nodes));
    TRY(SCRATCH(&sampler->scratch, sampled, nodes));
    TRY(SCRATCH(&sampler->scratch, wanted, nodes));
    choose_orders(sampler, higher, order, sampled);

    for (size_t i = 0; i < nodes; i++)
        wanted[i] = order[i] == 0;
    TRY(sampler_draw(sampler, wanted, &draw, &draws));
    choose_scale(sampler, order, draw, draws, powers);
    add_draws(draw, draws, 1, powers);

    for (size_t i = 0; i < nodes; i++) {
        wanted[i] = order[i] > 0 && sampled[i];
        if (order[i] > 0)
            TRY(add_leaf(sampler, i, order[i], powers));
    }
    TRY(sampler_draw(sampler, wanted, &draw, &draws));
    add_draws(draw, draws, 3, powers);
    return DALPCE_OK;
}

/* Mean, variance, skewness and kurtosis, in the places 1 to 4. */
static void describe(const Powers *powers, const double *sampled, double *figure)
{
    double m[ORDERS];
    for (size_t k = 1; k < ORDERS; k++)
        m[k] = powers->exact[k] + sampled[k];
    const double d = m[1], variance = fmax(m[2] - d * d, 0);
    figure[1] = powers->shift + powers->unit * d;
    figure[2] = variance * powers->unit * powers->unit;
    figure[3] = (m[3] - d * (3 * m[2] - 2 * d * d)) / (variance * sqrt(variance));
    figure[4] = (m[4] - d * (4 * m[3] - d * (6 * m[2] - 3 * d * d))) / (variance * variance);
}

/* How far from the mean the leaves that had to be sampled may be, going by their coefficients. */
static double unseen_deviation(const Sampler *sampler, double mean)
{
    const Tree *tree = sampler->tree;
    double largest = 0;
    for (size_t i = 0; i < tree->count; i++) {
        const Node *leaf = &tree->node[i];
        if (leaf->kind != NODE_LEAF || is_plain_leaf(tree, i, sampler->axes))
            continue;
        Box box;
        sampler_box(sampler, i, &box);
        for (int side = -1; side <= 1; side += 2) {
            double y = leaf->pce->coefficient[0] + side * sqrt(pce_variance(leaf->pce));
            leaf_complete(leaf, 1, NULL, box.middle, &y);
            largest = fmax(largest, fabs(y - mean));
        }
    }
    return largest;
}

/* A sample with no variance may have missed a tiny island. One hit is then the error. */
static void settle_flat_output(const Sampler *sampler, Moments *moments)
{
    const double mean = moments->mean.value, deviation = unseen_deviation(sampler, mean);
    moments->constant = is_round_off(deviation, mean);
    moments->mean.error = moments->constant ? 0 : deviation / (double)sampler->points;
    moments->variance = (Estimate){0, deviation * moments->mean.error};
}

static Status find_moments(Sampler *sampler, bool higher, Moments *moments)
{
    Powers powers = {0};
    TRY(sum_powers(sampler, higher, &powers));

    /* The jackknife: each figure again, without one replicate at a time. */
    double all[ORDERS] = {0}, value[ORDERS], without[ORDERS][REPLICATES];
    for (size_t r = 0; r < REPLICATES; r++)
        for (size_t k = 1; k < ORDERS; k++)
            all[k] += powers.sampled[r][k] / REPLICATES;
    for (size_t r = 0; r < REPLICATES; r++) {
        double rest[ORDERS];
        for (size_t k = 1; k < ORDERS; k++)
            rest[k] = (REPLICATES * all[k] - powers.sampled[r][k]) / (REPLICATES - 1);
        describe(&powers, rest, value);
        for (size_t k = 1; k < ORDERS; k++)
            without[k][r] = value[k];
    }
    describe(&powers, all, value);
    Estimate *figure[ORDERS] = {NULL, &moments->mean, &moments->variance, &moments->skewness,
                                &moments->kurtosis};
    for (size_t k = 1; k < ORDERS; k++)
        *figure[k] = (Estimate){value[k], (REPLICATES - 1) * estimate_from(without[k]).error};

    moments->constant = false;
    if (is_round_off(sqrt(value[2]), value[1]))
        settle_flat_output(sampler, moments);
    if (moments->variance.value == 0 || !higher)
        moments->skewness = moments->kurtosis = (Estimate){NAN, 0};
    return DALPCE_OK;
}

Status sampler_rough_moments(Sampler *sampler, Moments *moments)
{
    const size_t points = sampler->points;
    sampler->points /= 8;
    const Status status = find_moments(sampler, false, moments);
    sampler->points = points;
    return status;
}

Status statistics_moments(const Surrogate *surrogate, size_t output, Moments *moments)
{
    Sampler sampler;
    Status status = sampler_init(&sampler, surrogate, output);
    if (status == DALPCE_OK)
        status = find_moments(&sampler, true, moments);
    sampler_free(&sampler);
    return status;
}
