/* With aᵢ the basis at point i times its side, cᵢ its confidence and m = Aw the margins, follow
 * the central path of the linear programme
 *
 *     minimise Σ cᵢ ξᵢ   with   m + ξ = s,   s, ξ ≥ 0,   e·w = 1,
 *
 * by primal-dual Newton steps on αᵢ sᵢ = (1 - αᵢ) ξᵢ = τ. Here e is the difference of the two
 * sides' mean basis values, which fixes the scale and rules out a constant. If the points can be
 * separated, the path ends at the analytic centre, which maximises Σ cᵢ log mᵢ, and the Hessian
 * there measures what is still uncertain. Unlike the widest margin, that centre does not depend on
 * the basis, so it stays central when the points pin one part of the front far better than another.
 * A weak prior, stronger on higher degrees, holds what the points leave free. */
#include "pce/separator.h"

#include "base/memory.h"
#include "pce/gram.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 60 };
static const double least_tau = 1e-14;

typedef struct Barrier {
    Columns a;
    double *w, *e, *prior, *step, *along; /* one for each term */
    double *factor;
    double *c, *m, *s, *xi, *alpha, *beta; /* one for each point; beta = 1 - alpha */
    double *d, *pull, *change, *work;
    double confidence; /* Σ cᵢ */
    double tau;
} Barrier;

static Status allocate(Barrier *b, Scratch *scratch, size_t rows, size_t size)
{
    double **for_terms[] = {&b->e, &b->prior, &b->step, &b->along};
    double **for_points[] = {&b->c,    &b->m, &b->s,    &b->xi,     &b->alpha,
                             &b->beta, &b->d, &b->pull, &b->change, &b->work};
    for (size_t k = 0; k < sizeof for_terms / sizeof *for_terms; k++)
        TRY(SCRATCH(scratch, *for_terms[k], size));
    for (size_t k = 0; k < sizeof for_points / sizeof *for_points; k++)
        TRY(SCRATCH(scratch, *for_points[k], rows));
    return DALPCE_OK;
}

static Status set_up(Barrier *b, Scratch *scratch, const Labelled *points, const Pce *level)
{
    const size_t rows = points->count, size = level->terms;
    double *a, side_total[2] = {0};
    TRY(allocate(b, scratch, rows, size));
    TRY(SCRATCH(scratch, a, rows * size));
    TRY(pce_design_matrix(level, rows, points->t, a));
    b->a = (Columns){a, rows, size, rows};
    for (size_t i = 0; i < rows; i++) {
        b->c[i] = fabs(points->label[i]);
        side_total[points->label[i] > 0] += b->c[i];
    }
    b->confidence = side_total[0] + side_total[1];
    for (size_t i = 0; i < rows; i++) {
        b->work[i] = b->c[i] / side_total[points->label[i] > 0];
        b->d[i] = points->label[i] > 0 ? 1 : -1;
    }
    for (size_t k = 0; k < size; k++) {
        for (size_t i = 0; i < rows; i++)
            a[k * rows + i] *= b->d[i];
        b->prior[k] = 1;
        for (size_t j = 0; j < level->dim; j++)
            b->prior[k] = ldexp(b->prior[k], level->index[k * level->dim + j]);
    }
    columns_dot(b->a, b->work, b->e);
    return DALPCE_OK;
}

static double violation(const Barrier *b)
{
    double sum = 0;
    for (size_t i = 0; i < b->a.rows; i++)
        sum += b->m[i] < 0 ? -b->c[i] * b->m[i] : 0;
    return sum;
}

/* Puts the slacks and multipliers on the central path for the present margins. */
static bool start(Barrier *b)
{
    const size_t size = b->a.size;
    const bool warm = dot(size, b->e, b->w) > 0;
    if (!warm)
        memcpy(b->w, b->e, size * sizeof *b->w);
    const double scale = dot(size, b->e, b->w);
    if (!(scale > 1e-20))
        return false;
    for (size_t k = 0; k < size; k++)
        b->w[k] /= scale;
    columns_times(b->a, b->w, b->m);
    double nearest = INFINITY, worst = 0;
    for (size_t i = 0; i < b->a.rows; i++) {
        nearest = fmin(nearest, fabs(b->m[i]));
        worst = fmax(worst, -b->c[i] * b->m[i]);
    }
    const double tau = b->tau = warm ? fmax(fmin(fmax(worst, nearest) / 2, 0.2), least_tau) : 0.2;
    for (size_t i = 0; i < b->a.rows; i++) {
        const double m = fabs(b->m[i]), small = 2 * tau / (m + 2 * tau + hypot(m, 2 * tau));
        b->alpha[i] = b->m[i] > 0 ? small : 1 - small;
        b->beta[i] = b->m[i] > 0 ? 1 - small : small;
        b->s[i] = tau / b->alpha[i];
        b->xi[i] = tau / b->beta[i];
    }
    return true;
}

/* With D = 1/(ξ/β + s/α) and g = τ/α - τ/β - m: (Λ + AᵀCDA) Δw = AᵀC(α + Dg) - Λw, in e·Δw = 0.
 * Adding a multiple of eeᵀ changes nothing there, and removes the matrix's one weak direction. */
