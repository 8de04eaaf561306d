#include "base/text.h"
#include "support/desk.h"

#include <stdlib.h>

#define BYTES(literal) literal, sizeof(literal) - 1

START_TEST(a_file_becomes_utf_8_with_plain_newlines)
{
    static const struct {
        const char *bytes;
        size_t size;
        const char *text;
    } rows[] = {
        {BYTES(""), ""},
        {BYTES("x"), "x"},
        {BYTES("g\r\nh\ri\n\r\r\nj\r"), "g\nh\ni\n\n\nj\n"},
        {BYTES("\xEF\xBB\xBF\xEF\xBB\xBFx\xEF\xBB\xBF"), "x\xEF\xBB\xBF"},
        {BYTES("\xEF\xBBx"), "\xEF\xBBx"},
        {BYTES("x\x1Ay \n\x1A\r\n\x1A "), "x\x1Ay \n"},
        {BYTES("\x1A"), ""},
        {BYTES("x\0"), "x"},
        {BYTES("\0x\0\r\0\n"), "x\n"},
        {BYTES("\xFF\xFE"), ""},
        {BYTES("\xFF\xFE\xAC\x20\xAC\x20\xAC\x20\x1A"), "€€€"},
        {BYTES("\xFE\xFF\x20\xAC"), "€"},
        {BYTES("\xFF\xFE\0\0"), ""},
        {BYTES("\xFF\xFE\0\0x\0\0\0"), "x"},
        {BYTES("\xFFx"), "\xFFx"},
        {BYTES("x\xFE"), "x\xFE"},
        {BYTES("\xFEx"), "\xFEx"},
        {BYTES("x\xFF"), "x\xFF"},
        {BYTES("x\0y"), "not text: it starts like UTF-16LE but is not"},
        {BYTES("\0x\xDC\0"), "not text: it starts like UTF-16BE but is not"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct buffer text = {memcpy(allocate(rows[i].size + 1, 1), rows[i].bytes, rows[i].size),
                              rows[i].size};
        struct error error;
        bool is_text = text_normalise(&text, &error);
        ck_assert_str_eq(is_text ? text.bytes : error.text, rows[i].text);
        ck_assert(!is_text || text.size == strlen(rows[i].text));
        free(text.bytes);
    }
}

static void expect_printable(const char *text, size_t size, const char *expected)
{
    char *safe = text_printable(text, size);
    ck_assert_str_eq(safe, expected);
    free(safe);
}

/* Each end of each range of RFC 3629, and of what XML allows. */
START_TEST(only_valid_characters_that_are_no_controls_are_printed)
{
    static const char *const kept[] = {" ~\n\t",       "\xC2\xA0",         "\xDF\xBF",
                                       "\xE0\xA0\x80", "\xED\x9F\xBF",     "\xEE\x80\x80",
                                       "\xEF\xBF\xBD", "\xF0\x90\x80\x80", "\xF4\x8F\xBF\xBF"};
    static const char *const spelt[] = {
        "\x1F\x7F\r\b", "\x80\xBF",         "\xA2\xA0",         "\xC1\xBF",        "\xC2\x9F",
        "\xC3\xC3",     "\xE0\x9F\xBF",     "\xED\xA0\x80",     "\xED\xBF\xBF",    "\xEF\xBF\xBE",
        "\xEF\xBF\xBF", "\xF0\x8F\xBF\xBF", "\xF4\x90\x80\x80", "\xF9\x80\x80\x80"};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        expect_printable(kept[i], strlen(kept[i]), kept[i]);
    for (size_t i = 0; i < COUNT_OF(spelt); i++) {
        char expected[32] = "";
        for (const char *byte = spelt[i]; *byte; byte++)
            text_append(expected, sizeof expected, "\\x%02x", (uint8_t)*byte);
        expect_printable(spelt[i], strlen(spelt[i]), expected);
    }
    expect_printable("x€", 3, "x\\xe2\\x82");
    expect_printable(BYTES("é\0\xC3x€"), "é\\x00\\xc3x€");
}

START_TEST(a_line_clears_below_it_only_on_a_terminal_that_can)
{
    desk_open();
    setenv("TERM", "xterm", true);
    text_print_line(stdout, "%d\033", 7);
    ck_assert_str_eq(desk_printed(), "7\\x1b\n");
    desk_use_terminal();
    text_print_line(stdout, "a");
    setenv("TERM", "dumb", true);
    text_print_line(stdout, "b");
    unsetenv("TERM");
    text_print_line(stdout, "c");
    ck_assert_str_eq(desk_printed(), "\033[Ja\nb\nc\n");
}

START_TEST(a_word_is_quoted_only_if_a_shell_would_change_it)
{
    static const char *const rows[][2] = {
        {"aZ9%+,-./:=_", "aZ9%+,-./:=_"}, {"", "''"}, {"it's", "'it'\\''s'"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ck_assert_str_eq(text_for_shell(rows[i][0]).text, rows[i][1]);
    for (const char *special = " \t\n\"#$&()*;<>?[\\`{|~!"; *special; special++)
        ck_assert_str_eq(text_for_shell(text_format("%cx", *special).text).text,
                         text_format("'%cx'", *special).text);
}

/* One slip is forgiven, and one more for every four letters. */
START_TEST(the_nearest_name_is_suggested_or_else_all_are_listed)
{
    static const struct {
        const char *wanted, *names[4], *hint;
    } rows[] = {
        {"x", {NULL}, ""},
        {"abc", {"xyz", "abd", "abe"}, "; did you mean 'abd'?"},
        {"abc", {"axy", "xyz"}, "; choose from axy, xyz"},
        {"abc", {"abd", "ABC"}, "; did you mean 'ABC'?"},
        {"ABC", {"xyz", "bc"}, "; did you mean 'bc'?"},
        {"abc", {"c", "xyabc", "abcxy", "a"}, "; choose from c, xyabc, abcxy, a"},
        {"abc", {"xabc"}, "; did you mean 'xabc'?"},
        {"abc", {"abxc"}, "; did you mean 'abxc'?"},
        {"abc", {"ac"}, "; did you mean 'ac'?"},
        {"abcd", {"abxy"}, "; did you mean 'abxy'?"},
        {"abcdefg", {"abcdxyz"}, "; choose from abcdxyz"},
        {"abcdefgh", {"abcdexyz"}, "; did you mean 'abcdexyz'?"},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct suggestion suggestion = {rows[i].wanted};
        for (size_t n = 0; n < COUNT_OF(rows[i].names) && rows[i].names[n]; n++)
            suggestion_offer(&suggestion, rows[i].names[n]);
        suggestion_hint(&suggestion);
        ck_assert_str_eq(suggestion_hint(&suggestion), rows[i].hint);
    }
    struct short_text endless = text_format("%0100d", 0); /* only the first 64 letters are compared */
    struct suggestion longest = {endless.text};
    suggestion_offer(&longest, text_format("%064dxyz", 0).text);
    ck_assert_uint_eq(longest.distance, 0);
    for (int is_cut = 0; is_cut < 2; is_cut++) {
        struct suggestion suggestion = {"x"};
        suggestion_offer(&suggestion,
                         text_format("%0*d", (int)sizeof suggestion.choices - 2 + is_cut, 0).text);
        ck_assert_int_eq(!*suggestion_hint(&suggestion), is_cut);
    }
}

START_TEST(text_is_cut_to_fit_and_an_error_gains_its_places_from_the_inside_out)
{
    char text[8] = "ab\0\0\0\0\0!";
    struct error error;
    text_append(text, 6, "%d", 12345);
    ck_assert_mem_eq(text, "ab123\0\0!", sizeof text);
    ck_assert(!(fail)(&error, "%d", 1) && !fail_at(&error, "line %d", 2) && !fail_at(&error, "file"));
    ck_assert_str_eq(error.text, "file: line 2: 1");
}

SUITE(text, a_file_becomes_utf_8_with_plain_newlines, only_valid_characters_that_are_no_controls_are_printed,
      a_line_clears_below_it_only_on_a_terminal_that_can, a_word_is_quoted_only_if_a_shell_would_change_it,
      the_nearest_name_is_suggested_or_else_all_are_listed,
      text_is_cut_to_fit_and_an_error_gains_its_places_from_the_inside_out)
