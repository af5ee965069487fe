#include "study/distributions.h"

#include "inputs/family.h"
#include "study/sections.h"

#include <math.h>
#include <string.h>

#define COMMON_KEYS "name", "distribution", "unit"
#define BOUNDED_KEYS COMMON_KEYS, "lower", "upper"
#define MOMENT_KEYS BOUNDED_KEYS, "mean", "std", "cov"

static const struct {
    const char *const *keys;
    const char *ways; /* to give its parameters */
} FAMILIES[FAMILY_COUNT] = {
    [FAMILY_UNIFORM] = {WORDS(MOMENT_KEYS), "lower and upper, or mean and std"},
    [FAMILY_LOGUNIFORM] = {WORDS(BOUNDED_KEYS), "lower and upper"},
    [FAMILY_NORMAL] = {WORDS(MOMENT_KEYS), "mean and std"},
    [FAMILY_LOGNORMAL] = {WORDS(MOMENT_KEYS, "log_mean", "log_std", "shift"),
                          "mean and std, or log_mean and log_std"},
    [FAMILY_GUMBEL] = {WORDS(MOMENT_KEYS, "location", "scale"),
                       "mean and std, or location and scale"},
    [FAMILY_WEIBULL] = {WORDS(MOMENT_KEYS, "shape", "scale", "shift"),
                        "mean and std, or shape and scale"},
    [FAMILY_GAMMA] = {WORDS(MOMENT_KEYS, "shape", "scale", "shift"),
                      "mean and std, or shape and scale"},
    [FAMILY_BETA] = {WORDS(MOMENT_KEYS, "alpha", "beta"), "mean and std, or alpha and beta"},
    [FAMILY_EXPONENTIAL] = {WORDS(MOMENT_KEYS, "scale", "shift"), "mean, or scale"},
    [FAMILY_TRIANGULAR] = {WORDS(BOUNDED_KEYS, "mode"), "lower, mode and upper"},
    [FAMILY_EMPIRICAL] = {WORDS(COMMON_KEYS, "file", "column", "values", "levels"), NULL},
    [FAMILY_INTEGER] = {WORDS(BOUNDED_KEYS), "lower and upper"},
    [FAMILY_CHOICE] = {WORDS(COMMON_KEYS, "values", "weights"), NULL},
};

static bool is_bound(const char *key)
{
    return strcmp(key, "lower") == 0 || strcmp(key, "upper") == 0;
}

static Status wrong_parameters(const Item *input, Family family, const char *fault)
{
    return FAIL_AT(input, "%s; the %s distribution takes %s", fault, family_name(family),
                   FAMILIES[family].ways);
}

/* `std`, or `cov` times the size of the mean. An override of one replaces the other. */
static Status read_spread(Item *input, double mean, double *std)
{
    Item *absolute = item_get(input, "std"), *relative = item_get(input, "cov");
    if (absolute && relative && is_overridden(absolute) == is_overridden(relative))
        return FAIL_AT(relative, "give either std or cov, which is std over the mean");
    if (absolute && relative)
        item_remove(is_overridden(absolute) ? relative : absolute);
    if (!item_get(input, "cov"))
        return field_number(absolute, std);
    if (mean == 0)
        return FAIL_AT(relative, "cov is std over the mean, so with a mean of 0 give std");
    TRY(field_positive(relative, 1e100, std));
    *std *= fabs(mean);
    return DALPCE_OK;
}

static Status read_moments(Item *input, Family family, double *parameter)
{
    const Item *mean_item = item_get(input, "mean");
    const bool spread = item_get(input, "std") || item_get(input, "cov");
    if (!mean_item || (!spread && family != FAMILY_EXPONENTIAL))
        return wrong_parameters(input, family, mean_item ? "std is missing" : "mean is missing");
    double mean = 0;
    TRY(field_number(mean_item, &mean));
    double std = mean - parameter[PARAMETER_SHIFT];
    TRY(read_spread(input, mean, &std));
    TRY_AT(input, family_match_moments(family, mean, std, parameter));
    return DALPCE_OK;
}

static Status read_parameters(Item *input, Family family, double *parameter)
{
    const bool moments =
        item_get(input, "mean") || item_get(input, "std") || item_get(input, "cov");
    TRY(field_number(item_get(input, "shift"), &parameter[PARAMETER_SHIFT]));
    for (size_t i = 0; family != FAMILY_NORMAL && family_parameter_name(family, i); i++) {
        const char *key = family_parameter_name(family, i);
        const Item *item = item_get(input, key);
        if (family == FAMILY_BETA && is_bound(key)) {
            parameter[i] = strcmp(key, "upper") == 0; /* [0, 1] unless it is given */
        } else if (moments && item) {
            return wrong_parameters(input, family, "two kinds of parameters are mixed");
        } else if (!moments && !item) {
            status_record("%s is missing", key);
            return wrong_parameters(input, family, status_message());
        }
        TRY(field_number(item, &parameter[i]));
    }
    return moments || family == FAMILY_NORMAL ? read_moments(input, family, parameter) : DALPCE_OK;
}

static Status read_family(const Item *input, Family *family)
{
    const Item *item = item_get(input, "distribution");
    if (!item) { /* a misspelt key is the likelier fault */
        TRY(field_check_keys(input, WORDS(MOMENT_KEYS, "log_mean", "log_std", "location", "shape",
                                          "scale", "shift", "alpha", "beta", "mode", "file",
                                          "column", "values", "levels", "weights")));
        return FAIL_AT(input, "'distribution' is missing");
    }
    const char *names[FAMILY_COUNT + 1] = {0};
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        names[i] = family_name((Family)i);
    size_t choice = 0;
    TRY(field_choice(item, "distribution", names, &choice));
    *family = (Family)choice;
    return DALPCE_OK;
}

Status distribution_read(Study *study, Item *input, const char **name, Distribution *marginal,
                         Strings *labels)
{
    Family family;
    const Item *name_item;
    TRY(read_family(input, &family));
    TRY(field_check_keys(input, FAMILIES[family].keys));
    TRY(field_require(input, "name", &name_item));
    TRY(field_name(name_item, name));
    double parameter[DISTRIBUTION_PARAMETERS] = {0}, lower = -INFINITY, upper = INFINITY;
    Knots knots = {0};
    if (family == FAMILY_EMPIRICAL)
        TRY(values_read_empirical(study, input, &knots));
    else if (family == FAMILY_CHOICE)
        TRY(values_read_choice(study, input, &knots, labels));
    else
        TRY(read_parameters(input, family, parameter));
    TRY(field_number(item_get(input, "lower"), &lower));
    TRY(field_number(item_get(input, "upper"), &upper));
    TRY_AT(input, distribution_restore(marginal, family, parameter, &knots, lower, upper));
    return DALPCE_OK;
}
