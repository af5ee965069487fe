/* P(lower < y < upper) as a sum over the leaves. A leaf's part is exact if bounds settle it or it
 * depends on one input. Otherwise a pilot sample decides between plain and rare-event sampling. */
#include "surrogate/sampling/rare.h"
#include "surrogate/statistics/moments.h"

#include <math.h>

/* Plain sampling serves a leaf with so many hits in its pilot sample, or if the sum is worth so
 * many of that sample's points. */
enum { ENOUGH_HITS = 200, ENOUGH_POINTS = 200 };

enum { SMALLEST_CLIMB = 256, FEWEST_RARE_POINTS = 1 << 17 };

/* Where the search for a rare event ends. */
static const double least_probability = 1e-14;

/* A leaf whose part has to be sampled. */
typedef struct Stratum {
    size_t leaf, batches, hits;
    double mass; /* of its box */
    double best; /* the highest margin in the pilot sample */
    bool rare;
    double rough; /* the first estimate of its part */
} Stratum;

typedef struct Event {
    Sampler *sampler;
    Region region;
    double lower, upper;
    Stratum *stratum;
    size_t strata;
    double rough; /* the first estimate of the sum */
    Estimate sum;
} Event;

static void add_part(Event *event, double mass, Estimate share)
{
    event->sum.value += mass * share.value;
    event->sum.error = hypot(event->sum.error, mass * share.error);
}

static const Region *region_of(Event *event, size_t leaf)
{
    region_set(&event->region, leaf, event->lower, event->upper);
    return &event->region;
}

static Status settle_leaves(Event *event)
{
    const Tree *tree = event->sampler->tree;
    for (size_t i = 0; i < tree->count; i++) {
        if (tree->node[i].kind != NODE_LEAF)
            continue;
        const Region *region = region_of(event, i);
        Estimate share = {1, 0};
        if (region->empty)
            continue;
        if (region->active.count == 1)
            TRY(region_share_of_line(region, &share.value));
        if (region->active.count <= 1)
            add_part(event, region->box.mass, share);
        else
            event->stratum[event->strata++] = (Stratum){.leaf = i, .mass = region->box.mass};
    }
    return DALPCE_OK;
}

static Status sample_plainly(Event *event, Stratum *stratum, SampleUse use, Estimate *share)
{
    const Sampler *sampler = event->sampler;
    const Region *region = region_of(event, stratum->leaf);
    const size_t columns = region->active.count;
    double margin[BATCH], part[REPLICATES] = {0};
    stratum->hits = 0;
    stratum->best = -INFINITY;
    for (size_t batch = 0; batch < stratum->batches; batch++) {
        sampler_cube(sampler, sample_key(use, stratum->leaf), batch, columns);
        place_in_box(&region->box, &region->active, BATCH, sampler->u, columns, sampler->t);
        TRY(region_margins(region, BATCH, sampler->t, margin));
        for (size_t i = 0; i < BATCH; i++) {
            stratum->best = margin[i] > stratum->best ? margin[i] : stratum->best;
            stratum->hits += margin[i] > 0;
            part[i / REPLICATE_POINTS] +=
                (margin[i] > 0) / (double)(stratum->batches * REPLICATE_POINTS);
        }
    }
    *share = estimate_from(part);
    /* Replicates may agree to the last hit, which does not make them exact. */
    if (share->error == 0)
        share->error = 0.3 / (double)(stratum->batches * BATCH);
    return DALPCE_OK;
}

static double points_of(const Stratum *stratum)
{
    return (double)(stratum->batches * BATCH);
}

static Status run_pilot(Event *event)
{
    Stratum *const end = event->stratum + event->strata;
    double mass = 0;
    for (const Stratum *s = event->stratum; s < end; s++)
        mass += s->mass;
    event->rough = event->sum.value;
    for (Stratum *s = event->stratum; s < end; s++) {
        Estimate share;
        s->batches = batches_for(s->mass / mass * (double)event->sampler->points / 4);
        TRY(sample_plainly(event, s, USE_PILOT, &share));
        event->rough += s->rough = s->mass * share.value;
    }
    for (Stratum *s = event->stratum; s < end; s++)
        s->rare = s->hits < size_min(ENOUGH_HITS, s->batches * BATCH / 16) &&
                  event->rough < ENOUGH_POINTS * s->mass / points_of(s);
    return DALPCE_OK;
}

/* Neyman's allocation: points in proportion to the mass times the indicator's deviation. */
static double claim_of(const Stratum *stratum)
{
    const double share = ((double)stratum->hits + 0.1) / (points_of(stratum) + 0.2);
    return stratum->rare ? 0 : stratum->mass * sqrt(share * (1 - share));
}

/* With new points, since reusing the pilot's would bias the sum. */
static Status add_common_parts(Event *event)
{
    Stratum *const end = event->stratum + event->strata;
    double claims = 0;
    for (const Stratum *s = event->stratum; s < end; s++)
        claims += claim_of(s);
    for (Stratum *s = event->stratum; s < end; s++) {
        if (s->rare)
            continue;
        Estimate share;
        s->batches = batches_for(claim_of(s) / claims * (double)event->sampler->points);
        TRY(sample_plainly(event, s, USE_PROBABILITY, &share));
        add_part(event, s->mass, share);
    }
    return DALPCE_OK;
}

