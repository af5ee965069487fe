/* The runs are y = Φw + noise of variance σ², and each coefficient wₘ has a normal prior of
 * variance σ² / αₘ. A term with an infinite αₘ is left out. With C = I + Σ φₘφₘᵀ / αₘ over the
 * other terms, sₘ = φₘᵀC⁻¹φₘ and qₘ = φₘᵀC⁻¹y, the probability of the runs depends on αₘ through
 *
 *     ℓ(αₘ) = ½ (log αₘ - log (αₘ + sₘ) + qₘ² / (σ² (αₘ + sₘ))).
 *
 * Its peak is at αₘ = sₘ / (r - 1) if r = qₘ² / (σ² sₘ) is above 1, and else at infinity. Each step
 * moves the α that gains the most there, so terms come and go (Tipping and Faul, 2003).
 *
 * The constant has a flat prior, so the columns are centred; they are also scaled to length 1. The
 * noise is not known: it is lowered in stages, and leave-one-out chooses among them. */
#include "learn/paper/common/bcs.h"

#include "pce/fit/fit.h"
#include "pce/kernels.h"

#include <math.h>
#include <string.h>

enum {
    STAGES = 80,         /* of the noise; the last is at round-off */
    STEPS_PER_TERM = 10, /* bounds the work of a stage that converges slowly */
    PATIENCE = 20,       /* terms past the best set, and half that set more, before giving up */
};

static const double noise_ratio = 0.5; /* nearer 1 tries more sets of terms, and takes longer */
static const double least_gain = 1e-3; /* in ℓ: less changes no set, and is not worth a step */
static const double least_s = 1e-10;   /* below it a column depends on those in the model */

#define LEFT_OUT SIZE_MAX

typedef struct SparsePosterior {
    const Selection *selection;
    size_t rows, terms, count, capacity;
    double *weight;     /* 1 / the length of each centred column; 0 for a constant one */
    double *s, *q;      /* of each term, with all of the model in C */
    size_t *place;      /* of each term in the model, or LEFT_OUT */
    size_t *term;       /* the model: `count` terms, with */
    double *alpha, *mu; /* their α and mean coefficients, */
    double *sigma;      /* the coefficients' covariance over σ², capacity × capacity, */
    double *gram;       /* and each one's products with all the columns, capacity × terms */
    double *v, *e, *centred;
} SparsePosterior;

static const double *column(const SparsePosterior *p, size_t term)
{
    return p->selection->matrix + term * p->rows;
}

static void centre(const SparsePosterior *p, const double *values)
{
    double mean = 0;
    for (size_t i = 0; i < p->rows; i++)
        mean += values[i] / (double)p->rows;
    for (size_t i = 0; i < p->rows; i++)
        p->centred[i] = values[i] - mean;
}

static void correlate(const SparsePosterior *p, const double *values, double scale, double *product)
{
    centre(p, values);
    for (size_t m = 0; m < p->terms; m++)
        product[m] = scale * p->weight[m] * dot(p->rows, column(p, m), p->centred);
}

static Status posterior_init(SparsePosterior *p, const Selection *selection, Scratch *scratch)
{
    const size_t terms = selection->terms, capacity = selection->path.capacity - 1;
    *p = (SparsePosterior){selection, selection->path.rows, terms, .capacity = capacity};
    TRY(SCRATCH(scratch, p->weight, 4 * terms + 3 * capacity + p->rows));
    p->s = p->weight + terms, p->q = p->s + terms, p->e = p->q + terms;
    p->alpha = p->e + terms, p->mu = p->alpha + capacity, p->v = p->mu + capacity;
    p->centred = p->v + capacity;
    TRY(SCRATCH(scratch, p->place, terms));
    TRY(SCRATCH(scratch, p->term, capacity));
    TRY(SCRATCH(scratch, p->sigma, capacity * capacity));
    TRY(SCRATCH(scratch, p->gram, capacity * terms));
    for (size_t m = 0; m < terms; m++) {
        centre(p, column(p, m));
        const double square = dot(p->rows, p->centred, p->centred);
        p->s[m] = square > 1e-13 * dot(p->rows, column(p, m), column(p, m));
        p->weight[m] = p->s[m] > 0 ? 1 / sqrt(square) : 0;
        p->place[m] = LEFT_OUT;
    }
    correlate(p, selection->path.y, 1, p->q);
    return DALPCE_OK;
}

