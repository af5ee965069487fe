#include "cli/cli.h"

#include "base/limits.h"
#include "report/beyond.h"
#include "report/summary.h"
#include "store/reader.h"
#include "store/restate.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static Status read_levels(const char *list, double level[LIMIT_QUANTILES], size_t *levels)
{
    for (*levels = 0;; list++) {
        list += strspn(list, " ");
        const size_t length = strcspn(list, ", ");
        if (*levels == LIMIT_QUANTILES)
            return FAIL(DALPCE_INVALID, "--quantiles: the limit is %d levels", LIMIT_QUANTILES);
        if (!number_parse(list, length, &level[(*levels)++]))
            return FAIL(DALPCE_INVALID,
                        "--quantiles takes levels between 0 and 1, such as 0.05,0.95, not '%.*s'",
                        (int)length, list);
        list += length + strspn(list + length, " ");
        if (*list == '\0')
            return DALPCE_OK;
        if (*list != ',')
            return FAIL(DALPCE_INVALID, "--quantiles: a comma is missing before '%s'", list);
    }
}

/* Of `supposed`, unless that is NULL. */
static Status print_summary(const Checkpoint *checkpoint, const Checkpoint *supposed,
                            const Questions *questions, bool as_json)
{
    Status status;
    Summary summary;
    Text text = {0};
    char *json = NULL;
    TRY_DONE(summary_init(&summary, supposed ? supposed : checkpoint, questions));
    if (supposed)
        TRY_DONE(warn_beyond_runs(checkpoint, supposed, &summary.warnings));
    TRY_DONE(as_json ? summary_json(&summary, &json) : summary_text(&summary, &text));
    if (json)
        puts(json);
    else
        fputs(text_string(&text), stdout);
done:
    free(json);
    text_free(&text);
    summary_free(&summary);
    return status;
}

static Status stats(const Arguments *arguments)
{
    const char *list = option_text(arguments, "--quantiles"), *path = arguments->operand[0];
    double level[LIMIT_QUANTILES];
    Questions questions = {.level = level, .below = NAN, .above = NAN};
    TRY(read_levels(list ? list : "0.05,0.5,0.95", level, &questions.levels));
    TRY(option_number(arguments, "--below", &questions.below));
    TRY(option_number(arguments, "--above", &questions.above));
    const Values overrides = option_values(arguments, "--set");
    Checkpoint *checkpoint, *supposed = NULL;
    TRY(checkpoint_open(path, &checkpoint));
    Status status = checkpoint_need_surrogate(checkpoint, path);
    if (status == DALPCE_OK && overrides.count > 0)
        status = checkpoint_suppose(checkpoint, overrides.count, overrides.item, &supposed);
    if (status == DALPCE_OK)
        status = print_summary(checkpoint, supposed, &questions, option_given(arguments, "--json"));
    checkpoint_free(supposed);
    checkpoint_free(checkpoint);
    return status;
}

const Command stats_command = {
    .name = "stats",
    .usage = "DIR [--json] [--below T] [--above T] [--quantiles 0.05,0.95] [--set KEY=VALUE]...",
    .summary = "Print moments, quantiles, Sobol' indices and probabilities",
    .details = "Each figure has a 95% interval that counts the surrogate's own error, if the\n"
               "method is hp. With both thresholds, --above 1 --below 2 asks for 1 < y < 2,\n"
               "and --below 1 --above 2 for y < 1 or y > 2.\n",
    .least = 1,
    .most = 1,
    .option = {{"--json", NULL, "Print JSON, with all digits", false},
               {"--below", "T", "Add the probability that an output is below T", false},
               {"--above", "T", "Add the probability that an output is above T", false},
               {"--quantiles", "LIST", "The levels of the quantiles (0.05,0.5,0.95)", false},
               {"--set", "KEY=VALUE", "Suppose other inputs, as in inputs.E.std=2e9", true}},
    .run = stats,
};
