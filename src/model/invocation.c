#include "model/invocation.h"

#include "model/attempt.h"
#include "model/deck/quoting.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Walks over the first words of a command for as long as they stand for themselves. */
typedef struct Cursor {
    const Invocation *invocation;
    Anchor here, next;
    char word[PATH_MAX];
} Cursor;

static bool next_listed(Cursor *cursor)
{
    const Template *word = &cursor->invocation->word[cursor->next.word];
    if (cursor->next.word == cursor->invocation->count || word->count > 0)
        return false;
    cursor->here = (Anchor){.word = cursor->next.word++};
    return (size_t)snprintf(cursor->word, sizeof cursor->word, "%s", word->text) < PATH_MAX;
}

static bool next_for_shell(Cursor *cursor)
{
    const Template *script = cursor->invocation->word;
    const size_t start = cursor->next.offset + strspn(script->text + cursor->next.offset, " \t");
    const char quote = script->text[start];
    const bool quoted = quote == '\'' || quote == '"';
    const char *first = script->text + start + quoted;
    const size_t length = strcspn(first, quote == '\''  ? "'"
                                         : quote == '"' ? "\"$`\\"
                                                        : " \t\n;&|<>()'\"$`\\*?[{~#=");
    if (length == 0 || length >= PATH_MAX || (quoted && first[length] != quote))
        return false;
    const size_t end = (size_t)(first - script->text) + length + quoted;
    if (!strchr(" \t\n;&|<>", script->text[end]) ||
        (script->count > 0 && script->placeholder[0].start < end))
        return false;
    memcpy(cursor->word, first, length);
    cursor->word[length] = '\0';
    cursor->here.offset = start;
    cursor->next.offset = end;
    return true;
}

static bool next_word(Cursor *cursor)
{
    return cursor->invocation->for_shell ? next_for_shell(cursor) : next_listed(cursor);
}

static bool is_file(const char *folder, size_t folder_length, const char *name, int permission)
{
    char path[PATH_MAX];
    struct stat about;
    return snprintf(path, sizeof path, "%.*s/%s", name[0] == '/' ? 0 : (int)folder_length, folder,
                    name) < PATH_MAX &&
           stat(path, &about) == 0 && S_ISREG(about.st_mode) && access(path, permission) == 0;
}

static bool study_has(const Study *study, const char *name, int permission)
{
    return is_file(study->folder, strlen(study->folder), name, permission);
}

bool program_is_on_path(const char *name)
{
    const char *path = getenv("PATH");
    for (const char *at = path ? path : "/usr/bin:/bin"; *at; at += *at == ':') {
        const size_t length = strcspn(at, ":");
        if (is_file(at, length, name, X_OK))
            return true;
        at += length;
    }
    return false;
}

static bool is_interpreter(const char *program)
{
    static const char *const known[] = {"python", "sh",    "bash",    "csh",    "tcsh",      "ksh",
                                        "zsh",    "perl",  "ruby",    "julia",  "lua",       "node",
                                        "pypy",   "tclsh", "Rscript", "octave", "octave-cli"};
    const char *slash = strrchr(program, '/'), *name = slash ? slash + 1 : program;
    const size_t length = strcspn(name, "0123456789.");
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strlen(known[i]) == length && strncmp(name, known[i], length) == 0)
            return !name[length] || isdigit((unsigned char)name[length]);
    return false;
}

static Status find_program(const Study *study, const char *name, bool for_shell,
                           const char **folder)
{
    const bool has_slash = strchr(name, '/') != NULL;
    if (name[0] != '/' && attempt_holds(&study->model, name))
        *folder = has_slash ? NULL : ".";
    else if (study_has(study, name, X_OK))
        *folder = name[0] == '/' ? NULL : study->folder;
    else if (!has_slash && program_is_on_path(name))
        *folder = NULL;
    else if (study_has(study, name, F_OK))
        return FAIL(DALPCE_INVALID, "%s is not executable; chmod +x makes it so", name);
    else if (name[0] == '/')
        return FAIL(DALPCE_INVALID, "there is no program %s", name);
    else if (has_slash || !for_shell) /* the shell has commands of its own, such as cd */
        return FAIL(DALPCE_INVALID, "there is no program %s in %s%s", name, study->folder,
                    has_slash ? "" : " or on the PATH");
    return DALPCE_OK;
}

