#include "study/exclusion.h"

#include "study/sections.h"

#include <string.h>

/* Moves past a run's number and the blanks around it. */
static bool take_number(const char **text, size_t *number)
{
    enum { MOST_DIGITS = 15 };
    *text += strspn(*text, " ");
    const size_t digits = strspn(*text, "0123456789");
    *number = digits <= MOST_DIGITS ? strtoull(*text, NULL, 10) : 0;
    *text += digits + strspn(*text + digits, " ");
    return digits > 0 && *number > 0;
}

/* Moves past a hyphen, or the dash that a word processor makes of it. */
static bool take_dash(const char **text)
{
    static const char en_dash[] = "\xe2\x80\x93";
    const size_t length = **text == '-' ? 1 : strncmp(*text, en_dash, 3) == 0 ? 3 : 0;
    *text += length;
    return length > 0;
}

/* One entry may hold several ranges with commas between them, as when it has no brackets. */
static Status read_entry(const Item *entry, Exclusion *exclusion)
{
    for (const char *text = entry->text;; text++) {
        RunRange range;
        bool sound = take_number(&text, &range.first);
        range.last = range.first;
        if (sound && take_dash(&text))
            sound = take_number(&text, &range.last);
        if (!sound || (*text != '\0' && *text != ','))
            return FAIL_AT(entry,
                           "expected a run's number or a range such as 40-60, but found '%.80s'; "
                           "'dalpce runs' numbers them from 1",
                           entry->text);
        if (range.last < range.first)
            return FAIL_AT(entry, "the range %zu-%zu runs backwards", range.first, range.last);
        exclusion->range[exclusion->count++] = range;
        if (*text == '\0')
            return DALPCE_OK;
    }
}

static int compare_ranges(const void *first, const void *second)
{
    const size_t a = ((const RunRange *)first)->first, b = ((const RunRange *)second)->first;
    return (a > b) - (a < b);
}

static void merge_ranges(Exclusion *exclusion)
{
    RunRange *range = exclusion->range;
    size_t kept = 0;
    qsort(range, exclusion->count, sizeof *range, compare_ranges);
    for (size_t i = 0; i < exclusion->count; i++)
        if (kept > 0 && range[i].first <= range[kept - 1].last)
            range[kept - 1].last = size_max(range[kept - 1].last, range[i].last);
        else
            range[kept++] = range[i];
    exclusion->count = kept;
}

Status section_exclude(Study *study, const Item *root)
{
    const Item *list = item_get(root, "exclude");
    if (!list)
        return DALPCE_OK;
    const bool single = list->kind != ITEM_LIST;
    const Item *const first = single ? list : list->first, *const end = single ? list->next : NULL;
    size_t room = 0;
    for (const Item *entry = first; entry != end; entry = entry->next) {
        if (entry->kind != ITEM_SCALAR)
            return FAIL_AT(entry, "expected the numbers of runs, as in [17, 40-60]");
        room += 1 + strlen(entry->text) / 2;
    }
    TRY(SCRATCH(&study->memory, study->exclusion.range, room));
    for (const Item *entry = first; entry != end; entry = entry->next)
        TRY(read_entry(entry, &study->exclusion));
    merge_ranges(&study->exclusion);
    return DALPCE_OK;
}

bool exclusion_has(const Exclusion *exclusion, size_t id)
{
    size_t low = 0, high = exclusion->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (exclusion->range[middle].last < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < exclusion->count && exclusion->range[low].first <= id;
}
