#include "surrogate/sampler.h"

#include "pce/integrals.h"

#include <math.h>
#include <string.h>

enum { FEWEST_POINTS = 1 << 15, MOST_POINTS = 1 << 18 };

/* The work of a pass, in rough operations. */
static const double pass_work = 1.5e8;

void active_axes_init(ActiveAxes *active, size_t dim, const size_t *degree)
{
    active->count = 0;
    for (size_t j = 0; j < dim; j++)
        if (degree[j] > 0)
            active->axis[active->count++] = j;
}

static void find_active_axes(Sampler *sampler)
{
    const Tree *tree = sampler->tree;
    size_t degree[LIMIT_INPUTS] = {0};
    for (const Node *node = tree->node; node < tree->node + tree->count; node++) {
        if (node->kind == NODE_PLANE)
            degree[node->axis]++;
        else
            pce_raise_degrees(node->pce, degree);
    }
    active_axes_init(&sampler->active, tree->dim, degree);
}

static size_t affordable_points(const Sampler *sampler)
{
    const Tree *tree = sampler->tree;
    double work = 100 + 4 * (double)tree->dim;
    for (size_t a = 0; a < sampler->active.count; a++) {
        const Distribution *d = &sampler->axes[sampler->active.axis[a]];
        const bool slow = quantile_is_slow(d) && !quantile_table_helps(d);
        work += d->family == FAMILY_UNIFORM ? 10 : slow ? 2000 : 60;
    }
    for (size_t i = 0; i < tree->count; i++)
        if (tree->node[i].kind != NODE_PLANE)
            work += 2 * tree_box_mass(tree, i, sampler->axes) * (double)tree->node[i].pce->terms;
    return (size_t)fmin(fmax(pass_work / work, FEWEST_POINTS), MOST_POINTS);
}

Status sampler_init(Sampler *sampler, const Surrogate *surrogate, size_t output)
{
    const size_t dim = surrogate->space->dim;
    *sampler = (Sampler){.tree = surrogate->tree[output],
                         .axes = surrogate->space->axis[surrogate->chart]};
    TRY(SCRATCH(&sampler->scratch, sampler->quasi, 2 * dim));
    TRY(SCRATCH(&sampler->scratch, sampler->u, 2 * dim * BATCH));
    TRY(SCRATCH(&sampler->scratch, sampler->t, dim * BATCH));
    quasi_init(2 * dim, sampler->quasi);
    find_active_axes(sampler);
    for (size_t a = 0; a < sampler->active.count; a++) {
        const size_t j = sampler->active.axis[a];
        if (!quantile_table_helps(&sampler->axes[j]))
            continue;
        TRY(SCRATCH(&sampler->scratch, sampler->table[j], 1));
        quantile_table_init(sampler->table[j], &sampler->axes[j]);
    }
    sampler->points = affordable_points(sampler);
    return DALPCE_OK;
}

void sampler_free(Sampler *sampler)
{
    scratch_free(&sampler->scratch);
}

void sampler_box(const Sampler *sampler, size_t node, Box *box)
{
    box_init(box, sampler->tree, node, sampler->axes);
    box->table = sampler->table;
}

Random sample_key(SampleUse use, size_t node)
{
    return (Random){.purpose = RANDOM_STATISTICS, .stream = (uint64_t)node << 8 | use};
}

size_t batches_for(double points)
{
    size_t batches = 1;
    while ((double)(batches * BATCH) * M_SQRT2 < points)
        batches *= 2;
    return batches;
}

void sampler_cube(const Sampler *sampler, Random key, size_t batch, size_t columns)
{
    for (size_t r = 0; r < REPLICATES; r++)
        for (size_t c = 0; c < columns; c++)
            quasi_fill(&sampler->quasi[c], random_bits(key, c * REPLICATES + r),
                       batch * REPLICATE_POINTS, REPLICATE_POINTS, columns,
                       sampler->u + r * REPLICATE_POINTS * columns + c);
}

void place_in_box(const Box *box, const ActiveAxes *active, size_t count, const double *u,
                  size_t stride, double *t)
{
    for (size_t i = 0; i < count; i++, t += box->dim, u += stride) {
        memcpy(t, box->middle, box->dim * sizeof *t);
        for (size_t a = 0; a < active->count; a++)
            t[active->axis[a]] = box_quantile(box, active->axis[a], u[a]);
    }
}

static Status draw_cell(const Sampler *sampler, size_t cell, size_t batches, Draw *draw)
{
    const size_t columns = sampler->active.count;
    Box box;
    sampler_box(sampler, cell, &box);
    const double weight = box.mass / (double)(batches * REPLICATE_POINTS);
    for (size_t batch = 0; batch < batches; batch++) {
        double y[BATCH];
        sampler_cube(sampler, sample_key(USE_VALUES, cell), batch, columns);
        place_in_box(&box, &sampler->active, BATCH, sampler->u, columns, sampler->t);
        TRY(tree_evaluate(sampler->tree, BATCH, sampler->t, y, NULL));
        for (size_t i = 0; i < BATCH; i++)
            *draw++ = (Draw){y[i], weight, i / REPLICATE_POINTS};
    }
    return DALPCE_OK;
}

Status sampler_draw(Sampler *sampler, const bool *wanted, Draw **draw, size_t *count)
{
    const Tree *tree = sampler->tree;
    double *mass, total = 0;
    size_t *batches;
    TRY(SCRATCH(&sampler->scratch, mass, tree->count));
    TRY(SCRATCH(&sampler->scratch, batches, tree->count));
    for (size_t i = 0; i < tree->count; i++)
        if (is_cell(&tree->node[i]) && (!wanted || wanted[i]))
            total += mass[i] = tree_box_mass(tree, i, sampler->axes);
    *count = 0;
    for (size_t i = 0; i < tree->count; i++) {
        batches[i] = mass[i] > 0 ? batches_for(mass[i] / total * (double)sampler->points) : 0;
        *count += batches[i] * BATCH;
    }
    if (!wanted && *count == 0)
        return FAIL(DALPCE_DAMAGED, "no subdomain has any probability");
    TRY(SCRATCH(&sampler->scratch, *draw, *count));
    for (size_t i = 0, at = 0; i < tree->count; at += batches[i++] * BATCH)
        if (batches[i] > 0)
            TRY(draw_cell(sampler, i, batches[i], *draw + at));
    return DALPCE_OK;
}

/* From the first value, so that equal values give no error at all, not even round-off. */
Estimate estimate_from(const double value[REPLICATES])
{
    double offset = 0, spread = 0;
    for (size_t r = 0; r < REPLICATES; r++)
        offset += (value[r] - value[0]) / REPLICATES;
    for (size_t r = 0; r < REPLICATES; r++)
        spread = hypot(spread, value[r] - value[0] - offset);
    return (Estimate){value[0] + offset, spread / sqrt(REPLICATES * (REPLICATES - 1))};
}
