/* A scene as its host sees it: the header, how it ends, its limits, and what it leaves for a report. */
#include "session/session.h"
#include "support/desk.h"

#include <unistd.h>

static struct error error;
static struct session *running;

static struct scene *open_scene(const char *source)
{
    desk_write("in/s.lua", source);
    return scene_open("in/s.lua", &error);
}

/* The body begins on line 2. */
static struct scene *prepare(const char *body)
{
    if (running)
        session_close(running);
    desk_write("b.lua", "board {} net('A') part('p', { kind = 'p.lua' })");
    desk_write("p.lua", "part {} input('n', { default = 0, min = 0, max = 999 }, function(n) "
                        "warn(n < 900 and 'low' or 'high', 'n' .. n) end)");
    struct scene *scene = open_scene(text_format("scene {}\n%s", body).text);
    ck_assert_msg(scene, "%s", error.text);
    running = session_create(machine_create(&(struct machine_options){DATA_FOLDER, "b.lua"}, &error), scene);
    running->quiet = true;
    return scene;
}

static struct scene *run(const char *body)
{
    struct scene *scene = prepare(body);
    session_run(running);
    return scene;
}

static void assert_json(const json_t *value, const char *expected)
{
    char text[1024] = "";
    json_dumpb(value, text, sizeof text - 1, JSON_COMPACT | JSON_SORT_KEYS);
    for (char *quote; (quote = strchr(text, '"'));)
        *quote = '\'';
    ck_assert_str_eq(text, expected);
}

START_TEST(the_header_has_its_defaults_and_puts_the_closest_names_last)
{
    desk_open();
    struct scene *scene = open_scene("#!/usr/bin/env lumavr\nscene {}");
    const struct scene_header *header = &scene->header;
    ck_assert_str_eq(header->place, "in/s.lua:2");
    ck_assert(!header->board && !header->options && !header->firmware.count && !header->timeout &&
              !header->test_for && !header->allows_faults && !tolerances_count(&header->tolerances));
    scene_close(scene);

    scene = open_scene(
        "scene { format = 1, board = 'b', options = { n = 2 }, timeout = '3s', test_for = '4ms', "
        "allow_faults = true, seeds = 5, clock_errors = { m = { '-1%', 0 }, ['mcu*'] = '+7ppm' }, "
        "firmware = { bb = '/6', z = '5', ['[ab]c'] = '4', ['b?'] = '3', ['a*'] = '2', ['*'] = '1' } }");
    header = &scene->header;
    struct short_text seen = text_format("%s", header->board);
    for (size_t i = 0; i < header->firmware.count; i++)
        text_append(seen.text, sizeof seen.text, " %s=%s", header->firmware.items[i].mcu,
                    header->firmware.items[i].text);
    for (const struct clock_group *group = header->tolerances.groups; group->count; group++)
        text_append(seen.text, sizeof seen.text, " %s:%zu:%d", group->mcu, group->count,
                    group->errors_ppm[0]);
    ck_assert_str_eq(seen.text, "b *=in/1 a*=in/2 b?=in/3 [ab]c=in/4 z=in/5 bb=/6 mcu*:1:7 m:2:-10000");
    assert_json(header->options, "{'n':2}");
    ck_assert(header->timeout == 3 * SECOND && header->test_for == 4 * MILLISECOND && header->allows_faults &&
              header->tolerances.first_seed == 1 && header->tolerances.seed_count == 5);
    scene_close(scene);
}

static void assert_refused(const char *source, const char *message)
{
    ck_assert(!open_scene(source));
    ck_assert_str_eq(error.text, text_format("in/s.lua%s", message).text);
}

