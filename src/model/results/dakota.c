#include "model/results/dakota.h"

#include "base/limits.h"
#include "base/number.h"
#include "inputs/discrete.h"
#include "model/results/reading.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Dakota's Python module takes a line of the aprepro form only after exactly 20 blanks. */
#define APREPRO_OPEN "                    { "

static const char blanks[] = " \t\n\f\v";

static Status check_name(const char *name)
{
    if (strpbrk(name, blanks))
        return FAIL(DALPCE_INVALID, "model.protocol: Dakota's files take no blank in a name: '%s'",
                    name);
    return DALPCE_OK;
}

Status dakota_check(const Study *study)
{
    for (size_t j = 0; j < study->space->dim; j++) {
        TRY(check_name(study->space->name[j]));
        for (char *const *text = study->space->label[j]; text && *text; text++)
            if (strpbrk(*text, " \""))
                return FAIL(
                    DALPCE_INVALID,
                    "model.protocol: Dakota's files take no blank or quote in a value: '%s'",
                    *text);
    }
    for (size_t k = 0; k < study->results.count; k++)
        TRY(check_name(study->results.item[k]));
    return DALPCE_OK;
}

/* ${RESULTS} is the shell's, and {{RESULTS}} is an input. */
static void add_named(const char *word, Words *room, bool found[2])
{
    static const char *const tokens[][2] = {{"{PARAMETERS}", DAKOTA_PARAMETERS},
                                            {"{RESULTS}", DAKOTA_RESULTS}};
    Text text = {0};
    for (const char *at = word; *at;) {
        size_t k = at > word && strchr("${", at[-1]) ? 2 : 0;
        while (k < 2 && strncmp(at, tokens[k][0], strlen(tokens[k][0])) != 0)
            k++;
        if (k == 2) {
            text_add_char(&text, *at++);
            continue;
        }
        text_add(&text, tokens[k][1]);
        at += strlen(tokens[k][0]);
        found[k] = true;
    }
    words_add(room, text_string(&text));
    room->failed |= text.failed;
    text_free(&text);
}

bool dakota_name_files(const CommandLine *command, Words *room, CommandLine *named)
{
    bool found[2] = {false, false};
    if (command->shell)
        add_named(command->shell, room, found);
    for (size_t i = 0; i < command->words.count; i++)
        add_named(command->words.item[i], room, found);
    if (command->shell)
        *named = (CommandLine){.shell = room->count ? room->item[0] : NULL};
    else
        *named = (CommandLine){.words = {room->count, (const char **)room->item}};
    return found[0] && found[1];
}

static void add_count(Text *text, bool aprepro, size_t count, const char *tag, const char *macro)
{
    if (aprepro)
        text_format(text, APREPRO_OPEN "%-15s = %24zu }\n", macro, count);
    else
        text_format(text, "%24zu %s\n", count, tag);
}

static void add_request(Text *text, bool aprepro, const char *kind, size_t index, const char *name,
                        size_t value)
{
    if (aprepro)
        text_format(text, APREPRO_OPEN "%s_%zu:%s = %24zu }\n", kind, index + 1, name, value);
    else
        text_format(text, "%24zu %s_%zu:%s\n", value, kind, index + 1, name);
}

/* A real always has a point and an exponent, or a driver may take the variable for an integer. */
static void add_variable(Text *text, bool aprepro, const Space *space, size_t input, double x)
{
    char value[LIMIT_NAME_BYTES + NUMBER_SIZE];
    if (space->label[input]) {
        snprintf(value, sizeof value, aprepro ? "\"%s\"" : "%s", space_label(space, input, x));
    } else if (space->marginal[input].family == FAMILY_INTEGER) {
        snprintf(value, sizeof value, "%.0f", x);
    } else {
        snprintf(value, sizeof value, "% .16e", x);
        value[2] = '.'; /* in any locale */
    }
    if (aprepro)
        text_format(text, APREPRO_OPEN "%-15s = %24s }\n", space->name[input], value);
    else
        text_format(text, "%24s %s\n", value, space->name[input]);
}

void dakota_write_parameters(const Study *study, size_t id, const double *x, Text *text)
{
    const bool aprepro = study->model.protocol == PROTOCOL_APREPRO;
    const Space *space = study->space;
    add_count(text, aprepro, space->dim, "variables", "DAKOTA_VARS");
    for (size_t j = 0; j < space->dim; j++)
        add_variable(text, aprepro, space, j, x[j]);
    add_count(text, aprepro, study->results.count, "functions", "DAKOTA_FNS");
    for (size_t k = 0; k < study->results.count; k++)
        add_request(text, aprepro, "ASV", k, study->results.item[k], 1);
    add_count(text, aprepro, space->dim - space->discrete, "derivative_variables",
              "DAKOTA_DER_VARS");
    for (size_t j = 0, continuous = 0; j < space->dim; j++)
        if (!is_discrete(&space->marginal[j]))
            add_request(text, aprepro, "DVV", continuous++, space->name[j], j + 1);
    add_count(text, aprepro, 0, "analysis_components", "DAKOTA_AN_COMPS");
    add_count(text, aprepro, id, "eval_id", "DAKOTA_EVAL_ID");
    add_count(text, aprepro, 0, "metadata", "DAKOTA_METADATA");
}

typedef struct Token {
    const char *text;
    size_t length;
} Token;

/* Empty at the end, and at the [ of gradients that were not asked for. */
static Token peek(const char *at)
{
    at += strspn(at, blanks);
    return (Token){at, *at == '[' ? 0 : strcspn(at, blanks)};
}

static size_t find_output(const Strings *outputs, Token label)
{
    size_t k = 0;
    while (k < outputs->count && (strlen(outputs->item[k]) != label.length ||
                                  memcmp(outputs->item[k], label.text, label.length) != 0))
        k++;
    return k;
}

/* A label may follow each value. If the labels are the outputs' names, they give the order. */
void dakota_read_results(const Strings *outputs, const char *text, double *y, Outcome *outcome)
{
    Token token = peek(text);
    if (strncasecmp(token.text, "fail", 4) == 0)
        outcome_fail(outcome, "the driver wrote '%.4s' in " DAKOTA_RESULTS, token.text);
    double by_name[LIMIT_OUTPUTS], number;
    bool seen[LIMIT_OUTPUTS] = {false};
    size_t count = 0, named = 0;
    for (; token.length > 0 && outcome->verdict == VERDICT_OK; count++) {
        reading_number(token.text, token.length, "a value in " DAKOTA_RESULTS, &number, outcome);
        if (count < outputs->count)
            y[count] = number;
        token = peek(token.text + token.length);
        double next;
        if (token.length == 0 || number_parse(token.text, token.length, &next))
            continue;
        const size_t k = find_output(outputs, token);
        if (k < outputs->count && !seen[k]) {
            by_name[k] = number;
            seen[k] = true;
            named++;
        }
        token = peek(token.text + token.length);
    }
    if (count != outputs->count)
        outcome_fail(outcome, DAKOTA_RESULTS " has %zu value%s, not %zu", count,
                     count == 1 ? "" : "s", outputs->count);
    if (named == outputs->count)
        memcpy(y, by_name, named * sizeof *y);
}
