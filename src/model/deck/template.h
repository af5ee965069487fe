/* Text with placeholders, such as {{F}} and {{L / 2:%12.5e}}: an input deck, or a command. */
#ifndef MODEL_DECK_TEMPLATE_H
#define MODEL_DECK_TEMPLATE_H

#include "base/text.h"
#include "expression/expression.h"
#include "inputs/space.h"

/* What a template may name: the study's variables, and these. A variable of the same name wins. */
typedef enum Extra { EXTRA_RUN, EXTRA_RANKS, EXTRA_HOSTS, EXTRA_COUNT } Extra;

typedef struct Vocabulary {
    size_t variables; /* the inputs, and then the definitions */
    const char *const *name;
    const char *open, *close; /* the delimiters; neither is empty */
    const Space *space; /* of the inputs; it outlives the templates. NULL if all are continuous */
} Vocabulary;

typedef struct TemplateFilling {
    const double *variables;
    size_t run, ranks;
    const char *hosts;
} TemplateFilling;

/* Of a place in a command for the shell: outside its quotes, or inside them. */
typedef enum Quoting { QUOTING_NONE, QUOTING_BARE, QUOTING_SINGLE, QUOTING_DOUBLE } Quoting;

typedef struct Placeholder {
    size_t start, end;     /* in the text, delimiters included */
    size_t variable;       /* or the number of variables plus an Extra, or NO_VARIABLE */
    Expression expression; /* for NO_VARIABLE */
    char format[16];       /* for printf; empty for the shortest digits that read back exactly */
    int width;             /* of a field that the number must fit; 0 for none */
    bool whole;            /* the format was %d */
    char *const *texts;    /* those of a choice, if it gives one of them and not a number */
    Quoting quoting;
} Placeholder;

/* Starts as {0}. */
typedef struct Template {
    char *text;
    size_t length, variables;
    Placeholder *placeholder;
    size_t count, capacity;
    Scratch memory;
} Template;

/* Copies the text. `origin` names it in messages. Call template_free after a failure too. */
Status template_parse(const char *text, size_t length, const char *origin,
                      const Vocabulary *vocabulary, Template *template);

/* The same from the bytes of a file, without a byte-order mark, UTF-16 or CRLF. */
Status template_parse_saved(const char *bytes, size_t length, const char *origin,
                            const Vocabulary *vocabulary, Template *template);
void template_free(Template *template);

/* Appends to `text`. A number that is not finite is DALPCE_INVALID. So is one that is too wide for
 * its field, since it would shift the columns after it. */
Status template_fill(const Template *template, const TemplateFilling *filling, Text *text);

/* The same for one placeholder alone. */
Status template_fill_one(const Template *template, const Placeholder *placeholder,
                         const TemplateFilling *filling, Text *text);

/* Sets used[v] for each variable v that it names. `used` has room for the extras too. */
void template_mark_used(const Template *template, bool *used);

/* Counted from 1. */
size_t template_line(const Template *template, size_t position);

#endif
