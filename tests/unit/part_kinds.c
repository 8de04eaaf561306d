/* From each kind's pins and settings in a board file to what its model does. */
#include "base/text.h"
#include "board/snapshot.h"
#include "mcu/core.h"
#include "probe/edges.h"
#include "support/pcb.h"

#define STEP (100 * NANOSECOND)
#define MCU "mcu('m', { device = 'attiny88' }) "

static void set(const char *net, bool high, ps_t duration)
{
    pcb_drive(net, drive_level(high));
    pass_time(duration);
}

static void pulse(const char *net)
{
    set(net, true, STEP);
    set(net, false, STEP);
}

static void shift(const char *data, const char *clock, uint32_t bits, unsigned count)
{
    while (count--) {
        set(data, bits >> count & 1, STEP);
        pulse(clock);
    }
}

/* The part is p, and the display d has that shape. */
static void build_part(const char *display, const char *settings)
{
    pcb_build(text_format("display('d', { %s }) part('p', { display = 'd', %s })", display, settings).text);
}

START_TEST(each_setting_has_its_range)
{
    static const struct pcb_verdict rows[] = {
        {"'ws2812', display = 'd'", "'count' is required"},
        {"'ws2812', count = 1", "'display' is required"},
        {"'ws2812', count = 0", "'count' must be a whole number from 1 to 65536"},
        {"'ws2812', count = 2, width = 3", "'width' must be a whole number from 1 to 2"},
        {"'ws2812', count = 1, order = 'RGBB'",
         "'order' must have each of R, G and B once, and may have a W, as in \"GRB\""},
        {"'apa102', count = 1, order = 'RG'", "'order' must have each of R, G and B once, as in \"BGR\""},
        {"'apa102', count = 1, display = 'e'", "the board has no display 'e'; did you mean 'd'?"},
        {"'apa102', count = 1, display = 'd', x = -1", "'x' must be a whole number from 0 to 65536"},
        {"'apa102', count = 1, display = 'd', y = -1", "'y' must be a whole number from 0 to 65536"},
        {"'apa102', count = 2, display = 'd', x = 2, y = 2", NULL},
        {"'apa102', count = 2, display = 'd', x = 3, y = 2",
         "its 2 x 1 x 3 LEDs at (3, 2) do not fit display d, which is 4 x 3 x 3"},
        {"'matrix', rows = 'low'", "'columns' is required"},
        {"'matrix', columns = 'low'", "'rows' is required"},
        {"'matrix', rows = 'low', columns = 'low', width = 65",
         "'width' must be a whole number from 1 to 64"},
        {"'matrix', rows = 'low', columns = 'low', height = 0",
         "'height' must be a whole number from 1 to 64"},
        {"'matrix', rows = 'low', columns = 'low', display = 'd'",
         "its 8 x 8 x 1 LEDs at (0, 0) do not fit display d, which is 4 x 3 x 3"},
        {"'max7219', rotate = 360", "'rotate' must be a whole number from 0 to 270"},
        {"'led2472g', open = -1", "'open' must be a whole number from 0 to 16777215"},
        {"'led2472g', shorted = -1", "'shorted' must be a whole number from 0 to 16777215"},
        {"'m54564fp', turn_on = '1ns', turn_off = '999ps'", "'turn_off' must be 1ns or more"},
        {"'button', seed = -1", "'seed' must be a whole number from 0 to 4294967295"},
        {"'keypad', noise = 4", "'noise' must be a number from 0 to 3.3"},
        {"'potentiometer', low = 4", "'low' must be a number from 0 to 3.3"},
        {"'potentiometer', high = 4", "'high' must be a number from 0 to 3.3"},
        {"'potentiometer', position = 2", "'position' must be a number from 0 to 1"},
        {"'temperature'", "'mcu' is required"},
        {"'temperature', mcu = 'm', celsius = 106", "'celsius' must be a number from -40 to 105"},
        {"'temperature', mcu = 'm', die = 1", "'die' is for an XMEGA, and m is an attiny88"},
        {"'supply', mcu = 'm', lowest = 1", "'highest' is required"},
        {"'supply', mcu = 'm', highest = 6", "'lowest' is required"},
        {"'supply', mcu = 'm', lowest = 4, highest = 6", "'lowest' must be a number from 1 to 3.3"},
        {"'supply', mcu = 'm', lowest = 1, highest = 3", "'highest' must be a number from 3.3 to 6"},
        {"'supply', mcu = 'm', lowest = 3.3, highest = 3.3", "'lowest' must be below 'highest'"},
        {"'eeprom-file', mcu = 'm'", "'file' is required"},
        {"'eeprom-file', file = 'e'", "'mcu' is required"},
        {"'eeprom-file', mcu = 'm', file = '..e'", NULL},
        {"'eeprom-file', mcu = 'm', file = './../e'",
         "./../e is outside the current directory; only --set can name such a file"},
        {"'eeprom-file', mcu = 'm', file = '/none/e'",
         "/none/e is outside the current directory; only --set can name such a file"},
        {"'spi-master', selects = 33", "'selects' must be a whole number from 1 to 32"},
        {"'spi-master', clip = { SCK = 'm.PB5', MOSI = 'm.PB3', MISO = 'm.PB44' }",
         "clip: there is no pin or net 'm.PB44'; did you mean 'm.PB4'?"},
        {"'gpio-header', lines = { GPIO54 = 'm.PB0' }",
         "'lines' must give the names of nets for some of GPIO0 to GPIO53"},
        {"'gpio-header', lines = { GPIO53 = 'm.PB00' }",
         "GPIO53: there is no pin or net 'm.PB00'; did you mean 'm.PB0'?"},
    };
    desk_open();
    pcb_options.granted = json_pack("{ss si}", "other", "/none/f", "number", 1);
    pcb_expect("board { supply = 3.3 } display('d', { width = 4, height = 3, channels = 3 }) " MCU
               "part('p', { kind = %s })",
               "b.lua:1: p: ", rows, COUNT_OF(rows));
    ck_assert_str_eq(pcb_try("host('a', { kind = 'gpio-header' }) host('b', { kind = 'gpio-header' })"),
                     "b.lua:1: b: a board can have only one gpio-header");
    json_decref(pcb_options.granted);
}

