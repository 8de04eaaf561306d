/* From a command line and a scene's header to a board; and the files that are watched or dropped on it. */
#include "support/desk.h"

#include "cli/dropped_image.h"
#include "cli/file_watch.h"
#include "cli/repeat.h"
#include "cli/script_kind.h"
#include "command/history.h"

#include <fcntl.h>

static struct error error;

static struct short_text dumped(json_t *value)
{
    struct short_text text = {0};
    json_dumpb(value, text.text, sizeof text.text - 1, JSON_COMPACT | JSON_SORT_KEYS);
    json_decref(value);
    return text;
}

START_TEST(the_command_line_overrides_the_scene_and_the_scene_the_board)
{
    desk_open();
    desk_write("b.lua", "for _, name in ipairs { 'a', 'b', 'c' } do option(name, { default = 1 }) end board "
                        "{} mcu('m', { device = 'attiny88' })");
    desk_write("s.lua", "scene { board = 'missing', options = { b = 2, c = 2 }, seeds = 3 }");
    struct session *session = desk_session("b.lua --scene s.lua --set c=3 --history 2s --ignore-stretching");
    ck_assert_str_eq(dumped(machine_settings(session->machine)).text, "{\"a\":1,\"b\":2,\"c\":3}");
    ck_assert(session->control.history->length == 2 * SECOND && session->control.ignores_stretching);
    ck_assert(session->machine->seed == 0 && session->time_limit == END_OF_TIME);
    session_close(session);
    session = desk_session("b.lua --scene s.lua --seed 9 --history 0s");
    ck_assert(session->machine->seed == 9 && !session->control.history &&
              !session->control.ignores_stretching);
    session_close(session);
}

START_TEST(a_debugger_or_an_awaited_exit_keeps_all_mcus_in_one_scheduler)
{
    static const char *const words[] = {"", "--threads 2", "--threads 2 --gdb 0", "--threads 2 --until-exit"};
    desk_open();
    desk_write("b.lua", "board {} mcu('a', { device = 'attiny88' }) mcu('b', { device = 'attiny88' })");
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        struct session *session = desk_session(text_format("b.lua %s", words[i]).text);
        const struct netlist *nets = &session->machine->netlist;
        ck_assert_int_eq(netlist_find(nets, "a.PB0", &error)->sim == netlist_find(nets, "b.PB0", &error)->sim,
                         i >= 2);
        ck_assert_ptr_null(session->control.history);
        session_close(session);
    }
}

START_TEST(an_unknown_allowed_kind_gets_a_note_unless_a_part_could_raise_it)
{
    desk_open();
    desk_write("p.lua", "part {}");
    for (int has_part = 0; has_part <= 1; has_part++) {
        desk_write("b.lua", has_part ? "board {} part('p', { kind = 'p.lua' })" : "board {}");
        struct session *session = desk_session("b.lua --allow erratum,too-hot");
        ck_assert_str_eq(dumped(json_incref(session->machine->notes)).text,
                         has_part ? "[]" : "[\"--allow: this board has no warning 'too-hot'\"]");
        session_close(session);
    }
}

START_TEST(lua_files_are_told_apart_by_their_header)
{
    static const struct {
        const char *text;
        enum script_kind kind;
    } cases[] = {{"scene{}", SCRIPT_SCENE},
                 {"x = 1\tscene \t\n({})", SCRIPT_SCENE},
                 {"board {} scene {}", SCRIPT_SCENE},
                 {"-- scene {}\nboard {}", SCRIPT_BOARD},
                 {"part {} board {}", SCRIPT_BOARD},
                 {"--\npart {}", SCRIPT_PART},
                 {"part('p', {})", SCRIPT_UNKNOWN},
                 {"my_scene {} scenery {} board.info() -- part {}", SCRIPT_UNKNOWN},
                 {"", SCRIPT_UNKNOWN}};
    desk_open();
    ck_assert_int_eq(script_kind_of("f.lua"), SCRIPT_UNKNOWN);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        desk_write("f.lua", cases[i].text);
        ck_assert_msg(script_kind_of("f.lua") == cases[i].kind, "%s", cases[i].text);
    }
    desk_write("f.lua", "part {}");
    ck_assert_ptr_null(cli_open_session(desk_parse(RUN, "", &error), "f.lua", NULL, &error));
    assert_has(error.text, "f.lua: a part, not a board file");
    desk_write("f.lua", "\nscene { board = 'missing' }");
    ck_assert_ptr_null(cli_open_session(desk_parse(TEST, "", &error), NULL, "f.lua", &error));
    ck_assert_mem_eq(error.text, "f.lua:2: ", 9);
}

