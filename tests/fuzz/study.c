/* Any bytes as a study; each zero byte starts an override. A study that is accepted must give
 * finite numbers, and mean the same when it is read again from its stored text. */
#include "study/study.h"

#include "base/encoding.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { MOST_OVERRIDES = 4 };

static void check_input(const Distribution *d)
{
    double mean, std;
    distribution_moments(d, &mean, &std);
    const double median = distribution_quantile(d, 0.5);
    if (!isfinite(mean) || !isfinite(std) || !isfinite(median) || median < d->lower ||
        median > d->upper || !isfinite(distribution_cdf(d, median)))
        abort();
}

static void check_study(const Study *study)
{
    for (size_t j = 0; j < study->space->dim; j++)
        check_input(&study->space->marginal[j]);
    Study *again;
    char difference[DIFFERENCE_SIZE];
    if (study_parse(study->text, "stored", "/", 0, NULL, &again) != DALPCE_OK ||
        study_compare(study, again, difference) != CHANGE_NONE)
        abort();
    study_free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Text text = {0};
    text_add_decoded(&text, (const char *)data, size);
    const char *yaml = text_string(&text), *overrides[MOST_OVERRIDES];
    size_t count = 0;
    for (size_t at = strlen(yaml); at < text.length && count < MOST_OVERRIDES;
         at += 1 + strlen(yaml + at + 1))
        overrides[count++] = yaml + at + 1;
    Study *study;
    if (study_parse(yaml, "study.yaml", "/", count, overrides, &study) == DALPCE_OK)
        check_study(study);
    study_free(study);
    text_free(&text);
    return 0;
}
