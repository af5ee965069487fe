/* Forward selection by orthogonal least squares, from a pool of terms that grows as they are taken.
 *
 * A term is offered once the terms just below it are in use, so the basis deepens only along the
 * inputs and interactions that matter, and a few runs are never fitted by chance high terms. */
#include "pce/fit/growing.h"

#include "base/limits.h"
#include "pce/fit/path.h"
#include "pce/gram.h"
#include "pce/kernels.h"
#include "pce/terms.h"

#include <math.h>
#include <string.h>

typedef struct Offer {
    double *column;     /* NULL once it is taken or found useless */
    double whole, left; /* its squared length, and that outside the terms taken */
    double correlation; /* with the residual */
    double favour;      /* the prior's weight on its gain */
    bool taken;
} Offer;

typedef struct GrowingSelection {
    const GrowingFit *fit;
    size_t dim, rows;
    Scratch scratch;
    Path path;
    double *root_weight;
    double *s;    /* the scaled coordinates, by columns */
    double **psi; /* dim × (degree + 1) columns, each made when first needed */
    TermSet terms;
    Offer *offer;
    size_t most_offers;
    uint8_t *chosen; /* the multi-indices along the path */
} GrowingSelection;

static Status axis_column(GrowingSelection *s, size_t j, size_t degree, const double **column)
{
    const Pce *basis = s->fit->basis;
    const size_t row = j * (basis->degree + 1);
    double **psi = s->psi + row;
    for (size_t n = 0; !psi[degree]; n++) {
        if (psi[n + 1])
            continue;
        TRY(SCRATCH(&s->scratch, psi[n + 1], s->rows));
        const double a = basis->a[row + n], b = basis->b[row + n],
                     c = 1 / pce_divisor(basis->b[row + n + 1]);
        const double *x = s->s + j * s->rows, *now = psi[n], *before = psi[n ? n - 1 : 0];
        double *next = psi[n + 1];
        for (size_t i = 0; i < s->rows; i++)
            next[i] = ((x[i] - a) * now[i] - b * before[i]) * c;
    }
    *column = psi[degree];
    return DALPCE_OK;
}

static Status make_column(GrowingSelection *s, const uint8_t *index, double **made)
{
    double *column;
    TRY(SCRATCH(&s->scratch, column, s->rows));
    memcpy(column, s->root_weight, s->rows * sizeof *column);
    for (size_t j = 0; j < s->dim; j++) {
        const double *psi;
        if (index[j] == 0)
            continue;
        TRY(axis_column(s, j, index[j], &psi));
        for (size_t i = 0; i < s->rows; i++)
            column[i] *= psi[i];
    }
    *made = column;
    return DALPCE_OK;
}

static bool is_taken(const GrowingSelection *s, const uint8_t *index)
{
    const size_t k = terms_find(&s->terms, index);
    return k != NO_TERM && s->offer[k].taken;
}

/* The axes along which neither of the two terms below this one is taken. Two, since a function
 * that is even or odd skips every other degree. */
static size_t missing_parents(const GrowingSelection *s, uint8_t *index)
{
    size_t missing = 0;
    for (size_t j = 0; j < s->dim; j++) {
        const uint8_t degree = index[j];
        bool found = degree == 0;
        for (uint8_t step = 1; !found && step <= 2 && step <= degree; step++) {
            index[j] = (uint8_t)(degree - step);
            found = is_taken(s, index);
        }
        index[j] = degree;
        missing += !found;
    }
    return missing;
}

static Status consider(GrowingSelection *s, uint8_t *index, size_t step)
{
    size_t k = terms_find(&s->terms, index);
    if (k == NO_TERM ? s->terms.count == s->most_offers : !s->offer[k].column)
        return DALPCE_OK;
    const size_t missing = missing_parents(s, index);
    const double favour = (missing ? 0.5 : 1) * (step > 1 ? 0.35 : 1);
    if (k != NO_TERM) {
        s->offer[k].favour = fmax(s->offer[k].favour, favour);
        return DALPCE_OK;
    }
    /* Half of the pool is kept for terms with all their parents. */
    if (missing > (s->terms.count < s->most_offers / 2))
        return DALPCE_OK;
    Offer *offer = &s->offer[s->terms.count];
    TRY(terms_add(&s->terms, index));
    TRY(make_column(s, index, &offer->column));
    offer->favour = favour;
    offer->left = offer->whole = dot(s->rows, offer->column, offer->column);
    offer->correlation = dot(s->rows, offer->column, s->path.residual);
    for (k = 0; k < s->path.length; k++) {
        const double along = dot(s->rows, offer->column, s->path.q + k * s->rows);
        offer->left -= along * along;
    }
    return DALPCE_OK;
}

