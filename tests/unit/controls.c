/* What the window and the terminal both say and do. */
#include "view/controls.h"
#include "command/history.h"
#include "support/rig.h"

static void assert_text(struct short_text found, const char *expected)
{
    ck_assert_str_eq(found.text, expected);
}

START_TEST(the_status_line_has_the_time_and_the_pace)
{
    static const struct {
        struct pace pace;
        const char *line;
    } cases[] = {
        {{PACE_TIMED, 1}, "1.23 s   1x"},
        {{PACE_TIMED, 2.5}, "1.23 s   2.5x"},
        {{PACE_TIMED, 0.002}, "1.234567 s   slow motion 1/500"},
        {{PACE_TIMED, 1, .paused = true}, "1.23 s   paused"},
        {{PACE_STEP}, "1.23 s   time moves on command"},
        {{PACE_STEP, .paused = true}, "1.23 s   paused"},
        {{PACE_FLAT_OUT}, "1.23 s   flat out"},
        {{PACE_FLAT_OUT, .achieved = 12.34}, "1.23 s   flat out, 12.3x"},
        {{PACE_TIMED, 5, .achieved = 0.123, .lagging = true},
         "1.23 s   0.12x: this computer cannot keep up with 5x"},
    };
    char line[160];
    rig_open(BOARD());
    advance(1234567 * MICROSECOND);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        session->pace = cases[i].pace;
        status_line(session, line, sizeof line);
        ck_assert_str_eq(line, cases[i].line);
    }
    session->machine->halts = 1;
    assert_text(pace_text(session), "stopped in the debugger");
    rig_close();
}
END_TEST

START_TEST(the_refresh_rate_is_that_of_the_shown_display)
{
    char line[160];
    rig_write("scan.lua",
              "part {} local leds = pixels {} timer(function() leds.refresh() end).every('16ms')");
    rig_open(BOARD() "display('a', { width = 1 }) display('b', { width = 1 }) part('scan', { kind = "
                     "'scan.lua', display = 'b' })");
    advance(40 * MILLISECOND);
    ck_assert_double_eq(shown_refresh_hz(session), 0);
    session->shown_display = 1;
    status_line(session, line, sizeof line);
    ck_assert_str_eq(line, "0.04 s   time moves on command   62.5 Hz");
    ck_assert_str_eq(eye_attach(session)->display->name, "b");
    rig_close();
}
END_TEST

START_TEST(frequencies_have_a_unit_and_counts_a_plural)
{
    static const struct {
        ps_t period;
        const char *text;
    } cases[] = {{3 * SECOND, "0.3333 Hz"},      {1001 * MICROSECOND, "999 Hz"}, {MILLISECOND, "1 kHz"},
                 {1001 * NANOSECOND, "999 kHz"}, {MICROSECOND, "1 MHz"},         {62500, "16 MHz"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_text(frequency_text(cases[i].period), cases[i].text);
    assert_text(count_text(0, "fault"), "0 faults");
    assert_text(count_text(1, "fault"), "1 fault");
    assert_text(count_text(2, "fault"), "2 faults");
}
END_TEST

START_TEST(speeds_step_along_1_2_5_and_stop_at_the_ends)
{
    static const double steps[] = {2, 2.5, 2};
    rig_open(BOARD());
    user_step_speed(session, true);
    ck_assert(session->pace.mode == PACE_TIMED && session->pace.speed == 2 && !session->pace.paused);
    user_set_speed(session, 1e-5);
    user_pause(session, true);
    user_step_speed(session, false);
    ck_assert_double_eq(session->pace.speed, 1e-5);
    for (unsigned i = 0; i < 18; i++) {
        double before = session->pace.speed;
        user_step_speed(session, true);
        ck_assert_double_eq_tol(session->pace.speed / before, steps[i % 3], 1e-9);
        user_step_speed(session, false);
        ck_assert_double_eq(session->pace.speed, before);
        user_step_speed(session, true);
    }
    user_step_speed(session, true);
    ck_assert(session->pace.speed == 10 && session->pace.paused);
    for (int faster = 0; faster < 2; faster++) {
        user_set_speed(session, 0.3);
        ck_assert(!session->pace.paused && session->pace.achieved == 0.3);
        user_step_speed(session, faster);
        ck_assert_double_eq(session->pace.speed, faster ? 0.5 : 0.2);
    }
    rig_close();
}
END_TEST

START_TEST(the_time_of_a_pause_is_not_made_up)
{
    rig_open(BOARD());
    advance(MILLISECOND);
    double resumed = wall_seconds();
    user_pause(session, false);
    ck_assert(session->pace.anchor_wall >= resumed && session->pace.anchor_time == MILLISECOND);
    rig_close();
}
END_TEST

START_TEST(an_input_that_does_not_change_is_no_action_except_in_the_past)
{
    rig_open(BOARD() PICTURE("width = 1", "", "1"));
    const struct input *input = &session->machine->inputs.items[0];
    user_set_input(session, input, 1);
    ck_assert_uint_eq(session->control.actions, 0);
    user_set_input(session, input, 0);
    ck_assert(session->control.actions == 1 && input_value(input) == 0);
    advance(2 * MILLISECOND);
    history_seek(session->control.history, MILLISECOND);
    user_set_input(session, input, 0);
    ck_assert_uint_eq(history_present(session->control.history), MILLISECOND);
    ck_assert(!user_command(session, "input.set", json_object()));
    ck_assert(user_command(session, "time.now", json_object()));
    rig_close();
}
END_TEST

SUITE(controls, the_status_line_has_the_time_and_the_pace, the_refresh_rate_is_that_of_the_shown_display,
      frequencies_have_a_unit_and_counts_a_plural, speeds_step_along_1_2_5_and_stop_at_the_ends,
      the_time_of_a_pause_is_not_made_up, an_input_that_does_not_change_is_no_action_except_in_the_past)
