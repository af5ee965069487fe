#include "pce/fit/selection.h"

#include "pce/kernels.h"

#include <float.h>
#include <math.h>

/* A path may go this many steps past its best length, and half that length more. */
enum { PATIENCE = 40 };

static const double *column(const Selection *s, size_t term)
{
    return s->matrix + term * s->path.rows;
}

static double error_at(const Selection *s, size_t length)
{
    return s->path.loo[length - 1] * (s->corrected ? s->path.correction[length - 1] : 1);
}

static bool take(Selection *s, size_t term)
{
    if (!path_append(&s->path, column(s, term)))
        return false;
    const size_t length = s->path.length;
    s->order[length - 1] = term;
    if (length <= 2 || error_at(s, length) < error_at(s, s->best))
        s->best = length;
    return true;
}

/* When only round-off is left of y, more terms would fit that. */
static bool is_exact(const Path *path)
{
    const double noise = 4 * DBL_EPSILON;
    return dot(path->rows, path->residual, path->residual) <=
           noise * noise * dot(path->length, path->projection, path->projection);
}

static bool goes_on(const Selection *s)
{
    const size_t length = s->path.length;
    return length < s->path.capacity && length < s->best + s->best / 2 + PATIENCE &&
           (length < 2 || !is_exact(&s->path));
}

/* Takes the constant, and gives 1 / the length of each column about its mean. That is 0 for a term
 * that is not to be had: here a constant one, and later each that has been tried. */
static void start(Selection *s, double *weight)
{
    const size_t n = s->path.rows;
    take(s, 0);
    for (size_t k = 1; k < s->terms; k++) {
        const double whole = dot(n, column(s, k), column(s, k));
        const double along = dot(n, column(s, k), s->path.q), square = whole - along * along;
        weight[k] = square > 1e-13 * whole ? 1 / sqrt(square) : 0;
    }
}

/* xₖᵀv for the centred columns xₖ of length 1. The mean of v is 0. */
static void correlate(const Selection *s, const double *weight, const double *v, double *product)
{
    for (size_t k = 1; k < s->terms; k++)
        product[k] = weight[k] > 0 ? weight[k] * dot(s->path.rows, column(s, k), v) : 0;
}

/* 0 if no term is left. */
static size_t most_correlated(size_t terms, const double *weight, const double *correlation)
{
    size_t best = 0;
    for (size_t k = 1; k < terms; k++)
        if (weight[k] > 0 && (best == 0 || fabs(correlation[k]) > fabs(correlation[best])))
            best = k;
    return best;
}

Status select_omp(Selection *s)
{
    double *weight;
    TRY(ALLOC(weight, 2 * s->terms));
    double *correlation = weight + s->terms;
    start(s, weight);
    for (bool changed = true; goes_on(s);) {
        if (changed)
            correlate(s, weight, s->path.residual, correlation);
        const size_t next = most_correlated(s->terms, weight, correlation);
        if (next == 0)
            break;
        weight[next] = 0;
        changed = take(s, next);
    }
    free(weight);
    return DALPCE_OK;
}

/* Least angle regression (Efron, Hastie, Johnstone and Tibshirani, 2004).
 *
 * All active columns have the correlation ±C with the residual. A step γ along the direction u
 * with xₖᵀu = ±1 for each of them lowers C by γ, and any other correlation cₖ by γ aₖ, where
 * aₖ = xₖᵀu. The next term is the first with |cₖ - γ aₖ| = C - γ.
 *
 * The path has the active columns as QR, so u = Qz with Rᵀz = d, dₖ = ±(length of column k). A new
 * column adds one entry to z and leaves the others. */
typedef struct Angles {
    double *weight, *c, *a, *d, *u;
    double level; /* C */
} Angles;

static void turn(const Selection *s, Angles *lar, double signed_length)
{
    const Path *path = &s->path;
    const size_t k = path->length - 1;
    lar->d[k] = signed_length;
    const double z = dot(k + 1, path->inverse + k * path->capacity, lar->d);
    axpy(path->rows, z, path->q + k * path->rows, lar->u);
    correlate(s, lar->weight, lar->u, lar->a);
}

/* Steps to the next term and returns it; 0 if none is left. */
static size_t advance(size_t terms, Angles *lar)
{
    size_t next = 0;
    double step = INFINITY;
    for (size_t k = 1; k < terms; k++) {
        const double up = 1 - lar->a[k], down = 1 + lar->a[k];
        const double rise = up > 0 ? (lar->level - lar->c[k]) / up : INFINITY;
        const double fall = down > 0 ? (lar->level + lar->c[k]) / down : INFINITY;
        const double meets = rise < fall ? rise : fall;
        if (lar->weight[k] > 0 && meets < step) {
            step = meets;
            next = k;
        }
    }
    if (next > 0 && step > 0) {
        axpy(terms, -step, lar->a, lar->c);
        lar->level -= step;
    }
    return next;
}

Status select_lar(Selection *s)
{
    Angles lar;
    TRY(ALLOC(lar.weight, 4 * s->terms + s->path.rows));
    lar.c = lar.weight + s->terms;
    lar.a = lar.c + s->terms;
    lar.d = lar.a + s->terms;
    lar.u = lar.d + s->terms;
    start(s, lar.weight);
    correlate(s, lar.weight, s->path.residual, lar.c);
    size_t next = most_correlated(s->terms, lar.weight, lar.c);
    lar.level = fabs(lar.c[next]);
    for (; next > 0 && goes_on(s); next = advance(s->terms, &lar)) {
        const double signed_length = copysign(1 / lar.weight[next], lar.c[next]);
        lar.weight[next] = 0;
        if (take(s, next))
            turn(s, &lar, signed_length);
    }
    free(lar.weight);
    return DALPCE_OK;
}

Status select_leading(Selection *s)
{
    for (size_t k = 0; k < s->terms; k++)
        take(s, k);
    return DALPCE_OK;
}

Status select_all(Selection *s)
{
    TRY(select_leading(s));
    s->best = s->path.length;
    return DALPCE_OK;
}

double selection_follow(Selection *s, size_t count, const size_t *term)
{
    for (size_t k = 0; k < count; k++)
        take(s, term[k]);
    return error_at(s, s->best);
}
