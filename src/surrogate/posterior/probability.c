/* Importance sampling gives the probability of the predicted event. Each draw of the posterior adds
 * and removes some of the doubtful points, and the quantiles of the result are the interval. */
#include "surrogate/posterior/probability.h"

#include "surrogate/posterior/mixture.h"

#include <math.h>
#include <string.h>

/* A block has an equal part from each of some independent sequences, whose spread gives the error
 * of sampling. */
enum { SEQUENCES = 8, SEQUENCE_POINTS = 128, BLOCK_POINTS = SEQUENCES * SEQUENCE_POINTS };

/* Pilot blocks adapt the mixture, with one more for every five inputs. The chances are needed only
 * in the first blocks after those. */
enum { PILOT_BLOCKS = 2, DOUBT_BLOCKS = 4, MOST_BLOCKS = 64 };

/* For an effort of 1. */
enum { KEPT_POINTS = 384, EVENT_DRAWS = 256 };

/* A point is not in doubt if it is on the other side with a smaller chance. */
static const double least_doubt = 2e-4;

/* A wide part of the space in slight doubt may hold far more than the event, and yet move no end of
 * the interval. So points are sampled in bands of doubt, which begin at these chances. */
enum { DOUBT_BANDS = 3 };
static const double band_doubt[DOUBT_BANDS] = {0.1, 0.01, 0};

/* Sampling may stop when its error is this share of the interval's half-width. */
static const double minor_error_share = 0.12;

/* Twice the points leave at least this share of the error. A smaller estimate is taken for luck,
 * which would end the sampling too soon. */
static const double least_error_ratio = 0.6;

/* The 97.5% quantile of Student's t with SEQUENCES - 1 degrees of freedom. */
static const double student = 2.365;

typedef struct SampledPoints {
    size_t count;
    double *z, *weight, *margin;
    double *doubt; /* the chance of being on the other side than predicted */
} SampledPoints;

typedef struct Estimation {
    const OutputEvent *event;
    size_t effort;
    Scratch scratch;
    SamplingMixture mixture;
    SampledPoints first;
    size_t blocks;
    double sum[SEQUENCES]; /* of the weights inside */
} Estimation;

static Status points_init(SampledPoints *points, Estimation *e, size_t count)
{
    points->count = count;
    TRY(SCRATCH(&e->scratch, points->z, count * e->event->dim));
    TRY(SCRATCH(&e->scratch, points->weight, count));
    TRY(SCRATCH(&e->scratch, points->margin, count));
    return SCRATCH(&e->scratch, points->doubt, count);
}

/* Fills whole blocks, from the one of number `block` on, with the sequences from `sequence` on. */
static Status sample_blocks(const Estimation *e, size_t sequence, size_t block, bool with_doubt,
                            SampledPoints *points)
{
    const size_t dim = e->event->dim;
    for (size_t i = 0; i < points->count; i += SEQUENCE_POINTS)
        mixture_points(&e->mixture, sequence + i / SEQUENCE_POINTS % SEQUENCES,
                       (block + i / BLOCK_POINTS) * SEQUENCE_POINTS, SEQUENCE_POINTS,
                       points->z + i * dim);
    TRY(event_margins(e->event, points->count, points->z, points->margin));
    if (with_doubt)
        TRY(event_chances(e->event, points->count, points->z, points->doubt));
    for (size_t i = 0; i < points->count; i++) {
        const bool inside = points->margin[i] > 0;
        const double doubt = !with_doubt ? 0 : inside ? 1 - points->doubt[i] : points->doubt[i];
        points->doubt[i] = doubt > least_doubt ? doubt : 0;
        points->weight[i] =
            inside || points->doubt[i] > 0 ? mixture_weight(&e->mixture, points->z + i * dim) : 0;
    }
    return DALPCE_OK;
}

static size_t band_of(double doubt)
{
    size_t band = 0;
    while (band + 1 < DOUBT_BANDS && doubt < band_doubt[band])
        band++;
    return band;
}

/* Each point's claim to be sampled for its doubt, where `least` is a probability too small to care
 * about. The claims of a band add up to 1 at most, and to less if it is minor beside those in more
 * doubt. */
static void claim_by_doubt(const SampledPoints *points, double least, double *claim)
{
    double total[DOUBT_BANDS] = {0};
    for (size_t i = 0; i < points->count; i++)
        total[band_of(points->doubt[i])] += claim[i] = points->weight[i] * sqrt(points->doubt[i]);
    for (size_t band = 0; band < DOUBT_BANDS; band++)
        total[band] += band > 0 ? total[band - 1] : least;
    for (size_t i = 0; i < points->count; i++)
        claim[i] /= total[band_of(points->doubt[i])];
}

