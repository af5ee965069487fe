/* The `inputs`, `correlation` and `outputs` of a study. */
#include "study/sections.h"

#include "base/limits.h"
#include "inputs/family.h"

#include <math.h>
#include <string.h>

static bool is_bound(const char *key)
{
    return strcmp(key, "lower") == 0 || strcmp(key, "upper") == 0;
}

enum { INPUT_KEYS = 6 + DISTRIBUTION_PARAMETERS };

static void list_keys(Family family, const char *keys[INPUT_KEYS + 1])
{
    const char *const common[] = {"name", "distribution", "lower", "upper", "mean", "std"};
    size_t count = family_has_moments(family) ? 6 : 4;
    memset(keys, 0, (INPUT_KEYS + 1) * sizeof *keys);
    memcpy(keys, common, count * sizeof *keys);
    for (size_t i = 0; family_parameter_name(family, i); i++)
        if (!keys[words_find(keys, family_parameter_name(family, i))])
            keys[count++] = family_parameter_name(family, i);
}

static Status wrong_parameters(const Item *input, Family family, const char *fault)
{
    static const char *const WAYS[FAMILY_COUNT] = {
        [FAMILY_UNIFORM] = "lower and upper, or mean and std",
        [FAMILY_LOGUNIFORM] = "lower and upper",
        [FAMILY_NORMAL] = "mean and std",
        [FAMILY_LOGNORMAL] = "mean and std, or log_mean and log_std",
        [FAMILY_GUMBEL] = "mean and std, or location and scale",
        [FAMILY_WEIBULL] = "mean and std, or shape and scale",
        [FAMILY_GAMMA] = "mean and std, or shape and scale",
        [FAMILY_BETA] = "mean and std, or alpha and beta",
        [FAMILY_EXPONENTIAL] = "mean, or scale",
        [FAMILY_TRIANGULAR] = "lower, mode and upper",
    };
    return FAIL_AT(input, "%s; the %s distribution takes %s", fault, family_name(family),
                   WAYS[family]);
}

static Status read_moments(const Item *input, Family family, double *parameter)
{
    const Item *mean_item = item_get(input, "mean"), *std_item = item_get(input, "std");
    if (!mean_item || (!std_item && family != FAMILY_EXPONENTIAL))
        return wrong_parameters(input, family, mean_item ? "std is missing" : "mean is missing");
    double mean = 0;
    TRY(field_number(mean_item, &mean));
    double std = mean;
    TRY(field_number(std_item, &std));
    TRY_AT(input, family_match_moments(family, mean, std, parameter));
    return DALPCE_OK;
}

