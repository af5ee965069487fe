/* The public calls on a surrogate. */
#include "api/handles.h"

#include "base/limits.h"
#include "store/reader.h"
#include "surrogate/intervals.h"
#include "surrogate/shares.h"

#include <math.h>
#include <string.h>

dalpce_status dalpce_surrogate_load(const char *path, dalpce_surrogate **surrogate)
{
    NEED(surrogate);
    *surrogate = NULL;
    NEED(path);
    TRY(ALLOC(*surrogate, 1));
    const Status status = checkpoint_open_surrogate(path, &(*surrogate)->inner);
    if (status != DALPCE_OK) {
        dalpce_surrogate_free(*surrogate);
        *surrogate = NULL;
    }
    return status;
}

void dalpce_surrogate_free(dalpce_surrogate *surrogate)
{
    if (surrogate)
        surrogate_free(surrogate->inner);
    free(surrogate);
}

size_t dalpce_surrogate_inputs(const dalpce_surrogate *surrogate)
{
    return surrogate ? surrogate->inner->space->dim : 0;
}

size_t dalpce_surrogate_outputs(const dalpce_surrogate *surrogate)
{
    return surrogate ? surrogate->inner->outputs : 0;
}

const char *dalpce_surrogate_input_name(const dalpce_surrogate *surrogate, size_t input)
{
    return input < dalpce_surrogate_inputs(surrogate) ? surrogate->inner->space->name[input] : NULL;
}

const char *dalpce_surrogate_output_name(const dalpce_surrogate *surrogate, size_t output)
{
    return output < dalpce_surrogate_outputs(surrogate) ? surrogate->inner->name[output] : NULL;
}

/* A number is not finite if its exponent is all ones, so that adding one carries into the sign.
 * With no branch, the loop is done by vectors. */
static bool all_finite(size_t count, const double *x)
{
    const uint64_t exponent = 0x7ff0000000000000, one = 0x0010000000000000;
    uint64_t carries = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, x + i, sizeof bits);
        carries |= (bits & exponent) + one;
    }
    return carries >> 63 == 0;
}

static Status refuse_point(const Space *space, const double *x, size_t from)
{
    while (isfinite(x[from]))
        from++;
    return FAIL(DALPCE_INVALID, "the input %s of point %zu is not finite",
                space->name[from % space->dim], from / space->dim);
}

/* In blocks, so that each is still in the cache after it is checked. */
dalpce_status dalpce_predict(const dalpce_surrogate *surrogate, size_t count, const double *x,
                             double *y, double *error)
{
    enum { BLOCK = 16384 };
    NEED(surrogate);
    if (count == 0)
        return DALPCE_OK;
    NEED(x);
    NEED(y);
    const Surrogate *inner = surrogate->inner;
    const size_t dim = inner->space->dim, outputs = inner->outputs;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t n = size_min(count - first, BLOCK);
        if (!all_finite(n * dim, x + first * dim))
            return refuse_point(inner->space, x, first * dim);
        TRY(surrogate_predict(inner, n, x + first * dim, y + first * outputs,
                              error ? error + first * outputs : NULL));
    }
    return DALPCE_OK;
}

Status api_check_output(const dalpce_surrogate *surrogate, size_t output)
{
    const size_t outputs = surrogate->inner->outputs;
    if (output < outputs)
        return DALPCE_OK;
    return FAIL(DALPCE_INVALID, "there is no output %zu: the surrogate has %zu, numbered from 0",
                output, outputs);
}

static dalpce_estimate publish(Estimate estimate)
{
    return (dalpce_estimate){.value = estimate.value, .standard_error = estimate.error};
}

dalpce_status dalpce_get_statistics(const dalpce_surrogate *surrogate, size_t output,
                                    dalpce_statistics *statistics)
{
    const size_t first_size = offsetof(dalpce_statistics, subdomains) + sizeof(size_t);
    Moments moments;
    NEED(surrogate);
    NEED(statistics);
    TRY(api_check_output(surrogate, output));
    if (statistics->size < first_size)
        return FAIL(DALPCE_INVALID, "set statistics->size to sizeof(dalpce_statistics) first");
    TRY(statistics_moments(surrogate->inner, output, &moments));
    const Tree *tree = surrogate->inner->tree[output];
    const dalpce_statistics all = {.size = size_min(statistics->size, sizeof all),
                                   .mean = publish(moments.mean),
                                   .variance = publish(moments.variance),
                                   .skewness = publish(moments.skewness),
                                   .kurtosis = publish(moments.kurtosis),
                                   .error = tree->error,
                                   .subdomains = tree_count_leaves(tree),
                                   .noise = tree_noise(tree)};
    memcpy(statistics, &all, all.size);
    return DALPCE_OK;
}

dalpce_status dalpce_get_sobol(const dalpce_surrogate *surrogate, size_t output,
                               dalpce_estimate *first, dalpce_estimate *total)
{
    Estimate own_first[LIMIT_INPUTS], own_total[LIMIT_INPUTS];
    NEED(surrogate);
    NEED(first);
    NEED(total);
    TRY(api_check_output(surrogate, output));
    TRY(statistics_sobol(surrogate->inner, output, own_first, own_total));
    for (size_t j = 0; j < surrogate->inner->space->dim; j++) {
        first[j] = publish(own_first[j]);
        total[j] = publish(own_total[j]);
    }
    return DALPCE_OK;
}

dalpce_status dalpce_get_shapley(const dalpce_surrogate *surrogate, size_t output,
                                 dalpce_estimate *effects)
{
    Estimate own[LIMIT_INPUTS];
    NEED(surrogate);
    NEED(effects);
    TRY(api_check_output(surrogate, output));
    TRY(statistics_shapley(surrogate->inner, output, own));
    for (size_t j = 0; j < surrogate->inner->space->dim; j++)
        effects[j] = publish(own[j]);
    return DALPCE_OK;
}

dalpce_status dalpce_get_quantiles(const dalpce_surrogate *surrogate, size_t output, size_t count,
                                   const double *levels, dalpce_estimate *quantiles)
{
    NEED(surrogate);
    TRY(api_check_output(surrogate, output));
    if (count == 0)
        return DALPCE_OK;
    NEED(levels);
    NEED(quantiles);
    for (size_t i = 0; i < count; i++)
        if (!(levels[i] > 0 && levels[i] < 1))
            return FAIL(DALPCE_INVALID, "the level %g is not between 0 and 1", levels[i]);
    Estimate *own;
    TRY(ALLOC(own, count));
    const Status status = statistics_quantiles(surrogate->inner, output, count, levels, own);
    for (size_t i = 0; status == DALPCE_OK && i < count; i++)
        quantiles[i] = publish(own[i]);
    free(own);
    return status;
}

dalpce_status dalpce_get_probability(const dalpce_surrogate *surrogate, size_t output, double lower,
                                     double upper, dalpce_estimate *probability)
{
    Estimate own;
    NEED(surrogate);
    NEED(probability);
    TRY(api_check_output(surrogate, output));
    if (!(lower <= upper))
        return FAIL(DALPCE_INVALID, "the bounds %g and %g are not in order", lower, upper);
    TRY(statistics_probability(surrogate->inner, output, lower, upper, &own));
    *probability = publish(own);
    return DALPCE_OK;
}
