/* Bayesian classification, by expectation propagation.
 *
 * The coefficients w have independent normal priors, with a variance for each degree. With aᵢ the
 * basis at point i times its side, the point's margin is mᵢ = aᵢ·w, and its label has the
 * likelihood
 *
 *     εᵢ + (1 - 2εᵢ) Φ(mᵢ / σ).
 *
 * Here εᵢ is the chance that the label is wrong, and σ is the width of what the polynomial cannot
 * follow. Each likelihood is replaced by a site, exp(-τᵢ mᵢ² / 2 + νᵢ mᵢ), which in turn is chosen
 * to match the first two moments of mᵢ. The covariance is kept as a square root S, since runs can
 * fix a front to more than half the digits of a double.
 *
 * The variances and σ are those that make the labels most probable. */
#include "pce/level/separator.h"

#include "base/limits.h"
#include "base/memory.h"
#include "pce/gram.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"

#include <math.h>
#include <string.h>

/* The chance that a label of full confidence is wrong. With more, a front ignores runs that it
 * could have followed; with less, it bends to reach a stray one. */
static const double least_flip = 1e-3;

/* Each degree is expected to hold this share of the variance of the one below, with the weight of
 * so many observed coefficients. A larger share learns curved fronts sooner, and flat ones later.
 */
static const double degree_decay = 0.06;
static const double decay_weight = 1;

/* σ starts here and falls by this factor after so many sweeps over the points. A smaller factor
 * is steadier, and costs time. One sweep would leave the cost too high. */
enum { SWEEPS = 2 };
static const double first_width = 0.05;
static const double width_factor = 4;
static const double least_width = 1e-13;

/* A smaller σ is preferred unless it costs this much more. The cost may rise for a while before σ
 * reaches the scale of the points nearest the front, so the search goes on until it has risen by
 * the second number for each term. */
static const double cost_tolerance = 0.5, rise_for_a_term = 3;

/* A point this many standard deviations inside its side has no effect. */
static const double idle_score = 3.5;

enum { DEGREES = LIMIT_DEGREE + 1 };

/* All that a posterior follows from. */
typedef struct Sites {
    double *tau, *nu;
    double variance[DEGREES], width, cost;
} Sites;

typedef struct LevelPosterior {
    size_t count, size, length; /* points, terms, and the length of a row of S */
    double *a, *flip;           /* a row and a value for each point */
    size_t *degree;             /* of each term */
    double terms_of[DEGREES];
    Sites sites, best;
    double *mean;
    double *root, *transposed; /* S and Sᵀ, by rows */
    double *deviation;         /* of each margin, when it was last found */
    double *v, *pull, *work;   /* Sᵀa and SSᵀa */
    double log_shrink;         /* log det of the prior's covariance over the posterior's */
    double finest;             /* the least standard deviation of a margin that has an effect */
} LevelPosterior;

static Status set_up(LevelPosterior *p, Scratch *scratch, const Labelled *points, const Pce *level)
{
    const size_t count = p->count, size = p->size;
    double *columns, **for_points[] = {&p->flip,     &p->deviation, &p->sites.tau,
                                       &p->sites.nu, &p->best.tau,  &p->best.nu};
    for (size_t k = 0; k < sizeof for_points / sizeof *for_points; k++)
        TRY(SCRATCH(scratch, *for_points[k], count));
    TRY(SCRATCH(scratch, columns, count * size));
    TRY(SCRATCH(scratch, p->a, count * size));
    TRY(SCRATCH(scratch, p->degree, size));
    p->length = (size + ROW_PADDING - 1) / ROW_PADDING * ROW_PADDING;
    TRY(SCRATCH(scratch, p->root, size * p->length));
    TRY(SCRATCH(scratch, p->transposed, size * p->length));
    TRY(SCRATCH(scratch, p->v, p->length));
    TRY(SCRATCH(scratch, p->pull, p->length));
    TRY(SCRATCH(scratch, p->work, p->length));
    TRY(pce_design_matrix(level, count, points->t, columns));
    for (size_t i = 0; i < count; i++) {
        p->deviation[i] = INFINITY;
        p->flip[i] = least_flip + pow(1 - fabs(points->label[i]), 3) / 2 * (1 - 2 * least_flip);
        for (size_t k = 0; k < size; k++)
            p->a[i * size + k] =
                points->label[i] > 0 ? columns[k * count + i] : -columns[k * count + i];
    }
    for (size_t k = 0; k < size; k++) {
        for (size_t j = 0; j < level->dim; j++)
            p->degree[k] += level->index[k * level->dim + j];
        p->terms_of[p->degree[k]]++;
    }
    p->sites.variance[0] = 1;
    for (size_t n = 1; p->terms_of[n] > 0; n++)
        p->sites.variance[n] = pow(degree_decay, (double)n - 1) / p->terms_of[n];
    return DALPCE_OK;
}

