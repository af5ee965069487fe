#include "base/nearest.h"

#include "base/memory.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST = 48 }; /* later characters are not compared */

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours, whatever the letter case. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t m = strnlen(a, LONGEST), n = strnlen(b, LONGEST);
    size_t d[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= m; i++)
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = size_min(size_min(d[i - 1][j], d[i][j - 1]) + 1,
                               d[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                d[i][j] = size_min(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

/* The most edits that a word of this length may need, and still be the same word mistyped. */
static size_t slips_in(const char *word)
{
    const size_t length = strlen(word);
    return length < 2 ? 0 : length < 6 ? 1 : length < 10 ? 2 : 3;
}

void nearest_offer(Nearest *nearest, const char *known)
{
    size_t distance = edit_distance(nearest->word, known);
    const size_t shared = size_min(strlen(nearest->word), strlen(known));
    if (shared >= 3 && strncasecmp(nearest->word, known, shared) == 0)
        distance = size_min(distance, slips_in(nearest->word)); /* one is short for the other */
    if (!nearest->best || distance < nearest->distance) {
        nearest->best = known;
        nearest->distance = distance;
    }
}

bool nearest_is_close(const Nearest *nearest)
{
    return nearest->best && nearest->distance <= slips_in(nearest->word);
}
