#include "base/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

static const struct {
    const char *name;
    double seconds;
} UNITS[] = {
    {"ms", 1e-3},        {"s", 1},      {"sec", 1},      {"secs", 1},      {"second", 1},
    {"seconds", 1},      {"m", MINUTE}, {"min", MINUTE}, {"mins", MINUTE}, {"minute", MINUTE},
    {"minutes", MINUTE}, {"h", HOUR},   {"hr", HOUR},    {"hrs", HOUR},    {"hour", HOUR},
    {"hours", HOUR},     {"d", DAY},    {"day", DAY},    {"days", DAY},
};

/* These move `*at` past what they read. */
static bool take_number(const char **at, double *value)
{
    const size_t length = strspn(*at, "0123456789.");
    *at += length;
    return number_parse(*at - length, length, value);
}

static bool take_char(const char **at, char c)
{
    return **at == c && ++*at;
}

static bool take_unit(const char **at, double *seconds)
{
    *at += strspn(*at, " ");
    const char *name = *at;
    const size_t length = strcspn(name, "0123456789. ");
    *at += length + strspn(name + length, " ");
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++)
        if (strlen(UNITS[i].name) == length && strncasecmp(name, UNITS[i].name, length) == 0) {
            *seconds = UNITS[i].seconds;
            return true;
        }
    return false;
}

/* hours:minutes:seconds, or days-hours with minutes and seconds or without */
static bool read_clock(const char *at, double *seconds)
{
    double days = 0, hours, minutes = 0, rest = 0;
    const bool has_days = strchr(at, '-') != NULL;
    if (has_days && !(take_number(&at, &days) && take_char(&at, '-')))
        return false;
    if (!take_number(&at, &hours))
        return false;
    if ((*at || !has_days) && !(take_char(&at, ':') && take_number(&at, &minutes)))
        return false;
    if ((*at || !has_days) && !(take_char(&at, ':') && take_number(&at, &rest)))
        return false;
    *seconds = days * DAY + hours * HOUR + minutes * MINUTE + rest;
    return !*at;
}

static bool read_with_units(const char *at, double *seconds)
{
    *seconds = 0;
    do {
        double count, unit;
        if (!take_number(&at, &count) || !take_unit(&at, &unit))
            return false;
        *seconds += count * unit;
    } while (*at);
    return true;
}

bool duration_parse(const char *text, double *seconds)
{
    double value;
    /* Units come first: in 1d2h, the d is no exponent. */
    if (!read_with_units(text, &value) && !read_clock(text, &value) &&
        (strpbrk(text, "dD") || !number_parse(text, strlen(text), &value)))
        return false;
    if (!(value >= 0 && isfinite(value)))
        return false;
    *seconds = value;
    return true;
}

NumberText duration_text(double seconds)
{
    static const struct {
        long long large, small;
        const char *large_name, *small_name;
    } PAIRS[] = {{DAY, HOUR, "d", "h"}, {HOUR, MINUTE, "h", "min"}, {MINUTE, 1, "min", "s"}};
    NumberText out = {"unknown"};
    if (!(seconds >= 0 && seconds < 1e15))
        return out;
    for (size_t i = 0; i < sizeof PAIRS / sizeof *PAIRS; i++) {
        const long long whole = llround(seconds), small = whole % PAIRS[i].large / PAIRS[i].small;
        if (whole < PAIRS[i].large)
            continue;
        snprintf(out.text, sizeof out.text, small ? "%lld %s %lld %s" : "%lld %s",
                 whole / PAIRS[i].large, PAIRS[i].large_name, small, PAIRS[i].small_name);
        return out;
    }
    /* Two significant digits. */
    const double scale = seconds > 1e-9 ? pow(10, 1 - floor(log10(seconds))) : 1;
    const size_t length = number_format(round(seconds * scale) / scale, out.text);
    memcpy(out.text + length, " s", sizeof " s");
    return out;
}