START_TEST(each_input_has_its_range_its_first_value_and_its_place_in_the_window)
{
    desk_open();
    pcb_build("board { supply = 4 } " MCU "part('b0', { kind = 'button' }) part('j', { kind = 'joystick' })"
              " part('b1', { kind = 'button', key = 'B' }) part('s', { kind = 'switch', closed = true })"
              " part('b2', { kind = 'button' }) part('k', { kind = 'keypad' }) part('r', { kind = "
              "'potentiometer' })"
              " part('q', { kind = 'potentiometer', position = 0.25 }) part('t', { kind = 'temperature', mcu "
              "= 'm' })"
              " part('v', { kind = 'supply', mcu = 'm', lowest = 2, highest = 5.5 })");
    ck_assert_str_eq(pcb_inputs(), "b0 boolean 0..1 = 0 button 0,0 -\n"
                                   "j.up boolean 0..1 = 0 button 1,0 Up\n"
                                   "j.down boolean 0..1 = 0 button 1,2 Down\n"
                                   "j.left boolean 0..1 = 0 button 0,1 Left\n"
                                   "j.right boolean 0..1 = 0 button 2,1 Right\n"
                                   "j.centre boolean 0..1 = 0 button 1,1 Return\n"
                                   "b1 boolean 0..1 = 0 button 2,2 B\n"
                                   "s boolean 0..1 = 1 slider\n"
                                   "b2 boolean 0..1 = 0 button 0,3 -\n"
                                   "k integer 0..16 = 0 keypad\n"
                                   "k.volts number 0..4 = 0V slider\n"
                                   "r number 0..1 = 0.5 slider\n"
                                   "q number 0..1 = 0.25 slider\n"
                                   "t number -40..105 = 25C slider\n"
                                   "v number 2..5.5 = 4V slider\n");
    ck_assert(net_volts(pcb_net("r.WIPER"), 4) == 2 && net_volts(pcb_net("q.WIPER"), 4) == 1);
    ck_assert_str_eq(pcb_states("b0.A s.A j.LEFT"), "z0z");
    pcb_set("j.left", 1);
    pcb_set("j.centre", 1);
    pcb_drive("j.LEFT", DRIVE_PULL_HIGH);
    pcb_drive("j.CENTRE", DRIVE_HIGH);
    ck_assert_str_eq(pcb_states("j.UP j.DOWN j.LEFT j.RIGHT j.CENTRE"), "zz0z1");

    pcb_set("k", 16);
    assert_has(pcb_inputs(), "k integer 0..16 = 16 keypad\nk.volts number 0..4 = 4V");
    pcb_set("k.volts", 1.5);
    assert_has(pcb_inputs(), "k integer 0..16 = 0 keypad\nk.volts number 0..4 = 1.5V");
    ck_assert_double_eq(net_volts(pcb_net("k.OUT"), 4), 1.5);

    const struct mcu *mcu = pcb->mcus.items[0];
    ck_assert(mcu->supply == 4 && mcu->temperature == 25);
    pcb_set("v", 2.5);
    pcb_set("t", -7);
    ck_assert(mcu->supply == 2.5 && mcu->temperature == -7);
    pcb_close();
}

