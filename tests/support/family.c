#include "support/family.h"

#include "base/random.h"

#include <math.h>
#include <string.h>

const Kind family_kinds[] = {
    {"slant2", 2, 500, SHAPE_SLANT, FAMILY_UNIFORM, 0},
    {"slant3", 3, 750, SHAPE_SLANT, FAMILY_UNIFORM, 0},
    {"slant6", 6, 1500, SHAPE_SLANT, FAMILY_UNIFORM, 0},
    {"curved2", 2, 500, SHAPE_CURVED, FAMILY_UNIFORM, 0},
    {"curved3", 3, 750, SHAPE_CURVED, FAMILY_UNIFORM, 0},
    {"curved4", 4, 1000, SHAPE_CURVED, FAMILY_UNIFORM, 0},
    {"curved6", 6, 1500, SHAPE_CURVED, FAMILY_UNIFORM, 0},
    {"cross2", 2, 750, SHAPE_CROSS, FAMILY_UNIFORM, 0},
    {"cross3", 3, 1000, SHAPE_CROSS, FAMILY_UNIFORM, 0},
    {"island2", 2, 750, SHAPE_ISLAND, FAMILY_UNIFORM, 0},
    {"island3", 3, 1000, SHAPE_ISLAND, FAMILY_UNIFORM, 0},
    {"normal3", 3, 750, SHAPE_CURVED, FAMILY_NORMAL, 0},
    {"lognormal3", 3, 750, SHAPE_SLANT, FAMILY_LOGNORMAL, 0},
    {"kink2", 2, 500, SHAPE_KINK, FAMILY_UNIFORM, 0},
    {"kink4", 4, 1000, SHAPE_KINK, FAMILY_UNIFORM, 0},
    {"bump2", 2, 500, SHAPE_BUMP, FAMILY_UNIFORM, 0},
    {"bump3", 3, 750, SHAPE_BUMP, FAMILY_UNIFORM, 0},
    {"smooth10", 10, 400, SHAPE_SMOOTH, FAMILY_UNIFORM, 0},
    {"smooth20", 20, 600, SHAPE_SMOOTH, FAMILY_NORMAL, 0},
    {"smooth30", 30, 900, SHAPE_SMOOTH, FAMILY_UNIFORM, 0},
    {"noisy-smooth4", 4, 1000, SHAPE_SMOOTH, FAMILY_UNIFORM, 0.01},
    {"noisy-slant2", 2, 1000, SHAPE_SLANT, FAMILY_UNIFORM, 0.01},
    {0},
};

typedef struct Dice {
    Random key;
    uint64_t used;
} Dice;

static double uniform(Dice *dice, double low, double high)
{
    return low + (high - low) * random_uniform(dice->key, dice->used++);
}

static double normal(Dice *dice)
{
    const double radius = sqrt(-2 * log(uniform(dice, 0, 1)));
    return radius * cos(uniform(dice, 0, 2 * M_PI));
}

static void direction(Dice *dice, size_t dim, double falloff, double *v)
{
    double length = 0;
    for (size_t j = 0; j < dim; j++) {
        v[j] = normal(dice) * pow((double)j + 1, -falloff);
        length = hypot(length, v[j]);
    }
    for (size_t j = 0; j < dim; j++)
        v[j] /= length;
}

static double along(const Wave *w, const double *v, size_t dim, const double *x)
{
    double sum = 0;
    for (size_t j = 0; j < dim; j++)
        sum += v[j] * (x[j] - w->centre[j]);
    return sum;
}

static double ripple(const Wave *w, size_t dim, const double *x)
{
    return sin(3 * along(w, w->wave, dim, x) + w->phase);
}

static double branch(const Wave *w, size_t dim, const double *x)
{
    return along(w, w->normal, dim, x) + 0.3 * ripple(w, dim, x);
}

static bool beyond(const Wave *w, double bend, size_t dim, const double *x)
{
    return along(w, w->normal, dim, x) + bend * (ripple(w, dim, x) - sin(w->phase)) > 0;
}

/* The squared distance from the centre, a little stretched along one direction. */
static double oval(const Wave *w, size_t dim, const double *x)
{
    double square = pow(along(w, w->normal, dim, x), 2);
    for (size_t j = 0; j < dim; j++)
        square += pow(x[j] - w->centre[j], 2);
    return square;
}

