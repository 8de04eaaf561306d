#include "support/desk.h"

#define START (7 * SECOND)

static struct pace pace;

static void begin(enum pace_mode mode, double speed, bool paused)
{
    pace = (struct pace){mode, speed, paused, .lagging = true};
    pace_restart(&pace, START);
    ck_assert(!pace.lagging);
}

static double allowed_seconds(ps_t done)
{
    return to_seconds(pace_target(&pace, START + done, false) - START);
}

START_TEST(virtual_time_follows_the_wall_clock_and_a_long_delay_is_written_off)
{
    desk_open();
    begin(PACE_TIMED, 4, false);
    ck_assert_double_eq(allowed_seconds(0), 0);
    desk_wait(0.125);
    ck_assert_double_eq_tol(allowed_seconds(SECOND / 10), 0.5, 1e-6);
    ck_assert_double_eq(allowed_seconds(2 * SECOND), 2); /* it is ahead, and waits */
    desk_wait(10);
    ck_assert_double_eq_tol(allowed_seconds(2 * SECOND), 2 + 4 * 0.25, 1e-6);
    desk_wait(0.125);
    ck_assert_double_eq_tol(allowed_seconds(3 * SECOND), 3.5, 1e-6);
}

START_TEST(a_pause_stops_every_mode_and_step_mode_needs_a_command)
{
    desk_open();
    for (int commanded = 0; commanded <= 1; commanded++) {
        for (enum pace_mode mode = PACE_TIMED; mode <= PACE_STEP; mode++) {
            begin(mode, 1, true);
            ck_assert_double_eq(pace.achieved, 0);
            desk_wait(1);
            ck_assert_uint_eq(pace_target(&pace, START, commanded), START);
            ck_assert(!pace.lagging);
        }
        begin(PACE_FLAT_OUT, 1, false);
        ck_assert_double_eq(pace.achieved, 0);
        desk_wait(1);
        ck_assert_uint_eq(pace_target(&pace, START, commanded), END_OF_TIME);
        ck_assert(!pace.lagging);
        begin(PACE_STEP, 1, false);
        ck_assert_uint_eq(pace_target(&pace, START, commanded), commanded ? END_OF_TIME : START);
    }
}

START_TEST(the_speed_is_measured_each_half_second_and_lags_below_nine_tenths)
{
    desk_open();
    begin(PACE_TIMED, 2, false);
    desk_wait(0.499);
    allowed_seconds(0);
    ck_assert_double_eq(pace.achieved, 2);
    desk_wait(0.001);
    allowed_seconds(895 * MILLISECOND);
    ck_assert_double_eq_tol(pace.achieved, 1.79, 1e-6);
    ck_assert(pace.lagging);
    desk_wait(2);
    allowed_seconds((895 + 3620) * MILLISECOND);
    ck_assert_double_eq_tol(pace.achieved, 1.81, 1e-6);
    ck_assert(!pace.lagging);
}

START_TEST(only_a_timed_run_below_real_time_is_slow_motion)
{
    ck_assert_double_eq(pace_slowdown(&(struct pace){PACE_TIMED, 0.25}), 0.25);
    ck_assert_double_eq(pace_slowdown(&(struct pace){PACE_TIMED, 2}), 1);
    ck_assert_double_eq(pace_slowdown(&(struct pace){PACE_FLAT_OUT, 0.25}), 1);
}

SUITE(pace, virtual_time_follows_the_wall_clock_and_a_long_delay_is_written_off,
      a_pause_stops_every_mode_and_step_mode_needs_a_command,
      the_speed_is_measured_each_half_second_and_lags_below_nine_tenths,
      only_a_timed_run_below_real_time_is_slow_motion)