static Status offer_children(GrowingSelection *s, const uint8_t *parent)
{
    uint8_t index[LIMIT_INPUTS];
    memcpy(index, parent, s->dim);
    const bool constant = s->path.length == 1;
    for (size_t j = 0; j < s->dim; j++) {
        const size_t steps = constant || parent[j] > 0 || s->dim <= 4 ? 2 : 1;
        for (size_t step = 1; step <= steps && parent[j] + step <= s->fit->basis->degree; step++) {
            index[j] = (uint8_t)(parent[j] + step);
            TRY(consider(s, index, step));
        }
        if (parent[j] > 0) {
            index[j] = (uint8_t)(parent[j] - 1);
            TRY(consider(s, index, 1));
        }
        index[j] = parent[j];
    }
    return DALPCE_OK;
}

/* Taking a column c lowers the squared residual by (c·r)² / ‖c outside the path‖². */
static size_t best_offer(const GrowingSelection *s)
{
    size_t best = NO_TERM;
    double most = 0;
    for (size_t k = 0; k < s->terms.count; k++) {
        const Offer *o = &s->offer[k];
        if (!o->column || o->left < 1e-13 * o->whole)
            continue;
        const double gain = o->favour * o->correlation * o->correlation / o->left;
        if (gain > most) {
            most = gain;
            best = k;
        }
    }
    return best;
}

static Status take(GrowingSelection *s, size_t k)
{
    const size_t at = s->path.length;
    s->offer[k].taken = path_append(&s->path, s->offer[k].column);
    s->offer[k].column = NULL;
    if (!s->offer[k].taken)
        return DALPCE_OK;
    for (Offer *o = s->offer; o < s->offer + s->terms.count; o++) {
        if (!o->column)
            continue;
        const double along = dot(s->rows, o->column, s->path.q + at * s->rows);
        o->left -= along * along;
        o->correlation -= along * s->path.projection[at];
    }
    return offer_children(s, memcpy(s->chosen + at * s->dim, s->terms.index + k * s->dim, s->dim));
}

/* Leave-one-out does not see that the same runs chose the terms, nor how far the expansion swings
 * where there are no runs. The mean of the leverage h(t) = ψᵀ(AᵀA)⁻¹ψ measures that; over the whole
 * box it is the trace of (AᵀA)⁻¹. The luck in the choice grows as the logarithm of the terms on
 * offer, and so of the inputs. */
static double optimism(const GrowingSelection *s, size_t length, double probed_leverage)
{
    if (length >= s->rows)
        return 1;
    const double crowding = (double)s->rows / (double)(s->rows - length);
    const double boxed = s->fit->whole_box ? s->path.correction[length - 1] / crowding : 1;
    const double swing = fmax(fmax(boxed, 1 + probed_leverage) / crowding, 1);
    return pow(crowding, 1.8 + 0.6 * log((double)s->dim)) * pow(swing, 0.6);
}

