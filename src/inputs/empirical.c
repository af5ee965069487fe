/* Of n measurements, number i has the probability (i - ½) / n below it, as in Hazen's plots. So
 * half of each one's probability is spread towards each neighbour. What is left at the two ends,
 * and between equal measurements, lies in a narrow band, so that there is a density everywhere. */
#include "inputs/empirical.h"

#include "base/memory.h"
#include "base/number.h"

#include <math.h>

/* Of the gap to the nearer neighbour. A narrower band moves the mean less, and has a higher peak.
 */
static const double band_share = 0.01;

static const double largest_value = 1e100;

typedef struct Point {
    double value, below;
} Point;

static int compare_values(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* A point that doubles cannot tell from the last one takes its place. */
static void add_point(Point *point, size_t *count, Point next)
{
    if (*count > 0 && next.value <= point[*count - 1].value)
        point[*count - 1].below = *count > 1 ? next.below : 0;
    else
        point[(*count)++] = next;
}

static size_t plot_points(size_t n, const double *sorted, Point *point)
{
    size_t count = 0;
    for (size_t first = 0, end; first < n; first = end) {
        const double value = sorted[first];
        for (end = first + 1; end < n && sorted[end] == value;)
            end++;
        const double from = first == 0 ? 0 : ((double)first + 0.5) / (double)n;
        const double to = end == n ? 1 : ((double)end - 0.5) / (double)n;
        const double gap = fmin(first == 0 ? INFINITY : value - sorted[first - 1],
                                end == n ? INFINITY : sorted[end] - value);
        const double half = from < to ? band_share * gap / 2 : 0;
        add_point(point, &count, (Point){first == 0 ? value : value - half, from});
        add_point(point, &count, (Point){end == n ? value : value + half, to});
    }
    return count;
}

/* The point between two others that lies furthest from their chord, and the integral of the
 * squared distance over the probability. */
static size_t furthest(const Point *point, size_t from, size_t to, double *error)
{
    const double slope =
        (point[to].value - point[from].value) / (point[to].below - point[from].below);
    size_t found = from + 1;
    double largest = 0;
    *error = to - from > 1 ? 0 : -1;
    for (size_t i = from + 1; i < to; i++) {
        const double distance =
            fabs(point[i].value - point[from].value - slope * (point[i].below - point[from].below));
        *error += distance * distance * (point[i + 1].below - point[i - 1].below);
        found = distance > largest ? i : found;
        largest = fmax(largest, distance);
    }
    return found;
}

/* Keeps the ends, and then again and again the point that the knots so far miss the most. */
static void choose_knots(size_t count, const Point *point, Knots *knots)
{
    size_t kept[MOST_KNOTS] = {0, count - 1}, next[MOST_KNOTS];
    double error[MOST_KNOTS];
    next[0] = furthest(point, 0, count - 1, &error[0]);
    for (knots->count = 2; knots->count < size_min(count, MOST_KNOTS); knots->count++) {
        size_t worst = 0;
        for (size_t k = 1; k + 1 < knots->count; k++)
            worst = error[k] > error[worst] ? k : worst;
        for (size_t k = knots->count; k > worst + 1; k--) {
            kept[k] = kept[k - 1];
            if (k < knots->count)
                next[k] = next[k - 1], error[k] = error[k - 1];
        }
        kept[worst + 1] = next[worst];
        for (size_t k = worst; k <= worst + 1; k++)
            next[k] = furthest(point, kept[k], kept[k + 1], &error[k]);
    }
    for (size_t k = 0; k < knots->count; k++) {
        knots->value[k] = point[kept[k]].value;
        knots->below[k] = point[kept[k]].below;
    }
}

Status empirical_knots(size_t count, double *measured, Knots *knots)
{
    if (count > 0)
        qsort(measured, count, sizeof *measured, compare_values);
    if (count == 0 || measured[0] == measured[count - 1])
        return FAIL(DALPCE_INVALID,
                    "an empirical distribution needs two different values at least");
    Point *point;
    TRY(ALLOC(point, count + 2));
    *knots = (Knots){0};
    choose_knots(plot_points(count, measured, point), point, knots);
    free(point);
    return empirical_check(knots);
}

Status empirical_check(const Knots *knots)
{
    if (knots->count < 2 || knots->count > MOST_KNOTS)
        return FAIL(DALPCE_INVALID, "with levels, there are 2 to %d values", MOST_KNOTS);
    if (knots->below[0] != 0 || knots->below[knots->count - 1] != 1)
        return FAIL(DALPCE_INVALID, "the levels start at 0 and end at 1");
    for (size_t k = 0; k < knots->count; k++) {
        if (!(fabs(knots->value[k]) <= largest_value))
            return FAIL(DALPCE_INVALID, "the value %s is past the limit of 1e100",
                        number_text(knots->value[k]).text);
        if (k > 0 && !(knots->value[k] - knots->value[k - 1] > 1 / largest_value / largest_value &&
                       knots->below[k] > knots->below[k - 1]))
            return FAIL(DALPCE_INVALID,
                        "the values and the levels must both rise, but do not at %s",
                        number_text(knots->value[k]).text);
    }
    return DALPCE_OK;
}

/* The k with rising[k] <= x < rising[k + 1], or the nearest such k. */
static size_t find_piece(size_t count, const double *rising, double x)
{
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(rising[middle] <= x ? &low : &high) = middle;
    }
    return low;
}

double empirical_density(const Knots *knots, double x)
{
    const size_t k = find_piece(knots->count, knots->value, x);
    return (knots->below[k + 1] - knots->below[k]) / (knots->value[k + 1] - knots->value[k]);
}

double empirical_quantile(const Knots *knots, double p)
{
    const size_t k = find_piece(knots->count, knots->below, p);
    const double share = (p - knots->below[k]) / (knots->below[k + 1] - knots->below[k]);
    return knots->value[k] + share * (knots->value[k + 1] - knots->value[k]);
}

void empirical_moments(const Knots *knots, double *mean, double *std)
{
    const double *value = knots->value, *below = knots->below;
    double variance = 0;
    *mean = 0;
    for (size_t k = 1; k < knots->count; k++)
        *mean += (below[k] - below[k - 1]) * (value[k] + value[k - 1]) / 2;
    for (size_t k = 1; k < knots->count; k++) {
        const double offset = (value[k] + value[k - 1]) / 2 - *mean,
                     width = value[k] - value[k - 1];
        variance += (below[k] - below[k - 1]) * (offset * offset + width * width / 12);
    }
    *std = sqrt(variance);
}
