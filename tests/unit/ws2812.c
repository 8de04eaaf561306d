#include "parts/ws2812.h"
#include "base/file.h"
#include "probe/edges.h"
#include "support/bench.h"
#include "support/light.h"

#include <string.h>

#define NS NANOSECOND

/* In nanoseconds: high and low of a 0, then of a 1. */
struct shape {
    unsigned times[4];
};

static const struct shape nominal = {{400, 850, 800, 450}};
static struct ws2812 chain;
static struct pin *line;

static void add_chain(struct ws2812 *added, struct net *din, struct ws2812_config config)
{
    config.din = din;
    config.dout = net_create(sim, "DOUT");
    config.strip.height += !config.strip.height;
    config.strip.order = config.strip.order ? config.strip.order : "GRB";
    ws2812_init(added, "strip", &config);
}

static void wire(enum ws2812_chip chip, enum ws2812_datasheet datasheet, unsigned count)
{
    line = new_line("DIN", DRIVE_LOW);
    add_chain(&chain, line->net, (struct ws2812_config){chip, datasheet, {count}});
    pass_time(MILLISECOND);
}

static void pulse(unsigned high_ns, unsigned low_ns)
{
    hold(line, true, high_ns * NS);
    hold(line, false, low_ns * NS);
}

static void send(uint32_t grb, struct shape shape)
{
    for (unsigned i = 24; i--;)
        pulse(shape.times[2 * (grb >> i & 1)], shape.times[2 * (grb >> i & 1) + 1]);
}

/* What an LED shows once the line has been quiet, read from its light. */
static uint32_t shown(const struct ws2812 *strip, size_t pixel)
{
    static light_t before[3 * 256], after[3 * 256];
    static const unsigned shifts[] = {8, 16, 0};
    uint32_t grb = 0;
    pass_time(300 * MICROSECOND);
    strip->light.read(strip, before);
    pass_time(255 * NS);
    strip->light.read(strip, after);
    for (size_t i = 0; i < 3; i++)
        grb |= (uint32_t)((after[3 * pixel + i] - before[3 * pixel + i]) / NS / NET_FULL_SHARE) << shifts[i];
    return grb;
}

static void expect_first_message(const char *text)
{
    ck_assert_uint_gt(sim->diagnostics.list.count, 0);
    ck_assert_msg(strstr(sim->diagnostics.list.items[0].message, text), "%s",
                  sim->diagnostics.list.items[0].message);
}

START_TEST(any_pulses_inside_the_measured_limits_give_exact_pixels)
{
    uint32_t pixels[256];
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, 256);
    for (unsigned i = 0; i < 256; i++) {
        pixels[i] = random_below(1 << 24);
        send(pixels[i], (struct shape){{63 + random_below(501), 1000 + random_below(7900),
                                        625 + random_below(5000), 440 + random_below(8500)}});
    }
    for (unsigned i = 0; i < 256; i++)
        ck_assert_uint_eq(shown(&chain, i), pixels[i]);
    ck_assert_uint_eq(chain.light.refreshes, 1);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(each_chip_decodes_and_latches_at_its_own_limits)
{
    /* The longest 0, the shortest 1, the shortest period and the latch. */
    static const unsigned limits[][4] = {
        {500, 563, 875, 10800}, {563, 625, 1063, 9000}, {380, 580, 800, 280000}, {380, 440, 725, 80000}};
    for (unsigned chip = 0; chip < COUNT_OF(limits); chip++) {
        const unsigned *limit = limits[chip];
        struct ws2812 *strip = sim_allocate(sim, 1, sizeof *strip);
        line = new_line("DIN", DRIVE_LOW);
        add_chain(strip, line->net, (struct ws2812_config){chip, WS2812_SHEET_NONE, {1}});
        send(0xA5C33C, (struct shape){{limit[0], limit[2] - limit[0], limit[1], limit[2] - limit[1]}});
        pass_time((limit[3] - (limit[2] - limit[0])) * NS - 1);
        ck_assert_uint_eq(strip->light.refreshes, 0);
        pass_time(1);
        ck_assert_uint_eq(strip->light.refreshes, 1);
        ck_assert_uint_eq(shown(strip, 0), 0xA5C33C);
    }
}