static Status find_anchors(const Study *study, Invocation *invocation)
{
    Cursor cursor = {.invocation = invocation};
    if (!next_word(&cursor))
        return DALPCE_OK;
    invocation->program = cursor.here;
    TRY(find_program(study, cursor.word, invocation->for_shell, &invocation->program.folder));
    bool more = is_interpreter(cursor.word) && next_word(&cursor);
    while (more && cursor.word[0] == '-')
        more = next_word(&cursor);
    if (more && cursor.word[0] != '/' && !attempt_holds(&study->model, cursor.word) &&
        study_has(study, cursor.word, F_OK)) {
        invocation->script = cursor.here;
        invocation->script.folder = study->folder;
    }
    return DALPCE_OK;
}

Status invocation_parse(const Study *study, const CommandLine *line, const char *key,
                        const Vocabulary *vocabulary, Invocation *invocation)
{
    invocation->for_shell = line->shell != NULL;
    const size_t count = line->shell ? 1 : line->words.count;
    TRY(ALLOC(invocation->word, count));
    invocation->count = count;
    for (size_t i = 0; i < count; i++) {
        const char *text = line->shell ? line->shell : line->words.item[i];
        size_t length = strlen(text);
        while (line->shell && length > 0 && text[length - 1] == '\n')
            length--;
        TRY(template_parse(text, length, key, vocabulary, &invocation->word[i]));
    }
    Status status = line->shell ? template_mark_quotes(invocation->word) : DALPCE_OK;
    if (status == DALPCE_OK)
        status = find_anchors(study, invocation);
    if (status != DALPCE_OK)
        status_prefix("%s", key);
    return status;
}

void invocation_free(Invocation *invocation)
{
    for (size_t i = 0; i < invocation->count; i++)
        template_free(&invocation->word[i]);
    free(invocation->word);
    *invocation = (Invocation){0};
}

static void add_anchored(const Invocation *invocation, size_t word, const char *filled, Text *text)
{
    const Anchor anchors[] = {invocation->program, invocation->script};
    size_t at = 0;
    for (size_t i = 0; i < 2; i++) {
        if (!anchors[i].folder || anchors[i].word != word)
            continue;
        text_add_bytes(text, filled + at, anchors[i].offset - at);
        at = anchors[i].offset;
        if (invocation->for_shell)
            text_add_shell_word(text, anchors[i].folder);
        else
            text_add(text, anchors[i].folder);
        text_add_char(text, '/');
    }
    text_add(text, filled + at);
}

Status invocation_add(const Invocation *invocation, const TemplateFilling *filling, bool more,
                      Words *argv)
{
    Text filled = {0}, word = {0};
    Status status = DALPCE_OK;
    if (invocation->for_shell) {
        words_add(argv, "/bin/sh");
        words_add(argv, "-c");
    }
    for (size_t i = 0; i < invocation->count; i++) {
        text_truncate(&filled, 0);
        text_truncate(&word, 0);
        TRY_DONE(template_fill(&invocation->word[i], filling, &filled));
        add_anchored(invocation, i, text_string(&filled), &word);
        if (invocation->for_shell && more)
            text_add(&word, " \"$@\"");
        TRY_DONE(text_status(&word));
        words_add(argv, text_string(&word));
    }
    if (invocation->for_shell)
        words_add(argv, "sh");
done:
    text_free(&filled);
    text_free(&word);
    return status;
}

void invocation_mark_used(const Invocation *invocation, bool *used)
{
    for (size_t i = 0; i < invocation->count; i++)
        template_mark_used(&invocation->word[i], used);
}
