#include "learn/hp/search/guess.h"

#include "base/random.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"
#include "pce/separator.h"

#include <math.h>
#include <string.h>

enum { BINS = 16, MOST_TERMS = 36 };

/* The richest quadratic that leaves several runs for each term on each side of a cut. */
static Form choose_form(size_t dim, size_t runs)
{
    const size_t most = size_min(size_max(MOST_TERMS, dim + 11), runs / 6);
    Form form = {2, size_min(dim, 8), true};
    while (form.curved > 0 && form_count_terms(form, dim) > most)
        form.curved--;
    return form.curved > 0 ? form : (Form){.degree = 1};
}

/* The worst-fitted runs, which may be all that there is of a small branch, and a random rest. */
static Status choose_runs(Scratch *scratch, const Cell *leaf, const Sample *sample, size_t count,
                          size_t **chosen)
{
    double *key;
    TRY(SCRATCH(scratch, *chosen, leaf->count));
    TRY(SCRATCH(scratch, key, leaf->count));
    for (size_t i = 0; i < leaf->count; i++) {
        (*chosen)[i] = i;
        key[i] = -fabs(sample->y[leaf->run[i]] - leaf->held_out[i]);
    }
    if (count == leaf->count)
        return DALPCE_OK;
    select_middle(*chosen, key, 1, 0, count / 8, leaf->count);
    random_fill((Random){sample->seed, RANDOM_CANDIDATES, sample->count}, 0, leaf->count, key);
    select_middle(*chosen, key, 1, count / 8, count, leaf->count);
    return DALPCE_OK;
}

Status sketch_init(Sketch *sketch, Scratch *scratch, const Cell *leaf, const Region *region)
{
    const Sample *sample = region->sample;
    const size_t dim = sample->dim, count = size_min(leaf->count, 120 + 40 * dim);
    double importance[LIMIT_INPUTS], *a;
    size_t *chosen, *run;
    *sketch = (Sketch){.dim = dim, .count = count};
    TRY(choose_runs(scratch, leaf, sample, count, &chosen));
    TRY(SCRATCH(scratch, run, count));
    TRY(SCRATCH(scratch, sketch->y, count));
    TRY(SCRATCH(scratch, sketch->residual, count));
    for (size_t i = 0; i < count; i++) {
        run[i] = leaf->run[chosen[i]];
        sketch->mean += sample->y[run[i]] / (double)count;
    }
    for (size_t i = 0; i < count; i++)
        sketch->y[i] = sample->y[run[i]] - sketch->mean;
    sketch->deviation = sqrt(dot(count, sketch->y, sketch->y) / (double)count + sample->resolution);
    for (size_t i = 0; i < count; i++) {
        sketch->y[i] /= sketch->deviation;
        sketch->residual[i] = (sample->y[run[i]] - leaf->held_out[chosen[i]]) / sketch->deviation;
    }
    TRY(sample_gather(sample, scratch, count, run, &sketch->t));
    pce_partial_variances(leaf->pce, NULL, importance);
    TRY(region_polynomial(region, choose_form(dim, count), importance, &sketch->form));
    TRY(SCRATCH(scratch, a, count * sketch->form->terms));
    sketch->a = (Columns){a, count, sketch->form->terms, count};
    return pce_design_matrix(sketch->form, count, sketch->t, a);
}

/* The runs along one axis, in bins. With y as a last column, the last pivot of the Cholesky factor
 * of the Gram matrix is the residual of the least-squares fit. */
typedef struct Scan {
    const Sketch *sketch;
    size_t size;
    size_t *order;
    double *sorted, *below, *whole, *factor;
} Scan;

static double side_residual(Scan *scan, size_t runs, size_t side)
{
    const size_t size = scan->size;
    if (runs < size + 1)
        return INFINITY;
    for (size_t k = 0; k < size * size; k++)
        scan->factor[k] = side ? scan->whole[k] - scan->below[k] : scan->below[k];
    gram_factor(size, 1e-10, scan->factor);
    const double crowded = scan->factor[size * size - 1] * (double)runs / (double)(runs + 1 - size);
    return crowded * crowded;
}

static void sort_into_bins(size_t *order, const double *key, size_t stride, size_t count,
                           size_t first, size_t last)
{
    if (last - first < 2)
        return;
    const size_t middle = (first + last) / 2;
    if (last * count / BINS > first * count / BINS)
        select_middle(order, key, stride, first * count / BINS, middle * count / BINS,
                      last * count / BINS);
    sort_into_bins(order, key, stride, count, first, middle);
    sort_into_bins(order, key, stride, count, middle, last);
}

