#include "learn/paper/common/theta.h"

#include "pce/kernels.h"

#include <math.h>
#include <string.h>

/* Next to a failure the model may still work, and the surrogate is then at its worst. So candidates
 * there keep some hope, until a sixth of all runs have failed. With none they come last, and among
 * themselves go by distance. */
static const double some_hope = 0.05, no_hope = 1e-100;

/* Candidates, and what Θ needs of each. A run's label is its deviation |f̃ - μ|, with a minus sign
 * if it has failed. */
typedef struct Field {
    const ThetaDomain *subdomain;
    Proximity near;
    double *local; /* the candidates by rows, with the subdomain scaled to a unit cube */
    double *deviation;
    double *chance; /* 1, or the hope if the nearest finished run has failed */
} Field;

Status subdomain_set_runs(ThetaDomain *subdomain, const Design *design, size_t count,
                          const size_t *number, Scratch *scratch)
{
    const PointState order[] = {POINT_OK, POINT_FAILED, POINT_PENDING};
    size_t *const counted[] = {&subdomain->ok, &subdomain->failed, &subdomain->pending};
    double *u;
    TRY(SCRATCH(scratch, u, count * design->dim));
    subdomain->u = u;
    subdomain->hope = 5 * design->failed < design->ok ? some_hope : 0;
    for (size_t k = 0; k < 3; k++) {
        *counted[k] = 0;
        for (size_t i = 0; i < count; i++) {
            const size_t point = number ? number[i] : i;
            if (design->state[point] != order[k])
                continue;
            memcpy(u, design->u + point * design->dim, design->dim * sizeof *u);
            u += design->dim;
            ++*counted[k];
        }
    }
    return DALPCE_OK;
}

static void to_unit(const ThetaDomain *s, size_t count, const double *local, double *u)
{
    for (size_t i = 0, dim = s->space->dim; i < count; i++)
        for (size_t j = 0; j < dim; j++)
            u[i * dim + j] = s->lower[j] + local[i * dim + j] * (s->upper[j] - s->lower[j]);
}

static void to_local(const ThetaDomain *s, size_t count, const double *u, double *local)
{
    for (size_t i = 0, dim = s->space->dim; i < count; i++)
        for (size_t j = 0; j < dim; j++)
            local[i * dim + j] = (u[i * dim + j] - s->lower[j]) / (s->upper[j] - s->lower[j]);
}

static Status find_deviations(const ThetaDomain *s, size_t count, const double *u, Scratch *scratch,
                              double *deviation)
{
    double *x, *t = NULL;
    if (s->chart != CHART_UNIT) {
        TRY(SCRATCH(scratch, x, count * s->space->dim));
        TRY(SCRATCH(scratch, t, count * s->space->dim));
        space_from_chart(s->space, CHART_UNIT, count, u, x);
        space_to_chart(s->space, s->chart, count, x, t);
    }
    TRY(pce_evaluate(s->pce, count, t ? t : u, deviation));
    for (size_t i = 0; i < count; i++)
        deviation[i] = fabs(deviation[i] - s->mean);
    return DALPCE_OK;
}

static Status draw_candidates(Field *field, const CandidatePool *pool, size_t first, size_t count,
                              Scratch *scratch)
{
    const size_t dim = field->subdomain->space->dim;
    const size_t stride = (count + KERNEL_BLOCK - 1) / KERNEL_BLOCK * KERNEL_BLOCK;
    double *columns;
    TRY(SCRATCH(scratch, columns, (2 * dim + 4) * stride));
    field->local = columns + dim * stride;
    field->deviation = field->local + dim * stride;
    field->chance = field->deviation + 3 * stride;
    field->near = (Proximity){
        count, dim, stride, columns, field->deviation + stride, field->deviation + 2 * stride};
    pool_points(pool, dim, first, count, field->local);
    to_unit(field->subdomain, count, field->local, columns);
    TRY(find_deviations(field->subdomain, count, columns, scratch, field->deviation));
    for (size_t i = 0; i < count; i++) {
        field->near.square[i] = INFINITY;
        for (size_t j = 0; j < dim; j++)
            columns[j * stride + i] = field->local[i * dim + j];
    }
    return DALPCE_OK;
}

static Status meet_runs(Field *field, Scratch *scratch)
{
    const ThetaDomain *s = field->subdomain;
    const size_t dim = s->space->dim, finished = s->ok + s->failed, runs = finished + s->pending;
    double *local;
    TRY(SCRATCH(scratch, local, runs * (dim + 1)));
    double *label = local + runs * dim;
    to_local(s, runs, s->u, local);
    TRY(find_deviations(s, runs, s->u, scratch, label));
    for (size_t i = s->ok; i < finished; i++)
        label[i] = -label[i];
    kernels->approach(&field->near, finished, local, label);
    for (size_t i = 0; i < field->near.count; i++)
        field->chance[i] = signbit(field->near.label[i]) ? fmax(s->hope, no_hope) : 1;
    kernels->approach(&field->near, s->pending, local + finished * dim, label + finished);
    return DALPCE_OK;
}

/* By multiplication: the last bit of pow depends on the processor. */
static double volume_of(double square, size_t dim)
{
    double volume = dim % 2 ? sqrt(square) : 1;
    for (size_t power = dim / 2; power > 0; power /= 2, square *= square)
        volume *= power % 2 ? square : 1;
    return volume;
}

static Merit find_best(const Field *field)
{
    Merit best = {.theta = -INFINITY};
    for (size_t i = 0; i < field->near.count; i++) {
        const double room = field->chance[i] * volume_of(field->near.square[i], field->near.dim);
        const double theta = field->deviation[i] * fabs(field->near.label[i]) * room;
        const Merit merit = {theta > 0 && field->chance[i] > no_hope ? theta : 0, room, i};
        if (merit_exceeds(merit, best))
            best = merit;
    }
    return best;
}

Status theta_best(const ThetaDomain *subdomain, const CandidatePool *pool, size_t first,
                  size_t count, Merit *best)
{
    Status status;
    Scratch scratch = {0};
    Field field = {.subdomain = subdomain};
    TRY_DONE(draw_candidates(&field, pool, first, count, &scratch));
    TRY_DONE(meet_runs(&field, &scratch));
    *best = find_best(&field);
    best->candidate += first;
done:
    scratch_free(&scratch);
    return status;
}

Status theta_choose(const ThetaDomain *subdomain, const CandidatePool *pool, size_t count,
                    double *u)
{
    Status status;
    const size_t dim = subdomain->space->dim;
    Scratch scratch = {0};
    Field field = {.subdomain = subdomain};
    TRY_DONE(draw_candidates(&field, pool, 0, pool->size, &scratch));
    TRY_DONE(meet_runs(&field, &scratch));
    for (size_t i = 0; i < count; i++) {
        const size_t best = find_best(&field).candidate;
        to_unit(subdomain, 1, field.local + best * dim, u + i * dim);
        kernels->approach(&field.near, 1, field.local + best * dim, &field.deviation[best]);
    }
done:
    scratch_free(&scratch);
    return status;
}
