/* Numbers as text, against the C library's slow but exact printf and strtod. */
#include "base/number.h"
#include "base/random.h"
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double parsed(const char *text)
{
    double value = -1;
    if (!number_parse(text, strlen(text), &value))
        ck_abort_msg("'%s' is refused", text);
    return value;
}

static void check_parse(const char *text)
{
    if (parsed(text) != strtod(text, NULL))
        ck_abort_msg("'%s' is read as %a", text, parsed(text));
}

static int significant_digits(const char *text)
{
    const char *first = strpbrk(text, "123456789");
    int count = 0, through_last = 0;
    for (; *first && *first != 'e'; first++) {
        count += *first != '.';
        through_last = *first > '0' ? count : through_last;
    }
    return through_last;
}

static void check_format(double value)
{
    const NumberText number = number_text(value);
    char shorter[64];
    const int digits = significant_digits(number.text);
    snprintf(shorter, sizeof shorter, "%.*e", digits > 1 ? digits - 2 : 0, value);
    if (strtod(number.text, NULL) != value || parsed(number.text) != value)
        ck_abort_msg("%a is printed as %s", value, number.text);
    if (digits > 1 && strtod(shorter, NULL) == value)
        ck_abort_msg("%s is shorter than %s", shorter, number.text);
}

START_TEST(familiar_numbers_look_familiar)
{
    const char *texts[] = {"0",
                           "-0",
                           "1",
                           "-1.5",
                           "0.1",
                           "1200",
                           "0.0001",
                           "nan",
                           "1e-05",
                           "1e+16",
                           "5e-324",
                           "1e+23",
                           "-inf",
                           "123456.789",
                           "inf",
                           "1.5e-07",
                           "0.30000000000000004",
                           "1.7976931348623157e+308"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        const NumberText number = number_text(strtod(texts[i], NULL));
        ck_assert_str_eq(number.text, texts[i]);
    }
}
END_TEST

START_TEST(every_double_comes_back_from_its_shortest_text)
{
    for (int exponent = -1073; exponent < 1024; exponent++) {
        const double power = ldexp(1, exponent);
        check_format(power);
        check_format(nextafter(power, 0));
        check_format(nextafter(power, INFINITY));
    }
    const Random key = {.seed = 1};
    for (uint64_t i = 0; i < 30000; i++) {
        const uint64_t bits = random_bits(key, i);
        double value;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value))
            check_format(value);
        check_format((double)(1 + bits % 1000000) / pow(10, (double)(i % 12)));
    }
}
END_TEST

START_TEST(decimals_are_rounded_correctly)
{
    const char *hard[] = {"9007199254740993",
                          "9007199254740995",
                          "9007199254740993.00000000000001",
                          "2.2250738585072011e-308",
                          "2.4703282292062328e-324",
                          "2.4703282292062327e-324",
                          "1.7976931348623158e308",
                          "1.7976931348623159e308",
                          "1e-400",
                          "1e99999999999999999999",
                          "0e999",
                          "000.000",
                          "18446744073709551616",
                          "0.000000000000000000000000000001",
                          "5.",
                          "+.5"};
    for (size_t i = 0; i < sizeof hard / sizeof *hard; i++)
        check_parse(hard[i]);
    char text[2048];
    snprintf(text, sizeof text, "9007199254740993.%01500d", 1);
    check_parse(text);
    const Random key = {.seed = 2};
    for (uint64_t i = 0; i < 50000; i++) {
        const uint64_t bits = random_bits(key, i);
        snprintf(text, sizeof text, "%d.%llue%d", (int)(i % 7),
                 (unsigned long long)(bits >> i % 64), (int)(bits % 660) - 340);
        check_parse(text);
    }
}
END_TEST

START_TEST(fortran_forms_are_read_and_all_else_is_refused)
{
    ck_assert_double_eq(parsed("1.0D+03"), 1000);
    ck_assert_double_eq(parsed("-2.5d-1"), -0.25);
    ck_assert_double_eq(parsed("0.5771964-104"), 0.5771964e-104);
    ck_assert_double_eq(parsed(".1+101"), 1e100);
    ck_assert_double_nan(parsed("NaN"));
    ck_assert(parsed("-Infinity") == -INFINITY);
    const char *bad[] = {"",      "-",        ".",   "e5",        "1e",   "1e+",
                         "1.2.3", " 1",       "1 ",  "1,5",       "0x10", "12-100",
                         "1.5-2", "********", "--1", "nanometre", "1e5x", "1234567/9"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        double value;
        ck_assert_msg(!number_parse(bad[i], strlen(bad[i]), &value), "'%s' is taken", bad[i]);
    }
}
END_TEST

START_TEST(counts_are_whole_and_do_not_wrap)
{
    uint64_t count;
    ck_assert(number_parse_count("1e3", &count) && count == 1000);
    ck_assert(number_parse_count("18446744073709551615", &count) && count == UINT64_MAX);
    const char *bad[] = {"18446744073709551616", "-1", "1.5", "", "1e30", "nan", "ten"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_assert_msg(!number_parse_count(bad[i], &count), "'%s' is taken", bad[i]);
}
END_TEST

START_TEST(durations_go_both_ways)
{
    const struct {
        const char *typed;
        double seconds;
        const char *shown;
    } good[] = {
        {"90", 90, "1 min 30 s"},        {"250ms", 0.25, "0.25 s"},    {"1.5h", 5400, "1 h 30 min"},
        {"1h 30m", 5400, "1 h 30 min"},  {"2 Days", 172800, "2 d"},    {"1d2h", 93600, "1 d 2 h"},
        {"01:02:03", 3723, "1 h 2 min"}, {"2-12", 216000, "2 d 12 h"}, {"1e-3", 1e-3, "0.001 s"},
        {"0-0:1:2", 62, "1 min 2 s"},    {"59.7", 59.7, "1 min"},      {"0", 0, "0 s"}};
    double seconds;
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        ck_assert_msg(duration_parse(good[i].typed, &seconds), "'%s' is refused", good[i].typed);
        ck_assert_double_eq(seconds, good[i].seconds);
        const NumberText shown = duration_text(seconds);
        ck_assert_str_eq(shown.text, good[i].shown);
    }
    const char *bad[] = {"", "10:30", "-5", "h", "1h30", "1d2", "5 weeks", "inf", "1:2:3:4"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ck_assert_msg(!duration_parse(bad[i], &seconds), "'%s' is taken", bad[i]);
}
END_TEST

int main(void)
{
    return RUN_TESTS("number", familiar_numbers_look_familiar,
                     every_double_comes_back_from_its_shortest_text, decimals_are_rounded_correctly,
                     fortran_forms_are_read_and_all_else_is_refused,
                     counts_are_whole_and_do_not_wrap, durations_go_both_ways);
}