/* The predicted event gets about half of the mixture, and the doubt up to as much. */
static Status run_pilots(Estimation *e)
{
    SampledPoints pilot;
    double *claim;
    TRY(SCRATCH(&e->scratch, claim, BLOCK_POINTS * e->effort));
    TRY(points_init(&pilot, e, BLOCK_POINTS * e->effort));
    for (size_t k = 1; k <= PILOT_BLOCKS + size_min(e->event->dim, 30) / 5; k++) {
        double inside = 1e-300;
        TRY(sample_blocks(e, k * SEQUENCES, 0, true, &pilot));
        for (size_t i = 0; i < pilot.count; i++)
            inside += pilot.weight[i] * (pilot.margin[i] > 0);
        claim_by_doubt(&pilot, inside / 20, claim);
        for (size_t i = 0; i < pilot.count; i++)
            claim[i] = pilot.weight[i] * (pilot.margin[i] > 0) / inside + claim[i] / 2;
        TRY(mixture_adapt(&e->mixture, pilot.count, pilot.z, claim));
    }
    return DALPCE_OK;
}

static void count_in(Estimation *e, const SampledPoints *points, Probability *probability)
{
    double mean = 0, square = 0;
    for (size_t i = 0; i < points->count; i++)
        e->sum[i / SEQUENCE_POINTS % SEQUENCES] += points->margin[i] > 0 ? points->weight[i] : 0;
    e->blocks += points->count / BLOCK_POINTS;
    for (size_t r = 0; r < SEQUENCES; r++)
        mean += e->sum[r] / SEQUENCES;
    for (size_t r = 0; r < SEQUENCES; r++)
        square += (e->sum[r] - mean) * (e->sum[r] - mean);
    const double each = (double)(e->blocks * SEQUENCE_POINTS);
    probability->value = fmin(mean / each, 1);
    probability->error = sqrt(square / (SEQUENCES * (SEQUENCES - 1))) / each;
}

/* Systematic resampling: a point is kept with a chance in proportion to its claim, up to 1, and its
 * weight grows by as much. `from` gets the numbers of those kept. */
static Status thin_out(const Estimation *e, const double *claim, Scratch *scratch,
                       WeightedPoints *kept, size_t *from)
{
    const SampledPoints *points = &e->first;
    const size_t dim = e->event->dim, most = KEPT_POINTS * e->effort;
    double step = INFINITY, carried = 0.5;
    for (size_t pass = 0; pass < 8; pass++) {
        double total = 0;
        for (size_t i = 0; i < points->count; i++)
            total += fmin(claim[i], step);
        step = total / (double)most;
    }
    *kept = (WeightedPoints){0};
    TRY(SCRATCH(scratch, kept->z, most * dim));
    TRY(SCRATCH(scratch, kept->weight, most));
    for (size_t i = 0; i < points->count && kept->count < most; i++) {
        const double chance = claim[i] > 0 ? fmin(claim[i] / step, 1) : 0;
        carried += chance;
        if (carried < 1)
            continue;
        carried -= 1;
        memcpy(kept->z + kept->count * dim, points->z + i * dim, dim * sizeof(double));
        kept->weight[kept->count] = points->weight[i] / (chance * (double)points->count);
        from[kept->count++] = i;
    }
    return DALPCE_OK;
}

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* How far the draws' probabilities reach below and above that of the predictions. */
static Status measure_reach(Estimation *e, const WeightedPoints *doubtful, const size_t *from,
                            double reach[2])
{
    const size_t draws = EVENT_DRAWS * size_min(e->effort, 2), tail = draws / 40;
    double *margin, *change, *claim;
    TRY(SCRATCH(&e->scratch, margin, doubtful->count * draws));
    TRY(SCRATCH(&e->scratch, change, draws));
    TRY(SCRATCH(&e->scratch, claim, doubtful->count));
    for (size_t i = 0; i < doubtful->count; i++)
        claim[i] = doubtful->weight[i] * e->first.doubt[from[i]];
    TRY(event_draws(e->event, doubtful->count, doubtful->z, claim, draws, margin));
    for (size_t i = 0; i < doubtful->count; i++)
        for (size_t d = 0; d < draws; d++)
            change[d] += doubtful->weight[i] *
                         ((margin[i * draws + d] > 0) - (e->first.margin[from[i]] > 0));
    qsort(change, draws, sizeof *change, ascending);
    reach[0] = fmax(-change[tail], 0);
    reach[1] = fmax(change[draws - 1 - tail], 0);
    return DALPCE_OK;
}

static Status weigh_doubt(Estimation *e, Scratch *scratch, EventEstimate *estimate, double reach[2])
{
    const SampledPoints *first = &e->first;
    double *claim;
    size_t *from;
    TRY(SCRATCH(&e->scratch, claim, first->count));
    TRY(SCRATCH(&e->scratch, from, KEPT_POINTS * e->effort));
    for (size_t i = 0; i < first->count; i++)
        claim[i] = first->margin[i] > 0 ? first->weight[i] : 0;
    TRY(thin_out(e, claim, scratch, &estimate->inside, from));
    claim_by_doubt(first, 1e-300, claim);
    TRY(thin_out(e, claim, scratch, &estimate->doubtful, from));
    return measure_reach(e, &estimate->doubtful, from, reach);
}

