/* Most likely points are found by an evolution strategy on directions, which needs no gradient and
 * so works at a jump. Each stands for the sample's points that lie most nearly beyond it. */
#include "surrogate/goal/regions.h"

#include "gp/cholesky.h"
#include "pce/kernels.h"
#include "pce/neighbours.h"
#include "surrogate/posterior/scout.h"

#include <math.h>
#include <string.h>

enum { GENERATIONS = 40, HALVINGS = 18, ARC_POINTS = 15 };

/* Directions first differ by about this angle, which shrinks by the factor in each generation. */
static const double first_step = 0.25, step_factor = 0.89;

/* The search ends when less than this share of the event is far from every point found: short of
 * the plane through it by more than `slack`. */
static const double least_share = 0.01, slack = 0.6;

/* Two points are in one region if the event holds all along the arc between them, this far out. */
static const double arc_margin = 0.1;

typedef struct RegionSearch {
    const OutputEvent *event;
    const WeightedPoints *inside;
    size_t dim, size; /* of a generation */
    NormalStream normals;
    double *direction, *z, *margin, *low, *high;
    size_t *order;
    size_t count;
    double *point, beta[MOST_EVENT_REGIONS]; /* those found */
} RegionSearch;

static double length_of(size_t dim, const double *z)
{
    return sqrt(dot(dim, z, z));
}

static void set_length(size_t dim, double length, double *z)
{
    const double own = length_of(dim, z);
    for (size_t j = 0; own > 0 && j < dim; j++)
        z[j] *= length / own;
}

/* Tries each direction at a distance, and narrows its bracket of the event's boundary. */
static Status probe(RegionSearch *s, double distance)
{
    for (size_t i = 0; i < s->size * s->dim; i++) {
        const size_t c = i / s->dim;
        s->z[i] = s->direction[i] * (isinf(s->high[c]) ? distance : (s->low[c] + s->high[c]) / 2);
    }
    TRY(event_margins(s->event, s->size, s->z, s->margin));
    for (size_t c = 0; c < s->size; c++)
        *(s->margin[c] > 0 ? &s->high[c] : &s->low[c]) = length_of(s->dim, s->z + c * s->dim);
    return DALPCE_OK;
}

/* Moves a point of the event to the nearest one to the origin that it leads to. */
static Status descend(RegionSearch *s, double *best)
{
    const size_t dim = s->dim, parents = s->size / 4;
    double mean[LIMIT_INPUTS], step = first_step / sqrt((double)dim);
    memcpy(mean, best, dim * sizeof *best);
    for (size_t generation = 0; generation < GENERATIONS; generation++, step *= step_factor) {
        const double beta = length_of(dim, best);
        set_length(dim, 1 / step, mean);
        normals_next(&s->normals, s->size * dim, s->direction);
        for (size_t c = 0; c < s->size; c++) {
            axpy(dim, 1, mean, s->direction + c * dim);
            set_length(dim, 1, s->direction + c * dim);
            s->low[c] = 0.7 * beta;
            s->high[c] = INFINITY;
            s->order[c] = c;
        }
        for (size_t k = 0; k < HALVINGS; k++)
            TRY(probe(s, beta * (1 + 0.02 * (double)k)));
        select_middle(s->order, s->high, 1, 0, parents, s->size);
        memset(mean, 0, dim * sizeof *mean);
        for (const size_t *c = s->order; c < s->order + parents; c++) {
            if (s->high[*c] < length_of(dim, best)) {
                memcpy(best, s->direction + *c * dim, dim * sizeof *best);
                set_length(dim, s->high[*c], best);
            }
            axpy(dim, 1, isinf(s->high[*c]) ? best : s->direction + *c * dim, mean);
        }
    }
    return DALPCE_OK;
}

/* The found point that z lies farthest beyond, and how far. */
static size_t owner_of(const RegionSearch *s, const double *z, double *beyond)
{
    size_t owner = 0;
    *beyond = -INFINITY;
    for (size_t k = 0; k < s->count; k++) {
        const double own =
            s->beta[k] > 1e-3 ? dot(s->dim, z, s->point + k * s->dim) / s->beta[k] - s->beta[k] : 0;
        owner = own > *beyond ? k : owner;
        *beyond = fmax(*beyond, own);
    }
    return owner;
}

/* The most likely point of the sample that no found point stands for; NULL if those are few. */
static const double *next_start(const RegionSearch *s, double total, bool *tried)
{
    const WeightedPoints *inside = s->inside;
    size_t start = inside->count;
    double left = 0, least = INFINITY, beyond;
    for (size_t i = 0; i < inside->count; i++) {
        const double *z = inside->z + i * s->dim;
        owner_of(s, z, &beyond);
        if (tried[i] || beyond > -slack)
            continue;
        left += inside->weight[i];
        start = length_of(s->dim, z) < least ? i : start;
        least = fmin(least, length_of(s->dim, z));
    }
    if (!(left > least_share * total))
        return NULL;
    for (size_t i = 0; i < inside->count; i++)
        tried[i] = tried[i] ||
                   square_distance(s->dim, inside->z + i * s->dim, inside->z + start * s->dim) < 1;
    return inside->z + start * s->dim;
}