START_TEST(what_cannot_be_opened)
{
    static const char *const cases[][2] = {
        {"", ": not a scene: it has no scene { board = ... } statement"},
        {"\nnow() scene {}", ":2: scene { board = ... } must come before time.now"},
        {"assert(false)", ":1: assertion failed (at 0 ns)"},
        {"scene 'board'", ":1: a file needs exactly one scene { board = ... } statement"},
        {"scene { format = 2 }", ":1: this scene has format 2, and this version of lumavr reads format 1"},
        {"scene { bord = 'b' }", ":1: scene: 'bord' is not known here; did you mean 'board'?"},
        {"scene { options = { 1 } }", ":1: scene: 'options' must be a set of named values"},
        {"scene { firmware = { m = 1 } }",
         ":1: scene: 'firmware' must be a file name, or a table of them by MCU"},
        {"scene { seeds = 1025 }", ":1: scene: 'seeds' must be a whole number from 0 to 1024"},
        {"\033Lua", ": a binary file, not Lua source"},
        {"x = 1 --\u2013\nx = \u00E9\n--\u2013",
         ":2: unexpected symbol: outside strings and comments, Lua takes only ASCII"},
        {"x = \x7F --\u2013", ":1: unexpected symbol near '<\\127>'"},
        {"x = 'a\n", ":1: unfinished string near ''a'"},
    };
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
    ck_assert(!open_scene("scene { clock_errors = { true } }"));
    assert_has(error.text, "s.lua:1: scene: 'clock_errors': ");
    ck_assert(!open_scene("scene { clock_errors = { 0, '1%' }, seeds = 513 }"));
    assert_has(error.text, "1024");
    ck_assert(truncate("in/s.lua", (4 << 20) + 1) == 0 && !scene_open("in/s.lua", &error));
    assert_has(error.text, "4 MiB");
}

START_TEST(the_first_lookalike_of_the_line_is_named)
{
    static const char *const cases[][2] = {
        {"“", "a curly quote; write \""},
        {"”", "a curly quote; write \""},
        {"„", "a curly quote; write \""},
        {"‘", "a curly quote; write '"},
        {"’", "a curly quote; write '"},
        {"–", "a dash; write - or --"},
        {"—", "a dash; write - or --"},
        {"−", "a minus sign; write -"},
        {"…", "an ellipsis; write ..."},
        {"×", "a multiplication sign; write *"},
        {"\u00A0", "a no-break space; write a plain one"},
        {"\u200B", "a space of no width; delete it"},
    };
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(text_format("-- ×\n--…\n%s ×", cases[i][0]).text,
                       text_format(":3: unexpected symbol: %s is %s", cases[i][0], cases[i][1]).text);
}

START_TEST(a_board_files_settings_are_checked_by_name_and_type)
{
    static const char *const cases[][2] = {
        {"3", "option needs a table of settings"},
        {"{ 3 }", "option takes only named settings"},
        {"{ default = 3, mix = 1 }", "option has no setting 'mix'; did you mean 'max'?"},
        {"{ default = 3, min = '1' }", "option: 'min' must be a number"},
    };
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        desk_write("b.lua", text_format("board {} option('n', %s)", cases[i][0]).text);
        ck_assert(!machine_create(&(struct machine_options){DATA_FOLDER, "b.lua"}, &error));
        assert_has(error.text, cases[i][1]);
    }
    desk_write("b.lua", "error('no place', 0)");
    ck_assert(!machine_create(&(struct machine_options){DATA_FOLDER, "b.lua"}, &error));
    ck_assert_str_eq(error.text, "b.lua:1: no place");
}

START_TEST(an_ending_has_its_status_and_the_users_line)
{
    static const struct {
        const char *body;
        enum status status;
        const char *message;
    } cases[] = {
        {"step('a', now) wait('2us') assert(false, 'no')", STATUS_FAILED, "in/s.lua:2: no (at 2 us)"},
        {"error({ message = 'at 12:30' })", STATUS_FAILED, "in/s.lua:2: at 12:30"},
        {"error({})", STATUS_BAD_INPUT, "in/s.lua:2: an error without a message"},
        {"error('a::b', 0)", STATUS_BAD_INPUT, "in/s.lua:2: a::b"},
        {"step('a', function() step('b', net.get) end)", STATUS_BAD_INPUT,
         "in/s.lua:2: net.get: 'net' is required\n  in step: b"},
        {"net.get(print)", STATUS_BAD_INPUT, "in/s.lua:2: a function cannot be used as a value here"},
        {"include('lib/a.lua', 7, 8)", STATUS_FAILED, "in/lib/b.lua:3: 15 (at 0 ns)"},
        {"include('a.lua')", STATUS_BAD_INPUT, "in/s.lua:2: in/a.lua: No such file or directory"},
        {"include('a.luac')", STATUS_BAD_INPUT, "in/s.lua:2: include needs the name of a .lua file"},
        {"baseline('a', 1) baseline('a', 1)", STATUS_BAD_INPUT, "in/s.lua:2: baseline 'a' is recorded twice"},
        {"for i = 1, 1000 do baseline('a' .. i, 1) end\nbaseline('b', 1)", STATUS_BAD_INPUT,
         "in/s.lua:3: a scene may record 1000 things at most"},
        {"for i = 1, 1024 do snapshot.take() end\nsnapshot.take()", STATUS_FAILED,
         "in/s.lua:3: snapshot.take: there may be 1024 snapshots, of 1024 MiB in all; drop some (at 0 ns)"},
        {"local mib, list = ('x'):rep(1 << 20), {} for i = 1, 129 do list[i] = mib end net.get(list)",
         STATUS_BAD_INPUT, "in/s.lua:2: too much data"},
    };
    desk_open();
    desk_write("in/lib/a.lua", "include('b.lua', ...)");
    desk_write("in/lib/b.lua", "local a, b = ...\n\nassert(false, a + b)");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scene *scene = run(cases[i].body);
        scene_abort(scene, STATUS_TIMED_OUT, "too late to matter");
        ck_assert_str_eq(scene->error.text, cases[i].message);
        ck_assert_int_eq(scene->status, cases[i].status);
    }
    session_close(running);
}

