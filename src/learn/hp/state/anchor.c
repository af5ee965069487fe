#include "learn/hp/state/anchor.h"

#include "base/memory.h"
#include "learn/hp/state/tuning.h"
#include "pce/gram.h"
#include "pce/kernels.h"
#include "pce/level/separator.h"

#include <math.h>
#include <string.h>

/* Makes L the factor of LLᵀ + xxᵀ, by rotations. It overwrites x. */
static void add_to_factor(size_t size, double *factor, double *x)
{
    for (size_t k = 0; k < size; k++) {
        const double length = hypot(factor[k * size + k], x[k]);
        const double cosine = factor[k * size + k] / length, sine = x[k] / length;
        for (size_t i = k; i < size; i++) {
            const double entry = factor[i * size + k];
            factor[i * size + k] = cosine * entry + sine * x[i];
            x[i] = cosine * x[i] - sine * entry;
        }
    }
}

/* The level's standard deviation at a point. `psi` has room for twice the terms, and gets them. */
static Status deviation_at(const Node *front, const double *t, double *psi, double *deviation)
{
    const size_t terms = front->pce->terms;
    TRY(pce_design_matrix(front->pce, 1, t, psi));
    double *whitened = memcpy(psi + terms, psi, terms * sizeof *psi);
    gram_whiten(terms, front->precision, whitened);
    *deviation = sqrt(dot(terms, whitened, whitened));
    return DALPCE_OK;
}

/* A run is far if its level is many times the usual deviation at the nearest quarter of the runs.
 */
static Status anchor_front(Node *front, size_t count, const double *t, Scratch *scratch)
{
    const size_t dim = front->pce->dim, terms = front->pce->terms, near = count / 4;
    double *size, *psi, deviation, log_usual = 0;
    size_t *order;
    TRY(SCRATCH(scratch, size, count));
    TRY(SCRATCH(scratch, order, count));
    TRY(SCRATCH(scratch, psi, 2 * terms));
    TRY(rank_by_level(front->pce, count, t, near, size, order));
    for (size_t k = 0; k < near; k++) {
        TRY(deviation_at(front, t + order[k] * dim, psi, &deviation));
        log_usual += log(hypot(deviation, front->width)) / (double)near;
    }
    for (size_t i = 0; i < count; i++) {
        if (!(size[i] > far_run_deviations * exp(log_usual)))
            continue;
        TRY(deviation_at(front, t + i * dim, psi, &deviation));
        if (deviation * anchored_deviations <= size[i])
            continue;
        for (size_t k = 0; k < terms; k++)
            psi[k] *= anchored_deviations / size[i];
        add_to_factor(terms, front->precision, psi);
    }
    return DALPCE_OK;
}

static bool passes(const Tree *tree, size_t node, const double *t)
{
    size_t at = 0;
    while (at != node && tree->node[at].kind != NODE_LEAF)
        at = tree->node[at].child[cut_side(&tree->node[at], t)];
    return at == node;
}

Status anchor_fronts(Tree *tree, const Design *design)
{
    Status status;
    const size_t dim = tree->dim, step = 1 + design->count / MOST_ANCHORING_RUNS;
    Scratch scratch = {0};
    double *t;
    TRY_DONE(SCRATCH(&scratch, t, MOST_ANCHORING_RUNS * dim));
    for (size_t node = 0; node < tree->count; node++) {
        size_t count = 0;
        for (size_t i = 0; tree->node[node].precision && i < design->count; i += step)
            if (design->state[i] == POINT_OK && passes(tree, node, design->t + i * dim))
                memcpy(t + count++ * dim, design->t + i * dim, dim * sizeof *t);
        if (count >= 4)
            TRY_DONE(anchor_front(&tree->node[node], count, t, &scratch));
    }
done:
    scratch_free(&scratch);
    return status;
}
