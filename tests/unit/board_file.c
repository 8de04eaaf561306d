/* The statements of a board file, as docs/board-files.md gives them. */
#include "board/board_file.h"
#include "base/text.h"
#include "support/pcb.h"

#include <stdlib.h>

static struct error error;

START_TEST(the_header_and_displays_have_their_defaults_and_take_each_setting)
{
    desk_open();
    pcb_build("display('a', { width = 65536 })"
              "display('b', { width = 5, height = 2, channels = 3, exposure = 0.125, colour = 0x123456, wrap "
              "= 4 })");
    ck_assert(strcmp(pcb->name, "board") == 0 && pcb->supply == 5 && !pcb->traces);
    const struct display *a = machine_display(pcb, NULL, &error), *b = machine_display(pcb, "b", &error);
    ck_assert(a->width == 65536 && a->height == 1 && a->channels == 1);
    ck_assert(a->exposure == 1 && a->colour == 0xFF2010 && a->wrap == 0);
    ck_assert(b->width == 5 && b->height == 2 && b->channels == 3);
    ck_assert(b->exposure == 0.125 && b->colour == 0x123456 && b->wrap == 4);
    ck_assert_double_eq(display_refresh_hz(a, 0), 0);
    ck_assert(!machine_display(pcb, "c", &error));
    ck_assert_str_eq(error.text, "the board has no display 'c'; did you mean 'a'?");
    ck_assert(!machine_input(pcb, "c", &error));
    ck_assert_str_eq(error.text, "the board has no input");
    pcb_build("board { name = 'n', supply = 3.3, traces = { 'A' } } net('A')");
    ck_assert(strcmp(pcb->title, "n") == 0 && pcb->supply == 3.3 && json_array_size(pcb->traces) == 1);
    pcb_build("board { name = 'n', title = 't' }");
    ck_assert(strcmp(pcb->name, "n") == 0 && strcmp(pcb->title, "t") == 0);
    pcb_close();
}