START_TEST(a_contact_joins_the_pins_that_are_wired)
{
    desk_open();
    pcb_build("for _, n in ipairs { 'A', 'B', 'C' } do net(n) end pull('A', 'up', 'tied')"
              " part('both', { kind = 'button', pins = { A = 'A', B = 'B' } })"
              " part('one', { kind = 'switch', to = 'supply', pins = { B = 'C' } })");
    ck_assert_str_eq(pcb_states("B C"), "zz");
    pcb_set("both", 1);
    pcb_set("one", 1);
    ck_assert_str_eq(pcb_states("B C"), "11");
    pcb_drive("B", DRIVE_LOW);
    pass_time(MILLISECOND);
    ck_assert_str_eq(pcb_states("A B"), "10");
    ck_assert_str_eq(pcb_diagnostics(), "");
    pcb_close();
}

/* In the 2 ms after the input is set. */
static ps_t sum_of_edge_times(const char *settings, const char *net, const char *input, double value)
{
    struct edge_recorder recorder;
    pcb_build(text_format("part('p', { %s })", settings).text);
    edge_recorder_start(&recorder, pcb_net(net));
    pcb_set(input, value);
    pass_time(2 * MILLISECOND);
    ps_t sum = 0;
    for (size_t i = 0; i < recorder.edges.count; i++)
        sum += recorder.edges.items[i].time;
    edge_recorder_stop(&recorder);
    return sum;
}

START_TEST(bounce_and_noise_are_off_by_default_and_follow_their_seed)
{
    static const struct {
        const char *kind, *unrest, *net, *input;
        double value;
    } rows[] = {{"button", "bounce = '1ms'", "p.A", "p", 1},
                {"keypad", "bounce = '1ms'", "p.OUT", "p", 16},
                {"keypad", "noise = 0.2", "p.OUT", "p.volts", 2.4}};
    static const char *const seeds[] = {"", "seed = 1", "seed = 2"};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        ps_t sums[1 + COUNT_OF(seeds)];
        for (size_t n = 0; n < COUNT_OF(sums); n++)
            sums[n] = sum_of_edge_times(text_format(n ? "kind = '%s', %s, %s" : "kind = '%s'", rows[i].kind,
                                                    rows[i].unrest, n ? seeds[n - 1] : "")
                                            .text,
                                        rows[i].net, rows[i].input, rows[i].value);
        ck_assert_msg(!sums[0] && sums[1] && sums[1] == sums[2] && sums[2] != sums[3], "row %zu", i);
    }
    ck_assert_uint_eq(sum_of_edge_times("kind = 'keypad', noise = 0.09", "p.OUT", "p.volts", 2.4), 0);
    pcb_close();
}

