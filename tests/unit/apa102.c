#include "parts/apa102.h"
#include "support/bench.h"
#include "support/light.h"

static struct pin *di, *ci;
static struct apa102 chain;

static void wire(struct strip strip)
{
    di = new_line("DI", DRIVE_LOW);
    ci = new_line("CI", DRIVE_LOW);
    apa102_init(&chain, "strip", &strip, di->net, ci->net);
}

static void shift(uint32_t bits, unsigned count)
{
    while (count--) {
        hold(di, count < 32 && bits >> count & 1, 60 * NANOSECOND);
        hold(ci, true, 60 * NANOSECOND);
        pin_drive(ci, DRIVE_LOW);
    }
}

static unsigned lit_count(void)
{
    const double *duties = duties_of(&chain.lamps.light);
    unsigned count = 0;
    for (size_t i = 0; i < chain.count; i++)
        count += duties[3 * i] > 0;
    return count;
}

START_TEST(each_led_shows_its_colours_times_its_brightness)
{
    enum { COUNT = 300 };
    uint32_t frames[COUNT];
    wire((struct strip){COUNT, 1, .order = "BGR"});
    for (unsigned round = 0; round < 4; round++) {
        shift(0, 32 + random_below(9));
        for (unsigned i = 0; i < COUNT; i++) {
            shift(frames[i] = 0xE0000000 | random_below(1 << 29), 32);
            shift(0, random_below(3));
        }
        /* Every other picture is pushed to the end by the next one. */
        if (round % 2 == 0)
            continue;
        shift(0, COUNT / 2);
        const double *duties = duties_of(&chain.lamps.light);
        for (unsigned i = 0; i < 3 * COUNT; i++)
            ck_assert_double_eq_tol(
                duties[i], (frames[i / 3] >> 8 * (i % 3) & 0xFF) / 255. * (frames[i / 3] >> 24 & 31) / 31,
                1e-9);
    }
    ck_assert_uint_eq(chain.lamps.light.refreshes, 4);
    ck_assert_uint_eq(diagnostic_count(NULL), 0);
}

START_TEST(each_led_lags_half_a_clock_behind_the_one_before)
{
    wire((struct strip){40, 1, .order = "BGR"});
    shift(0, 32);
    for (unsigned i = 0; i < 40; i++)
        shift(0xFF0000FF, 32);
    /* LED 39 needs 39 edges after its last rise, and has had one. */
    shift(0, 18);
    hold(ci, true, MICROSECOND);
    ck_assert_uint_eq(lit_count(), 39);
    hold(ci, false, MICROSECOND);
    ck_assert_uint_eq(lit_count(), 40);
}

START_TEST(a_start_needs_all_its_zeros)
{
    wire((struct strip){2, 1, .order = "BGR"});
    shift(0, 31);
    shift(0xFF0000FF, 32);
    ck_assert_uint_eq(lit_count(), 0);
    ck_assert_uint_gt(diagnostic_count("driver-sequence"), 0);
    shift(0, 32);
    shift(0xFF0000FF, 32);
    ck_assert_uint_eq(lit_count(), 1);
    shift(0, 31);
    shift(0xFF0000FF, 32);
    ck_assert_uint_eq(lit_count(), 2);
}

START_TEST(the_order_and_the_fold_decide_where_a_byte_goes)
{
    wire((struct strip){2, 2, true, "GRB"});
    shift(0, 32);
    for (unsigned i = 0; i < 4; i++)
        shift(i == 2 ? 0xFFFF0000 : 0xFF000000, 32);
    const double *duties = duties_of(&chain.lamps.light);
    for (unsigned i = 0; i < 12; i++)
        ck_assert_double_eq(duties[i], i == 3 * 3 + 1);
}

START_TEST(bits_past_the_last_led_are_dropped_and_late_data_is_reported)
{
    wire((struct strip){1, 1, .order = "BGR"});
    shift(0, 32);
    shift(0xFF000000, 32);
    shift(0xFFFFFFFF, 32);
    ck_assert(lit_count() == 0 && chain.lamps.light.refreshes == 1 && !diagnostic_count(NULL));
    hold(di, false, 0);
    hold(ci, true, MICROSECOND);
    ck_assert_str_eq(sim->diagnostics.list.items[0].message,
                     "strip: DI changes in the same instant as its clock rises; the old level is taken");
}

SUITE(apa102, each_led_shows_its_colours_times_its_brightness,
      each_led_lags_half_a_clock_behind_the_one_before, a_start_needs_all_its_zeros,
      the_order_and_the_fold_decide_where_a_byte_goes,
      bits_past_the_last_led_are_dropped_and_late_data_is_reported)
