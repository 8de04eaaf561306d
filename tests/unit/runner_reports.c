/* The two ends of lumavr test: which cases it finds, and what it writes about them. */
#include "support/desk.h"

#include "cli/outputs.h"
#include "cli/test/html.h"

static struct error error;

/* The paths of the cases, a program's with a star; or why there are none. */
static const char *found(const char *words)
{
    static struct short_text paths;
    struct test_plan plan;
    bool is_made = test_plan_make(&plan, desk_parse(TEST, words, &error), &error);
    paths = text_format("%s", is_made ? "" : error.text);
    for (size_t i = 0; is_made && i < plan.cases.count; i++)
        text_append(paths.text, sizeof paths.text, "%s%s ", plan.cases.items[i].path,
                    plan.cases.items[i].is_program ? "*" : "");
    test_plan_free(&plan);
    return paths.text;
}

START_TEST(a_folder_gives_its_scenes_in_order_and_a_file_is_taken_as_it_is)
{
    static const char *const empty[] = {"d/b.lua",     "d/a/z.lua", "d/_h.lua", "d/.h.lua",
                                        "d/_in/s.lua", "d/c.txt",   "d/c.bin"};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(empty); i++)
        desk_write(empty[i], "");
    desk_write("d/board.lua", "board {}");
    desk_write("d/part.lua", "part {}");
    desk_write("d/hex.lua", ":00000001FF\n");
    ck_assert_str_eq(found("d"), "d/a/z.lua d/b.lua d/hex.lua ");
    ck_assert_str_eq(found("d/c.bin d/_h.lua d/board.lua d/c.txt d/_in"),
                     "d/c.bin* d/_h.lua d/board.lua d/c.txt d/_in/s.lua ");
    ck_assert_str_eq(found("d --filter /a"), "d/a/z.lua ");
    ck_assert_str_eq(found("d --filter d/?.lua"), "d/b.lua ");
    ck_assert_str_eq(found("d --filter ?.lua"), "d/a/z.lua d/b.lua ");
    ck_assert_str_eq(found("d/c.txt missing --filter none"), "missing ");
    ck_assert_str_eq(found("d --filter none"), "no scenes match the filter 'none'");
    desk_write("1/2/3/4/5/6/7/8/9/a/b/c/d/e/f/g/s.lua", "");
    ck_assert_str_eq(found("1"), "no scenes in 1");
    assert_has(found("1/2"), "/g/s.lua");
}

START_TEST(no_output_replaces_another_or_an_input)
{
    static const char *const outputs[] = {"--vcd",       "--record",   "--screenshot", "--gif", "--bus-log",
                                          "--callgrind", "--coverage", "--junit",      "--html"};
    static const char *const inputs[] = {"--firmware", "--boot-loader", "--eeprom"};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        const char *input = inputs[i % COUNT_OF(inputs)];
        ck_assert(outputs_check(
            desk_parse(RUN | TEST, text_format("%s a %s b", outputs[i], input).text, &error), &error));
        ck_assert(!outputs_check(
            desk_parse(RUN | TEST, text_format("%s ./a %s a", outputs[i], input).text, &error), &error));
        ck_assert_str_eq(error.text,
                         text_format("%s ./a would overwrite a, which is an input", outputs[i]).text);
    }
    ck_assert(outputs_check(desk_parse(RUN, "--vcd 0x1 --fuses 0x1", &error), &error));
    ck_assert(outputs_check(desk_parse(EXEC, "--vcd ls -- ls", &error), &error));
    ck_assert(!outputs_check(desk_parse(EXEC, "--vcd ls -- ./ls", &error), &error));
}

static struct test_case cases[] = {
    {"quiet.lua", .seconds = 0.25, .output = ""},
    {"loud.lua", .corner_name = {" --seed 1"}, .seconds = 1, .output = "a < b\n"},
    {"f.lua", .status = STATUS_FAILED, .seconds = 2, .output = "timed out\nin f.lua:3: no\nmore\n"},
    {"p.elf", true, .status = STATUS_FAILED, .output = "p.elf\nfault at 1\nmcu exited with status 2\n"},
    {"m.lua", .status = STATUS_BAD_INPUT, .output = ""},
    {"c.lua", .status = STATUS_FAULT, .output = "timed out\nfault at 1\n"},
    {"t.lua", .status = STATUS_TIMED_OUT, .output = "x\ntimed out\n"},
    {"left.lua"},
};
static const struct test_plan plan = {{cases, COUNT_OF(cases)}};

#define CASE(name, time, outcome) \
    "    <testcase classname=\"lumavr\" name=\"" name "\" time=\"" time "\">" outcome "</testcase>\n"
#define ENDING(element, type, message, text) \
    "<" element " type=\"" type "\" message=\"" message "\">" text "</" element ">"

START_TEST(junit_has_each_outcome_with_the_line_that_explains_it)
{
    desk_open();
    ck_assert(junit_write(&(struct options){.junit = "r.xml"}, &plan, &error));
    /* clang-format off */
    ck_assert_str_eq(desk_read("r.xml"),
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
        "  <testsuite name=\"lumavr\" tests=\"8\" failures=\"2\" errors=\"3\" skipped=\"1\" time=\"3.250\">\n"
        CASE("quiet.lua", "0.250", "")
        CASE("loud.lua --seed 1", "1.000", "<system-out>a &#60; b\n</system-out>")
        CASE("f.lua", "2.000", ENDING("failure", "FAILED", "in f.lua:3: no", "timed out\nin f.lua:3: no\nmore\n"))
        CASE("p.elf", "0.000", ENDING("failure", "FAILED", "mcu exited with status 2",
                                      "p.elf\nfault at 1\nmcu exited with status 2\n"))
        CASE("m.lua", "0.000", ENDING("error", "ERROR", "", ""))
        CASE("c.lua", "0.000", ENDING("error", "FAULT", "fault at 1", "timed out\nfault at 1\n"))
        CASE("t.lua", "0.000", ENDING("error", "TIMEOUT", "timed out", "x\ntimed out\n"))
        CASE("left.lua", "0.000", "<skipped/>")
        "  </testsuite>\n</testsuites>\n");
    /* clang-format on */
    ck_assert(!junit_write(&(struct options){.junit = "no/such"}, &plan, &error));
    ck_assert(!junit_write(&(struct options){.junit = "/dev/full"}, &plan, &error));
}