START_TEST(leds_and_matrices_light_from_the_pins_that_the_manual_names)
{
    static const struct {
        const char *display, *settings, *high, *low, *picture;
    } rows[] = {
        {"width = 1", "kind = 'led'", "p.A", NULL, "1"},
        {"width = 1", "kind = 'led', pins = { A = 'p.A', K = 'p.K' }", "p.A", "p.K", "1"},
        {"width = 1", "kind = 'led', pins = { K = 'p.K' }", NULL, "p.K", "1"},
        {"width = 1", "kind = 'led', pins = { A = 'p.A', K = 'p.K' }", "p.A", NULL, "0"},
        {"width = 1, channels = 3", "kind = 'led', channels = 3", "p.R", "p.B", "1 0 0"},
        {"width = 1, channels = 3", "kind = 'led', channels = 3, pins = { COMMON = 'p.COMMON' }", "p.R", NULL,
         "0 0 0"},
        {"width = 1, channels = 3", "kind = 'led', channels = 3, common = 'anode'", "p.R", "p.B", "0 0 1"},
        {"width = 3, height = 2", "kind = 'matrix', width = 3, height = 2, rows = 'high', columns = 'low'",
         "p.ROW1", "p.COL0", "0 0 0 1 0 0"},
        {"width = 2, channels = 3",
         "kind = 'matrix', width = 2, height = 1, channels = 3, rows = 'low', columns = 'high'", "p.R1",
         "p.ROW0", "0 0 0 1 0 0"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        build_part(rows[i].display, rows[i].settings);
        if (rows[i].high)
            pcb_drive(rows[i].high, DRIVE_HIGH);
        if (rows[i].low)
            pcb_drive(rows[i].low, DRIVE_LOW);
        ck_assert_str_eq(pcb_picture("d", 1), rows[i].picture);
    }
    pcb_close();
}

static void send_ws2812_bytes(unsigned count, ps_t zero_ns, ps_t one_ns)
{
    set("p.DIN", false, MILLISECOND);
    for (unsigned bit = 0; bit < 8 * count; bit++) {
        ps_t high = ((bit / 8 + 1) << bit % 8 & 0x80 ? one_ns : zero_ns) * NANOSECOND;
        set("p.DIN", true, high);
        set("p.DIN", false, 1250 * NANOSECOND - high);
    }
    pass_time(MILLISECOND);
}

/* The bytes on the wire count up from 1. */
START_TEST(a_strip_takes_its_order_its_rows_and_its_fold)
{
    static const char *const rows[][3] = {
        {"", "2 1 3 5 4 6 8 7 9 11 10 12", "3 2 1 6 5 4 9 8 7 12 11 10"},
        {"serpentine = true", "2 1 3 5 4 6 11 10 12 8 7 9", "3 2 1 6 5 4 12 11 10 9 8 7"},
        {"order = 'BRG'", "2 3 1 5 6 4 8 9 7 11 12 10", "2 3 1 5 6 4 8 9 7 11 12 10"}};
    static const char square[] = "width = 2, height = 2, channels = 3";
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        build_part(square, text_format("kind = 'ws2812', count = 4, width = 2, %s", rows[i][0]).text);
        send_ws2812_bytes(12, 400, 800);
        ck_assert_str_eq(pcb_picture("d", 255), rows[i][1]);
        build_part(square, text_format("kind = 'apa102', count = 4, width = 2, %s", rows[i][0]).text);
        for (uint32_t led = 0; led < 6; led++)
            shift("p.DI", "p.CI", led % 5 ? 0xFF010203 + (led - 1) * 0x030303 : 0, 32);
        ck_assert_str_eq(pcb_picture("d", 255), rows[i][2]);
    }
    for (int apart = 0; apart < 2; apart++) {
        pcb_build(text_format("display('d', { width = 1, channels = 3 }) display('w', { width = 1 }) "
                              "part('p', { kind = 'ws2812',"
                              " count = 1, order = 'GRBW', display = 'd', white_display = %s })",
                              apart ? "'w'" : "nil")
                      .text);
        send_ws2812_bytes(4, 400, 800);
        ck_assert_str_eq(pcb_picture("d", 255), apart ? "2 1 3" : "6 5 7");
        ck_assert_str_eq(pcb_picture("w", 255), apart ? "4" : "0");
        ck_assert_str_eq(pcb_states("p.DOUT"), "0");
    }
    pcb_close();
}

