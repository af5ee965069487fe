#include "cli/cli.h"

#include "report/export.h"
#include "store/reader.h"

#include <stdio.h>
#include <strings.h>

static Status read_language(const Arguments *arguments, Language *language)
{
    const char *to = option_text(arguments, "--to");
    if (!to)
        return FAIL(DALPCE_INVALID, "name the language: --to c or --to python");
    if (strcasecmp(to, "c") != 0 && strcasecmp(to, "python") != 0)
        return FAIL(DALPCE_INVALID, "--to takes c or python, not '%s'", to);
    *language = strcasecmp(to, "c") == 0 ? LANGUAGE_C : LANGUAGE_PYTHON;
    if (*language != LANGUAGE_C && option_given(arguments, "--name"))
        return FAIL(DALPCE_INVALID, "--name is for C; a Python module is named by its file");
    return DALPCE_OK;
}

static Status export(const Arguments *arguments)
{
    Language language;
    Surrogate *surrogate;
    Text source = {0};
    const char *name = option_text(arguments, "--name");
    TRY(read_language(arguments, &language));
    TRY(checkpoint_open_surrogate(arguments->operand[0], &surrogate));
    const Status status = export_source(surrogate, language, name ? name : "surrogate", &source);
    if (status == DALPCE_OK)
        fputs(text_string(&source), stdout);
    text_free(&source);
    surrogate_free(surrogate);
    return status;
}

const Command export_command = {
    .name = "export",
    .usage = "DIR --to c|python [--name NAME]",
    .summary = "Write the surrogate as one source file that needs nothing of dalpce",
    .details = "The source goes to standard output:\n"
               "  dalpce export DIR --to c > surrogate.c        # surrogate_predict(x, y)\n"
               "  dalpce export DIR --to python > surrogate.py  # y = predict(x), with numpy\n",
    .least = 1,
    .most = 1,
    .option = {{"--to", "LANGUAGE", "c or python", false},
               {"--name", "NAME", "In C, define NAME_predict (default: surrogate)", false}},
    .run = export,
};
