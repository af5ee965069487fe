#include "study/carry.h"

#include "study/derived.h"
#include "study/fields.h"

#include <math.h>
#include <string.h>

/* A definition may work out the same value in another way. */
static const double round_off = 1e-14;

/* Among the inputs and the definitions; derived_first_result if there is none. */
static size_t find_variable(const Study *study, const char *name)
{
    size_t v = 0;
    while (v < derived_first_result(study) && strcmp(study->variables.name[v], name) != 0)
        v++;
    return v;
}

static bool has_texts(const Study *study, size_t variable)
{
    return variable < study->space->dim && study->space->label[variable];
}

static bool knows_inputs_of(const Study *study, const Study *other)
{
    for (size_t j = 0; j < other->space->dim; j++) {
        const size_t v = find_variable(study, other->space->name[j]);
        if (v == derived_first_result(study) || has_texts(study, v) != has_texts(other, j))
            return false;
    }
    return true;
}

bool carry_is_possible(const Study *before, const Study *now)
{
    return knows_inputs_of(before, now) && knows_inputs_of(now, before);
}

bool carry_find_text(const Space *space, size_t input, const char *text, double *number)
{
    const size_t place = words_find((const char *const *)space->label[input], text);
    *number = (double)place;
    return space->label[input][place] != NULL;
}

bool carry_point(const Study *before, const Study *now, const double *x, double *carried)
{
    double old[MOST_VARIABLES], new[MOST_VARIABLES];
    if (derived_before_run(before, x, old) != DALPCE_OK)
        return false;
    for (size_t j = 0; j < now->space->dim; j++) {
        const size_t v = find_variable(before, now->space->name[j]);
        carried[j] = old[v];
        if (has_texts(now, j) &&
            !carry_find_text(now->space, j, space_label(before->space, v, old[v]), &carried[j]))
            return false;
    }
    if (!space_holds(now->space, carried) || derived_before_run(now, carried, new) != DALPCE_OK)
        return false;
    for (size_t j = 0; j < before->space->dim; j++) {
        const size_t v = find_variable(now, before->space->name[j]);
        if (v >= now->space->dim && fabs(new[v] - x[j]) > round_off * fabs(x[j]))
            return false;
    }
    return true;
}