START_TEST(each_mistake_is_named_and_each_limit_may_be_reached)
{
    static const struct pcb_verdict rows[] = {
        {"board { supply = 0.9 }", "board: 'supply' must be a number from 1 to 6"},
        {"board { traces = { 'A', 'B' } } net('A')", "traces: there is no pin or net 'B'; did you mean 'A'?"},
        {"board { traces = { 1 } }", "traces: there is no pin or net ''"},
        {"board { title = 1 }", "board: 'title' must be a string"},
        {"display('d', {})", "d: 'width' is required"},
        {"display('d', { width = 0 })", "d: 'width' must be a whole number from 1 to 65536"},
        {"display('d', { width = 1, height = 0 })", "d: 'height' must be a whole number from 1 to 65536"},
        {"display('d', { width = 1, channels = 0 })", "d: 'channels' must be a whole number from 1 to 3"},
        {"display('d', { width = 1, exposure = 0 })", "d: 'exposure' must be a number from 1e-06 to 1"},
        {"display('d', { width = 1, colour = -1 })", "d: 'colour' must be a whole number from 0 to 16777215"},
        {"display('d', { width = 1, wrap = 0 })", "d: 'wrap' must be a whole number from 1 to 65536"},
        {"display('d', { width = 257, height = 256 })", "d: a display may have 65536 pixels at most"},
        {"display('d')", "display needs a name and a table of settings"},
        {"for i = 1, 64 do display('d' .. i, { width = 1 }) end", NULL},
        {"for i = 1, 65 do display('d' .. i, { width = 1 }) end", "a board may have 64 displays at most"},
        {"for i = 1, 4097 do part('p' .. i, {}) end", "a board may have 4096 parts at most"},
        {"mcu('m', {})", "m: 'device' is required"},
        {"mcu('m', { device = 'attiny88', clock = 999 })",
         "m: 'clock' must be a whole number from 1000 to 100000000"},
        {"mcu('m', { device = 'attiny88', fuses = { 1, 256 } })",
         "m: item 2 of 'fuses' is not a byte from 0 to 255"},
        {"mcu('m', { device = 'attiny88', firmware = 'x.hex', clock = '' })",
         "m: 'clock' must be a whole number from 1000 to 100000000"},
        {"mcu('m', { device = 'attiny88' }) part('m', { kind = 'button' })", "the name 'm' is used twice"},
        {"display('p', { width = 1 }) part('p', { kind = 'button' })", NULL},
        {"part('p', {})", "p: 'kind' is required"},
        {"part('p', { kind = 'buton', to = 'supply' })",
         "p: unknown kind of part 'buton'; did you mean 'button'?"},
        {"part('p', { kind = 'button', pins = 'A' })", "'pins' must be a table like { NAME = ... }"},
        {"net(('x'):rep(64)) net('_a.B+9-')", NULL},
        {"net(('x'):rep(65))",
         "'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx' is not a name: use up to "
         "64 letters, digits, and _ . + -"},
        {"net('.a')", "'.a' is not a name: use up to 64 letters, digits, and _ . + -"},
        {"connect('A', nil)", "'nil' is not a name: use up to 64 letters, digits, and _ . + -"},
        {"option(1, {})", "'1' is not a name: use up to 64 letters, digits, and _ . + -"},
        {"option('o', { min = '1' })", "option: 'min' must be a number"},
        {"connect('AB', 'AC') net('AD')", "there is no pin or net 'AB'; did you mean 'AD'?"},
        {"net('AB', 'AC')", "there is no pin or net 'AC'; did you mean 'AB'?"},
        {"net('A') pull('A')", "A: 'direction' is required"},
        {"net('A') for i = 1, 254 do pull('A', 'up') end", NULL},
        {"net('A') for i = 1, 255 do pull('A', 'up') end", "A: the net has too many pins"},
        {"net('A') for i = 1, 254 do part('p' .. i, { kind = 'switch', pins = { A = 'A' } }) end", NULL},
        {"net('A') for i = 1, 255 do part('p' .. i, { kind = 'switch', pins = { A = 'A' } }) end",
         "net A has more than 254 pins"},
        {"include('arduino-uno', {})", "include needs a 'name' for the sub-board"},
        {"include('arduino-uno', { name = 'u', x = '1' })", "include: 'x' must be a number"},
        {"include('nothing-like-it', { name = 'u' })", NULL},
    };
    desk_open();
    desk_write("nothing-like-it", "");
    pcb_expect("%s", "b.lua:1: ", rows, COUNT_OF(rows));
    ck_assert_str_eq(pcb_try("mcu('m', { device = 'attiny88', firmware = 'x.hex' })"),
                     "x.hex: No such file or directory");
    ck_assert_str_eq(pcb_try("mcu('m', { device = 'attiny88', firmware = 'a/x' })"),
                     "a/x: No such file or directory");
    ck_assert_str_eq(pcb_try("mcu('m', { device = 'attiny88', firmware = 'x' })"),
                     DATA_FOLDER "/firmware/x.elf: No such file or directory");
}

