/* Any bytes as a template. */
#include "model/deck/template.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"F", "a b", "c:d"};
    static const char *const delimiters[][2] = {{"{{", "}}"}, {"@", "@"}, {"<%", ">"}};
    const char *const *pair = delimiters[size % 3];
    const TemplateFilling filling = {(const double[]){-1.7e308, 5e-324, 0.1}, 12, 4, "n1,n2"};
    Template template = {0};
    Text text = {0};
    if (template_parse_saved((const char *)data, size, "deck",
                             &(Vocabulary){3, names, pair[0], pair[1], NULL},
                             &template) == DALPCE_OK &&
        template_fill(&template, &filling, &text) == DALPCE_OK && template.count == 0 &&
        text.length != template.length)
        abort();
    template_free(&template);
    text_free(&text);
    return 0;
}