/* Points more than a right angle apart are joined only through others. */
static Status are_joined(RegionSearch *s, size_t a, size_t b, bool *joined)
{
    const size_t dim = s->dim;
    *joined = false;
    if (dot(dim, s->point + a * dim, s->point + b * dim) < -1e-3)
        return DALPCE_OK;
    memset(s->z, 0, ARC_POINTS * dim * sizeof(double));
    for (size_t i = 0; i < ARC_POINTS; i++) {
        const double along = ((double)i + 0.7) / (ARC_POINTS + 1);
        axpy(dim, 1 - along, s->point + a * dim, s->z + i * dim);
        axpy(dim, along, s->point + b * dim, s->z + i * dim);
        set_length(dim, fmax(s->beta[a], s->beta[b]) + arc_margin, s->z + i * dim);
    }
    TRY(event_margins(s->event, ARC_POINTS, s->z, s->margin));
    size_t inside = 0;
    for (size_t i = 0; i < ARC_POINTS; i++)
        inside += s->margin[i] > 0;
    *joined =
        inside == ARC_POINTS || square_distance(dim, s->point + a * dim, s->point + b * dim) < 0.25;
    return DALPCE_OK;
}

/* Gives each found point the most likely one of its region. */
static Status join_points(RegionSearch *s, size_t *head)
{
    for (size_t a = 0; a < s->count; a++) {
        head[a] = a;
        for (size_t b = 0; b < a; b++) {
            bool joined;
            TRY(are_joined(s, a, b, &joined));
            const size_t one = head[a], other = head[b];
            for (size_t k = 0; joined && k <= a; k++)
                if (head[k] == one || head[k] == other)
                    head[k] = s->beta[one] < s->beta[other] ? one : other;
        }
    }
    return DALPCE_OK;
}

static Status weigh_points(const RegionSearch *s, const Space *space, double total, double *share,
                           double *importance)
{
    const size_t dim = s->dim;
    double *shift, beyond, sum = 1e-300;
    TRY(ALLOC(shift, s->count * dim));
    for (size_t i = 0; i < s->inside->count; i++) {
        const size_t k = owner_of(s, s->inside->z + i * dim, &beyond);
        share[k] += s->inside->weight[i] / total;
        axpy(dim, s->inside->weight[i] / total, s->inside->z + i * dim, shift + k * dim);
    }
    for (size_t k = 0; k < s->count; k++) {
        if (space->cholesky)
            cholesky_backward(dim, dim, space->cholesky, shift + k * dim);
        set_length(dim, sqrt(share[k]), shift + k * dim);
        for (size_t j = 0; j < dim; j++)
            importance[j] += shift[k * dim + j] * shift[k * dim + j];
        sum += share[k];
    }
    for (size_t j = 0; j < dim; j++)
        importance[j] /= sum;
    free(shift);
    return DALPCE_OK;
}

static int largest_first(const void *left, const void *right)
{
    const EventRegion *a = left, *b = right;
    return a->share != b->share ? (a->share < b->share) - (a->share > b->share)
                                : (a->z > b->z) - (a->z < b->z);
}

static Status list_regions(RegionSearch *s, const Space *space, double total, Scratch *scratch,
                           EventRegions *regions)
{
    double share[MOST_EVENT_REGIONS] = {0};
    size_t head[MOST_EVENT_REGIONS];
    TRY(weigh_points(s, space, total, share, regions->importance));
    TRY(join_points(s, head));
    for (size_t k = 0; k < s->count; k++) {
        EventRegion region = {.beta = s->beta[k], .z = s->point + k * s->dim};
        for (size_t other = 0; other < s->count; other++)
            region.share += head[other] == k ? share[other] : 0;
        if (region.share == 0)
            continue;
        TRY(SCRATCH(scratch, region.x, s->dim));
        event_to_chart(s->event, 1, region.z, s->z);
        space_from_chart(space, CHART_NATURAL, 1, s->z, region.x);
        regions->region[regions->count++] = region;
    }
    qsort(regions->region, regions->count, sizeof *regions->region, largest_first);
    return DALPCE_OK;
}

Status event_regions(const OutputEvent *event, const Space *space, const WeightedPoints *inside,
                     Scratch *scratch, EventRegions *regions)
{
    const size_t dim = event->dim, size = 16 + 2 * size_min(dim, 40);
    RegionSearch s = {event, inside, dim, size, .normals.key = {6, RANDOM_STATISTICS, 0}};
    double total = 0;
    bool *tried;
    *regions = (EventRegions){0};
    TRY(SCRATCH(scratch, regions->importance, dim));
    TRY(SCRATCH(scratch, s.direction, size * dim));
    TRY(SCRATCH(scratch, s.z, size * dim));
    TRY(SCRATCH(scratch, s.margin, size));
    TRY(SCRATCH(scratch, s.low, size));
    TRY(SCRATCH(scratch, s.high, size));
    TRY(SCRATCH(scratch, s.order, size));
    TRY(SCRATCH(scratch, s.point, MOST_EVENT_REGIONS * dim));
    TRY(SCRATCH(scratch, tried, inside->count));
    for (size_t i = 0; i < inside->count; i++)
        total += inside->weight[i];
    for (const double *z; s.count < MOST_EVENT_REGIONS && (z = next_start(&s, total, tried));) {
        double *point = memcpy(s.point + s.count * dim, z, dim * sizeof *z);
        TRY(descend(&s, point));
        s.beta[s.count++] = length_of(dim, point);
    }
    return s.count > 0 ? list_regions(&s, space, total, scratch, regions) : DALPCE_OK;
}