/* Σ += κ v vᵀ and μ += step v, where e holds each column's product with the change's direction. */
static void update(SparsePosterior *p, double kappa, double step)
{
    for (size_t k = 0; k < p->count; k++)
        axpy(p->count, kappa * p->v[k], p->v, p->sigma + k * p->capacity);
    axpy(p->count, step, p->v, p->mu);
    memset(p->e, 0, p->terms * sizeof *p->e);
    for (size_t k = 0; k < p->count; k++)
        axpy(p->terms, p->v[k], p->gram + k * p->terms, p->e);
    for (size_t m = 0; m < p->terms; m++)
        p->s[m] -= kappa * p->e[m] * p->e[m];
    axpy(p->terms, -step, p->e, p->q);
}

static void add_term(SparsePosterior *p, size_t term, double alpha)
{
    const size_t last = p->count;
    double *products = p->gram + last * p->terms;
    correlate(p, column(p, term), p->weight[term], products);
    for (size_t k = 0; k < last; k++)
        p->e[k] = products[p->term[k]];
    for (size_t k = 0; k < last; k++)
        p->v[k] = -dot(last, p->sigma + k * p->capacity, p->e);
    for (size_t k = 0; k <= last; k++)
        p->sigma[k * p->capacity + last] = p->sigma[last * p->capacity + k] = 0;
    p->v[last] = 1, p->mu[last] = 0, p->alpha[last] = alpha;
    p->term[last] = term;
    p->place[term] = p->count++;
    const double variance = 1 / (alpha + p->s[term]);
    update(p, variance, variance * p->q[term]);
}

/* The last term of the model moves to its place. */
static void drop_term(SparsePosterior *p, size_t at)
{
    const size_t last = --p->count, size = p->capacity;
    p->place[p->term[last]] = at;
    p->place[p->term[at]] = LEFT_OUT;
    p->term[at] = p->term[last], p->alpha[at] = p->alpha[last], p->mu[at] = p->mu[last];
    memmove(p->gram + at * p->terms, p->gram + last * p->terms, p->terms * sizeof *p->gram);
    memmove(p->sigma + at * size, p->sigma + last * size, (last + 1) * sizeof *p->sigma);
    for (size_t k = 0; k < last; k++)
        p->sigma[k * size + at] = p->sigma[k * size + last];
}

static void change_term(SparsePosterior *p, size_t at, double alpha)
{
    memcpy(p->v, p->sigma + at * p->capacity, p->count * sizeof *p->v);
    const double kappa = -1 / (p->v[at] + 1 / (alpha - p->alpha[at]));
    update(p, kappa, kappa * p->mu[at]);
    p->alpha[at] = alpha;
    if (isinf(alpha))
        drop_term(p, at);
}

/* qₘ² / sₘ, the squares that a term explains, and sₘ. Both are without the term in C. */
static double relevance(const SparsePosterior *p, size_t term, double *s)
{
    const size_t at = p->place[term];
    const double variance = at == LEFT_OUT ? 1 : p->sigma[at * p->capacity + at];
    const double q = at == LEFT_OUT ? p->q[term] : p->mu[at] / variance;
    *s = at == LEFT_OUT ? p->s[term] : 1 / variance - p->alpha[at];
    return *s > least_s ? q * q / *s : 0;
}

/* What ℓ gains if a term's α moves to its peak. */
static double gain_of(const SparsePosterior *p, size_t term, double noise, double *alpha)
{
    const size_t at = p->place[term];
    double s;
    const double r = relevance(p, term, &s) / noise;
    *alpha = r > 1 ? s / (r - 1) : INFINITY;
    if (at == LEFT_OUT)
        return r > 1 && p->count < p->capacity ? (r - 1 - log(r)) / 2 : 0;
    if (r <= 1) /* however little it gains, the term must go */
        return least_gain * 2 + fmax(log1p(s / p->alpha[at]) - r * s / (p->alpha[at] + s), 0) / 2;
    const double ratio = r * p->alpha[at] / (p->alpha[at] + s);
    return (ratio - 1 - log(ratio)) / 2;
}

