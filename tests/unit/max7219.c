#include "parts/max7219.h"
#include "support/bench.h"
#include "support/light.h"

#define HALF (50 * NANOSECOND)

static struct pin *din, *clk, *load;
static struct max7219 first, second;

static void wire(bool mirrored, unsigned quarter_turns)
{
    din = new_line("DIN", DRIVE_LOW);
    clk = new_line("CLK", DRIVE_LOW);
    load = new_line("LOAD", DRIVE_LOW);
    struct net *link = net_create(sim, "DOUT");
    max7219_init(&first, "first",
                 &(struct max7219_config){din->net, clk->net, load->net, link, mirrored, quarter_turns});
    max7219_init(&second, "second",
                 &(struct max7219_config){link, clk->net, load->net, net_create(sim, "end")});
}

static void shift(uint32_t bits, unsigned count, ps_t half)
{
    while (count--) {
        hold(din, bits >> count & 1, half);
        hold(clk, true, half);
        pin_drive(clk, DRIVE_LOW);
    }
}

static void send_both(uint32_t words)
{
    shift(words, 32, HALF);
    hold(load, true, HALF);
    hold(load, false, HALF);
}

/* The second chip gets a no-op. */
static void send(uint16_t word)
{
    send_both(word);
}

/* A row as a byte, with its left LED on top. Each lit one must have that duty. */
static unsigned row(const struct max7219 *chip, unsigned y, double duty)
{
    const double *duties = duties_of(&chip->lamps.light) + 8 * y;
    unsigned bits = 0;
    for (unsigned x = 0; x < 8; x++) {
        bits = bits << 1 | (duties[x] > 0);
        if (duties[x] > 0)
            ck_assert_double_eq_tol(duties[x], duty, 1e-9);
    }
    return bits;
}