static Status begin(GrowingSelection *s)
{
    const GrowingFit *fit = s->fit;
    const size_t dim = s->dim, rows = s->rows, width = fit->basis->degree + 1;
    const size_t capacity = size_max(size_min(fit->most_terms, rows * 3 / 4), 1);
    double *y, *ones;
    s->most_offers = 4 * dim + size_min(40 * dim * dim, 2000) + 2 * capacity;
    TRY(SCRATCH(&s->scratch, s->offer, s->most_offers));
    TRY(SCRATCH(&s->scratch, s->chosen, capacity * dim));
    TRY(SCRATCH(&s->scratch, s->root_weight, rows));
    TRY(SCRATCH(&s->scratch, s->s, rows * dim));
    TRY(SCRATCH(&s->scratch, s->psi, dim * width));
    TRY(SCRATCH(&s->scratch, y, rows));
    TRY(SCRATCH(&s->scratch, ones, rows));
    for (size_t i = 0; i < rows; i++) {
        ones[i] = 1;
        s->root_weight[i] = fit->weight ? sqrt(fit->weight[i]) : 1;
        y[i] = (fit->y[i] - fit->y[0]) * s->root_weight[i]; /* so that a constant is exact */
        for (size_t j = 0; j < dim; j++)
            s->s[j * rows + i] =
                (fit->t[i * dim + j] - fit->basis->center[j]) * fit->basis->scale[j];
    }
    for (size_t j = 0; j < dim; j++)
        s->psi[j * width] = ones;
    TRY(path_init(&s->path, &s->scratch, rows, capacity, y));
    /* Terms can pass through all the runs at one value of a discrete input. Those runs would then
     * show no error, however wrong the fit is between them. */
    for (size_t j = 0; j < dim; j++)
        s->path.tests_all |= width > 1 && fit->basis->b[j * width + width - 1] == 0;
    uint8_t constant[LIMIT_INPUTS] = {0};
    TRY(consider(s, constant, 1));
    return take(s, 0);
}

/* Walks on until the error is round-off or has stopped falling; gives the best length. */
static Status walk(GrowingSelection *s, size_t *best)
{
    const Path *path = &s->path;
    const double round_off = 1e-27 * dot(s->rows, s->fit->y, s->fit->y) / (double)s->rows;
    double least = path->loo[0] * optimism(s, 1, 0), mark = least;
    size_t marked = *best = 1;
    while (path->length < path->capacity && least > round_off &&
           path->length < marked + size_max(8 + s->dim / 2, marked / 4)) {
        const size_t k = best_offer(s);
        if (k == NO_TERM)
            break;
        TRY(take(s, k));
        const double error = path->loo[path->length - 1] * optimism(s, path->length, 0);
        if (error < least) {
            least = error;
            *best = path->length;
        }
        if (error < 0.9 * mark) {
            mark = error;
            marked = path->length;
        }
    }
    return DALPCE_OK;
}

/* Shortens the path to what is best when the probes' leverages count too: h = ‖R⁻ᵀψ‖². */
static Status probe(GrowingSelection *s, size_t *length, GrownFit *grown)
{
    const GrowingFit *fit = s->fit;
    const size_t count = fit->probes, longest = *length;
    double *psi, *column, least = INFINITY, mean = 0;
    Pce *terms;
    TRY(SCRATCH(&s->scratch, psi, count * longest));
    TRY(SCRATCH(&s->scratch, column, count));
    TRY(pce_with_terms(fit->basis, longest, s->chosen, NULL, &terms));
    const Status status = pce_design_matrix(terms, count, fit->probe_t, psi);
    pce_free(terms);
    TRY(status);
    grown->optimism = 1;
    for (size_t k = 0; k < longest; k++) {
        columns_times((Columns){psi, count, k + 1, count}, s->path.inverse + k * s->path.capacity,
                      column);
        for (size_t i = 0; i < count; i++)
            column[i] *= column[i];
        mean += dot(count, fit->probe_share, column);
        const double factor = optimism(s, k + 1, mean);
        if (!(s->path.loo[k] * factor < least))
            continue;
        least = s->path.loo[k] * factor;
        *length = k + 1;
        grown->optimism = factor;
    }
    return DALPCE_OK;
}

Status fit_growing_whole(const GrowingFit *fit, GrownFit *grown)
{
    Status status;
    const size_t dim = fit->basis->dim;
    GrowingSelection s = {.fit = fit, .dim = dim, .rows = fit->count, .terms = {.dim = dim}};
    size_t length;
    *grown = (GrownFit){.held_out = grown->held_out};
    TRY_DONE(begin(&s));
    TRY_DONE(walk(&s, &length));
    TRY_DONE(probe(&s, &length, grown));
    TRY_DONE(pce_with_terms(fit->basis, length, s.chosen, NULL, &grown->pce));
    path_solve(&s.path, length, grown->pce->coefficient, grown->held_out);
    grown->pce->coefficient[0] += fit->y[0];
    for (size_t i = 0; i < fit->count; i++)
        grown->held_out[i] = fit->y[i] - grown->held_out[i] / s.root_weight[i];
done:
    terms_free(&s.terms);
    scratch_free(&s.scratch);
    return status;
}