/* The mean and variance of point i's margin. It leaves Sᵀa in `v`. */
static void margin_moments(LevelPosterior *p, size_t i, double *mean, double *variance)
{
    const double *a = p->a + i * p->size;
    kernels->combine_rows(p->size, p->length, p->root, a, p->v);
    *mean = dot(p->size, a, p->mean);
    *variance = dot(p->length, p->v, p->v);
}

/* Multiplies the posterior by exp(-τ m² / 2 + ν m), for the margin whose moments were last taken.
 * This is Potter's update of a square root. */
static void absorb(LevelPosterior *p, double mean, double variance, double tau, double nu)
{
    const size_t size = p->size;
    const double shrink = 1 + tau * variance, step = tau / (shrink + sqrt(shrink));
    kernels->combine_rows(size, p->length, p->transposed, p->v, p->pull);
    axpy(size, (nu - tau * mean) / shrink, p->pull, p->mean);
    for (size_t k = 0; k < size; k++)
        p->work[k] = -step * p->v[k];
    kernels->add_outer(size, p->length, p->pull, p->work, p->root);
    kernels->add_outer(size, p->length, p->work, p->pull, p->transposed);
    p->log_shrink += log(shrink);
}

static void posterior_from_sites(LevelPosterior *p)
{
    const size_t size = p->size;
    memset(p->mean, 0, size * sizeof *p->mean);
    memset(p->root, 0, size * p->length * sizeof *p->root);
    memset(p->transposed, 0, size * p->length * sizeof *p->transposed);
    for (size_t k = 0; k < size; k++)
        p->root[k * p->length + k] = p->transposed[k * p->length + k] =
            sqrt(p->sites.variance[p->degree[k]]);
    p->log_shrink = 0;
    for (size_t i = 0; i < p->count; i++) {
        double mean, variance;
        if (p->sites.nu[i] == 0 && p->sites.tau[i] == 0)
            continue;
        margin_moments(p, i, &mean, &variance);
        absorb(p, mean, variance, p->sites.tau[i], p->sites.nu[i]);
    }
}

/* Matches site i to its likelihood, under the cavity: the posterior without that site. Returns the
 * logarithm of the likelihood's mean over the site's, which is its part of the evidence. */
static double update_site(LevelPosterior *p, size_t i)
{
    double mean, variance, *tau = &p->sites.tau[i], *nu = &p->sites.nu[i];
    if (*tau == 0 && *nu == 0 &&
        dot(p->size, p->a + i * p->size, p->mean) > idle_score * p->deviation[i])
        return 0;
    margin_moments(p, i, &mean, &variance);
    const double kept = fmax(1 - *tau * variance, 1e-6);
    const double cavity_variance = variance / kept, cavity_mean = (mean - *nu * variance) / kept;
    const double deviation = sqrt(cavity_variance + p->sites.width * p->sites.width),
                 z = cavity_mean / deviation;
    p->deviation[i] = deviation;
    if (z > idle_score && *tau == 0 && *nu == 0)
        return 0;
    const double sure = 1 - 2 * p->flip[i], mass = p->flip[i] + sure * erfc(-z * M_SQRT1_2) / 2;
    const double ratio = z > idle_score ? 0 : sure * exp(-z * z / 2) / sqrt(2 * M_PI) / mass;
    /* A site may not widen the posterior, which keeps every cavity proper. */
    const double narrowing =
        fmin(fmax(ratio * (z + ratio), 0) / (deviation * deviation), 0.999 / cavity_variance);
    const double new_tau = narrowing / (1 - narrowing * cavity_variance),
                 shrink = 1 + new_tau * cavity_variance;
    const double new_nu = new_tau * cavity_mean + shrink * ratio / deviation;
    if (1 + (new_tau - *tau) * variance > 1e-6) {
        absorb(p, mean, variance, new_tau - *tau, new_nu - *nu);
        *tau = new_tau;
        *nu = new_nu;
    }
    p->finest = fmin(p->finest, sqrt(cavity_variance));
    const double own = 1 + *tau * cavity_variance;
    const double exponent =
        (2 * cavity_mean * *nu + *nu * *nu * cavity_variance - *tau * cavity_mean * cavity_mean) /
        own;
    return log(mass) + (log(own) - exponent) / 2;
}

static void sweep(LevelPosterior *p)
{
    double evidence = 0;
    p->finest = INFINITY;
    for (size_t i = 0; i < p->count; i++)
        evidence += update_site(p, i);
    for (size_t i = 0; i < p->count; i++)
        evidence += p->sites.nu[i] * dot(p->size, p->a + i * p->size, p->mean) / 2;
    p->sites.cost = p->log_shrink / 2 - evidence;
}

/* MacKay's update: the sum of a degree's squared coefficients, over the number of them that the
 * points have determined. The scale of w means nothing, so the first degree's variance stays. */