START_TEST(light_changes_at_the_latch_and_a_short_frame_leaves_the_rest)
{
    light_t totals[6];
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_WS2812B, 2);
    send(0xFF0000, nominal);
    send(0x000033, nominal);
    pass_time((9000 - 450 + 1000) * NS);
    chain.light.read(&chain, totals);
    ck_assert(totals[0] == 0 && totals[1] == 1000 * NS * NET_FULL_SHARE);
    ck_assert(totals[5] == 200 * NS * NET_FULL_SHARE);
    pass_time(50 * MICROSECOND);
    send(0x010203, nominal);
    ck_assert_uint_eq(shown(&chain, 0), 0x010203);
    ck_assert_uint_eq(shown(&chain, 1), 0x000033);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(a_line_held_high_does_not_latch)
{
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, 2);
    send(0x123456, nominal);
    hold(line, true, MILLISECOND);
    ck_assert_uint_eq(chain.light.refreshes, 0);
    hold(line, false, 0);
    ck_assert_uint_eq(shown(&chain, 0), 0x123456);
    ck_assert_uint_eq(shown(&chain, 1), 0);
    expect_first_message("with 1 of the 24 bits of LED 1 sent");
}

START_TEST(a_frame_cut_at_any_bit_changes_only_the_leds_that_it_filled)
{
    enum { LEDS = 3, OLD = 0x123456 };
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, LEDS);
    for (unsigned bits = 1; bits <= 24 * LEDS; bits++) {
        for (unsigned led = 0; led < LEDS; led++)
            send(OLD + led, nominal);
        ck_assert_uint_eq(shown(&chain, 0), OLD);
        for (unsigned bit = 0; bit < bits; bit++)
            pulse(nominal.times[2], nominal.times[3]);
        for (unsigned led = 0; led < LEDS; led++)
            ck_assert_uint_eq(shown(&chain, led), led < bits / 24 ? 0xFFFFFF : OLD + led);
    }
}

START_TEST(dout_carries_the_surplus_reshaped)
{
    struct ws2812 second, third;
    struct edge_recorder recorder;
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, 1);
    add_chain(&second, chain.dout.net, (struct ws2812_config){WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, {1}});
    add_chain(&third, second.dout.net, (struct ws2812_config){WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, {1}});
    edge_recorder_start(&recorder, chain.dout.net);
    send(0xFFFFFF, nominal);
    ck_assert_uint_eq(recorder.edges.count, 0);
    ps_t start = sim->now;
    send(0x40F00D, (struct shape){{100, 1900, 1500, 500}});
    static const unsigned expected_ns[] = {208, 208 + 416, 2208, 2208 + 832};
    for (unsigned i = 0; i < COUNT_OF(expected_ns); i++)
        ck_assert_uint_eq(recorder.edges.items[i].time - start, expected_ns[i] * NS);
    send(0xDB6DB6, (struct shape){{400, 640, 700, 340}}); /* so fast that DOUT falls as DIN rises */
    edge_recorder_stop(&recorder);
    ck_assert_uint_eq(shown(&second, 0), 0x40F00D);
    ck_assert_uint_eq(shown(&third, 0), 0xDB6DB6);
}

START_TEST(a_pulse_too_soon_is_lost_and_one_of_no_width_is_nothing)
{
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_NONE, 1);
    pulse(0, 2000);
    pulse(200, 300);
    pulse(300, 1000); /* high when the first is sampled */
    for (unsigned i = 1; i < 24; i++)
        pulse(400, 850);
    ck_assert_uint_eq(shown(&chain, 0), 0x800000);
    ck_assert_uint_eq(diagnostic_count(NULL), 1);
    expect_first_message("began 500 ns into a bit");
}

