/* The first line as a pattern, and the rest as what a solver wrote. */
#include "model/results/dakota.h"
#include "model/results/matches.h"
#include "model/results/rows.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_value(const Picker *picker)
{
    Outcome outcome = {0};
    double y = 0;
    if (picker->count > 0)
        picker_finish(picker, "y", "matches", &y, &outcome);
    if (outcome.verdict == VERDICT_OK && !isfinite(y))
        abort();
}

static void read_with_pattern(const ResultSpec *spec, const char *text)
{
    Matcher matcher = {0};
    Picker picker;
    if (matcher_compile(&matcher, "y", spec) == DALPCE_OK) {
        matcher_rewind(&matcher);
        picker_reset(&picker, spec->pick);
        matcher_search(&matcher, &(SearchWindow){text, strlen(text), strlen(text), 0, 1}, &picker);
        check_value(&picker);
    }
    matcher_free(&matcher);
}

static void read_rows(const char *printed, Pick pick)
{
    Picker a, b;
    picker_reset(&a, pick);
    picker_reset(&b, pick);
    const RowRequest request = {"the file", 2, (const char *[]){"a", "b"}, (Picker *[]){&a, &b},
                                .first_line = 1};
    Text text = {0};
    Outcome outcome = {0};
    text_add(&text, printed);
    if (rows_read(&text, &request, &(bool){false}, &outcome) == DALPCE_OK)
        check_value(&b);
    text_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *source = strndup((const char *)data, size);
    if (!source)
        return 0;
    char *text = source + strcspn(source, "\n");
    if (*text)
        *text++ = '\0';
    const Pick pick = {(PickRule)(size % (PICK_NUMBER + 1)), 2};
    read_with_pattern(&(ResultSpec){NULL, source, size % 3 ? NULL : "^A", "^U", pick}, text);
    read_rows(text, pick);

    double y[2] = {NAN, NAN};
    Outcome outcome = {0};
    dakota_read_results(&(Strings){2, (const char *[]){"a", "b"}}, text, y, &outcome);
    if (outcome.verdict == VERDICT_OK && !(isfinite(y[0]) && isfinite(y[1])))
        abort();
    outcome_reset(&outcome, VERDICT_OK);
    outcome_add_output(&outcome, (const char *)data, size);
    free(source);
    return 0;
}
