/* The report's SVG. A plot is 1000 by 200 from (100, 14); a waveform is 1000 wide from 130, in rows of 22. */
#include "support/desk.h"

#include "cli/test/html.h"
#include "cli/test/markup.h"

static const char *drawn(void)
{
    fflush(stdout);
    return desk_printed();
}

static const char *plot(const char *text)
{
    struct short_text quoted = text_format("%s", text);
    for (char *quote = quoted.text; (quote = strchr(quote, '\''));)
        *quote = '"';
    json_t *value = json_loads(quoted.text, 0, NULL);
    ck_assert(value);
    html_draw_plot(stdout, value);
    json_decref(value);
    return drawn();
}

/* The text that follows each `mark`, up to the next tag. */
static struct short_text texts_after(const char *svg, const char *mark)
{
    struct short_text texts = {0};
    for (const char *next = svg; (next = strstr(next, mark));) {
        next += strlen(mark);
        text_append(texts.text, sizeof texts.text, "%.*s|", (int)strcspn(next, "<"), next);
    }
    return texts;
}

START_TEST(text_stays_text)
{
    desk_open();
    markup_fill(stdout, "<a>@|@|@</a>", "<>&\"'@", NULL, "\033é");
    ck_assert_str_eq(drawn(), "<a>&#60;&#62;&#38;&#34;&#39;@||\\x1bé</a>");
}

START_TEST(a_plot_has_its_figures_columns_and_extreme_in_their_places)
{
    desk_open();
    /* The axis runs from 9 to 31, which is a twentieth more at each end. */
    const char *svg = plot("{'where':'s.lua:3','step':'rise','over':4000,'width':1500,'columns':[[0,10,20],["
                           "3000,20,30]],'result':{"
                           "'trials':4,'count':3,'min':10,'max':30,'mean':12.5,'min_ns':0,'max_ns':3000,'"
                           "unit':'cycles','subject':'A'}}");
    assert_has(svg, "<h3>Explore at s.lua:3: rise</h3><p>4 trials of A. Lowest 10 cycles, at a delay of 0; "
                    "highest 30 cycles, at 3 us; "
                    "mean 12.5 cycles.</p>\n<svg class='plot' viewBox='0 0 1140 254'>");
    assert_has(
        svg,
        "<path class='grid' d='M225.0 14v200'/><text x='225.0' y='232' text-anchor='middle'>500 ns</text>");
    assert_has(
        svg,
        "<path class='grid' d='M100 114.0h1000'/><text x='92' y='118.0' text-anchor='end'>20 cycles</text>");
    assert_has(svg, "<text x='600' y='250' text-anchor='middle'>delay</text>");
    assert_has(svg, "d='M100.0 204.9H475.0V114.0H100.0zM850.0 114.0H1100.0V23.1H850.0z'/><circle "
                    "class='extreme' cx='850.0' cy='23.1'");
    ck_assert_str_eq(texts_after(svg, "'middle'>").text,
                     "0|500 ns|1 us|1.5 us|2 us|2.5 us|3 us|3.5 us|4 us|delay|");
    ck_assert_str_eq(plot("{'where':'here','result':{'trials':2,'count':0}}"),
                     "<h3>Explore at here</h3><p>2 trials, which returned no numbers.</p>\n");
}

