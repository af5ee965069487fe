/* Placeholders in decks and commands. */
#include "model/deck/template.h"
#include "base/log.h"
#include "model/deck/widths.h"
#include "support/unit.h"

#include <string.h>

static const char *const names[] = {"F", "gap width", "a:b"};
static const Vocabulary braces = {3, names, "{{", "}}", NULL};
static const TemplateFilling filling = {(const double[]){0.1 + 0.2, -1200, 1e-300}, 17, 4, "n1,n2"};

/* The filled text, or the message. */
static const char *fill_with(const Vocabulary *vocabulary, const char *bytes, size_t length)
{
    static Text text;
    Template template = {0};
    text_truncate(&text, 0);
    Status status = template_parse_saved(bytes, length, "deck", vocabulary, &template);
    if (status == DALPCE_OK)
        status = template_fill(&template, &filling, &text);
    template_free(&template);
    ck_assert(status == DALPCE_OK || status == DALPCE_INVALID);
    return status == DALPCE_OK ? text_string(&text) : status_message();
}

#define FILL(literal) fill_with(&braces, literal, sizeof(literal) - 1)
#define ck_refused(literal, part) ck_assert_ptr_nonnull(strstr(FILL(literal), part))

START_TEST(numbers_read_back_exactly_unless_a_format_is_given)
{
    ck_assert_str_eq(FILL("{{F}},{{ gap width }},{{a:b}}"), "0.30000000000000004,-1200,1e-300");
    ck_assert_str_eq(FILL("|{{F:%12.5e}}|{{ F : %-6.2f }}|"), "| 3.00000e-01|0.30  |");
    ck_assert_str_eq(FILL("{{gap width:%#.0f}} {{a:b:%1.1E}}"), "-1200. 1.0E-300");
    ck_assert_str_eq(FILL("{{run}} {{run:%05.0f}} {{ranks}} {{hosts}}"), "17 00017 4 n1,n2");
}
END_TEST

START_TEST(a_placeholder_may_be_an_expression)
{
    ck_assert_str_eq(FILL("{{F / 2:%.3e}} {{-`gap width`/ranks}} {{run + 1000}} {{`a:b` > 0}}"),
                     "1.500e-01 300 1017 1");
    const char *const odd[] = {"F", "G", "F-G"};
    const char deck[] = "{{F-G}} {{F-G:%g}} {{ceil(F - G)}}";
    ck_assert_str_eq(fill_with(&(Vocabulary){3, odd, "{{", "}}", NULL}, deck, strlen(deck)),
                     "1e-300 1e-300 1201");
    ck_refused("\n{{F * rnu}}", "deck:2: {{F * rnu}}: unknown name 'rnu'; did you mean 'run'?");
    ck_refused("{{sqrt(-F)}}", "{{sqrt(-F)}} is not finite");
    ck_refused("{{hosts + 1}}", "unknown name 'hosts'");
    ck_refused("int a[1][1] = {{0}};", "model.delimiters");
}
END_TEST

START_TEST(other_text_is_left_alone)
{
    ck_assert_str_eq(FILL(""), "");
    ck_assert_str_eq(FILL("%s %n ${F} {F} }} \\"), "%s %n ${F} {F} }} \\");
    ck_assert_str_eq(FILL("{{{gap width}}}"), "{-1200}");
    ck_assert_str_eq(FILL("Tr\xe4ger {{run}}"), "Tr\xe4ger 17");
    const char deck[] = "{{F}} @run@@ranks@";
    ck_assert_str_eq(fill_with(&(Vocabulary){3, names, "@", "@", NULL}, deck, strlen(deck)),
                     "{{F}} 174");
}
END_TEST

START_TEST(a_deck_saved_on_windows_reads_like_a_clean_one)
{
    ck_assert_str_eq(FILL("\xef\xbb\xbf*A\r\n{{run}}\r\n"), "*A\n17\n");
    ck_assert_str_eq(FILL("*A\r\n\r\n{{run}}\r"), "*A\n\n17\n");
    ck_assert_str_eq(FILL("\xff\xfe{\0{\0r\0u\0n\0}\0}\0\r\0\n\0"), "17\n");
}
END_TEST

START_TEST(faults_are_named_with_their_line)
{
    ck_assert_str_eq(FILL("a\nb\n{{gap widht}}\n"),
                     "deck:3: no input is named 'gap widht'; did you mean 'gap width'?");
    ck_refused("x\n{{F\n}}", "deck:2: {{ has no }}");
    ck_refused("{{1, 2, 3, 4}}", "model.delimiters");
    ck_refused("{{hosts:%g}}", "takes no format");
    ck_refused("{{gap width:%6.2f}}", "-1200.00 is wider than the 6 columns");
    ck_refused("some text, and then \0\1\2 binary data", "not a text file");
}
END_TEST

static void keep_message(void *text, LogLevel level, const char *message)
{
    (void)level;
    text_add(text, message);
}

static bool is_warned_of(const char *deck)
{
    const TemplateFilling long_numbers = {
        (const double[]){7.8500000000000012e-9 + 1e-24, 1200.5, 1 / 3.0}, 1, 1, ""};
    Template template = {0};
    Text log = {0};
    log_set_sink(keep_message, &log);
    ck_ok(template_parse(deck, strlen(deck), "deck", &braces, &template));
    ck_ok(widths_warn(&template, "deck", 1, &long_numbers));
    log_set_sink(NULL, NULL);
    const bool warned = log.length > 0;
    text_free(&log);
    template_free(&template);
    return warned;
}

START_TEST(long_numbers_are_warned_of_where_the_solver_cuts_them)
{
    ck_assert(is_warned_of("*Density\n{{F}}"));
    ck_assert(is_warned_of("*DENSITY\n{{F:%.16e}}"));
    ck_assert(is_warned_of("*CLOAD\n1, 2, -{{F:%.14e}}"));
    ck_assert(!is_warned_of("*DENSITY\n{{F:%.14e}}, {{F:%30.12e}}, {{a:b}}\n** {{F}}"));
    ck_assert(!is_warned_of("density = {{F}}"));
    ck_assert(is_warned_of("*KEYWORD\n*NODE\n{{a:b}}"));
    ck_assert(!is_warned_of("*KEYWORD\n*NODE\n{{a:b:%16.9e}}{{gap width}}"));
    ck_assert(is_warned_of("BEGIN BULK\nMAT1,1,{{a:b}}"));
}
END_TEST

START_TEST(only_one_conversion_of_a_double_reaches_printf)
{
    ck_refused("{{F:%s}}", "not a format");
    ck_refused("{{F:%n}}", "not a format");
    ck_refused("{{F:%g%g}}", "not a format");
    ck_refused("{{F:%*f}}", "not a format");
    ck_refused("{{F:%Lf}}", "not a format");
    ck_refused("{{F:%999999999f}}", "not a format");
    ck_refused("{{F:12.5e}}", "not a format");
    ck_refused("{{F:}}", "not a format");
}
END_TEST

int main(void)
{
    return RUN_TESTS("template", numbers_read_back_exactly_unless_a_format_is_given,
                     a_placeholder_may_be_an_expression, other_text_is_left_alone,
                     a_deck_saved_on_windows_reads_like_a_clean_one,
                     faults_are_named_with_their_line,
                     long_numbers_are_warned_of_where_the_solver_cuts_them,
                     only_one_conversion_of_a_double_reaches_printf);
}