static double shape_value(const Member *m, size_t dim, const double *x)
{
    const Wave *w = m->wave;
    const double smooth = branch(&w[0], dim, x), other = branch(&w[1], dim, x);
    switch (m->kind->shape) {
    case SHAPE_SLANT:
        return beyond(&w[2], 0, dim, x) ? other + w[1].size : smooth;
    case SHAPE_CURVED:
        return beyond(&w[2], 0.2, dim, x) ? other + w[1].size : smooth;
    case SHAPE_CROSS:
        return smooth + (beyond(&w[2], 0.1, dim, x) ? w[2].size + 0.3 * other : 0) -
               (beyond(&w[3], 0.1, dim, x) ? w[3].size : 0);
    case SHAPE_ISLAND: {
        const double square = dim == 2 ? 0.008 : 0.03; /* about 2% of the space each */
        return oval(&w[4], dim, x) < square * w[4].size   ? 1 + smooth
               : oval(&w[5], dim, x) < square * w[5].size ? 2 + other
                                                          : 0;
    }
    case SHAPE_KINK:
        return fmax(smooth,
                    other + branch(&w[0], dim, w[2].centre) - branch(&w[1], dim, w[2].centre));
    case SHAPE_BUMP:
        return smooth + w[4].size * exp(-oval(&w[4], dim, x) * 80 / (double)dim) -
               w[5].size * exp(-oval(&w[5], dim, x) * 80 / (double)dim);
    default:
        return exp(along(&w[2], w[2].normal, dim, x)) +
               smooth * (1 + along(&w[3], w[3].normal, dim, x));
    }
}

/* The noise is a function of the point's bits, so a run can be repeated. */
static double member_value(const void *context, size_t dim, const double *x)
{
    const Member *member = context;
    Dice dice = {.key.purpose = RANDOM_VALIDATION};
    memcpy(&dice.key.seed, &x[0], sizeof dice.key.seed);
    memcpy(&dice.key.stream, &x[1], sizeof dice.key.stream);
    return shape_value(member, dim, x) + (member->noise > 0 ? member->noise * normal(&dice) : 0);
}

Problem family_problem(const Member *member)
{
    return (Problem){member->space, member_value, member};
}

/* Every kind of input has about the mean 0.5 and the deviation 0.25. */
static Status make_space(const Kind *kind, Space **space)
{
    const double parameters[FAMILY_COUNT][DISTRIBUTION_PARAMETERS] = {
        [FAMILY_UNIFORM] = {0, 1},
        [FAMILY_NORMAL] = {0.5, 0.25},
        [FAMILY_LOGNORMAL] = {-0.77, 0.4}};
    Distribution marginals[FAMILY_INPUTS];
    for (size_t j = 0; j < kind->dim; j++)
        TRY(distribution_init(&marginals[j], kind->inputs, parameters[kind->inputs], -INFINITY,
                              INFINITY));
    return space_create(kind->dim, NULL, marginals, NULL, space);
}

static Status scale_noise(Member *member)
{
    const Problem clean = family_problem(member);
    Validation runs;
    const Status status = validation_create(&clean, 2000, &runs);
    if (status == DALPCE_OK)
        member->noise = member->kind->noise * sqrt(validation_variance(&runs));
    validation_free(&runs);
    return status;
}

Status family_member(const Kind *kind, uint64_t seed, Member *member)
{
    Dice dice = {{seed, RANDOM_VALIDATION, 1 + (uint64_t)kind->shape * 100 + kind->dim}, 0};
    *member = (Member){.kind = kind};
    for (size_t k = 0; k < FAMILY_WAVES; k++) {
        Wave *w = &member->wave[k];
        const double spread = k < 4 ? 0.15 : 0.35;
        for (size_t j = 0; j < kind->dim; j++)
            w->centre[j] = uniform(&dice, 0.5 - spread, 0.5 + spread);
        direction(&dice, kind->dim, kind->shape == SHAPE_SMOOTH, w->normal);
        direction(&dice, kind->dim, kind->shape == SHAPE_SMOOTH, w->wave);
        w->phase = uniform(&dice, 0, 2 * M_PI);
        w->size = uniform(&dice, 0.6, 1.5);
    }
    TRY(make_space(kind, &member->space));
    return kind->noise > 0 ? scale_noise(member) : DALPCE_OK;
}