START_TEST(ticks_are_round_and_an_axis_goes_below_zero_only_for_a_value)
{
    static const char *const cases[][2] = {{"'min':0,'max':7", "0|1|2|3|4|5|6|7|"},
                                           {"'min':0,'max':8", "0|2|4|6|8|"},
                                           {"'min':0,'max':19.5", "0|5|10|15|20|"},
                                           {"'min':0,'max':40", "0|10|20|30|40|"},
                                           {"'min':-9.6,'max':0", "-10|-8|-6|-4|-2|0|"},
                                           {"'min':0,'max':0", "0|0.2|0.4|0.6|0.8|1|"},
                                           {"'min':-80,'max':-80", "-84|-83|-82|-81|-80|-79|-78|-77|-76|"},
                                           {"'min':8,'max':8", "7|7.5|8|8.5|9|"},
                                           {"'min':0,'max':16000,'unit':'ns'", "0|5 us|10 us|15 us|"},
                                           {"'min':-16,'max':0,'unit':'ns'", "-15 ns|-10 ns|-5 ns|0|"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *svg = plot(text_format("{'over':16,'result':{'count':1,%s}}", cases[i][0]).text);
        ck_assert_str_eq(texts_after(svg, "'end'>").text, cases[i][1]);
        ck_assert_str_eq(texts_after(svg, "'middle'>").text,
                         "0|2 ns|4 ns|6 ns|8 ns|10 ns|12 ns|14 ns|16 ns|delay|");
    }
    assert_has(plot("{'over':40,'result':{'count':1}}"), ">35 ns<");
}

static const char *waveform(const char *favourite)
{
    json_t *traces = json_pack("[s]", favourite);
    html_draw_waveform(stdout, "w.vcd", traces);
    json_decref(traces);
    return drawn();
}

START_TEST(a_level_is_a_line_and_a_column_with_several_is_a_box)
{
    desk_open();
    ck_assert_str_eq(waveform(""), "");
    desk_write("w.vcd",
               "$var wire 1 a still $end\n$var wire 1 b A $end\n$var wire 1 c B $end\n#5000\n1a\n0b\nzc\n"
               "#5200\n1b\n#5400\nzb\n#5700\n0b\n#7000\n");
    const char *svg = waveform("B");
    assert_has(svg, "<p>2 of the 3 nets in w.vcd</p>\n<details open><summary>The last 2 us</summary><svg "
                    "class='waveform' viewBox='0 0 1131 66'>");
    assert_has(svg,
               "<path class='grid' d='M380 0v44'/><text x='380' y='58' text-anchor='middle'>5.5 us</text>");
    ck_assert_str_eq(texts_after(svg, "'middle'>").text, "5 us|5.5 us|6 us|6.5 us|");
    ck_assert_str_eq(texts_after(svg, "'end'>").text, "7 us|A|B|");
    /* In the first row high is at 4, floating at 11 and low at 18. */
    assert_has(svg, "<text x='122' y='16' text-anchor='end'>A</text><path class='data' d='M130 "
                    "18h100V18h-100zM230 4h1V18h-1z"
                    "M231 4h99V4h-99zM330 4h1V11h-1zM480 11h1V18h-1zM481 18h649V18h-649z'/><path "
                    "class='floating' d='M331 11h149V11h-149z'/>");
    assert_has(svg, "B</text><path class='data' d=''/><path class='floating' d='M130 "
                    "33h1000V33h-1000z'/></svg></details>\n");

    desk_write("w.vcd", "$var wire 1 a A $end\n#5\n1a\n#9\n");
    ck_assert_str_eq(waveform(""), "<h3>Before the failure</h3><p>Nothing moved on the nets in w.vcd</p>\n");
    desk_write("w.vcd", "$var wire 1 a A $end\n#5\n1a\n");
    assert_has(waveform("A"), "Nothing moved");
}

/* As vcd.c spells it. */
static struct short_text identifier(unsigned net)
{
    return text_format("%c%s", (net % 52 < 26 ? 'a' : 'A') + net % 26, net < 52 ? "" : "b");
}

START_TEST(the_favourites_and_the_nets_that_moved_last_fill_24_rows)
{
    enum { NETS = 60 };
    struct short_text expected = {"N1|"};
    desk_open();
    FILE *file = fopen("w.vcd", "w");
    for (unsigned net = 0; net < NETS; net++)
        fprintf(file, "$var wire 1 %s N%u $end\n", identifier(net).text, net);
    for (unsigned net = 0; net < NETS; net++) {
        fprintf(file, "#%u\n1%s\n", net, identifier(net).text);
        if (net >= NETS - 23)
            text_append(expected.text, sizeof expected.text, "N%u|", net);
    }
    fclose(file);
    const char *svg = waveform("N1");
    assert_has(svg, "24 of the 60 nets");
    ck_assert_str_eq(texts_after(strstr(svg, "\n<text"), "'end'>").text, expected.text);
}

/* The views of 3 ms, of which `edges` are in the last 200 us but not in the last 20. */
static struct short_text views_with(unsigned edges)
{
    FILE *file = fopen("w.vcd", "w");
    fputs("$var wire 1 a A $end\n#0\n0a\n#2800000\n1a\n", file);
    for (unsigned i = 0; i < edges; i++)
        fprintf(file, "#%u\n%ua\n", 2800001 + i, i % 2);
    fputs("#3000000\n", file);
    fclose(file);
    const char *svg = waveform("");
    ck_assert_str_eq(texts_after(svg, "<summary>The last ").text, "3 ms|2 ms|200 us|20 us|");
    return texts_after(svg, "open><summary>The last ");
}

START_TEST(the_closest_view_with_a_thousand_edges_is_open)
{
    desk_open();
    ck_assert_str_eq(views_with(1000).text, "200 us|");
    ck_assert_str_eq(views_with(999).text, "2 ms|");
    ck_assert_str_eq(views_with(998).text, "3 ms|");
}

SUITE(report_drawings, text_stays_text, a_plot_has_its_figures_columns_and_extreme_in_their_places,
      ticks_are_round_and_an_axis_goes_below_zero_only_for_a_value,
      a_level_is_a_line_and_a_column_with_several_is_a_box,
      the_favourites_and_the_nets_that_moved_last_fill_24_rows,
      the_closest_view_with_a_thousand_edges_is_open)
