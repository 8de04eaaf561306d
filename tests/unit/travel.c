/* Moving through the history, and the edges that the analyser gets meanwhile. */
#include "serve/debugger.h"
#include "support/screen.h"
#include "view/controls.h"

#define LAMP BOARD("'A'") WAVE("A", "3ms", "1ms") PICTURE("width = 100", "", "0.5")

static ps_t present(void)
{
    return history_present(session->control.history);
}

static const struct recorded_bus *record(void)
{
    return &view->analyser.acquisition.lanes.items[0]->bus;
}

/* The first lane has that stretch, and exactly the edges of A in all that it claims to know. */
static void assert_record(ps_t from, ps_t to)
{
    const struct edge_recorder *line = &record()->lines[0];
    struct time_range known = record()->known;
    size_t count = 0;
    ck_assert_msg(known.from <= from && known.to >= to, "%g to %g", to_seconds(known.from),
                  to_seconds(known.to));
    for (ps_t time = (known.from / MS + 1) * MS; time <= known.to; time += MS) {
        bool rises = time / MS % 4 == 3;
        if (!rises && time / MS % 4)
            continue;
        if (count == line->edges.count || line->edges.items[count].time != time ||
            line->edges.items[count].state != rises)
            ck_abort_msg("the edge at %g s is missing", to_seconds(time));
        count++;
    }
    ck_assert_uint_eq(line->edges.count, count);
}

START_TEST(steps_stay_within_the_history_and_one_forwards_may_extend_it)
{
    static const struct {
        SDL_Keycode key;
        int times;
        Uint16 modifiers;
        ps_t ms, present_ms;
    } moves[] = {
        {SDLK_COMMA, 1, 0, 280, 300},
        {SDLK_COMMA, 1, KMOD_LSHIFT, 80, 300},
        {SDLK_PERIOD, 3, 0, 140, 300},
        {SDLK_COMMA, 1, KMOD_RSHIFT, 0, 300},
        {SDLK_END, 1, 0, 300, 300},
        {SDLK_HOME, 1, 0, 0, 300},
        {SDLK_PERIOD, 2, KMOD_LSHIFT, 300, 300},
        {SDLK_PERIOD, 2, 0, 340, 340},
        {SDLK_PERIOD, 1, 0, 360, 360},
    };
    screen_open(LAMP);
    advance(300 * MS);
    session->pace = (struct pace){PACE_FLAT_OUT};
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        for (int j = 0; j < moves[i].times; j++)
            queue_key(moves[i].key, moves[i].modifiers, true, j > 0);
        redraw();
        ck_assert_uint_eq(board_time(), moves[i].ms * MS);
        ck_assert_uint_eq(present(), moves[i].present_ms * MS);
        ck_assert(session->pace.paused && travel_is_past(&view->travel) == (board_time() < present()));
        ck_assert_double_eq_tol(eye_duty(view->eye, 0), moves[i].ms ? 0.5 : 0, 1e-6);
    }
    queue_key(SDLK_COMMA, 0, true, false); /* several moves between two frames add up */
    press(SDLK_PERIOD);
    ck_assert(board_time() == 360 * MS && present() == 360 * MS);
    session->pace = (struct pace){PACE_TIMED, 0.25, true};
    press(SDLK_COMMA);
    ck_assert_uint_eq(board_time(), 355 * MS);
    screen_close();
}
END_TEST

START_TEST(a_pause_or_a_move_ends_a_step_beyond_the_present)
{
    screen_open(LAMP);
    advance(30 * MS);
    for (int moves = 0; moves < 2; moves++) {
        session->pace = (struct pace){PACE_FLAT_OUT};
        travel_step(&view->travel, 5 * MS, true);
        ck_assert_uint_eq(travel_deadline(&view->travel), 35 * MS);
        if (moves)
            travel_to(&view->travel, 7 * MS);
        else
            user_pause(session, true);
        redraw();
        ck_assert(board_time() == (moves ? 7 : 30) * MS && travel_deadline(&view->travel) == END_OF_TIME);
    }
    screen_close();
}
END_TEST

START_TEST(a_visit_has_the_afterglow_of_its_instant_and_begins_with_the_history)
{
    screen_open(LAMP);
    advance(200 * MS);
    history_close(session->control.history);
    history_open(&session->control, SECOND);
    advance(100 * MS);
    command("input.set", "'input': 'picture.on', 'value': false");
    advance(20 * MS);
    double seen = eye_duty(view->eye, 0);
    advance(20 * MS);
    press(SDLK_COMMA);
    ck_assert_double_eq_tol(eye_duty(view->eye, 0), seen, 0.06 * 0.5);
    press(SDLK_HOME);
    ck_assert_uint_eq(board_time(), 200 * MS);
    press(SDLK_PERIOD);
    ck_assert_uint_eq(board_time(), 220 * MS);
    screen_close();
}
END_TEST

