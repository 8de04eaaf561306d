#include "parts/keypad.h"
#include "support/bench.h"

#include <math.h>

static struct keypad *add_keypad(struct keypad_config config)
{
    struct keypad *keypad = sim_allocate(sim, 1, sizeof *keypad);
    keypad_init(keypad, "keypad", net_create(sim, "OUT"), &config);
    return keypad;
}

static double volts(const struct keypad *keypad)
{
    return net_volts(keypad->out.net, keypad->config.supply);
}

START_TEST(each_key_gives_a_voltage_that_the_boards_formula_reads_as_that_key)
{
    static const double supplies[] = {5, 3.3};
    for (unsigned i = 0; i < COUNT_OF(supplies); i++) {
        struct keypad *keypad = add_keypad((struct keypad_config){supplies[i]});
        ck_assert_double_eq(volts(keypad), 0);
        for (unsigned key = 1; key <= KEYPAD_KEYS; key++) {
            keypad_press(keypad, key);
            double raw = fmin(floor(256 * volts(keypad) / supplies[i]), 255);
            ck_assert_double_gt(raw, 46);
            ck_assert_double_eq(round(fmax(raw - 56, 0) / 13) + 1, key);
        }
        keypad_press(keypad, 0);
        ck_assert_double_eq(volts(keypad), 0);
        ck_assert(!event_queued(&keypad->noise) && !event_queued(&keypad->bounce.spell));
    }
}

START_TEST(noise_fills_its_range_stays_inside_the_supply_and_follows_the_seed)
{
    struct keypad *first = add_keypad((struct keypad_config){5, 0.1, .seed = 7});
    struct keypad *twin = add_keypad(first->config), *idle = add_keypad(first->config);
    struct keypad *other = add_keypad((struct keypad_config){5, 0.1, .seed = 8});
    double lowest = 5, highest = 0;
    keypad_set_volts(first, 2);
    keypad_set_volts(twin, 2);
    keypad_set_volts(other, 2);
    for (unsigned i = 0; i < 1000; i++) {
        pass_time(10 * MICROSECOND);
        ck_assert_double_eq(volts(first), volts(twin));
        ck_assert_double_ne(volts(first), volts(other));
        ck_assert_double_ge(volts(idle), 0);
        lowest = fmin(lowest, volts(first));
        highest = fmax(highest, volts(first));
    }
    ck_assert(lowest >= 1.9 && lowest < 1.91 && highest > 2.09 && highest <= 2.1);
}

START_TEST(a_contact_bounces_between_old_and_new_and_settles_in_time)
{
    struct keypad *keypad = add_keypad((struct keypad_config){5, .bounce = MILLISECOND});
    for (unsigned round = 0; round < 20; round++) {
        double wanted = round % 2 ? 0 : 2.14, last = wanted;
        unsigned changes = 0;
        keypad_press(keypad, round % 2 ? 0 : 5);
        for (unsigned i = 0; i < 100; i++) {
            pass_time(10 * MICROSECOND);
            ck_assert(volts(keypad) == 0 || volts(keypad) == 2.14);
            changes += volts(keypad) != last;
            last = volts(keypad);
        }
        ck_assert_uint_ge(changes, 4);
        ck_assert(last == wanted && !event_queued(&keypad->bounce.spell));
    }
    keypad_press(keypad, 5);
    keypad_set_volts(keypad, 1);
    ck_assert(volts(keypad) == 1 && !event_queued(&keypad->bounce.spell));
}

START_TEST(the_keys_have_their_measured_voltages_and_noise_changes_every_10_us)
{
    static const double measured[] = {1.08, 1.35, 1.61, 1.86, 2.14, 2.41, 2.69, 2.94,
                                      3.18, 3.45, 3.73, 3.98, 4.22, 4.49, 4.75, 5};
    struct keypad *keypad = add_keypad((struct keypad_config){5, .bounce = MILLISECOND});
    for (unsigned key = 1; key <= KEYPAD_KEYS; key++) {
        keypad_press(keypad, key);
        pass_time(MILLISECOND);
        keypad_press(keypad, key);
        ck_assert(volts(keypad) == measured[key - 1] && !event_queued(&keypad->bounce.spell));
    }
    struct keypad *noisy = add_keypad((struct keypad_config){5, 0.1}), *full = add_keypad(noisy->config);
    keypad_set_volts(noisy, 2);
    keypad_set_volts(full, 5);
    for (unsigned i = 0; i < 10; i++) {
        double before = volts(noisy);
        pass_time(10 * MICROSECOND - 1);
        ck_assert_double_eq(volts(noisy), before);
        pass_time(1);
        ck_assert(volts(noisy) != before && volts(full) <= 5);
    }
}

SUITE(keypad, each_key_gives_a_voltage_that_the_boards_formula_reads_as_that_key,
      noise_fills_its_range_stays_inside_the_supply_and_follows_the_seed,
      a_contact_bounces_between_old_and_new_and_settles_in_time,
      the_keys_have_their_measured_voltages_and_noise_changes_every_10_us)
