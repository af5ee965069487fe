/* The kernels, written once for vectors of LANES doubles. A file defines LANES and TARGET, the
 * attribute of its instruction set, and then includes this.
 *
 * A lane is a point, so the width cannot change a result. Only the dot product sums across lanes,
 * and it keeps 16 partial sums at every width. */
#include "base/memory.h"
#include "pce/kernels.h"

#include <string.h>

#define INLINE TARGET __attribute__((always_inline)) static inline

typedef double Vector __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t Mask __attribute__((vector_size(8 * LANES), aligned(8)));

/* A block of points is a few vectors, so that their chains of operations overlap. */
enum { VECTORS = 4, BLOCK = VECTORS * LANES };

INLINE Vector load(const double *from)
{
    return *(const Vector *)from;
}

#define STORE(to, value) (*(Vector *)(to) = (value))

INLINE Vector broadcast(double value)
{
    return value - (Vector){0};
}

#define CHOOSE(first, a, b) ((Vector)(((first) & (Mask)(a)) | (~(first) & (Mask)(b))))

TARGET static double vector_dot(size_t n, const double *x, const double *y)
{
    enum { HALF = 8 / LANES };
    Vector low[HALF] = {0}, high[HALF] = {0};
    size_t i = 0;
    for (; i + 16 <= n; i += 16)
        for (size_t v = 0, at = i; v < HALF; v++, at += LANES) {
            low[v] += load(x + at) * load(y + at);
            high[v] += load(x + at + 8) * load(y + at + 8);
        }
    if (i + 8 <= n)
        for (size_t v = 0; v < HALF; v++, i += LANES)
            low[v] += load(x + i) * load(y + i);
    double part[8], rest = 0;
    for (size_t v = 0; v < HALF; v++)
        STORE(part + v * LANES, low[v] + high[v]);
    for (; i < n; i++)
        rest += x[i] * y[i];
    return ((part[0] + part[4]) + (part[2] + part[6])) +
           ((part[1] + part[5]) + (part[3] + part[7])) + rest;
}

TARGET static void vector_axpy(size_t n, double a, const double *x, double *y)
{
    size_t i = 0;
    for (; i + LANES <= n; i += LANES)
        STORE(y + i, load(y + i) + a * load(x + i));
    for (; i < n; i++)
        y[i] += a * x[i];
}

/* Even and odd rows are summed apart, so that their additions overlap. */
TARGET static void vector_combine_rows(size_t rows, size_t length, const double *matrix,
                                       const double *x, double *sum)
{
    for (size_t i = 0; i < length; i += LANES) {
        Vector even = {0}, odd = {0};
        size_t k = 0;
        for (; k + 2 <= rows; k += 2) {
            even += x[k] * load(matrix + k * length + i);
            odd += x[k + 1] * load(matrix + (k + 1) * length + i);
        }
        if (k < rows)
            even += x[k] * load(matrix + k * length + i);
        STORE(sum + i, even + odd);
    }
}

TARGET static void vector_add_outer(size_t rows, size_t length, const double *x, const double *y,
                                    double *matrix)
{
    for (size_t i = 0; i < length; i += LANES) {
        const Vector part = load(y + i);
        for (size_t k = 0; k < rows; k++)
            STORE(matrix + k * length + i, load(matrix + k * length + i) + x[k] * part);
    }
}

/* Fills the table for `vectors` × LANES points, by the recurrence of pce.h. */
INLINE void tabulate(const Evaluator *evaluator, const double *const *point, size_t vectors)
{
    const Pce *pce = evaluator->pce;
    double *row = evaluator->table;
    for (size_t j = 0; j < pce->dim; j++) {
        const size_t degree = evaluator->degree[j];
        if (degree == 0)
            continue;
        const double *a = pce->a + j * (pce->degree + 1), *b = pce->b + j * (pce->degree + 1);
        const double center = pce->center[j], scale = pce->scale[j];
        Vector s[VECTORS], now[VECTORS], before[VECTORS];
        for (size_t v = 0; v < vectors; v++) {
            Vector t = {0};
            for (size_t lane = 0; lane < LANES; lane++)
                t[lane] = point[v * LANES + lane][j];
            s[v] = (t - center) * scale;
            now[v] = broadcast(1);
            before[v] = broadcast(0);
        }
        for (size_t n = 0; n < degree; n++, row += BLOCK) {
            const double shift = a[n], back = b[n], norm = pce_divisor(b[n + 1]);
            for (size_t v = 0; v < vectors; v++) {
                const Vector next = ((s[v] - shift) * now[v] - back * before[v]) / norm;
                before[v] = now[v];
                now[v] = next;
                STORE(row + v * LANES, next);
            }
        }
    }
}

/* `start` times the rows of the term at `factor`. Returns where the next term is. */
INLINE const uint16_t *multiply(const double *table, const uint16_t *factor, double start,
                                size_t vectors, Vector *term)
{
    for (size_t v = 0; v < vectors; v++)
        term[v] = broadcast(start);
    for (size_t left = *factor++; left > 0; left--) {
        const double *row = table + (size_t)*factor++ * BLOCK;
        for (size_t v = 0; v < vectors; v++)
            term[v] *= load(row + v * LANES);
    }
    return factor;
}