START_TEST(a_step_has_no_time_of_its_own_and_is_a_case_only_on_request)
{
    desk_open();
    cases[1].findings = json_pack("{s[{ss sb}]}", "steps", "name", "cut short", "open", true);
    ck_assert(junit_write(&(struct options){.junit = "r.xml"}, &plan, &error));
    ck_assert_ptr_null(strstr(desk_read("r.xml"), "cut short"));
    ck_assert(junit_write(&(struct options){.junit = "r.xml", .junit_steps = true}, &plan, &error));
    assert_has(desk_read("r.xml"),
               "<testcase classname=\"loud.lua --seed 1\" name=\"cut short\" time=\"0.000\"></testcase>\n"
               "    <testcase classname=\"lumavr\" name=\"loud.lua --seed 1\" time=\"1.000\">");
    json_decref(cases[1].findings);
}

START_TEST(the_page_lists_every_case_and_tells_of_failures_first)
{
    struct test_case some[] = {cases[0], cases[1], cases[6], cases[7], cases[0]};
    desk_open();
    some[4].findings = json_pack("{ss}", "html", "<hr>");
    ck_assert(html_write("r.html", &(struct test_plan){{some, COUNT_OF(some)}}, &error));
    assert_has(desk_read("r.html"),
               "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\"");
    ck_assert_str_eq(
        strstr(desk_read("r.html"), "<h1>"),
        "<h1>3 passed, 1 failed, 1 skipped</h1>\n<table id='results'>\n"
        "<tr><td><span class='good'>ok</span><td><a>quiet.lua</a><td class='number'>0.25 s\n"
        "<tr><td><span class='good'>ok</span><td><a href='#case1'>loud.lua --seed 1</a><td "
        "class='number'>1.00 s\n"
        "<tr><td><span class='bad'>TIMEOUT</span><td><a href='#case2'>t.lua</a><td class='number'>0.00 s\n"
        "<tr><td><span class=''>skipped</span><td><a>left.lua</a><td class='number'>0.00 s\n"
        "<tr><td><span class='good'>ok</span><td><a href='#case4'>quiet.lua</a><td class='number'>0.25 "
        "s\n</table>\n"
        "<section id='case2'><h2><span class='bad'>TIMEOUT</span> t.lua</h2>\n<pre>x\ntimed "
        "out\n</pre>\n</section>\n"
        "<section id='case1'><h2><span class='good'>ok</span> loud.lua --seed 1</h2>\n<pre>a &#60; "
        "b\n</pre>\n</section>\n"
        "<section id='case4'><h2><span class='good'>ok</span> quiet.lua</h2>\n<hr></section>\n"
        "<section><p>lumavr " LUMAVR_VERSION "</p></section></body></html>\n");
    json_decref(some[4].findings);
    ck_assert(!html_write("no/such", &plan, &error));
    ck_assert(!html_write("/dev/full", &plan, &error));
}

/* Takes over the evidence. */
static const char *details(json_t *evidence)
{
    static struct short_text text;
    json_t *html = html_details(evidence);
    text = text_format("%s", json_string_value(html));
    json_decref(html);
    json_decref(evidence);
    return text.text;
}

START_TEST(the_details_have_what_moved_and_the_pictures_themselves)
{
    /* From RFC 4648, and the end of its alphabet. */
    static const char *const pictures[][2] = {
        {"foob", "Zm9vYg=="}, {"fooba", "Zm9vYmE="}, {"foobar", "Zm9vYmFy"}, {"\xFB\xFF\xBD", "+/+9"}};
    desk_open();
    ck_assert_str_eq(details(json_pack("{s[]}", "moved")), "");
    assert_has(
        details(json_pack("{s[{ss ss ss ss ss ss} {sb}]}", "moved", "name", "n", "statistic", "max",
                          "baseline", "1", "now", "3", "change", "+2", "remark", ", within 5", "fails",
                          true)),
        "<tr class=''><td>n<td>max<td class='number'>1<td class='number'>3<td class='number'>+2<td>within 5\n"
        "<tr class='bad'><td><td><td class='number'><td class='number'><td class='number'><td>\n</table>\n");
    assert_has(details(json_pack("{s[{ss ss}]}", "pictures", "name", "dot", "path", "p")),
               "<h3>Picture dot</h3><p>p: No such file");
    for (size_t i = 0; i < COUNT_OF(pictures); i++) {
        desk_write("p", pictures[i][0]);
        assert_has(details(json_pack("{s[{ss}]}", "pictures", "path", "p")),
                   text_format("base64,%s'>\n", pictures[i][1]).text);
    }
}

SUITE(runner_reports, a_folder_gives_its_scenes_in_order_and_a_file_is_taken_as_it_is,
      no_output_replaces_another_or_an_input, junit_has_each_outcome_with_the_line_that_explains_it,
      a_step_has_no_time_of_its_own_and_is_a_case_only_on_request,
      the_page_lists_every_case_and_tells_of_failures_first,
      the_details_have_what_moved_and_the_pictures_themselves)
