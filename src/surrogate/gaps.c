/* The search for gaps. N random runs miss a given box of probability p with the chance (1 - p)^N.
 * That, times the number of boxes that could have been empty, is how many such gaps chance makes.
 */
#include "surrogate/coverage.h"

#include "base/limits.h"
#include "base/memory.h"
#include "inputs/discrete.h"

#include <math.h>

/* A gap counts if fewer random designs than this have one so large. Higher values find gaps in
 * shorter tables, and give more warnings about good ones. */
static const double false_alarm_rate = 0.004;

/* Smaller gaps are passed over however many runs there are: a range by its depth, a rectangle by
 * its probability. Lower values also blame fine grids, and designs that gather along a jump. */
static const double least_range_depth = 0.045, least_rectangle = 0.12;

/* Runs that repeat their values were not placed by chance. If an input has at most the first share
 * of distinct values, every range between them counts. If two inputs have at most the second, as
 * when one changes at a time, every rectangle of the given probability does. */
static const double grid_share = 1.0 / 3, lattice_share = 2.0 / 3, least_lattice_rectangle = 0.18;

/* A rectangle is kept only if it is this many times deeper than the known gaps at its place. */
static const double least_depth_gain = 1.5;

/* Rectangles are sought on a raster whose rows are 64-bit words. */
enum { CELLS = 64, RECTANGLES_FOR_A_PAIR = 6 };

/* The probabilities that a run's value covers. They differ only for a discrete input. */
typedef struct Span {
    double lower, upper;
} Span;

typedef struct GapSearch {
    const Space *space;
    size_t count;
    Span *span;                    /* of one input */
    uint8_t *first, *last;         /* dim × count: the raster cells of each run's span */
    double distinct[LIMIT_INPUTS]; /* the share of distinct values */
    Coverage *coverage;
    double depth[MOST_GAPS];
} GapSearch;

/* Keeps the list sorted, and drops the shallowest gap if it is full. */
static void add_gap(GapSearch *search, Gap gap)
{
    Coverage *coverage = search->coverage;
    double u[LIMIT_INPUTS];
    const double depth = gap_deepest(&gap, u);
    if (coverage->count == MOST_GAPS && depth <= search->depth[MOST_GAPS - 1])
        return;
    coverage->count = size_min(coverage->count + 1, MOST_GAPS);
    size_t at = coverage->count - 1;
    for (; at > 0 && search->depth[at - 1] < depth; at--) {
        coverage->gap[at] = coverage->gap[at - 1];
        search->depth[at] = search->depth[at - 1];
    }
    coverage->gap[at] = gap;
    search->depth[at] = depth;
}

static int compare_spans(const void *first, const void *second)
{
    const double a = ((const Span *)first)->lower, b = ((const Span *)second)->lower;
    return (a > b) - (a < b);
}

static uint8_t raster_cell(double u)
{
    return (uint8_t)fmin(fmax(u * CELLS, 0), CELLS - 1);
}

/* Sets the spans, sorted, with the raster cells and the share of distinct values. */
static void read_input(GapSearch *search, size_t j, const double *x, const double *u)
{
    const double round_off = 1e-9;
    const size_t dim = search->space->dim, count = search->count;
    const Distribution *marginal = &search->space->marginal[j];
    Span *span = search->span;
    for (size_t i = 0; i < count; i++) {
        const double reach =
            is_discrete(marginal)
                ? fmax(distribution_pdf(marginal, x[i * dim + j]) / 2 - round_off, 0)
                : 0;
        span[i] = (Span){u[i * dim + j] - reach, u[i * dim + j] + reach};
        search->first[j * count + i] = raster_cell(span[i].lower);
        search->last[j * count + i] = raster_cell(span[i].upper);
    }
    qsort(span, count, sizeof *span, compare_spans);
    size_t distinct = 1;
    for (size_t i = 1; i < count; i++)
        distinct += span[i].lower - span[i - 1].lower > round_off || is_discrete(marginal);
    search->distinct[j] = (double)distinct / (double)count;
}

static void find_ranges(GapSearch *search, size_t j)
{
    const double runs = (double)search->count, ranges = (double)search->space->dim * (runs + 1);
    for (size_t i = 0; i <= search->count; i++) {
        const double lower = i > 0 ? search->span[i - 1].upper : -INFINITY;
        const double upper = i < search->count ? search->span[i].lower : INFINITY;
        const double mass = fmin(upper, 1) - fmax(lower, 0);
        if ((isinf(upper - lower) ? mass : mass / 2) >= least_range_depth &&
            (search->distinct[j] <= grid_share || ranges * pow(1 - mass, runs) < false_alarm_rate))
            add_gap(search, (Gap){{j, j}, {lower, -INFINITY}, {upper, INFINITY}});
    }
}

