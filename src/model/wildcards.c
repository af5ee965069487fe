#include "model/wildcards.h"

#include "base/file.h"
#include "base/limits.h"
#include "model/attempt.h"
#include "study/yaml/outline.h"

#include <glob.h>
#include <string.h>

static const char SPECIAL[] = "*?[";

typedef struct Expansion {
    const Study *study;
    Scratch *memory;
    Strings list[2]; /* of files and of links, so far */
    size_t matches;
} Expansion;

static bool holds(const Strings *paths, const char *path)
{
    for (size_t i = 0; i < paths->count; i++)
        if (strcmp(paths->item[i], path) == 0)
            return true;
    return false;
}

/* A wildcard leaves out what is named in full or matched already, what a run writes itself, and
 * run directories. */
static bool is_left_out(const Expansion *e, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const ModelSpec *spec = &e->study->model;
    return holds(&spec->files, path) || holds(&spec->links, path) || holds(&e->list[0], path) ||
           holds(&e->list[1], path) || attempt_writes(e->study, name) ||
           (name[0] && name[strspn(name, ".")] == '\0') ||
           (strstr(name, ".dalpce") && file_is_folder(path));
}

/* The folders that exist stand for themselves, whatever their names hold. */
static Status make_pattern(const char *path, Text *pattern)
{
    const char *rest = path;
    for (const char *slash = path; (slash = strchr(slash + 1, '/')); rest = slash) {
        text_truncate(pattern, 0);
        text_add_bytes(pattern, path, (size_t)(slash - path));
        if (!file_is_folder(text_string(pattern)))
            break;
    }
    text_truncate(pattern, 0);
    for (const char *at = path; at < rest; at++) {
        text_add(pattern, strchr(SPECIAL, *at) || *at == '\\' ? "\\" : "");
        text_add_char(pattern, *at);
    }
    text_add(pattern, rest);
    return text_status(pattern);
}

static Status add_matches(Expansion *e, const glob_t *found, Strings *list)
{
    for (size_t i = 0; i < found->gl_pathc; i++) {
        const char *path = found->gl_pathv[i];
        if (is_left_out(e, path))
            continue;
        if (++e->matches > LIMIT_WILDCARD_MATCHES)
            return FAIL(DALPCE_INVALID,
                        "the wildcards are past the limit of %d files; name a folder instead",
                        LIMIT_WILDCARD_MATCHES);
        TRY(outline_copy_text(e->memory, path, strlen(path), &list->item[list->count++]));
    }
    return DALPCE_OK;
}

static Status expand(Expansion *e, const char *path, Strings *list)
{
    Text pattern = {0};
    glob_t found = {0};
    Status status;
    TRY_DONE(make_pattern(path, &pattern));
    if (file_exists(path) || !strpbrk(path, SPECIAL)) {
        list->item[list->count++] = path;
        goto done;
    }
    const int code = glob(pattern.data, 0, NULL, &found);
    status = code == 0              ? add_matches(e, &found, list)
             : code == GLOB_NOSPACE ? FAIL(DALPCE_NO_MEMORY, "out of memory for %s", path)
                                    : FAIL(DALPCE_INVALID, "no file matches %s", path);
done:
    globfree(&found);
    text_free(&pattern);
    return status;
}

Status wildcards_expand(const Study *study, Scratch *memory, Strings *files, Strings *links)
{
    const Strings given[] = {study->model.files, study->model.links};
    Expansion e = {.study = study, .memory = memory};
    for (size_t l = 0; l < 2; l++) {
        TRY(SCRATCH(memory, e.list[l].item, given[l].count + LIMIT_WILDCARD_MATCHES + 1));
        for (size_t i = 0; i < given[l].count; i++) {
            const Status status = expand(&e, given[l].item[i], &e.list[l]);
            if (status != DALPCE_OK)
                return FAIL(status, "model.%s: %s", l ? "links" : "files", status_message());
        }
    }
    *files = e.list[0];
    *links = e.list[1];
    return DALPCE_OK;
}
