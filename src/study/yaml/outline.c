#include "study/yaml/outline.h"

#include <string.h>

Status outline_copy_text(Scratch *memory, const char *text, size_t length, const char **copy)
{
    char *made;
    TRY(SCRATCH(memory, made, length + 1));
    *copy = memcpy(made, text, length);
    return DALPCE_OK;
}

Item *item_find(const Item *map, const char *key)
{
    if (map && map->kind == ITEM_MAP)
        for (Item *entry = map->first; entry; entry = entry->next)
            if (strcmp(entry->key, key) == 0)
                return entry;
    return NULL;
}

Item *item_get(const Item *map, const char *key)
{
    Item *entry = item_find(map, key);
    return entry && entry->kind != ITEM_NULL ? entry : NULL;
}

void item_append(Item *parent, Item *child)
{
    *(parent->last ? &parent->last->next : &parent->first) = child;
    parent->last = child;
    parent->count++;
    child->parent = parent;
    child->next = NULL;
}

void item_remove(Item *item)
{
    Item *parent = item->parent, *before = NULL;
    for (Item *sibling = parent->first; sibling != item; sibling = sibling->next)
        before = sibling;
    *(before ? &before->next : &parent->first) = item->next;
    if (parent->last == item)
        parent->last = before;
    parent->count--;
}

void item_assign(Item *item, Item *value)
{
    value->key = item->key;
    value->parent = item->parent;
    value->next = item->next;
    *item = *value;
    for (Item *child = item->first; child; child = child->next)
        child->parent = item;
}

/* An entry of a list goes by its name, if it has one. */
static void add_path(const Item *item, Text *path)
{
    if (!item->parent)
        return;
    add_path(item->parent, path);
    const Item *name = item_get(item, "name");
    const char *step = item->parent->kind == ITEM_MAP ? item->key : name ? name->text : NULL;
    if (step)
        text_format(path, "%s%.80s", path->length ? "." : "", step);
}

void item_blame(const Item *item)
{
    Text path = {0};
    add_path(item, &path);
    if (path.length > 0)
        status_prefix("%s", path.data);
    text_free(&path);
    if (item->line > 0)
        status_prefix("%s:%zu", item->origin, item->line);
    else
        status_prefix("%.500s", item->origin);
}