START_TEST(a_serpentine_runs_back_along_every_second_row)
{
    static const uint32_t expected[] = {0, 1, 2, 5, 4, 3};
    line = new_line("DIN", DRIVE_LOW);
    add_chain(&chain, line->net, (struct ws2812_config){.strip = {3, 2, .serpentine = true}});
    for (uint32_t i = 0; i < 6; i++)
        send(i, nominal);
    for (unsigned i = 0; i < 6; i++)
        ck_assert_uint_eq(shown(&chain, i), expected[i]);
}

static uint64_t breaches(enum ws2812_datasheet datasheet, struct shape shape, unsigned reset_ns)
{
    uint64_t before = diagnostic_count("ws2812-timing");
    struct ws2812 *strip = sim_allocate(sim, 1, sizeof *strip);
    line = new_line("DIN", DRIVE_LOW);
    add_chain(strip, line->net, (struct ws2812_config){WS2812_CHIP_SK6812, datasheet, {1}});
    pulse(shape.times[0], shape.times[1]);
    pulse(shape.times[2], shape.times[3]);
    pulse(300, reset_ns);
    pulse(300, 0);
    return diagnostic_count("ws2812-timing") - before;
}

START_TEST(every_window_ends_where_its_datasheet_says)
{
    static const struct {
        struct shape middle;
        unsigned reach[4], reset_ns;
    } sheets[] = {
        [WS2812_SHEET_WS2812] = {{{350, 800, 700, 600}}, {150, 150, 150, 150}, 50000},
        [WS2812_SHEET_WS2812B] = {{{400, 850, 800, 450}}, {150, 150, 150, 150}, 50000},
        [WS2812_SHEET_V5] = {{{300, 790, 790, 790}}, {80, 210, 210, 210}, 280000},
        [WS2812_SHEET_SK6812] = {{{300, 900, 600, 600}}, {150, 150, 150, 150}, 80000},
        [WS2812_SHEET_WS2812B_EARLY] = {{{350, 900, 900, 350}}, {150, 150, 150, 150}, 50000},
    };
    for (unsigned sheet = 0; sheet < COUNT_OF(sheets); sheet++) {
        unsigned reset = sheets[sheet].reset_ns;
        ck_assert_uint_eq(breaches(sheet, sheets[sheet].middle, reset - 1), 1);
        for (unsigned end = 0; end < 8; end++) {
            struct shape shape = sheets[sheet].middle;
            unsigned *time = &shape.times[end / 2], outwards = end % 2 ? 1 : -1U;
            *time += outwards * sheets[sheet].reach[end / 2];
            /* The SK6812's two high windows meet at 450 ns, which is taken for a 0. */
            if (sheet != WS2812_SHEET_SK6812 || end != 4)
                ck_assert_uint_eq(breaches(sheet, shape, reset), 0);
            *time += outwards;
            ck_assert_uint_ge(breaches(sheet, shape, reset), 1);
        }
    }
    ck_assert_uint_eq(breaches(WS2812_SHEET_WS2812B_EARLY, (struct shape){{250, 800, 900, 350}}, 50000), 1);
}

START_TEST(the_first_bad_pulse_is_reported_and_still_decoded)
{
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_WS2812B, 2);
    send(0, nominal);
    send(0x100001, (struct shape){{400, 850, 1200, 450}});
    ck_assert_uint_eq(shown(&chain, 1), 0x100001);
    ck_assert_uint_eq(diagnostic_count("ws2812-timing"), 2);
    expect_first_message("strip: a high pulse of 1200 ns at 1.03375 ms (LED 1, bit 3 of its 24) is too long: "
                         "the WS2812B datasheet allows 650 to 950 ns for T1H");
}

