#include "parts/dm163.h"
#include "support/bench.h"

#define STEP (125 * NANOSECOND)

struct values {
    uint8_t banks[DM163_BANKS][DM163_OUTPUTS];
};

static const struct values dark;
static struct dm163 chips[2];
static struct dm163_nets nets[2];
static struct pin *data, *dck, *selbk, *lat, *rst, *en;

static void add_chip(unsigned index, struct net *input)
{
    nets[index] = (struct dm163_nets){input,    dck->net, selbk->net, net_create(sim, "SOUT"),
                                      lat->net, rst->net, en->net};
    for (unsigned i = 0; i < DM163_OUTPUTS; i++)
        nets[index].out[i] = net_create(sim, "IOUT");
    dm163_init(&chips[index], "driver", &nets[index]);
}

static void wire(void)
{
    data = new_line("SIN", DRIVE_LOW);
    dck = new_line("DCK", DRIVE_LOW);
    selbk = new_line("SELBK", DRIVE_LOW);
    lat = new_line("LAT_B", DRIVE_LOW);
    rst = new_line("RST_B", DRIVE_HIGH);
    en = new_line("EN_B", DRIVE_LOW);
    add_chip(0, data->net);
}

static void pulse(struct pin *line)
{
    hold(line, true, STEP);
    hold(line, false, STEP);
}

static struct values random_values(void)
{
    struct values values;
    for (unsigned i = 0; i < DM163_OUTPUTS; i++) {
        values.banks[0][i] = (uint8_t)random_below(64);
        values.banks[1][i] = (uint8_t)random_below(256);
    }
    return values;
}

/* Returns what SOUT showed before each clock, in the same bank. */
static struct values send_bank(const struct values *values, unsigned bank)
{
    struct values heard = dark;
    hold(selbk, bank, STEP);
    for (unsigned i = DM163_OUTPUTS; i--;) {
        for (unsigned bit = bank ? 8 : 6; bit--;) {
            hold(data, values->banks[bank][i] >> bit & 1, STEP);
            heard.banks[bank][i] |= (uint8_t)(nets[0].sout->level << bit);
            pulse(dck);
        }
    }
    return heard;
}

static void show(const struct values *values)
{
    send_bank(values, 0);
    send_bank(values, 1);
    pulse(lat);
}

static void expect_outputs(unsigned chip, const struct values *values)
{
    for (unsigned i = 0; i < DM163_OUTPUTS; i++) {
        const struct net *out = nets[chip].out[i];
        double duty = values->banks[0][i] / 64.0 * values->banks[1][i] / 256.0;
        ck_assert_int_eq(out->state, duty > 0 ? NET_LOW : NET_FLOATING);
        ck_assert_double_eq((double)out->share / NET_FULL_SHARE, duty > 0 ? duty : 1);
    }
}