/* The counters are set close to their limits, which would take long to reach. */
START_TEST(instructions_count_until_time_passes_and_a_command_as_200)
{
    static const struct {
        const char *body;
        bool is_endless;
    } cases[] = {{"for i = 1, 80000 do end", false},
                 {"wait('0s') for i = 1, 110000 do end", true},
                 {"wait('1ps') for i = 1, 110000 do end", false},
                 {"for i = 1, 200 do now() end", false},
                 {"for i = 1, 500 do now() end", true}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct scene *scene = prepare(cases[i].body);
        scene->sandbox.instructions = 100000000 - 100000;
        session_run(running);
        ck_assert_str_eq(scene->error.text,
                         cases[i].is_endless
                             ? "in/s.lua:2: ran 100000000 instructions without letting time pass; "
                               "is a loop endless?"
                             : "");
    }
    session_close(running);
}

START_TEST(memory_counts_until_it_is_freed)
{
    desk_open();
    struct scene *scene =
        prepare("for i = 1, 20 do local _ = ('x'):rep(1 << 18) end\nlocal _ = ('x'):rep(1 << 21)");
    scene->sandbox.memory += 254 << 20;
    session_run(running);
    ck_assert_str_eq(scene->error.text, "in/s.lua:3: out of memory: a script may use 256 MiB");
    session_close(running);
}

START_TEST(steps_records_and_printed_lines)
{
    desk_open();
    struct scene *scene =
        run("step('a', function() step('inner', now) end) explore(2, 1, function() step('trial', now) end)\n"
            "print(baseline('n', { min = 1, max = 3, unit = 'V (rms)' }, '2%'), 'x', nil)\n"
            "golden('p', { width = 1, height = 1, channels = 1, duty = { 0.5 } }) print()\n"
            "print(setmetatable({}, { __tostring = function() return 'mine' end })) step('b', error)");
    assert_json(scene->steps, "[{'name':'a'},{'name':'b','open':true}]");
    assert_json(scene->baselines,
                "[{'max':3,'mean':1,'min':1,'name':'n','percent':2,'tolerance':0,'unit':'V',"
                "'where':'in/s.lua:3'}]");
    assert_json(scene->goldens, "[{'channels':1,'duty':[0.5],'height':1,'name':'p','percent':1,'tolerance':0,"
                                "'where':'in/s.lua:4','width':1}]");
    assert_json(scene->sandbox.files, "['in/s.lua']");
    assert_printed("{max = 3, min = 1, unit = \"V (rms)\"}\tx\tnil\n\nmine\n");
    scene = run("for i = 1, 10001 do step('s', function() end) end");
    ck_assert_uint_eq(json_array_size(scene->steps), 10000);
    session_close(running);
}

