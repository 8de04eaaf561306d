#include "parts/led.h"
#include "support/bench.h"
#include "support/light.h"

static struct led led;

START_TEST(it_lights_only_from_a_high_anode_to_a_low_cathode)
{
    static const enum drive drives[] = {DRIVE_NONE, DRIVE_LOW, DRIVE_HIGH};
    struct pin *anode = new_line("A", DRIVE_NONE), *cathode = new_line("K", DRIVE_NONE);
    led_init(&led, sim, 1, &(struct led_ends){anode->net, cathode->net});
    for (unsigned i = 0; i < 200; i++) {
        pin_drive(anode, drives[random_below(3)]);
        pin_drive(cathode, drives[random_below(3)]);
        ck_assert_double_eq(duties_of(&led.lamps.light)[0],
                            anode->drive == DRIVE_HIGH && cathode->drive == DRIVE_LOW);
    }
}

START_TEST(pwm_gives_its_duty_and_its_rate)
{
    struct pin *anode = new_line("A", DRIVE_LOW);
    light_t total;
    led_init(&led, sim, 1, &(struct led_ends){anode->net, NULL});
    for (unsigned i = 0; i < 10; i++) {
        hold(anode, true, 3 * MICROSECOND);
        hold(anode, false, 5 * MICROSECOND);
    }
    led.lamps.light.read(&led.lamps, &total);
    ck_assert(total == (light_t)30 * MICROSECOND * NET_FULL_SHARE);
    ck_assert_uint_eq(led.lamps.light.refresh_period, 8 * MICROSECOND);
}

START_TEST(each_colour_has_its_own_cathode_and_its_drivers_share)
{
    struct pin *red = new_line("R", DRIVE_LOW), *green = new_line("G", DRIVE_HIGH),
               *blue = new_line("B", DRIVE_LOW);
    led_init(&led, sim, 3, (struct led_ends[]){{NULL, red->net}, {NULL, green->net}, {NULL, blue->net}});
    net_set_share(blue->net, NET_FULL_SHARE / 4);
    const double *duties = duties_of(&led.lamps.light);
    ck_assert(duties[0] == 1 && duties[1] == 0 && duties[2] == 0.25);
}

START_TEST(a_new_share_dims_a_lit_led_and_is_no_new_picture)
{
    struct pin *anode = new_line("A", DRIVE_HIGH), *cathode = new_line("K", DRIVE_LOW);
    led_init(&led, sim, 1, &(struct led_ends){anode->net, cathode->net});
    ck_assert_double_eq(duties_of(&led.lamps.light)[0], 1);
    net_set_share(cathode->net, NET_FULL_SHARE / 4);
    net_set_share(anode->net, NET_FULL_SHARE / 2);
    ck_assert_double_eq(duties_of(&led.lamps.light)[0], 0.125);
    pin_drive(anode, DRIVE_LOW);
    pin_drive(cathode, DRIVE_HIGH);
    ck_assert_uint_eq(led.lamps.light.refreshes, 1);
}

SUITE(led, it_lights_only_from_a_high_anode_to_a_low_cathode, pwm_gives_its_duty_and_its_rate,
      each_colour_has_its_own_cathode_and_its_drivers_share, a_new_share_dims_a_lit_led_and_is_no_new_picture)