START_TEST(an_option_takes_the_type_of_its_default)
{
    static const char *const rows[][3] = {
        {"default = 3", NULL, "3"},
        {"default = 3, min = 2, max = 4", "2.0", "2"},
        {"default = 3, min = 2, max = 4", "0x4", "4"},
        {"default = 3, min = 2, max = 4", "5", "a whole number from 2 to 4, not '5'"},
        {"default = 3, min = 2", "1", "a whole number from 2, not '1'"},
        {"default = 3", "2.5", "a whole number, not '2.5'"},
        {"default = 0.5", "-2.5", "-2.5"},
        {"default = 0.5, max = 1", "x", "a number up to 1, not 'x'"},
        {"default = false", "true", "true"},
        {"default = false", "1", "true"},
        {"default = true", "false", "false"},
        {"default = true", "0", "false"},
        {"default = true", "yes", "true or false, not 'yes'"},
        {"default = 'a'", "7", "\"7\""},
        {"default = 'a\\27'", NULL, "\"a\\\\x1b\""},
        {"default = 'a', choices = { 'a', 8 }", "8", "8"},
        {"default = 'a', choices = { 'a', 8 }", "b", "one of a, 8, not 'b'"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        pcb_options.settings = json_pack("{ss*}", "o", rows[i][1]);
        const char *refusal =
            pcb_try(text_format("board { name = type(option('o', { %s })) }", rows[i][0]).text);
        if (pcb) {
            json_t *settings = machine_settings(pcb), *value = json_object_get(settings, "o");
            char *text = json_dumps(value, JSON_ENCODE_ANY);
            ck_assert_pstr_eq(text, rows[i][2]);
            ck_assert_str_eq(pcb->name, json_is_string(value)   ? "string"
                                        : json_is_number(value) ? "number"
                                                                : "boolean");
            free(text);
            json_decref(settings);
        } else {
            ck_assert_str_eq(refusal, text_format("b.lua:1: option o must be %s", rows[i][2]).text);
        }
        json_decref(pcb_options.settings);
    }
    pcb_close();
}

START_TEST(a_net_takes_the_first_name_that_the_board_chose)
{
    desk_open();
    pcb_build("for i = 1, 5 do part('p' .. i, { kind = 'potentiometer' }) end"
              " net('A') connect('p1.WIPER', 'p2.WIPER') connect('p2.WIPER', 'A') net('B', 'p1.WIPER')"
              " connect('p3.WIPER', 'p4.WIPER') net('C') net('D') connect('C', 'p5.WIPER', 'D')");
    static const char *const names[][2] = {{"p1.WIPER", "B"},        {"p2.WIPER", "B"}, {"A", "B"},
                                           {"p4.WIPER", "p3.WIPER"}, {"D", "C"},        {"p5.WIPER", "C"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        ck_assert_str_eq(pcb_net(names[i][0])->name, names[i][1]);
        ck_assert_ptr_eq(pcb_net(names[i][0]), pcb_net(names[i][1]));
    }
    pcb_build("part('p', { kind = 'potentiometer' }) net('A') connect('p.WIPER', 'A')");
    ck_assert_str_eq(pcb_net("p.WIPER")->name, "A");
    pcb_close();
}

START_TEST(each_strength_of_pull_has_its_drive)
{
    static const struct {
        const char *strength;
        enum drive up, down;
    } rows[] = {{"'faint'", DRIVE_FAINT_HIGH, DRIVE_FAINT_LOW},
                {"nil", DRIVE_PULL_HIGH, DRIVE_PULL_LOW},
                {"'normal'", DRIVE_PULL_HIGH, DRIVE_PULL_LOW},
                {"'firm'", DRIVE_SERIES_HIGH, DRIVE_SERIES_LOW},
                {"'tied'", DRIVE_HIGH, DRIVE_LOW}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        pcb_build(text_format("net('U') net('D') local s = %s pull('U', 'up', s) pull('D', 'down', s)",
                              rows[i].strength)
                      .text);
        ck_assert(pcb_net("U")->pins->drive == rows[i].up && pcb_net("D")->pins->drive == rows[i].down);
    }
    pcb_close();
}

START_TEST(an_included_board_gets_a_prefix_its_options_and_a_place_on_the_display)
{
    desk_open();
    desk_write("sub/lamp.lua",
               "board { name = 'lamp', supply = 2 } display('own', { width = 2, height = 2 })"
               " net('IN') pull('IN', option('pull', { default = 'up' })) host('h', { kind = 'switch' })"
               " part('led', { kind = 'led', display = 'own', x = 1, y = 1, pins = { A = 'IN' } })");
    desk_write(
        "sub/pair.lua",
        "board {} include('lamp.lua', { name = 'a', x = 1 })"
        " include('lamp.lua', { name = 'b', options = { pull = 'down' }, rename = { led = 'dark' } })");
    pcb_build(
        "board { name = 'top' } display('all', { width = 5, height = 3 }) host('h', { kind = 'switch' })"
        " include('sub/pair.lua', { name = 'p', display = 'all', x = 2, y = 1, rename = { a = 'lit' } })"
        " include('sub/lamp.lua', { name = 'alone' })");
    ck_assert(strcmp(pcb->name, "top") == 0 && pcb->supply == 5 && pcb->displays.count == 2);
    ck_assert_str_eq(pcb_states("lit.IN lit.led.A p.b.IN p.dark.A alone.IN"), "11001");
    ck_assert_str_eq(pcb_inputs(), "h boolean 0..1 = 0 slider\n");
    ck_assert_str_eq(pcb_picture("all", 1), "0 0 0 0 0 0 0 0 0 0 0 0 0 0 1");
    ck_assert_str_eq(pcb_picture("alone.own", 1), "0 0 0 1");
    ck_assert_uint_eq(json_array_size(json_object_get(pcb->description, "options")), 0);
    ck_assert_str_eq(json_string_value(json_array_get(pcb->files, 1)), "sub/pair.lua");
    ck_assert_str_eq(pcb_try("include('sub/lamp.lua', { name = 'a', options = { pul = 1 } })"),
                     "b.lua:1: sub/lamp.lua: the board has no option 'pul'; did you mean 'pull'?");

    desk_write("deep.lua", "local n = option('n', { default = 0 })"
                           " if n > 1 then include('deep.lua', { name = 'd', options = { n = n - 1 } }) end");
    pcb_build("include('deep.lua', { name = 'd', options = { n = 8 } })");
    ck_assert_str_eq(pcb_try("include('deep.lua', { name = 'd', options = { n = 9 } })"),
                     "deep.lua:1: boards are included more than 8 deep; does one include itself?");
}

START_TEST(the_outermost_firmware_wins_and_lies_beside_the_file_that_names_it)
{
    desk_open();
    desk_write(
        "a/b/chip.lua",
        "mcu('m', { device = 'attiny88', firmware = 'own.hex' })"
        " part('t', { kind = 'temperature', mcu = 'm' }) display('w', { width = 1 })"
        " display('c', { width = 1, channels = 3 })"
        " part('s', { kind = 'ws2812', count = 1, order = 'GRBW', display = 'c', white_display = 'w' })");
    desk_write("a/module.lua", "include('b/chip.lua', { name = 'c', firmware = { m = 'middle.hex' } })");
    assert_has(pcb_try("include('a/b/chip.lua', { name = 'x' })"), "a/b/own.hex: No such");
    assert_has(pcb_try("include('a/module.lua', { name = 'x' })"), "a/middle.hex: No such");
    desk_write("outer.bin", "AB");
    pcb_build("include('a/module.lua', { name = 'x', firmware = { ['c.m'] = 'outer.bin' } })");
    ck_assert_str_eq(mcu_image(machine_mcu(pcb, "x.c.m", &error))->path, "outer.bin");
    pcb_close();
}

static void expect_board(const char *name, const char *path_or_refusal)
{
    char *path = board_find("data", name, "here/b.lua", &error);
    ck_assert_str_eq(path ? path : error.text, path_or_refusal);
    free(path);
}

START_TEST(a_bare_name_is_a_bundled_board_before_it_is_a_file)
{
    static const char *const files[] = {"data/boards/two.lua", "data/boards/one.lua", "data/boards/a.txt",
                                        "here/one", "here/own"};
    desk_open();
    expect_board("missing", "unknown board 'missing'; 'lumavr boards' lists them");
    for (size_t i = 0; i < COUNT_OF(files); i++)
        desk_write(files[i], "");
    expect_board("one", "data/boards/one.lua");
    expect_board("one.lua", "here/one.lua");
    expect_board("./one", "here/./one");
    expect_board("own", "here/own");
    expect_board("missing", "unknown board 'missing'; choose from one, two");
}

START_TEST(a_display_adds_up_its_parts_and_takes_its_rate_from_the_first)
{
    struct light_meter meter;
    double duty;
    desk_open();
    pcb_build("display('d', { width = 1 }) part('a', { kind = 'led', display = 'd' })"
              " part('b', { kind = 'led', display = 'd' }) pull('b.A', 'up')");
    const struct display *display = pcb->displays.items;
    struct pin *anode = net_outside_pin(pcb_net("a.A"), "the test");
    pass_time(SECOND);
    light_meter_start(&meter, display, sim->now);
    for (unsigned quarters = 1; quarters <= 3; quarters++) {
        hold(anode, true, quarters * MILLISECOND);
        hold(anode, false, (4 - quarters) * MILLISECOND);
        light_meter_read(&meter, sim->now, &duty);
        ck_assert_double_eq(duty, 1 + quarters / 4.0);
        ck_assert_double_eq(display_refresh_hz(display, sim->now), quarters > 1 ? 250 : 0);
    }
    light_meter_free(&meter);
    /* It has stopped once three periods have passed since the last picture. */
    ck_assert_double_eq(display_refresh_hz(display, sim->now + 8 * MILLISECOND), 250);
    ck_assert_double_eq(display_refresh_hz(display, sim->now + 8 * MILLISECOND + 1), 0);
    pcb_close();
}

SUITE(board_file, the_header_and_displays_have_their_defaults_and_take_each_setting,
      each_mistake_is_named_and_each_limit_may_be_reached, an_option_takes_the_type_of_its_default,
      a_net_takes_the_first_name_that_the_board_chose, each_strength_of_pull_has_its_drive,
      an_included_board_gets_a_prefix_its_options_and_a_place_on_the_display,
      the_outermost_firmware_wins_and_lies_beside_the_file_that_names_it,
      a_bare_name_is_a_bundled_board_before_it_is_a_file,
      a_display_adds_up_its_parts_and_takes_its_rate_from_the_first)
