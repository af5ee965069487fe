#include "model/deck/quoting.h"

#include <string.h>

typedef struct Scan {
    const char *text;
    size_t at;
    Quoting quoting;
    bool nested; /* a here-document or a command substitution has begun, with rules of its own */
} Scan;

static void scan_to(Scan *scan, size_t end)
{
    for (; scan->at < end; scan->at++) {
        const char *c = scan->text + scan->at;
        const bool bare = scan->quoting == QUOTING_BARE;
        if (scan->quoting == QUOTING_SINGLE)
            scan->quoting = *c == '\'' ? QUOTING_BARE : QUOTING_SINGLE;
        else if (*c == '\\')
            scan->at++;
        else if (*c == '"')
            scan->quoting = bare ? QUOTING_DOUBLE : QUOTING_BARE;
        else if (bare && *c == '\'')
            scan->quoting = QUOTING_SINGLE;
        else if (bare && *c == '#' && (scan->at == 0 || strchr(" \t\n;", c[-1])))
            scan->at += strcspn(c, "\n");
        else if (*c == '`' || strncmp(c, "$(", 2) == 0 || (bare && strncmp(c, "<<", 2) == 0))
            scan->nested = true;
    }
}

static bool is_special(const char *value)
{
    return strpbrk(value, " !\"#$&'()*;<=>?[\\]^`{|}~") != NULL;
}

Status template_mark_quotes(Template *script)
{
    Scan scan = {script->text, .quoting = QUOTING_BARE};
    for (Placeholder *p = script->placeholder; p && p < script->placeholder + script->count; p++) {
        scan_to(&scan, p->start);
        p->quoting = scan.nested ? QUOTING_NONE : scan.quoting;
        scan.at = scan.at > p->end ? scan.at : p->end;
        for (char *const *value = p->texts; scan.nested && value && *value; value++)
            if (is_special(*value))
                return FAIL(DALPCE_INVALID,
                            "the value '%s' holds a blank or a sign of the shell's, so %.*s cannot "
                            "follow <<, $( or a backquote; set a variable to it before them",
                            *value, (int)(p->end - p->start), script->text + p->start);
    }
    return DALPCE_OK;
}

void quoting_add(Quoting quoting, const char *value, Text *text)
{
    if (quoting == QUOTING_BARE && is_special(value)) {
        text_add_shell_word(text, value);
        return;
    }
    for (; *value; value++) {
        if (quoting == QUOTING_SINGLE && *value == '\'')
            text_add(text, "'\\'");
        else if (quoting == QUOTING_DOUBLE && strchr("$`\"\\", *value))
            text_add_char(text, '\\');
        text_add_char(text, *value);
    }
}