/* The blocks are doubled, since a sequence is evenest at powers of two. */
static Status sample_further(Estimation *e, double tolerance, double half_width,
                             Probability *probability)
{
    SampledPoints block;
    TRY(points_init(&block, e, BLOCK_POINTS));
    while (e->blocks < MOST_BLOCKS * e->effort &&
           probability->error >
               fmax(tolerance * probability->value, minor_error_share * half_width)) {
        const double before = probability->error;
        for (const size_t end = 2 * e->blocks; e->blocks < end;) {
            TRY(sample_blocks(e, 0, e->blocks, false, &block));
            count_in(e, &block, probability);
        }
        probability->error = fmax(probability->error, least_error_ratio * before);
    }
    return DALPCE_OK;
}

static Status estimate_with(Estimation *e, double tolerance, Scratch *scratch,
                            EventEstimate *estimate)
{
    Probability *p = &estimate->probability;
    Sightings sightings;
    double reach[2];
    TRY(event_scout(e->event, e->effort, &e->scratch, &sightings));
    TRY(mixture_around(e->event->dim, &sightings, &e->scratch, &e->mixture));
    TRY(run_pilots(e));
    TRY(points_init(&e->first, e, (size_t)DOUBT_BLOCKS * BLOCK_POINTS * e->effort));
    TRY(sample_blocks(e, 0, 0, true, &e->first));
    count_in(e, &e->first, p);
    TRY(weigh_doubt(e, scratch, estimate, reach));
    const double lost = p->value > 0 ? reach[0] / p->value : 0;
    TRY(sample_further(e, tolerance, (reach[0] + reach[1]) / 2, p));
    p->low = fmax(p->value - hypot(lost * p->value, student * p->error), 0);
    p->high = fmin(fmax(p->value + hypot(reach[1], student * p->error), LEAST_PROBABILITY), 1);
    return DALPCE_OK;
}

Status event_estimate(const OutputEvent *event, size_t effort, double tolerance, Scratch *scratch,
                      EventEstimate *estimate)
{
    Estimation estimation = {.event = event, .effort = effort};
    const Status status = estimate_with(&estimation, tolerance, scratch, estimate);
    scratch_free(&estimation.scratch);
    return status;
}

/* The variance at a point costs the square of the runs in its leaf's process. */
static size_t affordable_effort(const Tree *tree)
{
    const double most_cost = 1.5e5;
    double cost = 0;
    for (const Node *node = tree->node; node < tree->node + tree->count; node++)
        cost += node->process ? node->mass * pow((double)node->process->runs.count, 2) : 0;
    return cost > most_cost ? 1 : 2;
}

static Status probability_of(const Surrogate *surrogate, size_t conditions,
                             const EventCondition *condition, Probability *probability)
{
    const double tolerance = 2e-3;
    Status status;
    Scratch scratch = {0};
    OutputEvent event;
    EventEstimate estimate;
    TRY_DONE(
        event_init(&event, surrogate->space, surrogate->chart, conditions, condition, &scratch));
    TRY_DONE(
        event_estimate(&event, affordable_effort(condition->tree), tolerance, &scratch, &estimate));
    *probability = estimate.probability;
done:
    scratch_free(&scratch);
    return status;
}

/* An event that is all but certain is found from its complement, which is rare. */
Status posterior_probability(const Surrogate *surrogate, size_t output, double lower, double upper,
                             Probability *probability)
{
    if (isnan(lower) || isnan(upper))
        return FAIL(DALPCE_INVALID, "a threshold is not a number");
    const bool certain = lower == -INFINITY && upper == INFINITY;
    *probability = (Probability){certain, 0, certain, certain};
    if (certain || !(lower < upper))
        return DALPCE_OK;
    const Tree *tree = surrogate->tree[output];
    TRY(probability_of(surrogate, 1, &(EventCondition){tree, lower, upper, false}, probability));
    if (probability->value < 0.8)
        return DALPCE_OK;
    const EventCondition outside[] = {{tree, -INFINITY, nextafter(lower, INFINITY), false},
                                      {tree, nextafter(upper, -INFINITY), INFINITY, false}};
    Probability rest;
    TRY(probability_of(surrogate, (size_t)(isfinite(lower) != 0) + (isfinite(upper) != 0),
                       isfinite(lower) ? outside : outside + 1, &rest));
    *probability = (Probability){1 - rest.value, rest.error, 1 - rest.high, 1 - rest.low};
    return DALPCE_OK;
}