/* The share of a box below which all strata together would hold a thousandth of the sum. */
static double least_share(const Event *event, const Stratum *stratum)
{
    return fmax(1e-3 * event->rough / (double)event->strata, least_probability) / stratum->mass;
}

static Status scout(Event *event, Stratum *stratum)
{
    const Region *region = region_of(event, stratum->leaf);
    const Random key = sample_key(USE_SCOUTING, stratum->leaf);
    const size_t size = size_max(stratum->batches * BATCH / 32, SMALLEST_CLIMB);
    Estimate share;
    TRY(splitting_share(region, key, size, least_share(event, stratum), NULL, 0, &share.value));
    if (share.value == 0)
        TRY(importance_share(region, key, stratum->batches, NULL, &share));
    if (share.value > 0) {
        event->rough += stratum->mass * share.value - stratum->rough;
        stratum->rough = stratum->mass * share.value;
    }
    return DALPCE_OK;
}

static int most_promising_first(const void *left, const void *right)
{
    const Stratum *a = left, *b = right;
    if (a->best != b->best)
        return a->best > b->best ? -1 : 1;
    return (a->leaf > b->leaf) - (a->leaf < b->leaf);
}

/* A quick look at each finds those that matter; the rest keep its result, with as large an error.
 */
static Status add_rare_parts(Event *event)
{
    Stratum *const end = event->stratum + event->strata;
    const double points =
        fmax((double)event->sampler->points, FEWEST_RARE_POINTS * event->sampler->thrift);
    qsort(event->stratum, event->strata, sizeof *event->stratum, most_promising_first);
    for (Stratum *s = event->stratum; s < end; s++)
        if (s->rare)
            TRY(scout(event, s));
    for (const Stratum *s = event->stratum; s < end; s++) {
        if (!s->rare)
            continue;
        Estimate share = {s->rough / s->mass, fmax(s->rough, least_probability) / s->mass};
        if (s->rough > 0.005 * event->rough)
            TRY(rare_share(region_of(event, s->leaf), s->rough / event->rough * points,
                           least_share(event, s), &share));
        share.error = fmax(share.error, least_probability / s->mass);
        add_part(event, s->mass, share);
    }
    return DALPCE_OK;
}

static Status begin_event(Event *event, Sampler *sampler, double lower, double upper)
{
    *event = (Event){.sampler = sampler, .lower = lower, .upper = upper};
    if (!(lower < upper))
        return DALPCE_OK;
    TRY(region_init(&event->region, sampler));
    TRY(SCRATCH(&sampler->scratch, event->stratum, sampler->tree->count));
    TRY(settle_leaves(event));
    return run_pilot(event);
}

static Status finish_event(Event *event)
{
    if (event->strata == 0)
        return DALPCE_OK;
    TRY(add_common_parts(event));
    return add_rare_parts(event);
}

static Status subtract_event(Sampler *sampler, double lower, double upper, Estimate *probability)
{
    Event event;
    TRY(begin_event(&event, sampler, lower, upper));
    TRY(finish_event(&event));
    probability->value -= event.sum.value;
    probability->error = hypot(probability->error, event.sum.error);
    return DALPCE_OK;
}

/* An event that is all but certain is found from its complement, which is rare. */
static Status find_probability(Sampler *sampler, double lower, double upper, Estimate *probability)
{
    Event event;
    TRY(begin_event(&event, sampler, lower, upper));
    if (event.rough < 0.99 || event.strata == 0) {
        TRY(finish_event(&event));
        *probability = (Estimate){fmin(event.sum.value, 1), event.sum.error};
        return DALPCE_OK;
    }
    *probability = (Estimate){1, 0};
    if (isfinite(lower))
        TRY(subtract_event(sampler, -INFINITY, nextafter(lower, INFINITY), probability));
    if (isfinite(upper))
        TRY(subtract_event(sampler, nextafter(upper, -INFINITY), INFINITY, probability));
    return DALPCE_OK;
}

static bool is_clearly_below(double a, double b)
{
    return a < b && (isinf(a) || isinf(b) || !is_round_off(b - a, b));
}

Status statistics_probability(const Surrogate *surrogate, size_t output, double lower, double upper,
                              Estimate *probability)
{
    if (isnan(lower) || isnan(upper))
        return FAIL(DALPCE_INVALID, "a threshold is not a number");
    Status status;
    Sampler sampler;
    Moments moments;
    TRY_DONE(sampler_init(&sampler, surrogate, output));
    TRY_DONE(sampler_rough_moments(&sampler, &moments));
    const double mean = moments.mean.value;
    if (moments.constant)
        *probability =
            (Estimate){is_clearly_below(lower, mean) && is_clearly_below(mean, upper), 0};
    else
        status = find_probability(&sampler, lower, upper, probability);
done:
    sampler_free(&sampler);
    return status;
}
