/* A growing fit to many rows. */
#include "pce/fit/growing.h"

#include "pce/fit/path.h"

#include <math.h>
#include <string.h>

enum { SAMPLE_ROWS = 1600, COLUMNS_AT_A_TIME = 16 };

static Status choose_terms(const GrowingFit *fit, Scratch *scratch, GrownFit *grown)
{
    const size_t dim = fit->basis->dim;
    double *t, *y, *weight;
    TRY(SCRATCH(scratch, t, SAMPLE_ROWS * dim));
    TRY(SCRATCH(scratch, y, SAMPLE_ROWS));
    TRY(SCRATCH(scratch, weight, SAMPLE_ROWS));
    for (size_t k = 0; k < SAMPLE_ROWS; k++) {
        /* One row of each stretch, at a place that does not keep step with the rows' own rhythms.
         */
        const size_t i = (k * fit->count + k * k * 7919 % (fit->count - SAMPLE_ROWS)) / SAMPLE_ROWS;
        memcpy(t + k * dim, fit->t + i * dim, dim * sizeof *t);
        y[k] = fit->y[i];
        weight[k] = fit->weight ? fit->weight[i] : 1;
    }
    GrowingFit sample = *fit;
    sample.count = SAMPLE_ROWS;
    sample.t = t;
    sample.y = y;
    sample.weight = weight;
    return fit_growing_whole(&sample, grown);
}

static Status solve_elsewhere(const GrowingFit *fit, Scratch *scratch, GrownFit *grown)
{
    const LeastSquares problem = {grown->pce, fit->count, fit->t, fit->y};
    LeastSquaresSolution solution = {.coefficient = grown->pce->coefficient};
    TRY(SCRATCH(scratch, solution.leverage, fit->count));
    TRY(fit->solver.solve(fit->solver.context, &problem, fit->weight, &solution));
    TRY(pce_evaluate(grown->pce, fit->count, fit->t, grown->held_out));
    for (size_t i = 0; i < fit->count; i++)
        grown->held_out[i] =
            fit->y[i] - path_left_out(fit->y[i] - grown->held_out[i], solution.leverage[i]);
    return DALPCE_OK;
}

/* Corrects the sample's coefficients by least squares on the residuals of all rows. */
static Status solve_here(const GrowingFit *fit, Scratch *scratch, GrownFit *grown)
{
    Pce *pce = grown->pce;
    const size_t rows = fit->count;
    Path path;
    double *residual, *root_weight, *columns, *correction;
    size_t *term;
    TRY(SCRATCH(scratch, residual, rows));
    TRY(SCRATCH(scratch, root_weight, rows));
    TRY(SCRATCH(scratch, columns, rows * COLUMNS_AT_A_TIME));
    TRY(SCRATCH(scratch, correction, pce->terms));
    TRY(SCRATCH(scratch, term, pce->terms));
    TRY(pce_evaluate(pce, rows, fit->t, residual));
    for (size_t i = 0; i < rows; i++) {
        root_weight[i] = fit->weight ? sqrt(fit->weight[i]) : 1;
        residual[i] = (fit->y[i] - residual[i]) * root_weight[i];
    }
    TRY(path_init(&path, scratch, rows, pce->terms, residual));
    for (size_t k = 0; k < pce->terms; k++) {
        if (k % COLUMNS_AT_A_TIME == 0) {
            Pce some = *pce;
            some.index += k * pce->dim;
            some.terms = size_min(COLUMNS_AT_A_TIME, pce->terms - k);
            TRY(pce_design_matrix(&some, rows, fit->t, columns));
        }
        double *column = columns + k % COLUMNS_AT_A_TIME * rows;
        for (size_t i = 0; i < rows; i++)
            column[i] *= root_weight[i];
        term[path.length] = k;
        path_append(&path, column);
    }
    path_solve(&path, path.length, correction, grown->held_out);
    for (size_t k = 0; k < path.length; k++)
        pce->coefficient[term[k]] += correction[k];
    for (size_t i = 0; i < rows; i++)
        grown->held_out[i] = fit->y[i] - grown->held_out[i] / root_weight[i];
    return DALPCE_OK;
}

Status fit_growing(const GrowingFit *fit, GrownFit *grown)
{
    if (fit->count < 3 * SAMPLE_ROWS / 2)
        return fit_growing_whole(fit, grown);
    Status status;
    Scratch scratch = {0};
    grown->pce = NULL;
    TRY_DONE(choose_terms(fit, &scratch, grown));
    if (fit->rough) {
        status = pce_evaluate(grown->pce, fit->count, fit->t, grown->held_out);
        goto done;
    }
    const double share = SAMPLE_ROWS / (double)fit->count;
    grown->optimism = pow(grown->optimism, share);
    const bool large = least_squares_is_large(&fit->solver, fit->count, grown->pce->terms);
    status = large ? solve_elsewhere(fit, &scratch, grown) : solve_here(fit, &scratch, grown);
done:
    if (status != DALPCE_OK) {
        pce_free(grown->pce);
        grown->pce = NULL;
    }
    scratch_free(&scratch);
    return status;
}