START_TEST(a_ws2812_decodes_as_its_chip_and_is_checked_by_its_datasheet)
{
    static const struct {
        const char *settings;
        ps_t one_from_ns;
        const char *datasheet;
    } rows[] = {{"", 624, "the WS2812B datasheet"},
                {"chip = 'ws2812'", 501, "the WS2812 datasheet"},
                {"chip = 'ws2812b', datasheet = 'ws2812b-early'", 624, "the early WS2812B datasheet"},
                {"chip = 'v5', check = 'datasheet'", 480, "the WS2812B-V5 datasheet"},
                {"chip = 'sk6812'", 435, "the SK6812 datasheet"},
                {"datasheet = 'ws2812'", 624, "the WS2812 datasheet"},
                {"chip = 'v5', datasheet = 'ws2812b'", 480, "the WS2812B datasheet"},
                {"datasheet = 'v5'", 624, "the WS2812B-V5 datasheet"},
                {"datasheet = 'sk6812'", 624, "the SK6812 datasheet"},
                {"datasheet = 'none'", 624, NULL}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        build_part("width = 1, channels = 3",
                   text_format("kind = 'ws2812', count = 1, %s", rows[i].settings).text);
        send_ws2812_bytes(3, rows[i].one_from_ns - 1, rows[i].one_from_ns);
        ck_assert_str_eq(pcb_picture("d", 255), "2 1 3");
        send_ws2812_bytes(3, 100, 1100);
        ck_assert_msg(rows[i].datasheet ? !!strstr(pcb_diagnostics(), rows[i].datasheet)
                                        : !*pcb_diagnostics(),
                      "row %zu", i);
    }
    build_part("width = 1, channels = 3", "kind = 'ws2812', count = 1, check = 'decoding'");
    send_ws2812_bytes(3, 100, 1100);
    ck_assert_str_eq(pcb_diagnostics(), "");
    pcb_close();
}

START_TEST(a_max7219_is_mirrored_and_turned)
{
    static const struct {
        const char *settings;
        ptrdiff_t x, y; /* of segment A of digit 0 */
    } rows[] = {{"", 1, 0}, {"mirror = true", 6, 0}, {"rotate = 90", 7, 1}, {"rotate = 270", 0, 6}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        build_part("width = 8, height = 8", text_format("kind = 'max7219', %s", rows[i].settings).text);
        ck_assert_str_eq(pcb_states("p.DOUT"), "0");
        shift("p.DIN", "p.CLK", 0x0C01, 16);
        pulse("p.LOAD");
        shift("p.DIN", "p.CLK", 0x8140, 16);
        pulse("p.LOAD");
        const char *picture = pcb_picture("d", 32);
        ck_assert_int_eq(strchr(picture, '1') - picture, 2 * (8 * rows[i].y + rows[i].x));
        ck_assert_str_eq(pcb_states("p.DOUT"), "1");
    }
    pcb_close();
}

START_TEST(a_74hc595_heeds_mr_and_oe_only_if_they_are_wired)
{
    static const char outputs[] = "p.Q7S p.Q7 p.Q6 p.Q5 p.Q4 p.Q3 p.Q2 p.Q1 p.Q0";
    static const char *const rows[][2] = {
        {"", "111010010"}, {"MR = 'LOW'", "000000000"}, {"OE = 'HIGH'", "1zzzzzzzz"}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        pcb_build(
            text_format(
                "net('LOW') net('HIGH') pull('HIGH', 'up') part('p', { kind = '74hc595', pins = { %s } })",
                rows[i][0])
                .text);
        ck_assert_str_eq(pcb_states("p.Q7S"), "0");
        shift("p.DS", "p.SHCP", 0xD2, 8);
        pulse("p.STCP");
        ck_assert_str_eq(pcb_states(outputs), rows[i][1]);
    }
    pcb_close();
}