START_TEST(an_output_passes_the_product_of_its_banks_once_lat_falls)
{
    struct values shown = dark;
    wire();
    for (unsigned round = 0; round < 40; round++) {
        struct values next = random_values();
        hold(lat, round & 1, STEP);
        send_bank(&next, round >> 1 & 1); /* in either order, so either is selected at the latch */
        send_bank(&next, ~round >> 1 & 1);
        hold(lat, true, STEP);
        expect_outputs(0, &shown);
        hold(lat, false, STEP);
        expect_outputs(0, &next);
        shown = next;
    }
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(the_extremes_are_one_step_and_98_percent)
{
    wire();
    show(&(struct values){{{1, 63, 0, 63}, {1, 255, 255, 0}}});
    ck_assert_uint_eq(nets[0].out[0]->share, NET_FULL_SHARE / 16384);
    ck_assert_double_eq_tol((double)nets[0].out[1]->share / NET_FULL_SHARE, 0.9805, 0.0001);
    ck_assert_int_eq(nets[0].out[2]->state, NET_FLOATING);
    ck_assert_int_eq(nets[0].out[3]->state, NET_FLOATING);
}

START_TEST(each_bank_stays_while_the_other_shifts_and_leaves_by_sout)
{
    struct values held = random_values();
    wire();
    show(&held);
    for (unsigned round = 0; round < 20; round++) {
        unsigned bank = random_below(DM163_BANKS);
        struct values next = random_values(), heard = send_bank(&next, bank);
        ck_assert_mem_eq(heard.banks[bank], held.banks[bank], DM163_OUTPUTS);
        for (unsigned i = 0; i < DM163_OUTPUTS; i++)
            held.banks[bank][i] = next.banks[bank][i];
        pulse(lat);
        expect_outputs(0, &held);
    }
}

START_TEST(reset_and_enable_blank_the_outputs_and_keep_the_data)
{
    struct values values = random_values();
    wire();
    for (unsigned by_reset = 0; by_reset < 2; by_reset++) {
        struct pin *line = by_reset ? rst : en;
        show(&values);
        hold(line, !by_reset, STEP);
        expect_outputs(0, &dark);
        hold(line, by_reset, STEP);
        expect_outputs(0, &values);
        hold(line, !by_reset, STEP);
        values = random_values();
        show(&values);
        expect_outputs(0, &dark);
        hold(line, by_reset, STEP);
        expect_outputs(0, &values);
    }
}

START_TEST(two_chips_chain_in_both_banks)
{
    struct values near = random_values(), far = random_values();
    wire();
    add_chip(1, nets[0].sout);
    for (unsigned bank = 0; bank < DM163_BANKS; bank++) {
        send_bank(&far, bank);
        send_bank(&near, bank);
    }
    pulse(lat);
    expect_outputs(0, &near);
    expect_outputs(1, &far);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(part_of_a_bank_is_reported_unless_a_reset_follows_it)
{
    wire();
    pass_time(STEP);
    pulse(dck);
    show(&dark);
    ck_assert_uint_eq(diagnostic_count("driver-sequence"), 1);
    pulse(dck);
    hold(rst, false, STEP);
    hold(rst, true, STEP);
    show(&dark);
    ck_assert_uint_eq(diagnostic_count(NULL), 1);
}

START_TEST(a_change_in_the_instant_of_the_clock_comes_too_late)
{
    wire();
    show(&(struct values){{{32}, {2}}});
    hold(selbk, false, 0);
    hold(data, true, 0);
    pulse(dck);
    ck_assert_uint_eq(diagnostic_count("driver-setup"), 2);
    pulse(lat);
    expect_outputs(0, &(struct values){{{32}, {4}}}); /* bank 1 took a 0 */
}

START_TEST(each_limit_of_the_datasheet_warns_just_beyond_it)
{
    wire();
    for (ps_t excess = 0; excess <= 1; excess++) {
        const struct {
            struct pin *line;
            ps_t setup;
        } inputs[] = {{data, 2 * NANOSECOND}, {selbk, 5 * NANOSECOND}};
        pass_time(STEP);
        for (size_t i = 0; i < COUNT_OF(inputs); i++) {
            hold(inputs[i].line, !inputs[i].line->net->level, inputs[i].setup - excess);
            pulse(dck);
        }
        hold(lat, true, STEP);
        hold(dck, true, 3 * NANOSECOND - excess);
        hold(lat, false, 22 * NANOSECOND);
        hold(dck, false, 25 * NANOSECOND);
        pulse(dck);
        ck_assert_uint_eq(diagnostic_count("driver-setup"), 4 * excess);
    }
}

START_TEST(an_open_reset_pin_is_pulled_up)
{
    struct values values = random_values();
    wire();
    hold(rst, false, STEP);
    pin_drive(rst, DRIVE_NONE);
    show(&values);
    expect_outputs(0, &values);
}

START_TEST(a_latch_starts_the_count_again_and_in_reset_is_not_reported)
{
    wire();
    pass_time(STEP);
    ck_assert_int_eq(nets[0].sout->state, NET_LOW);
    hold(rst, false, STEP);
    pulse(dck);
    pulse(lat);
    pulse(dck);
    hold(rst, true, STEP);
    pulse(dck);
    pulse(lat);
    show(&dark);
    ck_assert_uint_eq(diagnostic_count(NULL), 1);
    ck_assert_str_eq(sim->diagnostics.list.items[0].message,
                     "driver: bank 0 was latched after 2 bits; it takes 144 for each chip");
}

SUITE(dm163, each_limit_of_the_datasheet_warns_just_beyond_it, an_open_reset_pin_is_pulled_up,
      an_output_passes_the_product_of_its_banks_once_lat_falls, the_extremes_are_one_step_and_98_percent,
      each_bank_stays_while_the_other_shifts_and_leaves_by_sout,
      reset_and_enable_blank_the_outputs_and_keep_the_data, two_chips_chain_in_both_banks,
      part_of_a_bank_is_reported_unless_a_reset_follows_it,
      a_change_in_the_instant_of_the_clock_comes_too_late,
      a_latch_starts_the_count_again_and_in_reset_is_not_reported)
