/* A command line of the study, made into the arguments for one run. */
#ifndef MODEL_INVOCATION_H
#define MODEL_INVOCATION_H

#include "model/core/words.h"
#include "model/deck/template.h"
#include "study/study.h"

/* A command runs in a folder of its own, but its program and script are named from the study's. */
typedef struct Anchor {
    size_t word, offset; /* in a string for the shell, `word` is 0 */
    const char *folder;  /* what to put there, with a slash after it; NULL for nothing */
} Anchor;

/* Starts as {0}. */
typedef struct Invocation {
    bool for_shell;
    size_t count;
    Template *word; /* one, if it is for the shell */
    Anchor program, script;
} Invocation;

/* Also refuses a program that cannot be found. Call invocation_free after a failure too. */
Status invocation_parse(const Study *study, const CommandLine *line, const char *key,
                        const Vocabulary *vocabulary, Invocation *invocation);
void invocation_free(Invocation *invocation);

/* With `more`, words that the caller appends afterwards reach the program, through a shell too.
 * Fails as template_fill does. */
Status invocation_add(const Invocation *invocation, const TemplateFilling *filling, bool more,
                      Words *argv);

/* As template_mark_used. */
void invocation_mark_used(const Invocation *invocation, bool *used);

bool program_is_on_path(const char *name);

#endif
