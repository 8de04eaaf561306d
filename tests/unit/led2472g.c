#include "parts/led2472g.h"
#include "support/bench.h"

#define STEP (125 * NANOSECOND)

static struct led2472g chip;
static struct led2472g_nets nets;
static struct pin *sdi, *clk, *le, *oe[LED2472G_COLOURS];

static void add_chip(struct led2472g *added, struct net *data)
{
    nets = (struct led2472g_nets){
        data, clk->net, le->net, net_create(sim, "SDO"), {oe[0]->net, oe[1]->net, oe[2]->net}};
    for (unsigned i = 0; i < LED2472G_OUTPUTS; i++)
        nets.out[i] = net_create(sim, "OUT");
    led2472g_init(added, "driver", &nets);
}

static void wire(void)
{
    sdi = new_line("SDI", DRIVE_LOW);
    clk = new_line("CLK", DRIVE_LOW);
    le = new_line("LE", DRIVE_LOW);
    for (unsigned i = 0; i < LED2472G_COLOURS; i++)
        oe[i] = new_line("OE", DRIVE_LOW);
    add_chip(&chip, sdi->net);
}

/* Sends bit 0 first, with LE high for the last `key` clocks. Returns what SDO showed before each clock. */
static uint64_t send(uint64_t word, unsigned bits, unsigned key)
{
    uint64_t heard = 0;
    for (unsigned i = 0; i < bits; i++) {
        hold(le, i + key >= bits, 0);
        hold(sdi, word >> i & 1, STEP);
        heard |= (uint64_t)nets.sdo->level << i;
        hold(clk, true, STEP);
        hold(clk, false, STEP);
    }
    hold(le, false, STEP);
    return heard;
}

static uint32_t sinking(void)
{
    uint32_t outputs = 0;
    for (unsigned i = 0; i < LED2472G_OUTPUTS; i++) {
        ck_assert_int_ne(nets.out[i]->state, NET_HIGH);
        outputs |= (uint32_t)(nets.out[i]->state == NET_LOW) << i;
    }
    return outputs;
}

START_TEST(the_nth_bit_sent_reaches_output_n_only_when_latched)
{
    wire();
    for (uint32_t round = 0, latched = 0; round < 50; round++) {
        uint32_t word = random_below(1 << 24);
        send(word, 24, 0);
        ck_assert_uint_eq(sinking(), latched);
        ck_assert_uint_eq(send(word, 24, 1 + round % 2), word);
        ck_assert_uint_eq(sinking(), word);
        latched = word;
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(each_enable_blanks_its_colour_and_the_latch_is_kept)
{
    wire();
    send(0xFFFFFF, 24, 2);
    for (unsigned colour = 0; colour < LED2472G_COLOURS; colour++) {
        hold(oe[colour], true, STEP);
        ck_assert_uint_eq(sinking(), 0xFFFFFFU ^ 0xFFU << 8 * colour);
        hold(oe[colour], false, STEP);
    }
    ck_assert_uint_eq(sinking(), 0xFFFFFF);
}

START_TEST(configuration_and_gain_read_back_and_leave_the_outputs_alone)
{
    wire();
    for (unsigned odd = 0; odd < 2; odd++) {
        send(0x123456 + odd, 24, 4 - odd);
        send(0xABCDEF - odd, 24, 8 - odd);
        send(0, 6, 6 - odd);
        ck_assert_uint_eq(send(0, 24, 0), 0x123456 + odd);
        send(0, 24, 10 - odd);
        ck_assert_uint_eq(send(0, 24, 0), 0xABCDEF - odd);
    }
    ck_assert_uint_eq(sinking(), 0);
    ck_assert_uint_eq(diagnostic_count("unmodelled"), 4);
}

START_TEST(detection_finds_the_faults_that_its_key_names)
{
    static const uint32_t found[] = {0x000010, 0x800000, 0x800010};
    wire();
    chip.open_leds = 0x000010;
    chip.shorted_leds = 0x800000;
    for (unsigned key = 11; key <= 13; key++) {
        send(0xFFFFFF, 24, 2);
        send(0, key, key);
        send(0, 1, 0);
        ck_assert_uint_eq(send(0, 24, 0), 0xFFFFFF ^ found[key - 11]);
    }
    send(0, 14, 14);
    ck_assert_uint_eq(send(0, 24, 0), 0xFFFFFF);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(misuse_is_reported)
{
    wire();
    send(0, 23, 2);
    ck_assert_uint_eq(diagnostic_count("driver-sequence"), 1);
    send(0, 24, 15);
    ck_assert_uint_eq(diagnostic_count("driver-sequence"), 2);
    hold(oe[1], true, 0);
    send(0, 11, 11);
    send(0, 1, 0);
    ck_assert_uint_eq(diagnostic_count("driver-sequence"), 3);
    hold(sdi, true, 0);
    hold(clk, true, STEP);
    ck_assert_uint_eq(diagnostic_count("driver-setup"), 1);
}

START_TEST(two_chips_chain)
{
    static struct led2472g second;
    wire();
    add_chip(&second, nets.sdo);
    send(UINT64_C(0x111111C0FFEE), 48, 2);
    ck_assert_uint_eq(sinking(), 0xC0FFEE);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(detection_needs_a_whole_microsecond_of_oe_and_sees_only_lit_leds)
{
    wire();
    chip.open_leds = 0x000003;
    send(0x000006, 24, 2);
    for (ps_t short_by = 0; short_by < 2; short_by++) {
        hold(oe[2], true, 0);
        send(0, 11, 11);
        hold(oe[2], false, MICROSECOND - STEP - short_by);
        send(0, 1, 0);
        ck_assert_uint_eq(send(0x000006, 24, 2), 0xFFFFFF ^ 0x000002);
        ck_assert_uint_eq(diagnostic_count(NULL), short_by);
    }
    pin_drive(oe[0], DRIVE_NONE);
    ck_assert_uint_eq(sinking(), 0);
}

START_TEST(le_that_moves_with_the_clock_is_too_late_and_alone_it_does_nothing)
{
    wire();
    ck_assert_int_eq(nets.sdo->state, NET_LOW);
    send(0, 24, 4); /* a configuration of 0 is what it has anyway */
    send(0xFFFFFF, 22, 0);
    hold(le, true, 0);
    hold(clk, true, STEP);
    hold(clk, false, STEP);
    hold(le, false, STEP);
    ck_assert_uint_eq(sinking(), 0);
    send(1, 1, 1);
    ck_assert_uint_eq(sinking(), 0xFFFFFF);
    ck_assert_uint_eq(diagnostic_count(NULL), 1);
    ck_assert_str_eq(sim->diagnostics.list.items[0].message,
                     "driver: LE changes in the same instant as CLK rises; the old level is taken");
}

SUITE(led2472g, the_nth_bit_sent_reaches_output_n_only_when_latched,
      each_enable_blanks_its_colour_and_the_latch_is_kept,
      configuration_and_gain_read_back_and_leave_the_outputs_alone,
      detection_finds_the_faults_that_its_key_names, misuse_is_reported, two_chips_chain,
      detection_needs_a_whole_microsecond_of_oe_and_sees_only_lit_leds,
      le_that_moves_with_the_clock_is_too_late_and_alone_it_does_nothing)
