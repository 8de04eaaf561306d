/* The main loop: how it ends, how it cuts time into slices, and what it tells its attachments. */
#include "support/desk.h"

#include "command/history.h"

#include <unistd.h>

static struct session *session;
static struct short_text heard;

static ps_t now(void)
{
    return machine_now(session->machine);
}

static void open_with(const char *scene, bool is_interactive)
{
    session = desk_bare_session(scene);
    session_attach(session, (struct attachment){.interactive = is_interactive});
}

static void expect_end(ps_t time, enum status status, const char *printed)
{
    session_run(session);
    ck_assert_uint_eq(now(), time);
    ck_assert_int_eq(session_close(session), status);
    assert_printed(printed);
}

static void command(const char *method, const char *duration)
{
    json_t *parameters = json_pack("{ss}", "for", duration);
    struct call *call = call_start(&session->control, method, parameters);
    ck_assert_msg(!call->failure, "%s", call->error.text);
    json_decref(parameters);
}

START_TEST(a_run_ends_with_its_scene_unless_it_is_meant_to_go_on)
{
    desk_open();
    for (int reason = 0; reason < 3; reason++) {
        open_with("scene {} wait('1ms')", reason == 1);
        session->outlasts_scene = reason == 2;
        session->time_limit = 2 * MILLISECOND; /* it is the scene's */
        session->until = 3 * MILLISECOND;
        expect_end(reason ? 3 * MILLISECOND : MILLISECOND, STATUS_OK, "");
    }
    for (int outlasts = 0; outlasts <= 1; outlasts++) {
        open_with("scene {} wait('1ms') error('wrong')", true);
        session->outlasts_failure = outlasts;
        session->until = 3 * MILLISECOND;
        session_run(session);
        ck_assert_uint_eq(now(), outlasts ? 3 * MILLISECOND : MILLISECOND);
        ck_assert_int_eq(session_close(session), STATUS_BAD_INPUT);
        const char *said = strstr(desk_printed(), "s.lua:1: wrong");
        ck_assert(said && !strstr(said + 1, "s.lua"));
    }
}

START_TEST(limits_end_it_to_the_picosecond_and_say_where_the_scene_was)
{
    desk_open();
    open_with("scene { timeout = '1.25ms' }\nwait('1s')", true);
    expect_end(1250 * MICROSECOND, STATUS_TIMED_OUT, "s.lua:2: timed out after 1.25 ms of virtual time\n");
    open_with(NULL, false);
    session->time_limit = session->until = 12345;
    expect_end(12345, STATUS_OK, "");
    open_with(NULL, false);
    session->time_limit = 2 * NANOSECOND;
    expect_end(2 * NANOSECOND, STATUS_TIMED_OUT, "timed out after 2 ns of virtual time\n");

    open_with(NULL, false);
    session->wall_limit = wall_seconds() + 1;
    desk_wait(0.999);
    session_turn(session, false);
    desk_wait(0.002);
    expect_end(20 * MICROSECOND, STATUS_TIMED_OUT,
               "timed out by the wall clock, after 20 us of virtual time\n");

    open_with("scene {} wait('1s')", true);
    session->interrupted = &(sig_atomic_t){SIGINT};
    expect_end(0, STATUS_OK, "");
}

static void fault_at_once(const char *scene, bool is_interactive)
{
    open_with(scene, is_interactive);
    session->until = 3 * MILLISECOND;
    sim_fault(session->machine->sim, "bad-address", NULL, 0, "planted");
}

START_TEST(a_fault_ends_it_unless_someone_may_look_or_the_scene_expects_it)
{
    desk_open();
    fault_at_once(NULL, false);
    expect_end(0, STATUS_FAULT, "the run was stopped by the firmware\n");
    fault_at_once("scene {}\nwait('1ms')", false);
    expect_end(0, STATUS_FAULT, "s.lua:2: the run was stopped by the firmware\n");
    fault_at_once("scene {}", false);
    expect_end(0, STATUS_FAULT, "the run was stopped by the firmware\n");
    fault_at_once(NULL, true);
    expect_end(3 * MILLISECOND, STATUS_FAULT, "");
    fault_at_once("scene { allow_faults = true } wait('1ms')", false);
    expect_end(MILLISECOND, STATUS_OK, "");
    fault_at_once("scene {} assert(false)", true); /* the fault is the likelier cause */
    session_run(session);
    ck_assert_int_eq(session_close(session), STATUS_FAULT);
}