START_TEST(a_glitch_at_start_up_does_not_hide_a_slow_bit)
{
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_WS2812B, 1);
    pulse(6000, 100000);
    pulse(1200, 0);
    expect_first_message("6000 ns");
    ck_assert_ptr_nonnull(
        strstr(sim->diagnostics.list.items[sim->diagnostics.list.count - 1].message, "1200 ns"));
}

START_TEST(a_chain_fed_from_its_own_output_comes_to_rest)
{
    line = new_line("DIN", DRIVE_NONE);
    ws2812_init(
        &chain, "strip",
        &(struct ws2812_config){.strip = {1, 1, .order = "GRB"}, .din = line->net, .dout = line->net});
    send(0xFFFFFF, nominal);
    ck_assert_uint_eq(shown(&chain, 0), 0);
    ck_assert_uint_gt(diagnostic_count("contention"), 0);
}

START_TEST(white_is_a_fourth_byte_that_is_mixed_in_or_shown_apart)
{
    for (int apart = 0; apart < 2; apart++) {
        static const double bytes[] = {0x20, 0x30, 0x10, 0x80, 0x90, 0x70}, whites[] = {0x01, 0x05};
        line = new_line("DIN", DRIVE_LOW);
        add_chain(&chain, line->net,
                  (struct ws2812_config){
                      WS2812_CHIP_WS2812B, WS2812_SHEET_WS2812B, {2, .order = "BWRG"}, .white_apart = apart});
        pass_time(MILLISECOND);
        send(0x100120, nominal);
        send(0x307005, nominal);
        send(0x809000, nominal); /* and a byte too many */
        pass_time(MILLISECOND);
        const double *duties = duties_of(&chain.light);
        for (unsigned i = 0; i < 6; i++)
            ck_assert_double_eq_tol(duties[i] * 255, bytes[i] + (apart ? 0 : whites[i / 3]), 1e-6);
        ck_assert_double_eq_tol(duties_of(&chain.white)[1] * 255, whites[1], 1e-6);
        ck_assert_uint_eq(diagnostic_count(NULL), 0);
    }
    send(0, nominal);
    pass_time(MILLISECOND);
    expect_first_message("24 of the 32 bits of LED 0");
}

/* Sends two LEDs with one odd bit at the end of the first. */
static uint64_t decoding_breaches(unsigned high_ns, unsigned low_ns)
{
    struct ws2812 *strip = sim_allocate(sim, 1, sizeof *strip);
    uint64_t before = diagnostic_count("ws2812-timing");
    line = new_line("DIN", DRIVE_LOW);
    add_chain(
        strip, line->net,
        (struct ws2812_config){WS2812_CHIP_WS2812B, WS2812_SHEET_WS2812B, {2}, .checks_only_decoding = true});
    pass_time(MILLISECOND);
    for (unsigned i = 0; i < 48; i++)
        pulse(i == 23 ? high_ns : 400, i == 23 ? low_ns : 850);
    /* A short reset after a whole frame does no harm. */
    pass_time(10 * MICROSECOND);
    pulse(400, 850);
    return diagnostic_count("ws2812-timing") - before;
}