START_TEST(a_move_that_is_refused_says_why)
{
    screen_open(LAMP);
    advance(30 * MS);
    press(SDLK_PERIOD);
    see("Time moves only on command; + or - gives it a speed");
    session->machine->halts = 1;
    press(SDLK_PERIOD);
    see("The debugger holds the board, so only it can move it");
    session->machine->halts = 0;
    session->control.holds_time = "a Linux program";
    press(SDLK_HOME);
    see("No going back: a Linux program cannot go with the board");
    press(SDLK_w);
    ck_assert_uint_eq(record()->known.from, 30 * MS);
    session->control.holds_time = NULL;
    history_close(session->control.history);
    session->control.history = NULL;
    press(SDLK_COMMA);
    see("No going back: --history is 0s");
    see("No history is kept");
    ck_assert(board_time() == 30 * MS && !session->pace.paused);
    view_state.notice_until = wall_seconds();
    redraw();
    miss("No going back*");
    screen_close();
}
END_TEST

START_TEST(the_picture_and_the_lanes_follow_a_rewind_by_command)
{
    screen_open(LAMP);
    press(SDLK_w);
    advance(100 * MS);
    redraw();
    assert_record(0, 100 * MS);
    command("time.rewind", "'for': '38.5ms'");
    redraw();
    ck_assert_double_eq_tol(eye_duty(view->eye, 0), 0.5, 1e-6);
    assert_record(42 * MS, 61500 * US);
    uint64_t jumps = session->control.jumps;
    advance(10 * MS);
    redraw();
    assert_record(42 * MS, 71500 * US);
    ck_assert_uint_eq(session->control.jumps, jumps);   /* nothing is replayed without need */
    history_seek(session->control.history, 30500 * US); /* while the lanes listen */
    redraw();
    assert_record(11 * MS, 30500 * US);
    screen_close();
}
END_TEST

START_TEST(a_stretch_that_is_lacking_is_filled_with_a_margin_up_to_a_second)
{
    screen_open(LAMP);
    advance(1500 * MS);
    travel_to(&view->travel, 500 * MS);
    press(SDLK_w);
    assert_record(455 * MS, 520 * MS); /* 10 ms on each side are shown, 10 more are spare, and 25 lead in */
    ck_assert(record()->known.from == 455 * MS && record()->known.to < 525 * MS);
    ck_assert(board_time() == 500 * MS && present() == 1500 * MS);
    uint64_t jumps = session->control.jumps;
    view->analyser.start += (int64_t)(9 * MS);
    redraw();
    ck_assert_uint_eq(session->control.jumps, jumps);
    view->analyser.start = (int64_t)(600 * MS);
    redraw();
    assert_record(600 * MS, 620 * MS);
    view->analyser.start = (int64_t)(100 * MS);
    view->analyser.span = SECOND + 1;
    redraw();
    ck_assert_uint_gt(record()->known.from, 500 * MS);
    view->analyser.span = SECOND;
    redraw();
    assert_record(100 * MS, 200 * MS); /* how far it gets depends on the host */
    view->analyser.span = 20 * MS;
    press(SDLK_END);
    advance(10 * MS);
    redraw();
    assert_record(1490 * MS, 1510 * MS);
    press(SDLK_w);
    ck_assert(!net_named("A")->taps);
    screen_close();
}
END_TEST

START_TEST(a_lane_that_is_added_between_frames_is_filled_too)
{
    screen_open(LAMP "net('B')");
    advance(100 * MS);
    add_lane("B");
    lanes_remove(&view->analyser.acquisition.lanes, 0);
    keys_add_lane(view, "A");
    lanes_remove(&view->analyser.acquisition.lanes, 0);
    session_turn(session, false);
    redraw();
    assert_record(80 * MS, 100 * MS);
    screen_close();
}
END_TEST

START_TEST(a_run_that_ends_in_the_past_leaves_the_present_to_a_screenshot)
{
    screen_open(LAMP);
    advance(100 * MS);
    press(SDLK_p);
    press(SDLK_HOME);
    history_seek(session->control.history, END_OF_TIME);
    const struct eye *eye = view->eye;
    struct attachment attachment = session->attachments.items[--session->attachments.count];
    ck_assert(attachment.interactive && attachment.close(attachment.context, NULL));
    ck_assert_double_eq_tol(eye_duty(eye, 0), 0.5, 1e-6);
    screen_close();
}
END_TEST