static bool hear_serve(void *name, const struct poll_set *ready)
{
    text_append(heard.text, sizeof heard.text, "%s@%g ", (char *)name, to_nanoseconds(now()));
    return false;
}

static ps_t at_five_ns(void *name)
{
    return now() < 5 * NANOSECOND ? 5 * NANOSECOND : END_OF_TIME;
}

static bool fail_to_close(void *name, struct error *error)
{
    snprintf(error->text, sizeof error->text, "%s is lost", (char *)name);
    return false;
}

START_TEST(attachments_are_served_in_order_and_closed_in_reverse)
{
    desk_open();
    open_with(NULL, false);
    session_attach(session, (struct attachment){"a", .serve = hear_serve, .close = fail_to_close});
    session_attach(session, (struct attachment){"b", .serve = hear_serve, .deadline = at_five_ns,
                                                .close = fail_to_close});
    session->until = 9 * NANOSECOND;
    expect_end(9 * NANOSECOND, STATUS_BAD_INPUT, "b is lost\na is lost\n");
    ck_assert_str_eq(heard.text, "a@0 b@0 a@5 b@5 a@9 b@9 ");

    open_with(NULL, false);
    session_end(session, STATUS_OK, "one");
    session->quiet = true;
    session_end(session, STATUS_FAILED, "two");
    session_end(session, STATUS_FAULT, NULL);
    expect_end(0, STATUS_FAILED, "one\n");
}

static int pipe_ends[2];
static bool has_more;

static void watch_pipe(void *context, struct poll_set *set)
{
    poll_set_add(set, pipe_ends[0], POLLIN);
    poll_set_add(set, pipe_ends[1], POLLOUT);
}

static bool hear_pipe(void *context, const struct poll_set *ready)
{
    heard = text_format("%s%s%s", poll_set_events(ready, pipe_ends[0]) == POLLIN ? "r" : "",
                        poll_set_events(ready, pipe_ends[1]) == POLLOUT ? "w" : "",
                        poll_set_events(ready, 999) ? "?" : "");
    return has_more;
}

static void attach_pipe(void)
{
    ck_assert_int_eq(pipe(pipe_ends), 0);
    session_attach(session, (struct attachment){.watch = watch_pipe, .serve = hear_pipe});
    session_attach(session, (struct attachment){0});
}

/* What the last turn's poll found. */
static const char *turn_after(double seconds, bool may_sleep)
{
    desk_wait(seconds);
    session_turn(session, may_sleep);
    return heard.text;
}

START_TEST(a_busy_loop_polls_each_millisecond_and_an_idle_one_each_turn)
{
    desk_open();
    open_with(NULL, false);
    attach_pipe();
    ck_assert_str_eq(turn_after(0, true), "");
    ck_assert_str_eq(turn_after(0.0009, true), "w");
    ck_assert_int_eq(write(pipe_ends[1], "x", 1), 1);
    ck_assert_str_eq(turn_after(0.0002, true), "");
    session->pace.mode = PACE_STEP;
    ck_assert_str_eq(turn_after(0, true), "rw");
    ck_assert_str_eq(turn_after(0, false), "");
    ck_assert_str_eq(turn_after(0, true), "");
    ck_assert_str_eq(turn_after(0, true), "rw");
    session_close(session);
}