START_TEST(an_led2472g_detects_the_faults_that_its_masks_name)
{
    static const uint32_t faults[] = {0x000102, 0x830000};
    desk_open();
    pcb_build("part('p', { kind = 'led2472g', open = 0x000102, shorted = 0x830000 })"
              " pull('p.ROE', 'down') pull('p.GOE', 'down') pull('p.BOE', 'down')");
    for (unsigned kind = 0; kind < COUNT_OF(faults); kind++) {
        shift("p.SDI", "p.CLK", 0xFFFFFF, 23);
        for (unsigned command = 0; command < 2; command++) { /* latch, then detect */
            set("p.LE", true, STEP);
            shift("p.SDI", "p.CLK", 1, command ? 11 + kind : 1);
            set("p.LE", false, STEP);
        }
        for (unsigned output = 0; output < 24; output++) {
            pulse("p.CLK");
            ck_assert_int_eq(pcb_net("p.SDO")->level, !(faults[kind] >> output & 1));
        }
        pulse("p.CLK");
    }
    pcb_drive("p.GOE", DRIVE_HIGH);
    ck_assert_str_eq(pcb_states("p.R7 p.G0 p.G7 p.B0"), "0zz0");
    ck_assert_str_eq(pcb_diagnostics(), "");
    pcb_close();
}

START_TEST(an_m54564fp_takes_its_delays)
{
    static const struct {
        const char *settings;
        ps_t off_and_on_ns[2];
    } rows[] = {{"", {4300, 185}}, {"turn_on = '7ns', turn_off = '1ns'", {1, 7}}};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        pcb_build(text_format("part('p', { kind = 'm54564fp', %s })", rows[i].settings).text);
        for (int on = 1; on >= 0; on--) {
            set("p.IN8", on, rows[i].off_and_on_ns[on] * NANOSECOND - 1);
            ck_assert_str_eq(pcb_states("p.O1 p.O8"), on ? "00" : "01");
            pass_time(1);
            ck_assert_str_eq(pcb_states("p.O1 p.O8"), on ? "01" : "00");
        }
    }
    pcb_close();
}

START_TEST(one_eeprom_file_that_cannot_be_saved_does_not_cost_the_others)
{
    struct error error;
    desk_open();
    pcb_build(
        MCU
        "for _, n in ipairs { 'a', 'b', 'c' } do part(n, { kind = 'eeprom-file', mcu = 'm', file = n }) end");
    ck_assert_str_eq(json_string_value(json_array_get(pcb->files, 3)), "c");
    desk_write("a", "spoilt");
    desk_write("b", "spoilt");
    mcu_poke(pcb->mcus.items[0], SPACE_EEPROM + 63, 0x5A);
    ck_assert(!machine_flush(pcb, &error));
    assert_has(error.text, "the EEPROM was not saved: a:1: ");
    assert_has(desk_read("c"), " ff 5a\n");
    uint8_t last = 0;
    pcb_build(MCU "part('p', { kind = 'eeprom-file', mcu = 'm', file = 'c' })");
    ck_assert(mcu_peek(pcb->mcus.items[0], SPACE_EEPROM + 63, &last) && last == 0x5A);
    pcb_close();
}