static void find_direction(Barrier *b)
{
    const size_t rows = b->a.rows, size = b->a.size;
    for (size_t i = 0; i < rows; i++) {
        const double over_alpha = 1 / b->alpha[i], over_beta = 1 / b->beta[i];
        b->d[i] = b->c[i] / (b->xi[i] * over_beta + b->s[i] * over_alpha);
        b->pull[i] = b->tau * (over_alpha - over_beta) - b->m[i];
        b->change[i] = b->c[i] * b->alpha[i] + b->d[i] * b->pull[i];
    }
    memset(b->factor, 0, size * size * sizeof *b->factor);
    gram_add(b->a, b->d, b->work, b->factor);
    columns_dot(b->a, b->change, b->step);
    double length = 0, trace = 0;
    for (size_t k = 0; k < size; k++)
        length += b->prior[k] * b->w[k] * b->w[k];
    for (size_t k = 0; k < size; k++) {
        const double prior = b->tau * (double)size * b->prior[k] / length;
        b->step[k] -= prior * b->w[k];
        trace += b->factor[k * size + k] += prior;
    }
    const double stiffness = trace / dot(size, b->e, b->e);
    for (size_t k = 0; k < size; k++)
        axpy(k + 1, stiffness * b->e[k], b->e, b->factor + k * size);
    gram_factor(size, 1e-14, b->factor);
    gram_solve(size, b->factor, b->step);
    gram_solve(size, b->factor, memcpy(b->along, b->e, size * sizeof *b->e));
    axpy(size, -dot(size, b->e, b->step) / dot(size, b->e, b->along), b->along, b->step);
}

static double steepest(double fall, double value, double change)
{
    return -change > fall * value ? -change / value : fall;
}

/* Goes along the direction as far as all stays positive. Returns the share of the full step, and
 * in `unrest` the largest relative change of a slack. */
static double advance(Barrier *b, double *unrest)
{
    double *d_alpha = b->pull, *d_s = b->d, *d_xi = b->work, fall = 0;
    columns_times(b->a, b->step, b->change);
    *unrest = 0;
    for (size_t i = 0; i < b->a.rows; i++) {
        d_alpha[i] = b->d[i] / b->c[i] * (b->pull[i] - b->change[i]);
        d_s[i] = (b->tau - b->s[i] * d_alpha[i]) / b->alpha[i] - b->s[i];
        d_xi[i] = (b->tau + b->xi[i] * d_alpha[i]) / b->beta[i] - b->xi[i];
        fall = steepest(steepest(fall, b->alpha[i], d_alpha[i]), b->beta[i], -d_alpha[i]);
        fall = steepest(steepest(fall, b->s[i], d_s[i]), b->xi[i], d_xi[i]);
        *unrest = steepest(*unrest, b->s[i], -fabs(d_s[i]));
    }
    const double share = fall > 0.95 ? 0.95 / fall : 1;
    axpy(b->a.size, share, b->step, b->w);
    axpy(b->a.rows, share, b->change, b->m);
    axpy(b->a.rows, share, d_alpha, b->alpha);
    axpy(b->a.rows, -share, d_alpha, b->beta);
    axpy(b->a.rows, share, d_s, b->s);
    axpy(b->a.rows, share, d_xi, b->xi);
    return share;
}

static double mean_gap(const Barrier *b)
{
    double sum = 0;
    for (size_t i = 0; i < b->a.rows; i++)
        sum += b->c[i] * (b->alpha[i] * b->s[i] + b->beta[i] * b->xi[i]);
    return sum / (2 * b->confidence);
}

/* τ has fallen far enough when every margin is well above it, or when what is violated outweighs
 * the barrier, which shows that it will stay so. */
static bool at_path_end(const Barrier *b, double gap)
{
    double nearest = INFINITY;
    for (size_t i = 0; i < b->a.rows; i++)
        nearest = b->m[i] < nearest ? b->m[i] : nearest;
    return nearest > 5 * gap || violation(b) > 0.5 * gap * b->confidence || gap < 2 * least_tau;
}

static void follow_path(Barrier *b)
{
    bool ending = false;
    for (int k = 0; k < MOST_STEPS; k++) {
        double unrest;
        find_direction(b);
        const double share = advance(b, &unrest), gap = mean_gap(b);
        if (ending && share == 1 && unrest < 0.5)
            return;
        ending = at_path_end(b, gap);
        if (k + 1 < MOST_STEPS)
            b->tau = ending ? gap
                            : fmax(gap * (share > 0.7   ? 0.1
                                          : share > 0.3 ? 0.3
                                                        : 0.6),
                                   least_tau);
    }
}

Status separator_fit(const Labelled *points, Pce *level, double *precision, double *misfit)
{
    Status status;
    const size_t size = level->terms;
    Scratch scratch = {0};
    Barrier b = {.w = level->coefficient, .factor = precision};
    TRY_DONE(set_up(&b, &scratch, points, level));
    *misfit = INFINITY;
    if (!start(&b))
        goto done;
    follow_path(&b);
    for (size_t k = 0; k < size * size; k++)
        precision[k] /= sqrt(b.tau);
    if (!isfinite(dot(size, b.w, b.w)))
        goto done;
    *misfit = 0;
    for (size_t i = 0; i < points->count; i++)
        *misfit += b.m[i] > 0 ? 0 : b.c[i];
done:
    scratch_free(&scratch);
    return status;
}

Status rank_by_level(const Pce *level, size_t count, const double *t, size_t rank, double *size,
                     size_t *order)
{
    TRY(pce_evaluate(level, count, t, size));
    for (size_t i = 0; i < count; i++) {
        order[i] = i;
        size[i] = fabs(size[i]);
    }
    select_middle(order, size, 1, 0, rank, count);
    return DALPCE_OK;
}
