/* The first line as a pattern, and the rest as what a solver wrote. */
#include "model/results/dakota.h"
#include "model/results/reading.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void read_with_pattern(const char *source, const char *text)
{
    Pattern pattern = {0};
    Span found;
    if (pattern_compile(source, &pattern) != DALPCE_OK)
        return;
    if (pattern_first(&pattern, text, strlen(text), &found))
        reading_line_at(text, found.start);
    if (pattern_last(&pattern, text, strlen(text), &found)) {
        Outcome outcome = {0};
        double y = NAN;
        reading_capture(text, found, false, "y", &y, &outcome);
        if (outcome.verdict == VERDICT_OK && !isfinite(y))
            abort();
    }
    pattern_free(&pattern);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *source = strndup((const char *)data, size);
    if (!source)
        return 0;
    char *text = source + strcspn(source, "\n");
    if (*text)
        *text++ = '\0';
    read_with_pattern(source, text);

    double y[2] = {NAN, NAN};
    Outcome outcome = {0};
    dakota_read_results(&(Strings){2, (const char *[]){"a", "b"}}, text, y, &outcome);
    if (outcome.verdict == VERDICT_OK && !(isfinite(y[0]) && isfinite(y[1])))
        abort();
    outcome_reset(&outcome, VERDICT_OK);
    reading_last_line(text, (const char *[]){"a", "b"}, 2, "the file", y, &outcome);
    outcome_add_output(&outcome, (const char *)data, size);
    free(source);
    return 0;
}
