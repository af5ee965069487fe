/* --set key.path=value. A step of the path is a key, or the name of an entry of a list. */
#include "study/sections.h"

#include "base/encoding.h"
#include "base/limits.h"

#include <string.h>

static const char PREFIX[] = "--set ";

static Status new_item(Study *study, ItemKind kind, const char *origin, Item **item)
{
    TRY(SCRATCH(&study->memory, *item, 1));
    **item = (Item){.kind = kind, .origin = origin};
    return DALPCE_OK;
}

/* The shell has done the quoting, so only what looks like YAML is read as YAML. */
static Status read_value(Study *study, const char *text, const char *origin, Item **value)
{
    const size_t length = strlen(text);
    const bool quoted = length > 1 && strchr("'\"", text[0]) && text[length - 1] == text[0];
    if (text[0] == '[' || (text[0] == '{' && text[1] != '{'))
        return outline_read(&study->memory, text, origin, false, value);
    if (quoted && outline_read(&study->memory, text, origin, false, value) == DALPCE_OK)
        return DALPCE_OK;
    const bool null = length == 0 || strcmp(text, "null") == 0;
    TRY(new_item(study, null ? ITEM_NULL : ITEM_SCALAR, origin, value));
    (*value)->text = null ? NULL : text;
    return DALPCE_OK;
}

static const char *step_name(const Item *child)
{
    const Item *name = item_get(child, "name");
    return child->parent->kind == ITEM_MAP ? child->key : name ? name->text : NULL;
}

/* The child with the longest name that the path starts with, since names may hold dots. */
static Item *find_step(const Item *item, const char *path, size_t *length)
{
    Item *found = NULL;
    for (Item *child = item->first; child; child = child->next) {
        const char *name = step_name(child);
        const size_t size = name ? strlen(name) : 0;
        if (size > (found ? *length : 0) && strncmp(path, name, size) == 0 &&
            (path[size] == '.' || !path[size])) {
            found = child;
            *length = size;
        }
    }
    return found;
}

static Status no_such_entry(Study *study, const Item *list, const char *name, const char *origin)
{
    const char **names;
    size_t count = 0;
    TRY(SCRATCH(&study->memory, names, list->count + 1));
    for (const Item *child = list->first; child; child = child->next)
        count += (names[count] = step_name(child)) != NULL;
    const Item place = {.origin = origin};
    return count > 0 ? field_unknown(&place, "name", name, names)
                     : FAIL_AT(&place, "this is a list: set it whole, as in [a, b]");
}

/* `method: classic` is short for `method: {name: classic}`, and a schedule's mode likewise. */
static Status make_map(Study *study, Item *item, const char *origin)
{
    const bool top = item->parent && !item->parent->parent;
    const char *key = !top                                 ? NULL
                      : strcmp(item->key, "method") == 0   ? "name"
                      : strcmp(item->key, "schedule") == 0 ? "mode"
                                                           : NULL;
    if (item->kind == ITEM_SCALAR && !key)
        return FAIL(DALPCE_INVALID, "%.500s: '%.80s' is a single value, with no keys inside",
                    origin, item->text);
    Item *entry;
    TRY(new_item(study, ITEM_NULL, origin, &entry));
    *entry = *item;
    item->kind = ITEM_MAP;
    item->text = NULL;
    entry->key = key;
    if (entry->kind == ITEM_SCALAR)
        item_append(item, entry);
    return DALPCE_OK;
}

/* Moves `*item` and `*path` one step on, and makes the entry if it is new. */
static Status take_step(Study *study, Item **item, const char **path, const char *origin)
{
    Item *parent = *item;
    if (parent->kind == ITEM_NULL || parent->kind == ITEM_SCALAR)
        TRY(make_map(study, parent, origin));
    const bool free_keys = parent->key && (strcmp(parent->key, "templates") == 0 ||
                                           strcmp(parent->key, "options") == 0);
    size_t length = strcspn(*path, free_keys ? "" : ".");
    *item = free_keys ? item_find(parent, *path) : find_step(parent, *path, &length);
    if (!*item) {
        const char *key;
        TRY(outline_copy_text(&study->memory, *path, length, &key));
        if (parent->kind == ITEM_LIST) {
            no_such_entry(study, parent, key, origin);
            return DALPCE_INVALID;
        }
        TRY(new_item(study, ITEM_NULL, origin, item));
        (*item)->key = key;
        item_append(parent, *item);
    }
    *path += length + ((*path)[length] == '.');
    return DALPCE_OK;
}

static Status apply(Study *study, Item *root, const char *origin)
{
    const char *setting = origin + strlen(PREFIX), *equals = strchr(setting, '='), *path;
    if (!equals || equals == setting)
        return FAIL(DALPCE_INVALID, "%.500s: write it as key.path=value", origin);
    TRY(outline_copy_text(&study->memory, setting, (size_t)(equals - setting), &path));
    if (strncmp(path, "inputs.", strlen("inputs.")) == 0)
        TRY(builtin_declare(study, root));
    Item *item = root, *value;
    for (size_t depth = 0; *path; depth++) {
        if (depth == LIMIT_STUDY_DEPTH)
            return FAIL(DALPCE_INVALID, "%.500s: there is no such key", origin);
        TRY(take_step(study, &item, &path, origin));
    }
    TRY(read_value(study, equals + 1, origin, &value));
    item_assign(item, value);
    if (item->kind == ITEM_NULL && item->parent)
        item_remove(item);
    return DALPCE_OK;
}

/* As messages name it, and in UTF-8 like the rest of the study. */
static Status make_origin(Study *study, const char *override, const char **origin)
{
    Text text = {0};
    text_add(&text, PREFIX);
    text_add(&text, override);
    Text decoded = {0};
    text_add_decoded(&decoded, text_string(&text), text.length);
    decoded.failed |= text.failed;
    Status status = text_status(&decoded);
    if (status == DALPCE_OK)
        status = outline_copy_text(&study->memory, decoded.data, decoded.length, origin);
    text_free(&text);
    text_free(&decoded);
    return status;
}

Status overrides_apply(Study *study, Item *root, size_t count, const char *const *overrides)
{
    /* A builtin's inputs depend on its model section, so changes to single inputs come last. */
    for (int last = 0; last <= 1; last++)
        for (size_t i = 0; i < count; i++) {
            if ((strncmp(overrides[i], "inputs.", strlen("inputs.")) == 0) != last)
                continue;
            const char *origin;
            TRY(make_origin(study, overrides[i], &origin));
            TRY(apply(study, root, origin));
        }
    return DALPCE_OK;
}