static PlaneGuess scan_axis(Scan *scan, size_t axis)
{
    const Sketch *sketch = scan->sketch;
    const size_t count = sketch->count, size = scan->size, dim = sketch->dim;
    sort_into_bins(scan->order, sketch->t + axis, dim, count, 0, BINS);
    for (size_t k = 0; k < size; k++) {
        const double *column = k + 1 < size ? sketch->a.value + k * count : sketch->y;
        for (size_t i = 0; i < count; i++)
            scan->sorted[k * count + i] = column[scan->order[i]];
    }
    memset(scan->below, 0, size * size * sizeof *scan->below);
    PlaneGuess best = {axis, 0, INFINITY};
    for (size_t bin = 1; bin < BINS; bin++) {
        const size_t begin = (bin - 1) * count / BINS, end = bin * count / BINS;
        gram_add((Columns){scan->sorted + begin, end - begin, size, count}, NULL, NULL,
                 scan->below);
        const double lopsided = fabs(2.0 * (double)bin / BINS - 1);
        const double residual =
            (side_residual(scan, end, 0) + side_residual(scan, count - end, 1)) *
            (1 + 0.3 * lopsided * lopsided);
        if (!(residual < best.residual))
            continue;
        best = (PlaneGuess){axis, INFINITY, residual};
        for (size_t i = end; i < count; i++)
            best.cut = fmin(best.cut, sketch->t[scan->order[i] * dim + axis]);
    }
    return best;
}

Status guess_planes(const Sketch *sketch, PlaneGuess best[2])
{
    Status status;
    const size_t count = sketch->count, size = sketch->a.size + 1;
    Scratch scratch = {0};
    Scan scan = {.sketch = sketch, .size = size};
    TRY_DONE(SCRATCH(&scratch, scan.order, count));
    TRY_DONE(SCRATCH(&scratch, scan.sorted, count * size));
    TRY_DONE(SCRATCH(&scratch, scan.below, size * size));
    TRY_DONE(SCRATCH(&scratch, scan.whole, size * size));
    TRY_DONE(SCRATCH(&scratch, scan.factor, size * size));
    for (size_t i = 0; i < count; i++)
        scan.order[i] = i;
    memcpy(scan.sorted, sketch->a.value, count * (size - 1) * sizeof *scan.sorted);
    memcpy(scan.sorted + count * (size - 1), sketch->y, count * sizeof *scan.sorted);
    gram_add((Columns){scan.sorted, count, size, count}, NULL, NULL, scan.whole);
    best[0] = best[1] = (PlaneGuess){.residual = INFINITY};
    for (size_t j = 0; j < sketch->dim; j++) {
        const PlaneGuess guess = scan_axis(&scan, j);
        if (guess.residual < best[0].residual) {
            best[1] = best[0];
            best[0] = guess;
        } else if (guess.residual < best[1].residual) {
            best[1] = guess;
        }
    }
done:
    scratch_free(&scratch);
    return status;
}

/* Through the median of the runs nearest the front, across the input along which they spread most.
 */
Status guess_halving(const Cell *front, const Sample *sample, PlaneGuess *plane)
{
    Status status;
    const size_t dim = sample->dim, near = front->count / 4;
    Scratch scratch = {0};
    double *t, *level, widest = 0;
    size_t *order;
    TRY_DONE(sample_gather(sample, &scratch, front->count, front->run, &t));
    TRY_DONE(SCRATCH(&scratch, level, front->count));
    TRY_DONE(SCRATCH(&scratch, order, front->count));
    TRY_DONE(rank_by_level(front->pce, front->count, t, near, level, order));
    for (size_t j = 0; j < dim && near >= 4; j++) {
        double quartile[3];
        for (size_t k = 0; k < 3; k++) {
            select_middle(order, t + j, dim, 0, (k + 1) * near / 4, near);
            quartile[k] = t[order[(k + 1) * near / 4] * dim + j];
        }
        const double spread = (quartile[2] - quartile[0]) * sample->basis->scale[j];
        if (spread > widest) {
            widest = spread;
            *plane = (PlaneGuess){j, quartile[1], 0};
        }
    }
done:
    scratch_free(&scratch);
    return status;
}
