/* Parts in Lua, as docs/parts.md gives them. The part is p, and its file p.lua. */
#include "base/text.h"
#include "board/scripted/scripted.h"
#include "bus/i2c_master.h"
#include "support/pcb.h"

static const char *try_part(const char *source, const char *settings)
{
    desk_write("p.lua", text_format("part {} %s", source).text);
    return pcb_try(
        text_format(
            "board { supply = 4 } display('d', { width = 3, height = 2 }) host('h', { kind = 'i2c-master' })"
            " part('p', { kind = 'p.lua', %s })",
            settings)
            .text);
}

static void build_part(const char *source, const char *settings)
{
    ck_assert_str_eq(try_part(source, settings), "");
}

START_TEST(each_mistake_is_named_and_each_limit_may_be_reached)
{
    static const struct pcb_verdict rows[] = {
        {"part { name = 1 }", "part has no setting 'name'; choose from format"},
        {"pin(('A'):rep(32)) pin('z_9+-') input(('a'):rep(32), { default = true })", NULL},
        {"pin('')", "'' is not a pin's name: use up to 32 letters, digits, and _ + -"},
        {"pin(('A'):rep(33))",
         "'AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA' is not a pin's name: use up to 32 letters, digits, and _ + -"},
        {"input(('a'):rep(33), {})", "input needs a name of up to 32 letters, digits and _"},
        {"setting('a.b', {})", "setting needs a name of up to 32 letters, digits and _"},
        {"setting('a', {})", "setting needs a 'default'"},
        {"input('a', { min = 0, max = 1 })",
         "input needs a 'default', and with a number also 'min' and 'max'"},
        {"input('a', { default = 0, min = 0 })",
         "input needs a 'default', and with a number also 'min' and 'max'"},
        {"input('a', { default = 0, max = 1 })",
         "input needs a 'default', and with a number also 'min' and 'max'"},
        {"for i = 1, 2 do input('a', { default = true }) end", "there is already an input 'a'"},
        {"input('a', { default = 0, min = 0, max = 1, key = 'A' })",
         "only an input that is true or false can have a 'key'"},
        {"input('a', { default = true }, 1)", "an input's handler must be a function"},
        {"input('a', { default = 1, min = 1, max = 1 })",
         "an input's 'min' must be below its 'max', and both must be finite"},
        {"input('a', { default = 1, min = 1, max = 1 / 0 })",
         "an input's 'min' must be below its 'max', and both must be finite"},
        {"input('a', { default = 0, min = 1, max = 2 })",
         "an input's 'default' must be between its 'min' and its 'max'"},
        {"pin('A').drive(-1)", "a level must be a whole number from 0 to 1, not -1"},
        {"pin('A').drive(0.5)", "a level must be a whole number from 0 to 1, not 0.5"},
        {"pin('A').drive({})", "a level must be a whole number from 0 to 1, not table"},
        {"pixels { width = 0 }", "'width' must be a whole number from 1 to 65536, not 0"},
        {"pixels { width = 4, height = 0 }", "'height' must be a whole number from 1 to 16384, not 0"},
        {"pixels { channels = 4 }", "'channels' must be a whole number from 1 to 3, not 4"},
        {"uart { baud = 0 }", "'baud' must be a whole number from 1 to 10000000, not 0"},
        {"uart {}.send(256)", "a byte must be a whole number from 0 to 255, not 256"},
        {"uart {}.send(('x'):rep(4095), 1)", NULL},
        {"spi { mode = -1 }", "'mode' must be a whole number from 0 to 3, not -1"},
        {"warn('a')", "a diagnostic needs a kind and a message"},
        {"warn(1, 'a')", "a diagnostic needs a kind and a message"},
        {"warn('', '')", "'' is not a kind: use up to 40 small letters, digits and hyphens"},
        {"warn(('z'):rep(41), '')", "'zzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzzz' is not a kind: use up to 40 "
                                    "small letters, digits and hyphens"},
        {"warn(('z'):rep(40), '') for i = 1, 62 do warn('k-' .. i % 31, '') end", NULL},
        {"for i = 1, 256 do pin('P' .. i % 128) end for i = 1, 20 do setting('s' .. i, { default = 0 }) end",
         NULL},
        {"for i = 1, 1022 do pin('A').on('any', print) end", NULL},
        {"for i = 1, 1023 do pin('A').on('any', print) end", "a part may declare 1024 things at most"},
        {"for i = 1, 1024 do local t = timer(print) t.after(0) t.cancel() t.cancel() t.every(1) t.after(1) "
         "end",
         NULL},
        {"timer(print).cancel() for i = 1, 1025 do after(1, print) end",
         "a part may have 1024 timers running at most"},
        {"pairs { [print] = 1 }",
         "pairs has no fixed order for keys that are tables or functions; keep a list"},
        {"ns(100 * 86400e9) math.randomseed(0)", NULL},
    };
    static const char *const arguments[][2] = {
        {"ns(100 * 86400e9 + 2)", "from 0 to 100 days"},
        {"pin('A').drive_volts(0 / 0)", "not a number"},
        {"pin('A').on('any')", "function expected"},
        {"timer()", "function expected"},
        {"pixels {} pixels {}", "only once"},
        {"pixels { width = 3, height = 2 }.set(3, 0, 0)", "x must be a whole number from 0 to 2"},
        {"pixels { width = 3, height = 2 }.set(0, 2, 0)", "y must be a whole number from 0 to 1"},
        {"pixels {}.set(0, 0, 1.01)", "from 0 to 1"},
        {"pixels {}.set(0, 0, -0.01)", "from 0 to 1"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        ck_assert_str_eq(try_part(rows[i].statements, ""),
                         rows[i].refusal ? text_format("b.lua:1: p: p.lua:1: %s", rows[i].refusal).text : "");
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        assert_has(try_part(arguments[i][0], "display = 'd'"), arguments[i][1]);
    assert_has(pcb_try("part('p', { kind = '../parts/24c32' })"), "unknown kind");
    ck_assert(!strstr(pcb_try("part('p', { kind = 'st_sensor' })"), "_st_sensor"));
}

START_TEST(a_setting_takes_the_type_of_its_default)
{
    static const char *const rows[][3] = {{"default = 3", "nil", "3\n"},
                                          {"default = 3, min = 2, max = 4", "2.0", "2\n"},
                                          {"default = 3, min = 2, max = 4", "4", "4\n"},
                                          {"default = 0.5", "2", "2.0\n"},
                                          {"default = true", "false", "false\n"},
                                          {"default = 'a', choices = { 'a', 'b' }", "'b'", "b\n"},
                                          {"default = 3, min = 2", "1", "'s' must be a whole number from 2"},
                                          {"default = 0.5, max = 1", "'1'", "'s' must be a number up to 1"},
                                          {"default = {}", "1", "'s' must be a table"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const char *refusal = try_part(text_format("print(tostring(setting('s', { %s })))", rows[i][0]).text,
                                       text_format("s = %s", rows[i][1]).text);
        ck_assert_str_eq(pcb ? desk_printed() : strstr(refusal, "'s'"), rows[i][2]);
    }
    pcb_close();
}

START_TEST(an_input_reaches_its_reader_its_handler_and_the_pins_at_once)
{
    desk_open();
    build_part("local q = pin('Q') local n = input('n', { default = 2, min = -1, max = 2, unit = 'g' })"
               " local f = input('f', { default = 0.5, min = 0.5, max = 9 }, function(v) "
               "print(math.type(n()), n(), v) end)"
               " input('k', { default = true, key = 'K' }, function(v) q.drive(v) print(f()) end) input('s', "
               "{ default = false })",
               "");
    ck_assert_str_eq(pcb_inputs(), "p.n integer -1..2 = 2g slider\np.f number 0.5..9 = 0.5 slider\n"
                                   "p.k boolean 0..1 = 1 button 0,0 K\np.s boolean 0..1 = 0 slider\n");
    pcb_set("p.n", -1);
    pcb_set("p.f", 1.5);
    for (int on = 0; on < 2; on++) {
        pcb_set("p.k", on);
        ck_assert_str_eq(pcb_states("p.Q"), on ? "1" : "0");
    }
    assert_printed("integer\t-1\t1.5\n1.5\n1.5\n");
    pcb_close();
}

START_TEST(pins_drive_with_each_strength_and_hear_what_they_ask_for)
{
    static const struct {
        const char *call;
        enum drive drive;
    } drives[] = {{"1", DRIVE_HIGH},
                  {"false, 'strong'", DRIVE_LOW},
                  {"0, 'series'", DRIVE_SERIES_LOW},
                  {"0, 'pull'", DRIVE_PULL_LOW},
                  {"true, 'pull'", DRIVE_PULL_HIGH},
                  {"nil, 'pull'", DRIVE_NONE}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(drives); i++) {
        build_part(text_format("pin('A').drive_volts(1) pin('A').drive(%s)", drives[i].call).text, "");
        ck_assert_int_eq(pcb_net("p.A")->pins->drive, drives[i].drive);
    }
    build_part("local a = pin('A') pin('B').on('any', print) pin('B').drive(1)"
               " pin('HIGH').drive_volts(9) pin('LOW').drive_volts(-1)"
               " for _, edge in ipairs { 'rising', 'falling', 'any' } do a.on(edge, function(level) "
               "print(edge, level) end) end"
               " a.on('change', function() print(a.level(), a.sample(), a.floating(), "
               "('%g'):format(a.volts())) end)",
               "");
    ck_assert(pcb_net("p.HIGH")->volts == 4 && pcb_net("p.LOW")->volts == 0);
    assert_printed("1\n");
    struct pin *line = net_outside_pin(pcb_net("p.A"), "the test");
    pass_time(1);
    hold(line, true, 1);
    assert_printed("rising\t1\nany\t1\n1\t0\tfalse\t4\n");
    hold(line, false, 1);
    assert_printed("falling\t0\nany\t0\n0\t1\tfalse\t0\n");
    pin_drive(line, DRIVE_NONE);
    assert_has(desk_printed(), "0\t0\ttrue\t");
    pin_drive_volts(line, 1, 4);
    pin_drive_volts(line, 1.5, 4);
    assert_printed("0\t0\tfalse\t1\n0\t0\tfalse\t1.5\n");
    pcb_close();
}

START_TEST(timers_move_repeat_and_stop_with_the_part)
{
    desk_open();
    build_part("local a, b local function tell(what) print(('%s %g'):format(what, now()), a.running(), "
               "b.running()) end"
               " a = timer(function() tell('a') end) b = timer(function() tell('b') end)"
               " a.every(1) a.after('2.5ns') b.every(ns('2ns')) after(5, function() error('enough', 0) end)"
               " input('i', { default = true }, print)",
               "");
    pass_time(MICROSECOND);
    pcb_set("p.i", 0);
    assert_printed("b 2\ttrue\ttrue\na 2.5\tfalse\ttrue\nb 4\tfalse\ttrue\n");
    ck_assert_str_eq(pcb_diagnostics(), "part-error x1 p: p.lua:1: enough\n");
    /* A timer that has fired no longer counts. */
    build_part(
        "local n = 0 local function again() n = n + 1 if n < 2000 then after(1, again) end end again()", "");
    pass_time(MILLISECOND);
    ck_assert_str_eq(pcb_diagnostics(), "");
    pcb_close();
}

START_TEST(pixels_are_set_by_column_and_row_and_count_their_pictures)
{
    desk_open();
    build_part("local leds = pixels { width = 3, height = 2 } leds.set(2, 0, 1) leds.set(1, 1, 0.25)"
               " timer(leds.refresh).every('4us')",
               "display = 'd'");
    ck_assert_str_eq(pcb_picture("d", 1), "0 0 1 0 0.25 0");
    pass_time(10 * MICROSECOND);
    ck_assert_double_eq_tol(display_refresh_hz(pcb->displays.items, sim->now), 250e3, 1e-3);
    build_part("for i = 1, 35 do warn('k', 'm' .. i) end warn('k', 'm32')", "");
    assert_has(pcb_diagnostics(), "k x1 p: m31\nk x2 p: m32\nk x3 p: m33\n");
    pcb_close();
}

static void ignore(void *context)
{
}

START_TEST(an_i2c_slave_needs_no_handlers_and_must_give_bytes)
{
    static const struct {
        const char *handlers;
        uint8_t byte;
        const char *complaint;
    } rows[] = {{"", 0xFF},
                {"read = function() end, write = function() return 0 end", 0xFF},
                {"read = function() return 0.0 end", 0},
                {"read = function() return 255 end", 0xFF},
                {"read = function() return -1 end", 0xFF, "-1"},
                {"read = function() return 1.5 end", 0xFF, "1.5"},
                {"read = function() return '1' end", 0xFF, "a string"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        build_part(
            text_format("i2c { address = { 0, 127 }, scl = 'C', sda = 'D', %s }", rows[i].handlers).text,
            "pins = { C = 'h.SCL', D = 'h.SDA' }");
        uint8_t byte = 7;
        struct i2c_message messages[] = {{0, false, 1, &byte}, {127, true, 1, &byte}};
        struct i2c_transfer transfer = {messages, 2, I2C_HIGHEST_HZ, SECOND, .done = ignore};
        for (int again = 0; again < 2; again++) {
            i2c_master_submit(machine_part(pcb, "i2c-master", 0), &transfer);
            pass_time(MILLISECOND);
            ck_assert_int_eq(transfer.outcome, again && rows[i].complaint ? I2C_ADDRESS_NACK : I2C_DONE);
            ck_assert(again || byte == rows[i].byte);
        }
        ck_assert_str_eq(
            pcb_diagnostics(),
            text_format(
                rows[i].complaint
                    ? "part-error x1 p: p.lua:1: this handler must give a byte from 0 to 255, not %s\n"
                    : "%.0s",
                rows[i].complaint ? rows[i].complaint : "")
                .text);
    }
    pcb_close();
}

START_TEST(spi_and_uart_have_their_defaults_and_may_rename_their_pins)
{
    desk_open();
    build_part("spi { sck = 'K', mosi = 'I', miso = 'O', cs = 'S', receive = function(byte) print(byte) end, "
               "deselect = print }"
               " uart { rx = 'R', tx = 'T', receive = function(byte) print(byte) end }",
               "");
    pcb_drive("p.S", DRIVE_LOW);
    for (unsigned bit = 0; bit < 11; bit++) {
        pcb_drive("p.I", drive_level(bit < 2));
        pass_time(1);
        pcb_drive("p.K", DRIVE_HIGH);
        pcb_drive("p.I", DRIVE_LOW);
        pass_time(1);
        pcb_drive("p.K", DRIVE_LOW);
        ck_assert_str_eq(pcb_states("p.O p.T"), "z1");
    }
    pcb_drive("p.S", DRIVE_HIGH);
    assert_printed("192\n3\n");
    struct pin *rx = net_outside_pin(pcb_net("p.R"), "the test");
    for (unsigned bits = 4; bits <= 10; bits += 6) { /* low, with the start bit */
        hold(rx, true, MILLISECOND);
        hold(rx, false, bits * SECOND / 9600);
    }
    assert_printed("248\n");
    ck_assert_str_eq(pcb_diagnostics(),
                     "part-uart-error x1 p: a frame with a bad stop bit came on p.R; it expects 9600 baud\n");
    pcb_close();
}

START_TEST(instructions_count_afresh_each_millisecond_and_a_call_counts_as_100)
{
    desk_open();
    build_part("for i = 1, 1e5 do end timer(function() end).every('250us')", "");
    const struct scripted *part = machine_part(pcb, "script", 0);
    for (unsigned calls = 0; calls < 9; calls++) {
        ck_assert_uint_eq(part->sandbox.instructions, 100 * (calls % 4 + (calls >= 4)));
        pass_time(250 * MICROSECOND);
    }
    pcb_close();
}

START_TEST(a_part_leaves_room_on_a_net_for_a_bus_and_a_scene)
{
    desk_open();
    desk_write("p.lua", "part {} pin('A')");
    for (int over = 0; over < 2; over++)
        ck_assert_str_eq(
            pcb_try(
                text_format(
                    "net('A') for i = 1, %d do part('s' .. i, { kind = 'switch', pins = { A = 'A' } }) end"
                    " part('p', { kind = 'p.lua', pins = { A = 'A' } })",
                    251 + over)
                    .text),
            over ? "b.lua:1: p: p.lua:1: net A has too many pins" : "");
}

SUITE(scripted_parts, each_mistake_is_named_and_each_limit_may_be_reached,
      a_setting_takes_the_type_of_its_default, an_input_reaches_its_reader_its_handler_and_the_pins_at_once,
      pins_drive_with_each_strength_and_hear_what_they_ask_for, timers_move_repeat_and_stop_with_the_part,
      pixels_are_set_by_column_and_row_and_count_their_pictures,
      an_i2c_slave_needs_no_handlers_and_must_give_bytes,
      spi_and_uart_have_their_defaults_and_may_rename_their_pins,
      instructions_count_afresh_each_millisecond_and_a_call_counts_as_100,
      a_part_leaves_room_on_a_net_for_a_bus_and_a_scene)
