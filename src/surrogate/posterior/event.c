#include "surrogate/posterior/event.h"

#include "inputs/quantile_table.h"
#include "surrogate/posterior/draws.h"
#include "surrogate/posterior/reach.h"

#include <math.h>

/* A table has this many nodes to a unit of z, out to this many units. */
enum { SCORE_STEPS = 16, SCORE_REACH = 9, SCORE_NODES = 2 * SCORE_REACH * SCORE_STEPS + 1 };

/* An event's doubtful points lie in a small part of the space, so few patterns describe them. */
enum { EVENT_RANK = 48 };

double normal_tail(double z)
{
    return erfc(z * M_SQRT1_2) / 2;
}

Status event_init(OutputEvent *event, const Space *space, Chart chart, size_t conditions,
                  const EventCondition *condition, Scratch *scratch)
{
    *event = (OutputEvent){.dim = space->dim,
                           .conditions = conditions,
                           .axes = space->axis[chart],
                           .condition = condition};
    for (size_t j = 0; j < event->dim; j++) {
        if (!quantile_table_helps(&event->axes[j]))
            continue;
        TRY(SCRATCH(scratch, event->table[j], SCORE_NODES));
        for (size_t k = 0; k < SCORE_NODES; k++)
            event->table[j][k] =
                distribution_from_score(&event->axes[j], (double)k / SCORE_STEPS - SCORE_REACH);
    }
    return DALPCE_OK;
}

/* The cubic through the four nearest nodes. */
static double read_table(const double *table, double z)
{
    const double place = fmin(fmax((z + SCORE_REACH) * SCORE_STEPS, 1), SCORE_NODES - 3);
    const double *y = table + (size_t)place - 1, s = place - floor(place);
    return (s + 1) * (s - 2) * ((s - 1) * y[1] - s * y[2]) / 2 +
           s * (s - 1) * ((s + 1) * y[3] - (s - 2) * y[0]) / 6;
}

void event_to_chart(const OutputEvent *event, size_t count, const double *z, double *t)
{
    for (size_t j = 0; j < event->dim; j++)
        for (size_t i = j; i < count * event->dim; i += event->dim) {
            const double score = fabs(z[i]) < SCORE_REACH ? z[i] : copysign(SCORE_REACH, z[i]);
            t[i] = event->table[j] ? read_table(event->table[j], score)
                                   : distribution_from_score(&event->axes[j], score);
        }
}

Status event_margins(const OutputEvent *event, size_t count, const double *z, double *margin)
{
    Status status = DALPCE_OK;
    double *t = NULL;
    TRY(RESIZE(t, count * (event->dim + 1) + 1));
    double *y = t + count * event->dim;
    event_to_chart(event, count, z, t);
    for (size_t c = 0; c < event->conditions; c++) {
        TRY_DONE(tree_evaluate(event->condition[c].tree, count, t, y, NULL));
        for (size_t i = 0; i < count; i++) {
            const double own = condition_margin(&event->condition[c], y[i]);
            margin[i] = c == 0 || own > margin[i] ? own : margin[i];
        }
    }
done:
    free(t);
    return status;
}

/* P(y > bound), where y has a normal error on the link's scale. */
static double chance_above(Link link, double centre, double deviation, double bound)
{
    const double sign = link == LINK_NEGATIVE_LOG ? -1 : 1;
    if (isinf(bound) || (link != LINK_IDENTITY && sign * bound <= 0))
        return isinf(bound) ? bound < 0 : sign > 0;
    const double gap = sign * (link_forward(link, bound) - centre);
    return fabs(gap) < 8 * deviation ? normal_tail(gap / deviation) : gap < 0;
}

typedef struct ChanceSum {
    const EventCondition *condition;
    double *held, *unheld, *variance, *chance;
} ChanceSum;

/* The error in a gap is in the output's units. Where it is the larger one, so is the sum. */
static double chance_within(const EventCondition *condition, const Node *leaf, double centre,
                            double variance, double gap)
{
    const double y = link_inverse(leaf->link, centre);
    const double slope = leaf->process && leaf->link != LINK_IDENTITY ? y * y : 1;
    const Link link = leaf->process && gap <= slope * variance ? leaf->link : LINK_IDENTITY;
    const double deviation = sqrt(link == LINK_IDENTITY ? slope * variance + gap
                                                        : variance + (gap > 0 ? gap / slope : 0));
    centre = link == LINK_IDENTITY ? y : centre;
    return chance_above(link, centre, deviation, condition->lower) -
           chance_above(link, centre, deviation, condition->upper);
}