START_TEST(it_is_idle_only_while_time_cannot_move_and_nothing_has_more_to_do)
{
    desk_open();
    open_with(NULL, false);
    attach_pipe();
    session->pace = (struct pace){PACE_STEP, 1};
    session_begin(session);
    ck_assert(!session_turn(session, false) && session_turn(session, false) && now() == 0);
    has_more = true;
    ck_assert(!session_turn(session, false));
    has_more = false;
    command("time.advance", "1us");
    session->pace.paused = true;
    ck_assert(session_turn(session, false) && now() == 0);
    session->pace.paused = false;
    ck_assert(!session_turn(session, false) && now() == MICROSECOND);

    /* A debugger's halt is not made up for afterwards. */
    session->pace.mode = PACE_TIMED;
    session->machine->halts = 1;
    session_turn(session, false);
    desk_wait(1);
    ck_assert(session_turn(session, false) && now() == MICROSECOND);
    session->machine->halts = 0;
    desk_wait(5e-6);
    ck_assert(!session_turn(session, false));
    ck_assert_double_eq_tol(to_nanoseconds(now()), 6000, 100);
    ck_assert(session_turn(session, false));
    session_close(session);
}

/* The clock is read once before a slice and once after it. */
static ps_t slice_after_one_that_took(double seconds)
{
    desk_seconds_per_look = seconds;
    session->slice = 640 * MICROSECOND;
    session->pace.sample_wall = wall_seconds() + 1000; /* so that it does not find itself lagging */
    session_turn(session, false);
    return session->slice / MICROSECOND;
}

static void expect_slices_of_at_most(double seconds)
{
    ck_assert_uint_eq(slice_after_one_that_took(1.02 * seconds), 320);
    ck_assert_uint_eq(slice_after_one_that_took(0.98 * seconds), 640);
    ck_assert_uint_eq(slice_after_one_that_took(0.26 * seconds), 640);
    ck_assert_uint_eq(slice_after_one_that_took(0.24 * seconds), 1280);
    session_close(session);
}

START_TEST(slices_are_short_in_real_time_when_someone_may_be_waiting)
{
    desk_open();
    open_with(NULL, false);
    for (unsigned turn = 0; turn < 13; turn++) {
        ps_t before = now();
        session_turn(session, false);
        ck_assert_uint_eq(now() - before, 20 * MICROSECOND << (turn < 10 ? turn : 10));
    }
    desk_seconds_per_look = 1;
    for (unsigned turn = 0; turn < 13; turn++)
        session_turn(session, false);
    ck_assert_uint_eq(session->slice, 20 * MICROSECOND);
    expect_slices_of_at_most(0.5);
    open_with(NULL, true);
    expect_slices_of_at_most(0.008);
    open_with(NULL, false);
    attach_pipe();
    expect_slices_of_at_most(0.008);
    open_with(NULL, false);
    session->pace = (struct pace){PACE_TIMED, 1};
    expect_slices_of_at_most(0.008);
    open_with(NULL, true);
    session->pace.lagging = true;
    expect_slices_of_at_most(0.1);

    open_with(NULL, false); /* one that was cut short says nothing of a whole one */
    session->until = MICROSECOND;
    ck_assert_uint_eq(slice_after_one_that_took(0), 640);
    session_close(session);
}

static void hear_rewind(void *context, ps_t left)
{
    heard = text_format("%g to %g", to_nanoseconds(left), to_nanoseconds(now()));
}

START_TEST(a_rewind_from_outside_stops_the_scene_and_the_pace_starts_again)
{
    desk_open();
    open_with("scene {}\nwait('1s')", true);
    history_open(&session->control, SECOND);
    session_attach(session, (struct attachment){.rewound = hear_rewind});
    session->pace = (struct pace){PACE_TIMED, 1};
    session_begin(session);
    desk_wait(0.125);
    while (!session_turn(session, false))
        continue;
    ck_assert_uint_eq(now(), 125 * MILLISECOND);
    command("time.rewind", "124ms");
    ck_assert_str_eq(heard.text, "1.25e+08 to 1e+06");
    assert_printed("s.lua:2: the scene is stopped: the board goes on from another time\n");
    session_turn(session, false);
    ck_assert_uint_eq(now(), MILLISECOND);
    ck_assert_int_eq(session_close(session), STATUS_OK);
}

static bool hear_close(void *context, struct error *error)
{
    heard = text_format("closed at %s", duration_format(now()).text);
    return true;
}