START_TEST(a_dropped_files_name_chooses_its_mcus)
{
    static const char *const cases[][2] = {{"driver1.hex", "*driver1"},       {"a/driver10.hex", "*driver10"},
                                           {"driver12-driver1", "*driver1"},  {"driver12.hex", "*driver*"},
                                           {"my-driver-led.hex", "*driver*"}, {"driver-comm2.hex", "*comm"},
                                           {"comm/other.hex", "p.driver1"}};
    struct arena arena = {0};
    desk_open();
    desk_write("inner.lua", "board {} for _, name in ipairs { 'driver1', 'driver10', 'led3', 'comm' } do "
                            "mcu(name, { device = 'attiny88' }) end");
    desk_write("outer.lua", "board {} include('inner.lua', { name = 'p' })");
    struct session *session = desk_session("outer.lua");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_str_eq(mcus_for_image(&arena, session->machine, cases[i][0]), cases[i][1]);
    session_close(session);
    session = desk_bare_session(NULL);
    ck_assert_ptr_null(mcus_for_image(&arena, session->machine, "a.hex"));
    session_close(session);
    arena_free(&arena);
}

static struct file_watch watch;

static const char *look_after(double seconds)
{
    desk_wait(seconds);
    return file_watch_look(&watch);
}

static void write_at(const char *name, const char *text, time_t seconds, long nanoseconds)
{
    desk_write(name, text);
    ck_assert_int_eq(utimensat(AT_FDCWD, name, (struct timespec[]){{0}, {seconds, nanoseconds}}, 0), 0);
}

static void expect_one_change(void)
{
    file_watch_add(&watch, "a");
    ck_assert_ptr_null(look_after(0.101));
    ck_assert_ptr_null(look_after(0.099));
    ck_assert_pstr_eq(look_after(0.002), "a");
    ck_assert_ptr_null(look_after(1));
}

START_TEST(any_change_to_a_watched_file_is_told_once_it_has_rested)
{
    desk_open();
    desk_write("still", "");
    file_watch_add(&watch, "still");
    file_watch_add(&watch, "a");
    ck_assert(!look_after(1) && !look_after(1));
    write_at("a", "1", 1, 0);
    ck_assert_ptr_null(look_after(1));
    write_at("a", "12", 1, 0);
    expect_one_change();
    write_at("a", "12", 2, 0);
    expect_one_change();
    write_at("a", "12", 2, 500000000);
    expect_one_change();
    write_at("new", "12", 2, 500000000);
    rename("new", "a");
    expect_one_change();
    remove("a");
    expect_one_change();
    ck_assert_uint_eq(watch.files.count, 2);
    file_watch_free(&watch);
}

START_TEST(what_the_board_writes_is_no_source)
{
    desk_open();
    desk_write("a.bin", "\xFF\xCF");
    desk_write("p.lua", "part {}");
    desk_write("s.lua", "scene {}");
    desk_write("my.board", "board {} mcu('m', { device = 'attiny88' }) part('p', { kind = 'p.lua' }) "
                           "part('e', { kind = 'eeprom-file', mcu = 'm', file = 'kept' })");
    struct session *session = desk_session("./my.board --firmware a.bin --scene s.lua");
    ck_assert_str_eq(dumped(session_sources(session)).text,
                     "[\"a.bin\",\"./my.board\",\"./p.lua\",\"s.lua\"]");
    session_close(session);
}