static Status add_leaf_chances(void *context, const Reach *reach)
{
    const ChanceSum *sum = context;
    const Tree *tree = sum->condition->tree;
    const Node *leaf = &tree->node[reach->node];
    if (leaf->kind != NODE_LEAF)
        return DALPCE_OK;
    TRY(leaf_centres(leaf, reach->count, reach->t, sum->held, sum->unheld));
    if (leaf->process)
        TRY(process_variances(leaf->process, reach->count, reach->t, sum->variance));
    for (size_t i = 0; i < reach->count; i++) {
        const double variance = leaf->process ? sum->variance[i] : leaf->error;
        const double gap = tree_gap_variance(tree, reach->t + i * tree->dim);
        double own = chance_within(sum->condition, leaf, sum->held[i], variance, gap);
        if (sum->unheld[i] != sum->held[i])
            own = (own + chance_within(sum->condition, leaf, sum->unheld[i], variance, gap)) / 2;
        sum->chance[reach->point[i]] += reach->chance[i] * own;
    }
    return DALPCE_OK;
}

/* The conditions are taken as independent. */
Status event_chances(const OutputEvent *event, size_t count, const double *z, double *chance)
{
    Status status;
    Scratch scratch = {0};
    ChanceSum sum;
    double *t;
    TRY_DONE(SCRATCH(&scratch, t, count * event->dim));
    TRY_DONE(SCRATCH(&scratch, sum.held, count));
    TRY_DONE(SCRATCH(&scratch, sum.unheld, count));
    TRY_DONE(SCRATCH(&scratch, sum.variance, count));
    event_to_chart(event, count, z, t);
    for (size_t c = 0; c < event->conditions; c++) {
        sum.condition = &event->condition[c];
        TRY_DONE(SCRATCH(&scratch, sum.chance, count));
        TRY_DONE(tree_reach(sum.condition->tree, count, t, add_leaf_chances, &sum));
        for (size_t i = 0; i < count; i++)
            chance[i] = c == 0 ? sum.chance[i] : chance[i] + (1 - chance[i]) * sum.chance[i];
    }
done:
    scratch_free(&scratch);
    return status;
}

/* Conditions on one tree share their draws. */
static uint64_t seed_of(const OutputEvent *event, size_t c)
{
    size_t first = 0;
    while (event->condition[first].tree != event->condition[c].tree)
        first++;
    return first;
}

/* Turns the values into margins, in units of the mean difference within a pair of draws. */
static void standardise(const EventCondition *condition, size_t values, double *y)
{
    double typical = 1e-300;
    for (size_t k = 0; k < values; k++) {
        y[k] = condition_margin(condition, y[k]);
        if (condition->sign_only)
            y[k] = y[k] > 0 ? 1 : -1;
        if (k % 2)
            typical += fabs(y[k] - y[k - 1]) / (double)values;
    }
    for (size_t k = 0; k < values; k++) {
        const double scaled = y[k] / typical;
        y[k] = fabs(scaled) < 1e100 ? scaled : copysign(1e100, scaled);
    }
}

Status event_draws(const OutputEvent *event, size_t count, const double *z, const double *weight,
                   size_t draws, double *margin)
{
    Status status;
    Scratch scratch = {0};
    DrawSettings settings = {
        .draws = draws, .rank = EVENT_RANK, .weight = weight, .coherence = 1, .doubt_limits = true};
    double *t, *other, *gap;
    TRY_DONE(SCRATCH(&scratch, gap, count));
    settings.added = gap;
    TRY_DONE(SCRATCH(&scratch, t, count * event->dim));
    TRY_DONE(SCRATCH(&scratch, other, event->conditions > 1 ? count * draws : 0));
    event_to_chart(event, count, z, t);
    for (size_t c = 0; c < event->conditions; c++) {
        double *y = c == 0 ? margin : other;
        settings.seed = seed_of(event, c);
        for (size_t i = 0; i < count; i++)
            gap[i] = tree_gap_variance(event->condition[c].tree, t + i * event->dim);
        TRY_DONE(tree_draws(event->condition[c].tree, &settings, count, t, y));
        standardise(&event->condition[c], count * draws, y);
        for (size_t k = 0; c > 0 && k < count * draws; k++)
            margin[k] = fmax(margin[k], other[k]);
    }
done:
    scratch_free(&scratch);
    return status;
}