static void update_variances(LevelPosterior *p)
{
    double square[DEGREES] = {0}, determined[DEGREES] = {0}, *variance = p->sites.variance;
    for (size_t k = 0; k < p->size; k++) {
        const double *row = p->root + k * p->length, left = dot(p->size, row, row);
        square[p->degree[k]] += p->mean[k] * p->mean[k];
        determined[p->degree[k]] += fmax(1 - left / variance[p->degree[k]], 0);
    }
    for (size_t n = 2; n < DEGREES && p->terms_of[n] > 0; n++) {
        const double expected =
            degree_decay * variance[n - 1] * p->terms_of[n - 1] / p->terms_of[n];
        variance[n] = (decay_weight * expected + square[n]) / (decay_weight + determined[n]);
    }
}

static void copy_sites(size_t count, const Sites *from, Sites *to)
{
    memcpy(to->tau, from->tau, count * sizeof *to->tau);
    memcpy(to->nu, from->nu, count * sizeof *to->nu);
    memcpy(to->variance, from->variance, sizeof to->variance);
    to->width = from->width;
    to->cost = from->cost;
}

/* Ends when σ is too small to matter, or clearly too small for this form. */
static void anneal(LevelPosterior *p)
{
    p->best.cost = INFINITY;
    p->sites.width = first_width;
    while (p->sites.width > least_width) {
        posterior_from_sites(p);
        for (int k = 0; k < SWEEPS; k++)
            sweep(p);
        if (p->sites.cost < p->best.cost + cost_tolerance)
            copy_sites(p->count, &p->sites, &p->best);
        if (!(p->sites.cost < p->best.cost + rise_for_a_term * (double)p->size) ||
            p->sites.width < p->finest * 0.5)
            break;
        update_variances(p);
        p->sites.width /= width_factor;
    }
    if (isfinite(p->best.cost))
        copy_sites(p->count, &p->best, &p->sites);
    posterior_from_sites(p);
}

/* Scaling w does not move the front, so nearly all of the variance along w is taken out. What is
 * left keeps the matrix regular. Only Sᵀ is changed. */
static void remove_scale(LevelPosterior *p)
{
    const size_t size = p->size;
    for (size_t k = 0; k < size; k++)
        p->v[k] = p->mean[k] / p->sites.variance[p->degree[k]];
    const double length = dot(size, p->v, p->mean);
    for (size_t k = 0; k < size; k++)
        axpy(size, -0.999 * dot(size, p->v, p->transposed + k * p->length) / length, p->mean,
             p->transposed + k * p->length);
}

/* Gram-Schmidt on the rows of S, from the last, gives the upper triangle U with UUᵀ = SSᵀ. Then
 * L = U⁻ᵀ. */
static Status write_precision(const LevelPosterior *p, Scratch *scratch, double *precision)
{
    const size_t size = p->size;
    double *row, *upper; /* `upper` holds Uᵀ, by rows */
    TRY(SCRATCH(scratch, row, size * size));
    TRY(SCRATCH(scratch, upper, size * size));
    for (size_t k = 0; k < size; k++)
        for (size_t m = 0; m < size; m++)
            row[k * size + m] = p->transposed[m * p->length + k];
    for (size_t k = size; k-- > 0;) {
        const double *own = row + k * size,
                     length = upper[k * size + k] = sqrt(dot(size, own, own) + 1e-40);
        for (size_t m = 0; m < k; m++) {
            upper[k * size + m] = dot(size, own, row + m * size) / length;
            axpy(size, -upper[k * size + m] / length, own, row + m * size);
        }
    }
    for (size_t k = 0; k < size; k++) {
        memset(p->v, 0, size * sizeof *p->v);
        p->v[k] = 1;
        gram_whiten(size, upper, p->v);
        for (size_t m = 0; m < size; m++)
            precision[m * size + k] = p->v[m];
    }
    return DALPCE_OK;
}

Status separator_fit(const Labelled *points, Pce *level, double *precision, Separation *separation)
{
    Status status;
    Scratch scratch = {0};
    LevelPosterior p = {.count = points->count, .size = level->terms, .mean = level->coefficient};
    TRY_DONE(set_up(&p, &scratch, points, level));
    anneal(&p);
    *separation = (Separation){INFINITY, INFINITY, p.sites.width};
    const double length = dot(p.size, p.mean, p.mean);
    if (!(isfinite(length) && length > 0))
        goto done;
    remove_scale(&p);
    TRY_DONE(write_precision(&p, &scratch, precision));
    separation->cost = p.best.cost;
    separation->misfit = 0;
    for (size_t i = 0; i < p.count; i++)
        separation->misfit +=
            dot(p.size, p.a + i * p.size, p.mean) > 0 ? 0 : fabs(points->label[i]);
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