START_TEST(a_plot_has_up_to_a_thousand_columns_and_a_scene_a_hundred_plots)
{
    desk_open();
    struct scene *scene = run("step('a', function() explore(2002, 2, function(delay)\n"
                              "return ({ [0] = 5, [2] = 3, [4] = 1, [6] = 4, [2000] = 9 })[delay] end) end)\n"
                              "for i = 1, 100 do explore(1, 1, now) end");
    json_t *plot = json_array_get(scene->explorer.plots, 0);
    ck_assert(json_object_del(plot, "result") == 0 && json_array_size(scene->explorer.plots) == 100);
    assert_json(plot, "{'columns':[[0.0,3,5],[4.0,1,4],[2000.0,9,9]],'over':2002.0,'step':'a',"
                      "'where':'in/s.lua:2','width':4.0}");
    session_close(running);
}

START_TEST(a_chosen_trial_runs_alone_and_a_failure_blames_one)
{
    static const char body[] =
        "for i = 1, 2 do print(explore(30, 10, function(delay) print(delay) end).trials) end\n"
        "local r = explore(30, 10, function(delay) wait('1ns') return delay end)\n"
        "explore(1, 1, now) expect.between(r, 0, 10)";
    desk_open();
    struct scene *scene = prepare(body);
    const struct explorer *explorer = &scene->explorer;
    scene->explorer.chosen = (struct trial){2, 12500};
    session_run(running);
    assert_printed("0.0\n10.0\n20.0\n3\n12.5\n1\n");
    ck_assert(explorer->has_reached_chosen && explorer->present.explore == 3 &&
              explorer->present.delay == 20 * NANOSECOND && explorer->present_ended == 21 * NANOSECOND);
    explorer = &run("explore(1, 1, now) assert(false)")->explorer;
    ck_assert(!explorer->has_reached_chosen && !explorer->present.explore);
    explorer = &run("error({ message = '', trial = { explore = 1, delay = -1, ended = 1e300 } })")->explorer;
    ck_assert(!explorer->present.explore && !explorer->present.delay && !explorer->present_ended);
    session_close(running);
}

START_TEST(the_warnings_of_an_explore_that_failed_are_printed_at_the_close)
{
    desk_open();
    run("explore(40, 10, function(delay) input.set('p.n', delay > 0 and 1 or 900) assert(delay < 30) end)");
    assert_printed("");
    session_close(running);
    assert_printed("warning at 0 ns: p: n900 [high]\n  in 1 of 3 trials, first in --trial 1:0us\n"
                   "warning at 10 ns: p: n1 [low]\n  in 2 of 3 trials, first in --trial 1:0.01us\n");
}

START_TEST(past_256_warnings_an_explore_keeps_only_new_kinds)
{
    desk_open();
    struct scene *scene =
        prepare("local list = explore(1000, 3, function(delay) input.set('p.n', delay) end).diagnostics\n"
                "print(#list, list[1].trials, list[256].message, list[257].kind, list[257].message)");
    scene->quiet = true;
    session_run(running);
    session_close(running);
    assert_printed("257\t1\tp: n765\thigh\tp: n900\n");
}

START_TEST(a_trial_is_written_exactly)
{
    static const char *const cases[][2] = {{"1ps", "1:0.000001us"},
                                           {"12:1.5ms", "12:1500us"},
                                           {"1:10.25us", "1:10.25us"},
                                           {"2147483647:0s", "2147483647:0us"},
                                           {"2147483648:0s"},
                                           {"0:1us"},
                                           {"1x:1us"},
                                           {":1us"},
                                           {"1:1"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct trial trial;
        struct trial_text text;
        bool valid = trial_parse(cases[i][0], &trial, &error);
        if (valid)
            text = trial_format(trial);
        ck_assert_pstr_eq(valid ? text.text : NULL, cases[i][1]);
    }
}

SUITE(scene, the_header_has_its_defaults_and_puts_the_closest_names_last, what_cannot_be_opened,
      the_first_lookalike_of_the_line_is_named, a_board_files_settings_are_checked_by_name_and_type,
      an_ending_has_its_status_and_the_users_line, instructions_count_until_time_passes_and_a_command_as_200,
      memory_counts_until_it_is_freed, steps_records_and_printed_lines,
      a_plot_has_up_to_a_thousand_columns_and_a_scene_a_hundred_plots,
      a_chosen_trial_runs_alone_and_a_failure_blames_one,
      the_warnings_of_an_explore_that_failed_are_printed_at_the_close,
      past_256_warnings_an_explore_keeps_only_new_kinds, a_trial_is_written_exactly)
