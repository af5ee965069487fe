#include "study/study.h"

#include "base/encoding.h"
#include "base/file.h"
#include "base/limits.h"
#include "study/sections.h"

#include <string.h>

static Status read_sections(Study *study, Item *root)
{
    TRY(field_check_keys(root,
                         WORDS("inputs", "correlation", "define", "outputs", "model", "method",
                               "stop", "schedule", "import", "exclude", "goal", "seed", "slurm")));
    TRY(model_check_keys(root));
    TRY(builtin_declare(study, root));
    TRY(section_variables(study, root));
    TRY(section_derived(study, root));
    TRY(section_model(study, root));
    TRY(field_paths(study, item_get(root, "import"), &study->imports));
    TRY(section_exclude(study, root));
    TRY(section_slurm(study, root));
    TRY(section_method(study, root));
    TRY(section_goal(study, root));
    return section_schedule(study, root);
}

/* A builtin's inputs are left out unless an override has touched them, so that a later override
 * can still change its dimension. */
static Status write_text(Study *study, Item *root, bool had_inputs)
{
    if (!had_inputs)
        item_remove(item_find(root, "inputs"));
    Text text = {0};
    Status status = outline_write(root, &text);
    if (status == DALPCE_OK && text.length > LIMIT_STUDY_BYTES)
        status = FAIL_AT(root, "with its overrides, the study is past the limit of %d MiB",
                         LIMIT_STUDY_BYTES >> 20);
    if (status == DALPCE_OK)
        status = outline_copy_text(&study->memory, text.data, text.length, &study->text);
    text_free(&text);
    return status;
}

static Status fill(Study *study, const char *text, const char *origin, const char *folder,
                   size_t override_count, const char *const *overrides)
{
    if (strlen(text) > LIMIT_STUDY_BYTES)
        return FAIL(DALPCE_INVALID, "%s: the study is past the limit of %d MiB", origin,
                    LIMIT_STUDY_BYTES >> 20);
    TRY(outline_copy_text(&study->memory, folder, strlen(folder), &study->folder));
    Item *root;
    TRY(outline_read(&study->memory, text, origin, true, &root));
    if (root->kind == ITEM_NULL && override_count == 0)
        return FAIL(DALPCE_INVALID, "%s: the study is empty", origin);
    if (root->kind == ITEM_SCALAR || root->kind == ITEM_LIST)
        return FAIL_AT(root, "this is no study: a study is YAML with the keys inputs, outputs, "
                             "model and stop");
    root->line = 0; /* what the whole study lacks is on no line */
    TRY(overrides_apply(study, root, override_count, overrides));
    const bool had_inputs = item_get(root, "inputs") != NULL;
    TRY(read_sections(study, root));
    if (override_count > 0 || study->rewritten)
        return write_text(study, root, had_inputs);
    return outline_copy_text(&study->memory, text, strlen(text), &study->text);
}

Status study_parse(const char *text, const char *origin, const char *folder, size_t override_count,
                   const char *const *overrides, Study **study)
{
    TRY(ALLOC(*study, 1));
    const Status status = fill(*study, text, origin, folder, override_count, overrides);
    if (status != DALPCE_OK) {
        study_free(*study);
        *study = NULL;
    }
    return status;
}

static bool indents_with_spaces(const char *text)
{
    for (const char *at = text; (at = strstr(at, "\n ")); at++)
        if (!strchr("#\n", at[1 + strspn(at + 1, " \t")]))
            return true;
    return false;
}

/* YAML takes the no-break spaces of a web page for letters, and refuses tabs that indent. Those
 * are clear as long as no line is indented with spaces. */
static void mend_blanks(const char *saved, Text *text)
{
    const bool tabs = !indents_with_spaces(saved);
    bool indenting = true;
    for (const char *at = saved; *at; at++) {
        const bool no_break = at[0] == '\xc2' && at[1] == '\xa0';
        if (*at == '\t' && tabs && indenting)
            text_add(text, "  ");
        else
            text_add_bytes(text, no_break ? " " : at, 1);
        indenting = *at == '\n' || (indenting && *at == '\t');
        at += no_break;
    }
}

static Status read_text(const char *path, Text *text)
{
    if (file_is_folder(path))
        return FAIL(DALPCE_INVALID, "%s is a folder, not a study file", path);
    char *bytes;
    size_t size;
    const Status status = file_read(path, LIMIT_STUDY_BYTES, &bytes, &size);
    if (status != DALPCE_OK)
        return status == DALPCE_IO ? DALPCE_INVALID : status;
    Text decoded = {0};
    text_add_decoded(&decoded, bytes, size);
    free(bytes);
    const bool binary = strlen(text_string(&decoded)) != decoded.length;
    text->failed = decoded.failed;
    mend_blanks(text_string(&decoded), text);
    text_free(&decoded);
    return binary ? FAIL(DALPCE_INVALID, "%s is not a text file, so it is no study", path)
                  : text_status(text);
}

Status study_load(const char *path, size_t override_count, const char *const *overrides,
                  Study **study)
{
    Text text = {0};
    char *folder = NULL, *absolute = NULL;
    Status status;
    *study = NULL;
    TRY_DONE(read_text(path, &text));
    TRY_DONE(path_folder(path, &folder));
    TRY_DONE(path_absolute(folder, &absolute));
    status = study_parse(text_string(&text), path, absolute, override_count, overrides, study);
done:
    text_free(&text);
    free(folder);
    free(absolute);
    return status;
}

void study_free(Study *study)
{
    if (!study)
        return;
    space_free(study->space);
    scratch_free(&study->memory);
    free(study);
}