START_TEST(the_lenient_check_warns_only_of_what_could_decode_wrongly)
{
    /* In the last case both halves of the frame are latched short. */
    static const unsigned cases[][3] = {{61, 1200, 1},   {62, 1200, 0},  {550, 700, 0},
                                        {551, 700, 1},   {649, 700, 1},  {650, 700, 0},
                                        {20000, 200, 0}, {400, 8999, 0}, {400, 9000, 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_msg(decoding_breaches(cases[i][0], cases[i][1]) == cases[i][2], "case %zu", i);
}

START_TEST(a_bit_needs_five_whole_ticks)
{
    static const unsigned shortest_ns[] = {835, 1040, 800, 725};
    for (unsigned i = 0; i < 2 * COUNT_OF(shortest_ns); i++) {
        wire(i / 2, WS2812_SHEET_NONE, 1);
        pulse(100, shortest_ns[i / 2] - 100 - i % 2);
        pulse(100, 1000000);
        ck_assert_uint_eq(diagnostic_count("ws2812-lost-bit"), (i + 1) / 2);
    }
}

START_TEST(each_breach_names_its_limit_and_a_stall_the_reset)
{
    static const struct {
        unsigned high_ns, low_ns;
        const char *start, *end;
    } rows[] = {
        {249, 1000, "high pulse of 249 ns", "short: the WS2812B datasheet allows 250 to 550 ns for T0H"},
        {600, 900, "high pulse of 600 ns", "long: the WS2812B datasheet allows 250 to 550 ns for T0H"},
        {601, 500, "high pulse of 601 ns", "short: the WS2812B datasheet allows 650 to 950 ns for T1H"},
        {5001, 500, "high pulse of 5001 ns", "long: the WS2812B datasheet allows 650 to 950 ns for T1H"},
        {400, 5000, "low gap of 5000 ns", "long: the WS2812B datasheet allows 700 to 1000 ns for T0L"},
        {800, 5001, "low gap of 5001 ns",
         "long: the WS2812B datasheet allows 300 to 600 ns for T1L, and a reset needs 50 us"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct ws2812 *strip = sim_allocate(sim, 1, sizeof *strip);
        size_t known = sim->diagnostics.list.count;
        line = new_line("DIN", DRIVE_LOW);
        add_chain(strip, line->net, (struct ws2812_config){WS2812_CHIP_V5, WS2812_SHEET_WS2812B, {1}});
        pulse(rows[i].high_ns, rows[i].low_ns);
        pulse(400, 0);
        ck_assert_uint_eq(sim->diagnostics.list.count, known + 1);
        const char *message = sim->diagnostics.list.items[known].message;
        ck_assert_msg(strstr(message, rows[i].start) && has_suffix(message, rows[i].end), "%s", message);
    }
}

START_TEST(light_adds_up_over_frames_and_each_frame_counts_its_own_leds)
{
    light_t totals[3];
    wire(WS2812_CHIP_WS2812B, WS2812_SHEET_WS2812B, 1);
    for (uint32_t green = 0xFF; green >= 0x33; green /= 5) {
        ps_t next = sim->now + MILLISECOND;
        send(green << 16, nominal);
        pass_time(next - sim->now);
    }
    send(0, nominal);
    pass_time(MILLISECOND);
    chain.light.read(&chain, totals);
    ck_assert(totals[1] == (light_t)1200 * MICROSECOND * NET_FULL_SHARE && chain.white.refreshes == 3);
    pulse(100, 1000000); /* less than an LED is no picture */
    expect_first_message("(LED 0, bit 0 of its 24)");
    ck_assert_uint_eq(chain.light.refreshes, 3);
}

SUITE(ws2812, white_is_a_fourth_byte_that_is_mixed_in_or_shown_apart,
      the_lenient_check_warns_only_of_what_could_decode_wrongly,
      any_pulses_inside_the_measured_limits_give_exact_pixels,
      each_chip_decodes_and_latches_at_its_own_limits,
      light_changes_at_the_latch_and_a_short_frame_leaves_the_rest, a_line_held_high_does_not_latch,
      a_frame_cut_at_any_bit_changes_only_the_leds_that_it_filled, dout_carries_the_surplus_reshaped,
      a_pulse_too_soon_is_lost_and_one_of_no_width_is_nothing, a_serpentine_runs_back_along_every_second_row,
      every_window_ends_where_its_datasheet_says, the_first_bad_pulse_is_reported_and_still_decoded,
      a_glitch_at_start_up_does_not_hide_a_slow_bit, a_chain_fed_from_its_own_output_comes_to_rest,
      a_bit_needs_five_whole_ticks, each_breach_names_its_limit_and_a_stall_the_reset,
      light_adds_up_over_frames_and_each_frame_counts_its_own_leds)
