/* A jump that is misplaced by 1e-7 costs about that much in ε, and 200,000 random points miss it.
 * So the integral is split. Within a narrow band of a cut, along one fixed direction, it is taken
 * on short random lines, at offsets that shrink to round-off; elsewhere, on the random points. */
#include "support/fine_error.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"

#include <math.h>

enum { POINTS_FOR_A_LINE = 50, STEPS = 18, BISECTIONS = 48 };
static const double band = 1e-4, line_length = 0.05;

typedef struct Line {
    const Problem *problem;
    const Surrogate *surrogate;
    double origin[LIMIT_INPUTS]; /* in the unit cube, around which lines wrap */
} Line;

static void point_at(const Line *line, double s, double *x, double *t)
{
    const Space *space = line->problem->space;
    double u[LIMIT_INPUTS];
    for (size_t j = 0; j < space->dim; j++) {
        u[j] = line->origin[j] + s * cos(0.7 + 2.4 * (double)j);
        u[j] -= floor(u[j]);
    }
    space_from_chart(space, CHART_UNIT, 1, u, x);
    space_to_chart(space, line->surrogate->chart, 1, x, t);
}

static size_t leaf_at(const Line *line, double s)
{
    double x[LIMIT_INPUTS], t[LIMIT_INPUTS];
    point_at(line, s, x, t);
    return tree_locate(line->surrogate->tree[0], t);
}

static double square_at(const Line *line, double s)
{
    double x[LIMIT_INPUTS], t[LIMIT_INPUTS];
    point_at(line, s, x, t);
    const Problem *p = line->problem;
    return pow(p->f(p->context, p->space->dim, x) - tree_value(line->surrogate->tree[0], t), 2);
}

/* Whether a line leaves the cube, and comes back on the other side, between two places. */
static bool wraps(const Line *line, double from, double to)
{
    for (size_t j = 0; j < line->problem->space->dim; j++) {
        const double step = cos(0.7 + 2.4 * (double)j);
        if (floor(line->origin[j] + from * step) != floor(line->origin[j] + to * step))
            return true;
    }
    return false;
}

static double integral_at_cut(const Line *line, double jitter)
{
    const size_t first = leaf_at(line, 0);
    double low = 0, high = line_length, sum = 0;
    if (first == leaf_at(line, high))
        return 0;
    for (int k = 0; k < BISECTIONS; k++)
        *(leaf_at(line, (low + high) / 2) == first ? &low : &high) = (low + high) / 2;
    if (wraps(line, low - band, high + band))
        return 0;
    for (int k = 1; k <= STEPS; k++) {
        const double width = 3 * ldexp(band, -2 * k), offset = width * (1.0 / 3 + jitter);
        sum += width * (square_at(line, low - offset) + square_at(line, high + offset));
    }
    return sum;
}

static bool is_in_band(Line *line, const double *x)
{
    space_to_chart(line->problem->space, CHART_UNIT, 1, x, line->origin);
    return leaf_at(line, -band) != leaf_at(line, band) && !wraps(line, -band, band);
}

Status fine_error(const Problem *problem, const Validation *validation, const Surrogate *surrogate,
                  double *error)
{
    TRY(validation_error(validation, surrogate, error));
    if (*error > 2e-4 || surrogate->tree[0]->count == 1)
        return DALPCE_OK;
    const size_t dim = problem->space->dim, lines = validation->count / POINTS_FOR_A_LINE;
    const Random key = {.seed = 654, .purpose = RANDOM_VALIDATION};
    Line line = {problem, surrogate, {0}};
    double near = 0, far = 0;
    for (size_t i = 0; i < lines; i++) {
        random_fill(key, i * (dim + 1), dim, line.origin);
        near += integral_at_cut(&line, random_uniform(key, i * (dim + 1) + dim)) / line_length /
                (double)lines;
    }
    const double variance = validation_variance(validation), mean = *error * variance;
    double *y;
    TRY(ALLOC(y, validation->count));
    const Status status = surrogate_predict(surrogate, validation->count, validation->x, y, NULL);
    for (size_t i = 0; i < validation->count; i++) {
        /* Small errors are not looked up, so those in the band count twice: about a per cent. */
        const double square = pow(y[i] - validation->y[i], 2);
        if (square <= 10 * mean || !is_in_band(&line, validation->x + i * dim))
            far += square / (double)validation->count;
    }
    *error = (near + far) / variance;
    free(y);
    return status;
}