/* The `count` points from `first` on; the last one fills any lanes that are left. */
INLINE void find_points(size_t dim, const double *t, const uint32_t *pick, size_t first,
                        size_t count, size_t vectors, const double **point)
{
    for (size_t i = 0; i < vectors * LANES; i++) {
        const size_t at = first + (i < count ? i : count - 1);
        point[i] = t + (pick ? pick[at] : at) * dim;
    }
}

INLINE void evaluate_block(const Evaluator *evaluator, const uint32_t *pick, size_t first,
                           size_t count, size_t vectors, const double *t, double *y)
{
    const Pce *pce = evaluator->pce;
    const double *point[BLOCK];
    find_points(pce->dim, t, pick, first, count, vectors, point);
    tabulate(evaluator, point, vectors);
    Vector sum[VECTORS] = {0}, term[VECTORS];
    const uint16_t *factor = evaluator->factor;
    for (size_t k = 0; k < pce->terms; k++) {
        factor = multiply(evaluator->table, factor, pce->coefficient[k], vectors, term);
        for (size_t v = 0; v < vectors; v++)
            sum[v] += term[v];
    }
    double value[BLOCK];
    for (size_t v = 0; v < vectors; v++)
        STORE(value + v * LANES, sum[v]);
    for (size_t i = 0; i < count; i++)
        y[pick ? pick[first + i] : first + i] = value[i];
}

TARGET static void vector_evaluate(const Evaluator *evaluator, size_t count, const uint32_t *pick,
                                   const double *t, double *y)
{
    size_t i = 0;
    for (; i + BLOCK <= count; i += BLOCK)
        evaluate_block(evaluator, pick, i, BLOCK, VECTORS, t, y);
    if (count - i > LANES)
        evaluate_block(evaluator, pick, i, count - i, VECTORS, t, y);
    else if (count > i)
        evaluate_block(evaluator, pick, i, count - i, 1, t, y);
}

INLINE void design_block(const Evaluator *evaluator, size_t rows, size_t first, size_t count,
                         size_t vectors, const double *t, double *matrix)
{
    const double *point[BLOCK];
    find_points(evaluator->pce->dim, t, NULL, first, count, vectors, point);
    tabulate(evaluator, point, vectors);
    const uint16_t *factor = evaluator->factor;
    for (size_t k = 0, terms = evaluator->pce->terms; k < terms; k++) {
        Vector term[VECTORS];
        double *column = matrix + k * rows + first;
        factor = multiply(evaluator->table, factor, 1, vectors, term);
        if (count < LANES)
            memcpy(column, term, count * sizeof *column);
        else
            for (size_t v = 0; v < vectors; v++)
                STORE(column + v * LANES, term[v]);
    }
}

/* A last block that would be short overlaps the one before. */
TARGET static void vector_design_matrix(const Evaluator *evaluator, size_t count, const double *t,
                                        double *matrix)
{
    if (count >= BLOCK)
        for (size_t i = 0; i < count; i += BLOCK)
            design_block(evaluator, count, size_min(i, count - BLOCK), BLOCK, VECTORS, t, matrix);
    else if (count >= LANES)
        for (size_t i = 0; i < count; i += LANES)
            design_block(evaluator, count, size_min(i, count - LANES), LANES, 1, t, matrix);
    else if (count > 0)
        design_block(evaluator, count, 0, count, 1, t, matrix);
}

TARGET static void vector_approach(const Proximity *near, size_t runs, const double *point,
                                   const double *label)
{
    const size_t dim = near->dim, stride = near->stride;
    for (size_t i = 0; i < near->count; i += BLOCK) {
        const double *coordinate = near->coordinate + i;
        Vector least[VECTORS], kept[VECTORS];
        for (size_t v = 0; v < VECTORS; v++) {
            least[v] = load(near->square + i + v * LANES);
            kept[v] = load(near->label + i + v * LANES);
        }
        for (size_t r = 0; r < runs; r++) {
            Vector square[VECTORS] = {0};
            for (size_t j = 0; j < dim; j++)
                for (size_t v = 0; v < VECTORS; v++) {
                    const Vector gap =
                        load(coordinate + j * stride + v * LANES) - point[r * dim + j];
                    square[v] += gap * gap;
                }
            for (size_t v = 0; v < VECTORS; v++) {
                const Mask nearer = (Mask)(square[v] < least[v]);
                least[v] = CHOOSE(nearer, square[v], least[v]);
                kept[v] = CHOOSE(nearer, broadcast(label[r]), kept[v]);
            }
        }
        for (size_t v = 0; v < VECTORS; v++) {
            STORE(near->square + i + v * LANES, least[v]);
            STORE(near->label + i + v * LANES, kept[v]);
        }
    }
}