START_TEST(it_starts_shut_down_with_one_digit_at_the_lowest_intensity)
{
    wire(false, 0);
    send(0x01A5);
    send(0x02FF);
    ck_assert_uint_eq(row(&first, 0, 0), 0);
    send(0xFC01); /* the top four bits do not matter */
    ck_assert_uint_eq(row(&first, 0, 1. / 32), 0xA5);
    ck_assert_uint_eq(row(&first, 1, 0), 0);
    ck_assert_uint_eq(row(&second, 0, 0), 0);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(duty_is_the_intensity_shared_among_the_scanned_digits)
{
    wire(false, 0);
    send(0x0C01);
    for (unsigned digit = 0; digit < 8; digit++)
        send((uint16_t)((digit + 1) << 8 | 0x81U >> digit));
    for (unsigned i = 0; i < 16 * 8; i++) {
        unsigned intensity = i / 8, limit = i % 8;
        send((uint16_t)(0x0AF0 | intensity));
        send((uint16_t)(0x0BF8 | limit));
        for (unsigned digit = 0; digit < 8; digit++)
            ck_assert_uint_eq(row(&first, digit, (2. * intensity + 1) / 32 / (limit + 1)),
                              digit <= limit ? 0x81U >> digit : 0);
    }
}

START_TEST(code_b_draws_its_sixteen_characters_and_keeps_the_point)
{
    static const char *const shapes[] = {"ABCDEF", "BC",  "ABDEG",   "ABCDG",  "BCFG", "ACDFG",
                                         "ACDEFG", "ABC", "ABCDEFG", "ABCDFG", "G",    "ADEFG",
                                         "BCEFG",  "DEF", "ABEFG",   ""};
    wire(false, 0);
    send(0x0C01);
    send(0x0B01);
    send(0x0902);
    send(0x0103);
    for (unsigned data = 0; data < 256; data++) {
        unsigned expected = data & 0x80;
        for (const char *segment = shapes[data % 16]; *segment; segment++)
            expected |= 0x40U >> (*segment - 'A');
        send((uint16_t)(0x0200 | data));
        ck_assert_uint_eq(row(&first, 1, 1. / 64), expected);
    }
    ck_assert_uint_eq(row(&first, 0, 1. / 64), 3);
}

START_TEST(the_display_test_overrides_everything_and_alters_nothing)
{
    wire(false, 0);
    send_both(0x0F010142);
    send_both(0x01180C01);
    ck_assert_uint_eq(row(&second, 7, 31. / 32 / 8), 0xFF);
    send_both(0x0F000000);
    ck_assert_uint_eq(row(&second, 0, 0), 0);
    send_both(0x0C010000);
    ck_assert_uint_eq(row(&second, 0, 1. / 32), 0x18);
    ck_assert_uint_eq(row(&first, 0, 1. / 32), 0x42);
}

START_TEST(load_may_rise_with_the_last_clock)
{
    wire(false, 0);
    send(0x0101);
    shift(0x0C01 >> 1, 31, HALF);
    hold(din, true, HALF);
    unsigned clock_changes = pin_stage(clk, DRIVE_HIGH), load_changes = pin_stage(load, DRIVE_HIGH);
    net_announce(load->net, load_changes);
    net_announce(clk->net, clock_changes);
    ck_assert_uint_eq(row(&first, 0, 1. / 32), 1);
    ck_assert_uint_eq(first.shifter, 0x0C01);
}

START_TEST(the_picture_is_mirrored_and_then_turned)
{
    /* Segment A of digit 0 starts one from the top left corner. */
    static const unsigned places[2][4][2] = {{{1, 0}, {7, 1}, {6, 7}, {0, 6}},
                                             {{6, 0}, {7, 6}, {1, 7}, {0, 1}}};
    for (unsigned i = 0; i < 8; i++) {
        const unsigned *place = places[i / 4][i % 4];
        wire(i / 4, i % 4);
        send(0x0C01);
        send(0x0140);
        ck_assert_uint_eq(row(&first, place[1], 1. / 32), 0x80U >> place[0]);
    }
}

START_TEST(a_fast_clock_and_a_missing_register_are_reported)
{
    wire(false, 0);
    send(0x0D00);
    ck_assert_uint_eq(diagnostic_count("driver-sequence"), 1);
    shift(0, 2, HALF - 1);
    ck_assert_uint_eq(diagnostic_count("driver-setup"), 2); /* once from each chip */
}

START_TEST(a_picture_is_counted_at_the_last_digit_of_the_scan)
{
    static const uint16_t words[] = {0x0B02, 0x0100, 0x0200, 0x0400, 0x0000, 0x0E00, 0x0300};
    wire(false, 0);
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        ck_assert_uint_eq(first.lamps.light.refreshes, 0);
        send(words[i]);
    }
    ck_assert_uint_eq(first.lamps.light.refreshes, 1);
    ck_assert_str_eq(sim->diagnostics.list.items[0].message,
                     "first has no register 0xE; were there 16 clocks for each chip?");
    send(0x0CFE); /* only bit 0 counts */
    send(0x0FFE);
    send(0x01FF);
    ck_assert_uint_eq(row(&first, 0, 0), 0);
}

START_TEST(load_takes_no_bit_from_a_clock_that_rose_before_or_is_falling)
{
    wire(false, 0);
    shift(0x0C01 >> 1, 15, HALF);
    hold(din, true, HALF);
    hold(clk, true, HALF);
    hold(load, true, HALF);
    hold(load, false, HALF);
    hold(clk, false, 0);
    hold(load, true, HALF);
    ck_assert(first.shifter == 0x0C01 && !diagnostic_count(NULL));
}

SUITE(max7219, it_starts_shut_down_with_one_digit_at_the_lowest_intensity,
      duty_is_the_intensity_shared_among_the_scanned_digits,
      code_b_draws_its_sixteen_characters_and_keeps_the_point,
      the_display_test_overrides_everything_and_alters_nothing, load_may_rise_with_the_last_clock,
      the_picture_is_mirrored_and_then_turned, a_fast_clock_and_a_missing_register_are_reported,
      a_picture_is_counted_at_the_last_digit_of_the_scan,
      load_takes_no_bit_from_a_clock_that_rose_before_or_is_falling)