START_TEST(only_chips_that_nothing_joins_get_schedulers_of_their_own)
{
    static const char chips[] =
        "for i = 1, 4 do mcu('m' .. i, { device = 'attiny88' }) end connect('m1.PB0', 'm2.PB0')"
        " host('h', { kind = 'i2c-master', pins = { SCL = 'm4.PC5' } }) ";
    desk_open();
    static const char *const allowed[] = {"contention", NULL};
    pcb_options.strict = true;
    pcb_options.allowed = allowed;
    for (unsigned i = 0; i < 3; i++) {
        pcb_options.threads = i ? 2 : 0;
        pcb_options.reference = i == 1;
        pcb_build(chips);
        ck_assert_uint_eq(pcb->islands.sims.count, i == 2 ? 2 : 0);
    }
    struct sim *first = pcb_net("m1.PB1")->sim, *third = pcb_net("m3.PB1")->sim;
    ck_assert(first == pcb_net("m2.PB1")->sim && first != third && third != sim &&
              pcb_net("m4.PB1")->sim == sim);
    ck_assert(third->diagnostics.strict && third->diagnostics.allowed == allowed &&
              sim->diagnostics.allowed == allowed);
    machine_set_replaying(pcb, true);
    ck_assert(sim_is_replaying(sim) && sim_is_replaying(first) && sim_is_replaying(third));
    machine_set_replaying(pcb, false);
    struct snapshot *start = snapshot_take(pcb, NULL);
    size_t bytes = snapshot_bytes(pcb);
    struct snapshot *same = snapshot_take(pcb, start);
    ck_assert(bytes > sim->storage->state.copied_bytes + third->storage->state.copied_bytes);
    ck_assert(snapshot_bytes(pcb) < bytes + bytes / 8);
    for (pcb->halts = 2; pcb->halts--;) {
        machine_run(pcb, MICROSECOND);
        ck_assert_uint_eq(third->now, pcb->halts ? 0 : MICROSECOND);
    }
    snapshot_free(pcb, start);
    snapshot_free(pcb, same);
    ck_assert_uint_eq(snapshot_bytes(pcb), 0);
    for (int far = 0; far < 2; far++)
        ck_assert_str_eq(
            pcb_try(
                text_format("%s host('s', { kind = 'spi-master', clip = { SCK = 'm1.PB5', MOSI = 'm%d.PB3',"
                            " MISO = 'm%d.PB4' } })",
                            chips, 2 + far, 3 - far)
                    .text),
            "b.lua:1: s: clip: its nets belong to chips that nothing joins");
}

START_TEST(a_dm163_has_the_pins_of_its_datasheet)
{
    desk_open();
    pcb_build("part('p', { kind = 'dm163' })");
    for (int bank = 0; bank < 2; bank++) {
        set("p.SELBK", bank, STEP);
        shift("p.SIN", "p.DCK", 1, 1);
        for (int bit = 1; bit < (bank ? 192 : 144); bit++)
            shift("p.SIN", "p.DCK", 0, 1);
    }
    pulse("p.LAT_B");
    ck_assert_str_eq(pcb_states("p.IOUT0 p.IOUT22 p.IOUT23 p.SOUT p.RST_B"), "zz011");
    set("p.EN_B", true, STEP);
    ck_assert_str_eq(pcb_states("p.IOUT23"), "z");
    pcb_close();
}

START_TEST(a_pin_or_setting_that_the_other_settings_leave_out_is_refused)
{
    desk_open();
    assert_has(pcb_try("host('h', { kind = 'spi-master' }) net('A', 'h.CS0', 'h.CS1')"),
               "no pin or net 'h.CS1'");
    assert_has(pcb_try("display('d', { width = 1, channels = 3 }) display('w', { width = 1 })"
                       " part('p', { kind = 'ws2812', count = 1, display = 'd', white_display = 'w' })"),
               "'white_display' is not known here");
}

SUITE(part_kinds, each_setting_has_its_range,
      each_input_has_its_range_its_first_value_and_its_place_in_the_window,
      a_contact_joins_the_pins_that_are_wired, bounce_and_noise_are_off_by_default_and_follow_their_seed,
      leds_and_matrices_light_from_the_pins_that_the_manual_names,
      a_strip_takes_its_order_its_rows_and_its_fold,
      a_ws2812_decodes_as_its_chip_and_is_checked_by_its_datasheet, a_max7219_is_mirrored_and_turned,
      a_74hc595_heeds_mr_and_oe_only_if_they_are_wired, an_led2472g_detects_the_faults_that_its_masks_name,
      an_m54564fp_takes_its_delays, one_eeprom_file_that_cannot_be_saved_does_not_cost_the_others,
      only_chips_that_nothing_joins_get_schedulers_of_their_own, a_dm163_has_the_pins_of_its_datasheet,
      a_pin_or_setting_that_the_other_settings_leave_out_is_refused)