static Status read_parameters(const Item *input, Family family, double *parameter)
{
    const bool moments =
        family != FAMILY_NORMAL && (item_get(input, "mean") || item_get(input, "std"));
    for (size_t i = 0; family_parameter_name(family, i); i++) {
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
    return moments ? read_moments(input, family, parameter) : DALPCE_OK;
}

static Status read_family(const Item *input, Family *family)
{
    const Item *item = item_get(input, "distribution");
    if (!item) { /* a misspelt key is the likelier fault */
        TRY(field_check_keys(input, WORDS("name", "distribution", "lower", "upper", "mean", "std",
                                          "log_mean", "log_std", "location", "shape", "scale",
                                          "alpha", "beta", "mode")));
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

static Status read_input(const Item *input, const char **name, Distribution *marginal)
{
    Family family;
    const char *keys[INPUT_KEYS + 1];
    const Item *name_item;
    TRY(read_family(input, &family));
    list_keys(family, keys);
    TRY(field_check_keys(input, keys));
    TRY(field_require(input, "name", &name_item));
    TRY(field_name(name_item, name));
    double parameter[DISTRIBUTION_PARAMETERS] = {0}, lower = -INFINITY, upper = INFINITY;
    TRY(read_parameters(input, family, parameter));
    TRY(field_number(item_get(input, "lower"), &lower));
    TRY(field_number(item_get(input, "upper"), &upper));
    TRY_AT(input, distribution_init(marginal, family, parameter, lower, upper));
    return DALPCE_OK;
}

static Status read_pair(const Item *pair, const char *const *names, size_t dim, double *matrix)
{
    if (pair->kind != ITEM_LIST || pair->count != 3)
        return FAIL_AT(pair, "each entry is two names and a number, as in [[E, A, 0.3]]");
    size_t index[2];
    const Item *item = pair->first;
    for (size_t k = 0; k < 2; k++, item = item->next) {
        const char *name = "";
        TRY(field_text(item, &name));
        index[k] = words_find(names, name);
        if (index[k] == dim)
            return field_unknown(item, "input", name, names);
    }
    double rho = 0, *entry = &matrix[index[0] * dim + index[1]];
    TRY(field_number(item, &rho));
    if (index[0] == index[1])
        return FAIL_AT(pair, "'%s' is paired with itself", names[index[0]]);
    if (!(fabs(rho) < 1))
        return FAIL_AT(pair, "a correlation lies strictly between -1 and 1, but this is %s",
                       item->text);
    if (*entry != 0 && *entry != rho)
        return FAIL_AT(pair, "%s and %s already have another correlation", names[index[0]],
                       names[index[1]]);
    *entry = matrix[index[1] * dim + index[0]] = rho;
    return DALPCE_OK;
}

static Status read_correlation(Study *study, const Item *list, const char *const *names, size_t dim,
                               double **matrix)
{
    if (!list)
        return DALPCE_OK;
    if (list->kind != ITEM_LIST)
        return FAIL_AT(list, "expected a list of pairs, as in [[E, A, 0.3]]");
    TRY(SCRATCH(&study->memory, *matrix, dim * dim));
    for (size_t j = 0; j < dim; j++)
        (*matrix)[j * dim + j] = 1;
    for (const Item *pair = list->first; pair; pair = pair->next)
        TRY(read_pair(pair, names, dim, *matrix));
    return DALPCE_OK;
}

static Status read_inputs(Study *study, const Item *root)
{
    const Item *list, *correlation = item_get(root, "correlation");
    TRY(field_require(root, "inputs", &list));
    if (list->kind != ITEM_LIST || list->count == 0)
        return FAIL_AT(list, "expected a list, with a line for each input such as\n"
                             "  - {name: F, distribution: uniform, lower: 0, upper: 1}");
    if (list->count > LIMIT_INPUTS)
        return FAIL_AT(list, "%zu are past the limit of %d", list->count, LIMIT_INPUTS);
    const char *names[LIMIT_INPUTS + 1] = {0};
    Distribution marginals[LIMIT_INPUTS];
    size_t dim = 0;
    for (const Item *input = list->first; input; input = input->next, dim++) {
        TRY(read_input(input, &names[dim], &marginals[dim]));
        if (words_find(names, names[dim]) < dim)
            return FAIL_AT(input, "the name '%s' is used twice", names[dim]);
    }
    double *matrix = NULL;
    TRY(read_correlation(study, correlation, names, dim, &matrix));
    TRY_AT(correlation ? correlation : list,
           space_create(dim, names, marginals, matrix, &study->space));
    return DALPCE_OK;
}

/* A name, or a mapping with one. */
static Status read_output(const Item *output, const char **name)
{
    const Item *name_item = output;
    if (output->kind == ITEM_MAP) {
        TRY(derived_check_output(output));
        TRY(field_check_keys(output, WORDS("name", "value")));
        TRY(field_require(output, "name", &name_item));
    }
    return field_name(name_item, name);
}

static Status read_outputs(Study *study, const Item *root)
{
    static const char *BUILTIN_OUTPUTS[] = {"y", NULL};
    const Item *list = item_get(root, "outputs");
    Strings *outputs = &study->outputs;
    if (!list && item_get(item_get(root, "model"), "builtin")) {
        *outputs = (Strings){1, BUILTIN_OUTPUTS};
        return DALPCE_OK;
    }
    if (!list || (list->kind == ITEM_LIST && list->count == 0))
        return FAIL_AT(list ? list : root, "no output is named; write, say, 'outputs: [y]'");
    if (list->kind == ITEM_MAP)
        return FAIL_AT(list, "expected a list, such as [u, {name: margin, value: 0.1 - u}]");
    const size_t count = list->kind == ITEM_LIST ? list->count : 1;
    if (count > LIMIT_OUTPUTS)
        return FAIL_AT(list, "%zu are past the limit of %d", count, LIMIT_OUTPUTS);
    TRY(SCRATCH(&study->memory, outputs->item, count + 1));
    const Item *item = list->kind == ITEM_LIST ? list->first : list;
    for (; outputs->count < count; outputs->count++, item = item->next) {
        const char **name = &outputs->item[outputs->count];
        TRY(read_output(item, name));
        if (words_find(outputs->item, *name) < outputs->count)
            return FAIL_AT(item, "the output's name '%s' is used twice", *name);
    }
    return DALPCE_OK;
}

Status section_variables(Study *study, const Item *root)
{
    TRY(read_inputs(study, root));
    return read_outputs(study, root);
}