START_TEST(a_run_that_ends_in_the_past_is_judged_and_closed_in_the_present)
{
    desk_open();
    for (int is_judged = 0; is_judged <= 1; is_judged++) {
        open_with(NULL, true);
        history_open(&session->control, SECOND);
        session_attach(session, (struct attachment){.close = hear_close});
        session_turn(session, false);
        history_seek(session->control.history, MICROSECOND);
        session->ended = true;
        if (is_judged)
            session_run(session);
        ck_assert_uint_eq(now(), is_judged ? 20 * MICROSECOND : MICROSECOND);
        session_close(session);
        ck_assert_str_eq(heard.text, "closed at 20 us");
    }
}

START_TEST(trials_run_flat_out_and_seeking_one_leaves_the_speed_as_it_was)
{
    desk_open();
    desk_write("b.lua", "board {}");
    desk_write("s.lua", "scene {} wait('5ms') explore('9ms', '1ms', function() wait('1s') end)");
    session = desk_session("b.lua --scene s.lua --trial 2ms");
    session->pace = (struct pace){PACE_TIMED, 0.5};
    session_seek_trial(session);
    ck_assert(now() >= 7 * MILLISECOND && now() < 50 * MILLISECOND);
    ck_assert(session->pace.mode == PACE_TIMED && session->pace.speed == 0.5);
    session_close(session);

    open_with("scene {} explore('9ms', '1ms', function() wait('2ms') end)", false);
    session->pace = (struct pace){PACE_TIMED, 1, .paused = true};
    session_begin(session);
    for (unsigned turn = 0; turn < 5; turn++)
        session_turn(session, false);
    ck_assert(session_is_trying(session) && now() == 0);
    session->pace.paused = false;
    for (unsigned turn = 0; turn < 200 && !session->ended; turn++)
        session_turn(session, false);
    ck_assert(session->ended && !session_is_trying(session));
    ck_assert_int_eq(session_close(session), STATUS_OK);
}

static void open_with_kept_eeprom(void)
{
    desk_write("b.lua", "board {} mcu('m', { device = 'attiny88' }) part('p', { kind = 'eeprom-file', mcu = "
                        "'m', file = 'kept' })");
    session = desk_session("b.lua");
}

START_TEST(the_parts_files_are_written_each_second_and_at_an_orderly_end)
{
    desk_open();
    open_with_kept_eeprom();
    turn_after(0, false);
    assert_has(desk_read("kept"), "0000: ff ff");
    mcu_poke(session->machine->mcus.items[0], SPACE_EEPROM, 0x12);
    turn_after(0.99, false);
    assert_has(desk_read("kept"), "0000: ff ff");
    turn_after(0.02, false);
    assert_has(desk_read("kept"), "0000: 12 ff");
    session_close(session);

    for (enum status status = STATUS_OK; status <= STATUS_TIMED_OUT; status++) {
        remove("kept");
        open_with_kept_eeprom();
        session_end(session, status, NULL);
        session_close(session);
        ck_assert_int_eq(!desk_read("kept"), status == STATUS_BAD_INPUT);
    }
    remove("kept");
    open_with_kept_eeprom();
    session->quiet = true;
    turn_after(2, false);
    session_close(session);
    ck_assert_ptr_null(desk_read("kept"));
}

SUITE(session, a_run_ends_with_its_scene_unless_it_is_meant_to_go_on,
      limits_end_it_to_the_picosecond_and_say_where_the_scene_was,
      a_fault_ends_it_unless_someone_may_look_or_the_scene_expects_it,
      attachments_are_served_in_order_and_closed_in_reverse,
      a_busy_loop_polls_each_millisecond_and_an_idle_one_each_turn,
      it_is_idle_only_while_time_cannot_move_and_nothing_has_more_to_do,
      slices_are_short_in_real_time_when_someone_may_be_waiting,
      a_rewind_from_outside_stops_the_scene_and_the_pace_starts_again,
      a_run_that_ends_in_the_past_is_judged_and_closed_in_the_present,
      trials_run_flat_out_and_seeking_one_leaves_the_speed_as_it_was,
      the_parts_files_are_written_each_second_and_at_an_orderly_end)
