#include "pce/fit/fit.h"

#include "base/limits.h"

#include <string.h>

enum {
    SAMPLE_ROWS = 2048,  /* terms are chosen on a sample of this many rows, */
    SAMPLE_PER_TERM = 4, /* and this many more for each term */
    DEGREE_PATIENCE = 2, /* degrees that may bring no gain in a row, */
    CHEAP_TERMS = 300,   /* once the basis has more terms than this */
};

static bool is_constant(size_t count, const double *y)
{
    for (size_t i = 1; i < count; i++)
        if (y[i] != y[0])
            return false;
    return true;
}

static double variance_of(size_t count, const double *y)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < count; i++)
        sum += y[i];
    const double mean = sum / (double)count;
    for (size_t i = 0; i < count; i++)
        squares += (y[i] - mean) * (y[i] - mean);
    return squares / (double)count;
}

/* A sparse path leaves a run to spare, so that there is a leave-one-out error. */
static Status walk(const LeastSquares *problem, const FitOptions *options, Scratch *scratch,
                   Selection *s)
{
    const size_t rows = problem->count, terms = problem->basis->terms;
    const size_t capacity = size_min(terms, size_max(rows - 1, 2));
    double *matrix;
    TRY(SCRATCH(scratch, matrix, rows * terms));
    TRY(pce_design_matrix(problem->basis, rows, problem->t, matrix));
    *s = (Selection){.terms = terms, .matrix = matrix, .corrected = options->corrected};
    TRY(SCRATCH(scratch, s->order, capacity));
    TRY(path_init(&s->path, scratch, rows, capacity, problem->y));
    return options->select(s);
}

/* The expansion on the first `length` terms of the path. */
static Status expand(const Pce *basis, const Selection *s, size_t length, Scratch *scratch,
                     Pce **pce)
{
    const size_t dim = basis->dim;
    uint8_t *index;
    TRY(SCRATCH(scratch, index, length * dim));
    for (size_t k = 0; k < length; k++)
        memcpy(index + k * dim, basis->index + s->order[k] * dim, dim);
    TRY(pce_with_terms(basis, length, index, NULL, pce));
    path_solve(&s->path, length, (*pce)->coefficient, NULL);
    return DALPCE_OK;
}

static Status fit_on_path(const LeastSquares *problem, const FitOptions *options, Fit *fit)
{
    Status status;
    Scratch scratch = {0};
    Selection s;
    TRY_DONE(walk(problem, options, &scratch, &s));
    TRY_DONE(expand(problem->basis, &s, s.best, &scratch, &fit->pce));
    /* A line through two runs has no error of its own: that of their mean stands for it. */
    const size_t judged = size_min(s.best, problem->count - 1) - 1;
    fit->loo = s.path.loo[judged];
    fit->corrected = fit->loo * s.path.correction[judged];
done:
    scratch_free(&scratch);
    return status;
}

/* The terms that a path takes on a sample of the rows, in its order. The sample steps by the golden
 * ratio, so that it cannot fall in with the period of a grid. */
static Status choose_on_sample(const LeastSquares *problem, const FitOptions *options, size_t rows,
                               Pce **chosen)
{
    Status status;
    Scratch scratch = {0};
    Selection s;
    const size_t dim = problem->basis->dim;
    double *t, *y;
    TRY_DONE(SCRATCH(&scratch, t, rows * dim));
    TRY_DONE(SCRATCH(&scratch, y, rows));
    for (size_t i = 0; i < rows; i++) {
        const size_t row = (size_t)((i * 0x9e3779b9 & 0xffffffff) * problem->count >> 32);
        memcpy(t + i * dim, problem->t + row * dim, dim * sizeof *t);
        y[i] = problem->y[row];
    }
    TRY_DONE(walk(&(LeastSquares){problem->basis, rows, t, y}, options, &scratch, &s));
    status = expand(problem->basis, &s, s.path.length, &scratch, chosen);
done:
    scratch_free(&scratch);
    return status;
}