/* Returns whether a term came or went. */
static bool maximise(SparsePosterior *p, double noise)
{
    bool changed = false;
    for (size_t step = 0; step < STEPS_PER_TERM * (p->count + 10); step++) {
        size_t best = 0;
        double most = least_gain, best_alpha = 0;
        for (size_t m = 1; m < p->terms; m++) {
            double alpha;
            const double gain = gain_of(p, m, noise, &alpha);
            if (gain > most)
                most = gain, best = m, best_alpha = alpha;
        }
        if (best == 0)
            break;
        changed |= p->place[best] == LEFT_OUT || isinf(best_alpha);
        if (p->place[best] == LEFT_OUT)
            add_term(p, best, best_alpha);
        else
            change_term(p, p->place[best], best_alpha);
    }
    return changed;
}

/* The constant and the model's terms, the most relevant first. */
static void rank_terms(const SparsePosterior *p, size_t *order)
{
    double s;
    order[0] = 0;
    for (size_t k = 0; k < p->count; k++) {
        size_t at = k + 1;
        const double own = relevance(p, p->term[k], &s);
        for (; at > 1 && relevance(p, order[at - 1], &s) < own; at--)
            order[at] = order[at - 1];
        order[at] = p->term[k];
    }
}

Status bcs_relevant_terms(const Selection *selection, double noise, size_t *order, size_t *count)
{
    SparsePosterior p;
    Scratch scratch = {0};
    const Status status = posterior_init(&p, selection, &scratch);
    if (status == DALPCE_OK) {
        maximise(&p, noise);
        rank_terms(&p, order);
        *count = p.count + 1;
    }
    scratch_free(&scratch);
    return status;
}

static Status judge(const Selection *s, size_t count, const size_t *order, double *error)
{
    Status status;
    Scratch scratch = {0};
    Selection trial = {.terms = s->terms, .matrix = s->matrix, .corrected = s->corrected};
    TRY_DONE(SCRATCH(&scratch, trial.order, count));
    TRY_DONE(path_init(&trial.path, &scratch, s->path.rows, count, s->path.y));
    *error = selection_follow(&trial, count, order);
done:
    scratch_free(&scratch);
    return status;
}

/* The set of terms with the least leave-one-out error, over the stages of the noise. */
static Status find_best_set(SparsePosterior *p, size_t *order, size_t *best, size_t *count)
{
    double noise = 0, least = INFINITY;
    for (size_t m = 1; m < p->terms; m++)
        noise = fmax(noise, p->q[m] * p->q[m]);
    const double exact = FIT_ROUND_OFF * noise / (double)p->rows;
    for (size_t stage = 0; stage < STAGES && noise > 0 && least > exact; stage++) {
        noise *= noise_ratio;
        if (!maximise(p, noise))
            continue;
        double error;
        rank_terms(p, order);
        TRY(judge(p->selection, p->count + 1, order, &error));
        if (error < least || *count == 0) {
            least = error;
            *count = p->count + 1;
            memcpy(best, order, *count * sizeof *best);
        }
        if (p->count == p->capacity || p->count > *count + *count / 2 + PATIENCE)
            break;
    }
    return DALPCE_OK;
}

Status select_bcs(Selection *selection)
{
    Status status;
    Scratch scratch = {0};
    SparsePosterior p;
    size_t *order, count = 0;
    const size_t room = selection->path.capacity;
    TRY_DONE(posterior_init(&p, selection, &scratch));
    TRY_DONE(SCRATCH(&scratch, order, 2 * room));
    TRY_DONE(find_best_set(&p, order, order + room, &count));
    if (count > 1)
        selection_follow(selection, count, order + room);
    else /* no term is correlated with the runs, but a fit must have one */
        status = select_omp(selection);
done:
    scratch_free(&scratch);
    return status;
}