START_TEST(a_board_that_runs_on_from_the_past_records_afresh)
{
    screen_open(LAMP);
    advance(100 * MS);
    press(SDLK_w);
    session->control.holds_time = "a Linux program"; /* so that nothing is filled in */
    for (ps_t from = 90 * MS; from; from = from == 90 * MS ? 10 * MS : 0) {
        session->pace.paused = true;
        redraw();
        history_seek(session->control.history, from);
        session->until = from + 6 * MS;
        session->pace = (struct pace){PACE_FLAT_OUT};
        while (!session->ended)
            session_turn(session, false);
        session->ended = false;
        assert_record(from == 90 * MS ? 80 * MS : from, from + 6 * MS);
        ck_assert(record()->known.to == from + 6 * MS && record()->known.from >= 10 * MS);
        session->until = END_OF_TIME;
    }
    screen_close();
}
END_TEST

START_TEST(a_lane_keeps_10_seconds_or_131072_edges)
{
    screen_open(BOARD("'A'") WAVE("A", "100ms", "100ms"));
    press(SDLK_w);
    for (ps_t second = 1; second <= 45; second++) {
        advance(SECOND);
        ps_t kept = board_time() - record()->known.from;
        ck_assert(kept >= SDL_min(second, 10) * SECOND && kept <= 21 * SECOND);
        ck_assert_uint_eq(record()->lines[0].edges.count, kept / (100 * MS));
    }
    screen_close();
    screen_open(BOARD("'mcu.PD6'") IDLE_MCU("mcu"));
    press(SDLK_w);
    write_register("DDRD", 0x40);
    write_register("TCCR0A", 0x42); /* OC0A toggles on each match, which is in each cycle */
    write_register("TCCR0B", 1);
    advance(16 * MS);
    ck_assert_uint_eq(record()->known.from, 0);
    advance(MS);
    size_t count = record()->lines[0].edges.count;
    ck_assert(count >= 131072 && count < 150000);
    assert_near(count, (17 * MS - record()->known.from) / 62500, 1);
    screen_close();
}
END_TEST

static void ignore_stop(void *context)
{
}

START_TEST(the_window_follows_a_debugger_without_disturbing_it)
{
    screen_open(LAMP IDLE_MCU("mcu"));
    advance(100 * MS + 10 * NANOSECOND);
    struct debugger debugger = {session->machine->mcus.items[0], &session->machine->halts,
                                session->control.history, ignore_stop};
    debugger_open(&debugger);
    debugger_resume(&debugger, true);
    control_run(&session->control, END_OF_TIME);
    uint64_t cycle = mcu_get_registers(debugger.mcu).cycle;
    for (const char *step = "<<<>>>><"; *step; step++) {
        ps_t stopped_at = board_time();
        press_times(SDLK_w, view_state.shows[PANE_ANALYSER]);
        press(SDLK_w);
        click((SDL_Point){400, view->analyser.lanes_top + 5});
        ck_assert_double_eq_tol(eye_duty(view->eye, 0), 0.5, 1e-6);
        assert_record(91 * MS, stopped_at);
        ck_assert(board_time() == stopped_at && !sim_is_settled(session->machine->sim) &&
                  !session->pace.paused);
        ck_assert(sim_is_replaying(session->machine->sim) == travel_is_past(&view->travel));
        if (*step == '<') {
            for (debugger_reverse(&debugger, true); debugger_search(&debugger);)
                continue;
        } else {
            debugger_resume(&debugger, true);
            control_run(&session->control, END_OF_TIME);
        }
        cycle = *step == '<' ? cycle - 2 : cycle + 2; /* an RJMP */
        ck_assert_uint_eq(mcu_get_registers(debugger.mcu).cycle, cycle);
    }
    debugger_close(&debugger);
    screen_close();
}
END_TEST

SUITE(travel, steps_stay_within_the_history_and_one_forwards_may_extend_it,
      a_pause_or_a_move_ends_a_step_beyond_the_present,
      a_visit_has_the_afterglow_of_its_instant_and_begins_with_the_history, a_move_that_is_refused_says_why,
      the_picture_and_the_lanes_follow_a_rewind_by_command,
      a_stretch_that_is_lacking_is_filled_with_a_margin_up_to_a_second,
      a_lane_that_is_added_between_frames_is_filled_too,
      a_run_that_ends_in_the_past_leaves_the_present_to_a_screenshot,
      a_board_that_runs_on_from_the_past_records_afresh, a_lane_keeps_10_seconds_or_131072_edges,
      the_window_follows_a_debugger_without_disturbing_it)
