#include "cli/cli.h"

#include "base/memory.h"
#include "base/nearest.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

/* COMMAND_OPTIONS if the command has no such option. */
static size_t find_option(const Command *command, const char *name, size_t length)
{
    for (size_t i = 0; i < COMMAND_OPTIONS && command->option[i].name; i++)
        if (strncmp(command->option[i].name, name, length) == 0 && !command->option[i].name[length])
            return i;
    return COMMAND_OPTIONS;
}

static Status unknown_option(const Command *command, const char *word)
{
    Nearest nearest = {.word = word + strspn(word, "-")}; /* dashes would pass for likeness */
    for (size_t i = 0; i < COMMAND_OPTIONS && command->option[i].name; i++)
        nearest_offer(&nearest, command->option[i].name + strlen("--"));
    if (nearest_is_close(&nearest))
        return FAIL(DALPCE_INVALID, "unknown option '%s'; did you mean --%s?", word, nearest.best);
    return FAIL(DALPCE_INVALID, "unknown option '%s'", word);
}

static Status add_value(Values *values, const char *value)
{
    TRY(RESIZE(values->item, values->count + 1));
    values->item[values->count++] = value;
    return DALPCE_OK;
}

/* Takes --name, --name=value or --name value, and leaves `*at` on the last word used. */
static Status take_option(Arguments *arguments, size_t count, char *const *words, size_t *at)
{
    const char *word = words[*at];
    const size_t length = strcspn(word, "=");
    const size_t number = find_option(arguments->command, word, length);
    if (number == COMMAND_OPTIONS)
        return unknown_option(arguments->command, word);
    const Option *option = &arguments->command->option[number];
    const char *value = word[length] ? word + length + 1 : "";
    if (!option->value && word[length])
        return FAIL(DALPCE_INVALID, "%s takes no value", option->name);
    if (option->value && !word[length] && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        value = words[++*at];
    if (option->value && !*value)
        return FAIL(DALPCE_INVALID, "%s needs a value: %s %s", option->name, option->name,
                    option->value);
    if (arguments->option[number].count > 0 && !option->repeats)
        return FAIL(DALPCE_INVALID, "%s is given twice", option->name);
    return add_value(&arguments->option[number], value);
}

Status arguments_parse(const Command *command, size_t count, char *const *words,
                       Arguments *arguments)
{
    *arguments = (Arguments){.command = command};
    size_t operands = 0;
    bool options_ended = false;
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i];
        if (options_ended && command->takes_rest)
            TRY(add_value(&arguments->rest, word));
        else if (!options_ended && strcmp(word, "--") == 0)
            options_ended = true;
        else if (!options_ended && word[0] == '-' && word[1])
            TRY(take_option(arguments, count, words, &i));
        else if (operands < size_min(command->most, COMMAND_OPERANDS))
            arguments->operand[operands++] = word;
        else
            return FAIL(DALPCE_INVALID, "unexpected argument '%s'", word);
    }
    return operands < command->least ? FAIL(DALPCE_INVALID, "an argument is missing") : DALPCE_OK;
}

void arguments_free(Arguments *arguments)
{
    for (size_t i = 0; i < COMMAND_OPTIONS; i++)
        free(arguments->option[i].item);
    free(arguments->rest.item);
}

Values option_values(const Arguments *arguments, const char *name)
{
    const size_t number = find_option(arguments->command, name, strlen(name));
    return number < COMMAND_OPTIONS ? arguments->option[number] : (Values){0};
}

bool option_given(const Arguments *arguments, const char *name)
{
    return option_values(arguments, name).count > 0;
}

const char *option_text(const Arguments *arguments, const char *name)
{
    const Values values = option_values(arguments, name);
    return values.count > 0 ? values.item[values.count - 1] : NULL;
}

Status option_number(const Arguments *arguments, const char *name, double *value)
{
    const char *text = option_text(arguments, name);
    if (text && !(number_parse(text, strlen(text), value) && isfinite(*value)))
        return FAIL(DALPCE_INVALID, "%s needs a number, not '%s'", name, text);
    return DALPCE_OK;
}

Status option_count(const Arguments *arguments, const char *name, size_t *value)
{
    const char *text = option_text(arguments, name);
    if (!text)
        return DALPCE_OK;
    uint64_t count;
    if (!number_parse_count(text, &count) || count == 0)
        return FAIL(DALPCE_INVALID, "%s needs a whole number from 1 up, not '%s'", name, text);
    *value = count;
    return DALPCE_OK;
}