/* What is printed after the scene, or else the subject, has failed. */
static const char *how_to_repeat(enum subcommand subcommand, const char *words, const char *subject,
                                 const char *scene)
{
    struct options *options = desk_parse(subcommand, words, &error);
    options->corner = tolerances_count(&options->tolerances);
    struct session *session = cli_open_session(options, subject, scene, &error);
    ck_assert_msg(session, "%s", error.text);
    session->until = MILLISECOND;
    session->quiet = true;
    session_run(session);
    print_how_to_repeat(options, session, subject);
    session_close(session);
    return desk_printed();
}

#define ALONE "to run it alone: lumavr "
#define UNDER_GDB(words, mcu) \
    "under avr-gdb:   lumavr run " words " --headless --speed max --gdb " mcu "=1234\n"

START_TEST(a_failure_at_a_corner_or_in_a_trial_says_how_to_repeat_it)
{
    desk_open();
    desk_write("a.bin", "\xFF\xCF");
    desk_write("wrong.bin", "\xFF\xFF");
    desk_write("in/b.lua", "board {} mcu('a', { device = 'attiny88' }) mcu('b', { device = 'attiny88' })");
    desk_write("in/s.lua", "scene { board = 'b.lua' } wait('1s')");
    desk_write("none.lua", "board {}");
    desk_write(
        "s.lua",
        "scene { board = 'bare-attiny88' } explore('4us', '2us', function(delay) assert(delay == 0) end)");
    ck_assert_str_eq(how_to_repeat(TEST, "", NULL, "in/s.lua"), "");
    ck_assert_str_eq(how_to_repeat(RUN, "--seed 2", "in/b.lua", NULL), "");
    ck_assert_str_eq(
        how_to_repeat(TEST, "--seed 2 --firmware b=wrong.bin --timeout 1.5ms --no-baseline", NULL,
                      "in/s.lua"),
        ALONE "test in/s.lua --timeout 0.0015s --no-baseline --firmware b=wrong.bin --seed 2\n" UNDER_GDB(
            "in/b.lua --scene in/s.lua --firmware b=wrong.bin --seed 2", "b"));
    ck_assert_str_eq(how_to_repeat(TEST, "--seed 2 --board bare-attiny88", "a.bin", NULL),
                     ALONE "test a.bin --board bare-attiny88 --seed 2\n" UNDER_GDB(
                         "bare-attiny88 --firmware a.bin --until-exit --seed 2", "mcu"));
    ck_assert_str_eq(how_to_repeat(TEST, "--seed 2 --board bare-attiny88 --until-exit", "a.bin", NULL),
                     ALONE "test a.bin --board bare-attiny88 --until-exit --seed 2\n" UNDER_GDB(
                         "bare-attiny88 --firmware a.bin --until-exit --seed 2", "mcu"));
    ck_assert_str_eq(how_to_repeat(TEST, "", NULL, "s.lua"),
                     "  in explore 1, at a delay of 2 us\n" ALONE "test s.lua --trial 1:2us\n" UNDER_GDB(
                         "bare-attiny88 --scene s.lua --trial 1:2us", "mcu"));
    ck_assert_str_eq(how_to_repeat(RUN, "--strict --seed 2", "none.lua", "s.lua"),
                     "  in explore 1, at a delay of 2 us\n" ALONE
                     "run none.lua --scene s.lua --strict --seed 2 --trial 1:2us\n");
}

SUITE(run_setup, the_command_line_overrides_the_scene_and_the_scene_the_board,
      a_debugger_or_an_awaited_exit_keeps_all_mcus_in_one_scheduler,
      an_unknown_allowed_kind_gets_a_note_unless_a_part_could_raise_it,
      lua_files_are_told_apart_by_their_header, a_dropped_files_name_chooses_its_mcus,
      any_change_to_a_watched_file_is_told_once_it_has_rested, what_the_board_writes_is_no_source,
      a_failure_at_a_corner_or_in_a_trial_says_how_to_repeat_it)
