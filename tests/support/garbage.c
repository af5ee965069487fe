#include "support/garbage.h"

#include "base/random.h"

#include <string.h>

bool garbage_strikes(const Garbage *garbage, size_t dim, const double *x)
{
    Random key = {.purpose = RANDOM_VALIDATION};
    for (size_t j = 0; j < dim; j++) {
        memcpy(&key.stream, &x[j], sizeof key.stream);
        key.seed = random_bits(key, j);
    }
    return random_uniform(key, 0) < garbage->share;
}

static double garbage_value(const void *context, size_t dim, const double *x)
{
    const Garbage *garbage = context;
    const double y = garbage->clean->f(garbage->clean->context, dim, x);
    return garbage_strikes(garbage, dim, x) ? garbage->factor * y : y;
}

Problem garbage_problem(const Garbage *garbage)
{
    return (Problem){garbage->clean->space, garbage_value, garbage};
}
