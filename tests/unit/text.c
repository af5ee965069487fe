/* Growing text, shell words, decoding, and the nearest word. */
#include "base/encoding.h"
#include "base/nearest.h"
#include "support/unit.h"

#include <iconv.h>
#include <stdio.h>
#include <string.h>

START_TEST(a_shell_gives_back_each_word)
{
    const char *words[] = {"plain",   "",  "two words", "it's", "$HOME `id` \"q\" \\", "a=b",
                           "--a=b c", "*", "~",         "#",    "line\nbreak"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        Text command = {0};
        text_format(&command, "printf '%s' ", "%s|");
        text_add_shell_word(&command, words[i]);
        ck_ok(text_status(&command));
        char got[64] = "", wanted[64];
        FILE *shell = popen(text_string(&command), "r");
        ck_assert_uint_gt(fread(got, 1, sizeof got - 1, shell), 0);
        ck_assert_int_eq(pclose(shell), 0);
        snprintf(wanted, sizeof wanted, "%s|", words[i]);
        ck_assert_str_eq(got, wanted);
        text_free(&command);
    }
}
END_TEST

/* Encodes with iconv, and decodes in pieces of every small size. */
static void check_decoding(const char *encoding, const char *original, const char *wanted)
{
    char bytes[256], *in = (char *)original, *out = bytes;
    size_t left = strlen(original), room = sizeof bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    ck_assert_uint_eq(iconv(converter, &in, &left, &out, &room), 0);
    iconv_close(converter);
    const size_t length = sizeof bytes - room;
    for (size_t piece = 1; piece <= 12; piece++) {
        Decoder decoder = {0};
        Text text = {0};
        size_t used = 0;
        for (size_t end = piece; end < length; end += piece)
            used += decoder_add(&decoder, bytes + used, end - used, false, &text);
        ck_assert_uint_eq(used + decoder_add(&decoder, bytes + used, length - used, true, &text),
                          length);
        ck_assert_str_eq(text_string(&text), wanted);
        text_free(&text);
    }
}

START_TEST(every_encoding_gives_the_same_text)
{
    const char *encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < sizeof encodings / sizeof *encodings; i++) {
        check_decoding(encodings[i], "\ufeffδ,µ\r\n€ 𝜎\r\r\nlast plain line\n",
                       "δ,µ\n€ 𝜎\n\nlast plain line\n");
        check_decoding(encodings[i], "x,δ\r\n", "x,δ\n");
    }
    check_decoding("CP1252", "Größe – 5 € é", "Größe – 5 € é");
}
END_TEST

START_TEST(a_slip_finds_its_word)
{
    const char *known[] = {"distribution", "lower", "upper", "mean", "std"};
    const char *slips[][2] = {{"dist", "distribution"}, {"lwoer", "lower"},
                              {"UPPER", "upper"},       {"sd", "std"},
                              {"stdev", "std"},         {"colour", NULL}};
    for (size_t i = 0; i < sizeof slips / sizeof *slips; i++) {
        Nearest nearest = {.word = slips[i][0]};
        for (size_t k = 0; k < sizeof known / sizeof *known; k++)
            nearest_offer(&nearest, known[k]);
        ck_assert_pstr_eq(nearest_is_close(&nearest) ? nearest.best : NULL, slips[i][1]);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("text", a_shell_gives_back_each_word, every_encoding_gives_the_same_text,
                     a_slip_finds_its_word);
}