/* Q² Var y = mean of (rᵢ / (1 - hᵢ))². With so many rows, tr (AᵀA)⁻¹ is close to terms / rows. */
static Status fit_by_solver(const LeastSquares *problem, const LeastSquaresSolver *solver, Fit *fit)
{
    Status status;
    const size_t rows = problem->count;
    double *value, sum = 0;
    TRY(ALLOC(value, 2 * rows));
    TRY_DONE(pce_copy(problem->basis, &fit->pce));
    LeastSquaresSolution solution = {.coefficient = fit->pce->coefficient,
                                     .leverage = value + rows};
    TRY_DONE(solver->solve(solver->context, problem, NULL, &solution));
    TRY_DONE(pce_evaluate(fit->pce, rows, problem->t, value));
    for (size_t i = 0; i < rows; i++) {
        const double left_out = path_left_out(problem->y[i] - value[i], solution.leverage[i]);
        sum += left_out * left_out;
    }
    fit->loo = sum / (double)rows;
    fit->corrected = fit->loo * (double)(rows + solution.rank) / (double)(rows - solution.rank);
done:
    free(value);
    return status;
}

static Status fit_many_rows(const LeastSquares *problem, const FitOptions *options, size_t sample,
                            Fit *fit)
{
    Pce *chosen;
    TRY(choose_on_sample(problem, options, sample, &chosen));
    const LeastSquares reduced = {chosen, problem->count, problem->t, problem->y};
    FitOptions in_order = *options;
    in_order.select = options->select == select_all ? select_all : select_leading;
    const Status status = least_squares_is_large(&options->solver, problem->count, chosen->terms)
                              ? fit_by_solver(&reduced, &options->solver, fit)
                              : fit_on_path(&reduced, &in_order, fit);
    pce_free(chosen);
    return status;
}

Status fit_sparse(const LeastSquares *problem, const FitOptions *options, Fit *fit)
{
    const Pce *basis = problem->basis;
    *fit = (Fit){0};
    if (is_constant(problem->count, problem->y))
        return pce_with_terms(basis, 1, basis->index, problem->y, &fit->pce);
    fit->variance = variance_of(problem->count, problem->y);
    const size_t sample = SAMPLE_ROWS + SAMPLE_PER_TERM * basis->terms;
    const Status status = problem->count > 2 * sample ? fit_many_rows(problem, options, sample, fit)
                                                      : fit_on_path(problem, options, fit);
    if (status != DALPCE_OK) {
        pce_free(fit->pce);
        fit->pce = NULL;
    }
    return status;
}

Status fit_adaptive(const LeastSquares *problem, size_t lowest, const FitOptions *options, Fit *fit)
{
    Pce basis = *problem->basis;
    const LeastSquares leading = {&basis, problem->count, problem->t, problem->y};
    basis.terms = pce_count_terms(basis.dim, lowest);
    TRY(fit_sparse(&leading, options, fit));
    for (size_t p = lowest + 1, best = lowest;
         p <= basis.degree && fit->corrected > FIT_ROUND_OFF * fit->variance; p++) {
        Fit tried;
        basis.terms = pce_count_terms(basis.dim, p);
        if (p > best + DEGREE_PATIENCE && basis.terms > CHEAP_TERMS)
            break;
        const Status status = fit_sparse(&leading, options, &tried);
        if (status == DALPCE_OK && !(tried.corrected < fit->corrected)) {
            pce_free(tried.pce);
            continue;
        }
        pce_free(fit->pce);
        *fit = tried;
        best = p;
        TRY(status);
    }
    return DALPCE_OK;
}

Status fit_check_degree(size_t dim, size_t degree)
{
    if (degree > LIMIT_DEGREE)
        return FAIL(DALPCE_INVALID, "degree %zu is past the limit of %d", degree, LIMIT_DEGREE);
    if (pce_count_terms(dim, degree) > LIMIT_TERMS)
        return FAIL(DALPCE_INVALID, "degree %zu in %zu inputs is past the limit of %d terms",
                    degree, dim, LIMIT_TERMS);
    return DALPCE_OK;
}