/* Raster cells from `begin` up to `end`, in each of two inputs. */
typedef struct Rectangle {
    size_t begin[2], end[2];
} Rectangle;

static size_t rectangle_cells(Rectangle r)
{
    return (r.end[0] - r.begin[0]) * (r.end[1] - r.begin[1]);
}

/* The largest with no bit set. Each step shortens every stretch of free columns by one. */
static Rectangle largest_rectangle(const uint64_t row[CELLS])
{
    Rectangle best = {0};
    for (size_t begin = 0; begin < CELLS; begin++) {
        uint64_t open = UINT64_MAX;
        for (size_t end = begin + 1; end <= CELLS && (open &= ~row[end - 1]) != 0; end++) {
            size_t length = 1, column = 0;
            uint64_t starts = open;
            for (; starts & starts >> 1; starts &= starts >> 1)
                length++;
            if (length * (end - begin) <= rectangle_cells(best))
                continue;
            while (!(starts >> column & 1))
                column++;
            best = (Rectangle){{begin, column}, {end, column + length}};
        }
    }
    return best;
}

/* N random points leave about N (1 + N p) (1 - log p) (1 - p)^N largest empty rectangles past p. */
static bool rectangle_counts(const GapSearch *search, const size_t input[2], double mass)
{
    const double runs = (double)search->count, dim = (double)search->space->dim;
    const double rectangles = dim * (dim - 1) / 2 * runs * (1 + runs * mass) * (1 - log(mass));
    const bool lattice =
        fmax(search->distinct[input[0]], search->distinct[input[1]]) <= lattice_share;
    return mass >= least_rectangle && ((lattice && mass >= least_lattice_rectangle) ||
                                       rectangles * pow(1 - mass, runs) < false_alarm_rate);
}

/* Only the gaps in these inputs alone bear on it. */
static bool is_new(const Coverage *coverage, const Gap *gap)
{
    double u[LIMIT_INPUTS];
    const double depth = gap_deepest(gap, u);
    for (const Gap *known = coverage->gap; known < coverage->gap + coverage->count; known++) {
        bool within = true;
        for (size_t k = 0; k < 2; k++)
            within =
                within && (known->input[k] == gap->input[0] || known->input[k] == gap->input[1]);
        if (within && least_depth_gain * gap_depth(known, u) >= depth)
            return false;
    }
    return true;
}

static void find_rectangles(GapSearch *search, const size_t input[2])
{
    const size_t a = input[0] * search->count, b = input[1] * search->count;
    uint64_t row[CELLS] = {0};
    for (size_t i = 0; i < search->count; i++) {
        const uint64_t columns =
            UINT64_MAX << search->first[b + i] & UINT64_MAX >> (CELLS - 1 - search->last[b + i]);
        for (size_t r = search->first[a + i]; r <= search->last[a + i]; r++)
            row[r] |= columns;
    }
    for (int found = 0; found < RECTANGLES_FOR_A_PAIR; found++) {
        const Rectangle r = largest_rectangle(row);
        if (!rectangle_counts(search, input, (double)rectangle_cells(r) / (CELLS * CELLS)))
            return;
        Gap gap = {.input = {input[0], input[1]}};
        for (size_t k = 0; k < 2; k++) {
            gap.lower[k] = r.begin[k] > 0 ? (double)r.begin[k] / CELLS : -INFINITY;
            gap.upper[k] = r.end[k] < CELLS ? (double)r.end[k] / CELLS : INFINITY;
        }
        if (is_new(search->coverage, &gap))
            add_gap(search, gap);
        for (size_t k = r.begin[0]; k < r.end[0]; k++)
            row[k] |= UINT64_MAX << r.begin[1] & UINT64_MAX >> (CELLS - r.end[1]);
    }
}

Status coverage_find(const Space *space, size_t count, const double *x, Coverage *coverage)
{
    *coverage = (Coverage){0};
    if (count == 0)
        return DALPCE_OK;
    Status status;
    const size_t dim = space->dim;
    Scratch scratch = {0};
    GapSearch search = {.space = space, .count = count, .coverage = coverage};
    double *u;
    TRY_DONE(ALLOC(coverage->gap, MOST_GAPS));
    TRY_DONE(SCRATCH(&scratch, u, count * dim));
    TRY_DONE(SCRATCH(&scratch, search.span, count));
    TRY_DONE(SCRATCH(&scratch, search.first, count * dim));
    TRY_DONE(SCRATCH(&scratch, search.last, count * dim));
    space_to_chart(space, CHART_UNIT, count, x, u);
    for (size_t j = 0; j < dim; j++) {
        read_input(&search, j, x, u);
        find_ranges(&search, j);
    }
    for (size_t j = 0; j < dim; j++)
        for (size_t k = j + 1; k < dim; k++)
            find_rectangles(&search, (size_t[]){j, k});
done:
    scratch_free(&scratch);
    return status;
}
