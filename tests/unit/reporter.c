/* What a run prints as it goes: its UARTs' text, diagnostics and progress. */
#include "support/desk.h"

#include "report/reporter.h"
#include "report/serial_printer.h"

static struct serial_stream stream;
static struct serial_printer one = {&stream}, two = {&stream};

static void put(struct serial_printer *printer, const char *text, ps_t now)
{
    stream.file = stdout;
    serial_printer_put(printer, (const uint8_t *)text, strlen(text), now);
}

static const char *shown_after(struct serial_printer *printer, double seconds, ps_t now)
{
    desk_wait(seconds);
    serial_printer_show(printer, now);
    return desk_printed();
}

START_TEST(a_line_is_printed_at_its_end_or_20_ms_after_its_start)
{
    desk_open();
    put(&one, "a\r\n\nb\b", 0);
    ck_assert_str_eq(shown_after(&one, 0.019, 0), "a\n\n");
    put(&one, "c", 0);
    ck_assert_str_eq(shown_after(&one, 0.002, 0), "b\\x08c");
    put(&one, "d", 0);
    ck_assert_str_eq(shown_after(&one, 0, 0), "");
    serial_printer_finish(&one);
    serial_printer_finish(&one);
    assert_printed("d\n");
    ck_assert_str_eq(shown_after(&one, 1, 0), "");
    serial_stream_end_line(&stream);
    assert_printed("");
}

START_TEST(a_character_is_never_cut_up)
{
    /* The lowest that start with each kind of byte, and some others. */
    static const char *const characters[] = {"é", "\xE0\xA0\x80", "€", "\xF0\x90\x80\x80", "😀"};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(characters); i++) {
        put(&one, "x", 0);
        for (const char *byte = characters[i]; *byte; byte++) {
            put(&one, (char[]){*byte, '\0'}, 0);
            ck_assert_str_eq(shown_after(&one, 1, 0), byte == characters[i] ? "x"
                                                      : byte[1]             ? ""
                                                                            : characters[i]);
        }
    }
    put(&one, "\xF0z", 0);
    ck_assert_str_eq(shown_after(&one, 1, 0), "\\xf0z");
    put(&one, "\xF0é", 0);
    ck_assert_str_eq(shown_after(&one, 1, 0), "\\xf0é");
    put(&one, "\xC3", 0);
    serial_printer_finish(&one);
    assert_printed("\\xc3\n");
}

START_TEST(named_lines_wait_for_a_pause_of_50_ms_and_never_mix)
{
    desk_open();
    one.name = "one";
    two.name = "two";
    put(&one, "a", SECOND);
    put(&one, "", 2 * SECOND);
    ck_assert_str_eq(shown_after(&one, 1, 1050 * MILLISECOND - 1), "");
    ck_assert_str_eq(shown_after(&one, 0, 1050 * MILLISECOND), "one: a");
    put(&two, "b\n", 0);
    put(&one, "c\n", 0);
    assert_printed("\ntwo: b\none: c\n");
}

START_TEST(a_terminal_gets_backspace_unless_it_could_erase_a_name)
{
    desk_open();
    desk_use_terminal();
    two.name = "two";
    put(&one, "ab\bc\n", 0);
    put(&two, "\b\n", 0);
    assert_printed("\033[Jab\bc\n\033[Jtwo: \\x08\n");
}

static void run_until(struct session *session, ps_t time)
{
    session->until = time;
    session->ended = false;
    session_run(session);
}

START_TEST(a_diagnostic_is_printed_once_and_counted_at_the_end)
{
    desk_open();
    struct session *session = desk_bare_session(NULL);
    struct sim *host = session->machine->sim;
    json_array_append_new(session->machine->notes, json_string("odd"));
    struct reporter *reporter =
        reporter_attach(session, (struct reporter_options){stdout, SERIAL_LINES, true});
    sim_warn(host, "erratum", NULL, 0, "once");
    run_until(session, 1500 * NANOSECOND);
    sim_warn(host, "erratum", NULL, 1, "twice");
    sim_warn(host, "erratum", NULL, 1, "twice");
    reporter_show(reporter, (const uint8_t *)"text", 4);
    desk_wait(1);
    run_until(session, 2 * MICROSECOND);
    sim_fault(host, "bad-address", NULL, 0, "last");
    session_close(session);
    assert_printed("note: odd\nwarning at 0 ns: once [erratum]\nwarning at 1.5 us: twice [erratum]\n"
                   "fault at 2 us: last [bad-address]\ntext\n2 times in all: twice\n");
}

START_TEST(on_a_terminal_a_diagnostic_starts_its_own_line)
{
    desk_open();
    desk_use_terminal();
    struct session *session = desk_bare_session(NULL);
    struct reporter *reporter =
        reporter_attach(session, (struct reporter_options){stdout, SERIAL_LIVE, true});
    reporter_show(reporter, (const uint8_t *)"> ", 2);
    desk_wait(1);
    sim_warn(session->machine->sim, "erratum", NULL, 0, "odd");
    session_turn(session, false);
    assert_printed("\033[J> \n\033[Jwarning at 0 ns: odd [erratum]\n");
    session_close(session);
}

START_TEST(raw_bytes_go_out_at_once_and_unchanged)
{
    desk_open();
    struct session *session = desk_bare_session(NULL);
    reporter_show(reporter_attach(session, (struct reporter_options){stdout, SERIAL_BYTES, true}),
                  (const uint8_t *)"\r\033\xFF", 3);
    assert_printed("\r\033\xFF");
    session_close(session);
    assert_printed("");
}

START_TEST(what_is_read_from_a_net_in_a_trial_is_not_printed)
{
    desk_open();
    struct session *session = desk_bare_session("scene {} explore('1us', '1us', function() wait('1s') end)");
    struct reporter *reporter =
        reporter_attach(session, (struct reporter_options){stdout, SERIAL_BYTES, true});
    while (!session_is_trying(session))
        session_turn(session, false);
    reporter_show(reporter, (const uint8_t *)"x", 1);
    session_close(session);
    assert_printed("");
}

/* The board stands at 1 s, and is said to run at half of real time. */
static const char *progress_after(struct session *session, double seconds)
{
    desk_wait(seconds);
    session->pace.achieved = 0.5;
    session_turn(session, false);
    return desk_printed();
}

static struct session *standing_session(ps_t until)
{
    struct session *session = desk_bare_session(NULL);
    machine_run(session->machine, SECOND);
    session->pace.mode = PACE_STEP;
    session->until = until;
    progress_attach(session);
    return session;
}

#define PROGRESS "1.000 of 4 s (25 %) at 0.5x real time, about 6 s left"

START_TEST(a_log_gets_progress_after_2_s_and_then_every_10_s)
{
    desk_open();
    struct session *session = standing_session(4 * SECOND);
    ck_assert_str_eq(progress_after(session, 1.99), "");
    ck_assert_str_eq(progress_after(session, 0.02), PROGRESS "\n");
    ck_assert_str_eq(progress_after(session, 9.99), "");
    ck_assert_str_eq(progress_after(session, 0.02), PROGRESS "\n");
    desk_wait(20);
    session->pace.achieved = 0;
    session_turn(session, false); /* at a speed of 0 there is no end to tell of */
    session_close(session);
    assert_printed("");
    session = standing_session(END_OF_TIME);
    ck_assert_str_eq(progress_after(session, 20), "");
    session_close(session);
}

START_TEST(a_terminal_has_its_progress_rewritten_and_then_erased)
{
    desk_open();
    desk_use_terminal();
    session_close(standing_session(4 * SECOND));
    assert_printed("");
    struct session *session = standing_session(4 * SECOND);
    ck_assert_str_eq(progress_after(session, 2.01), PROGRESS "\033[K\r");
    ck_assert_str_eq(progress_after(session, 0.49), "");
    ck_assert_str_eq(progress_after(session, 0.02), PROGRESS "\033[K\r");
    session_close(session);
    assert_printed("\033[K");
}

START_TEST(an_explore_is_timed_from_its_own_beginning)
{
    desk_open();
    struct session *session =
        desk_bare_session("scene {} explore('1us', '1us', function() wait('1us') end) wait('1ms')"
                          "explore('5us', '1us', function() wait('1s') end)");
    const struct explorer *explorer = &session->scene->explorer;
    session->until = SECOND;
    trial_progress_attach(session, stderr);
    while (explorer->explores < 1 || explorer->is_trying)
        session_turn(session, false);
    ck_assert_str_eq(progress_after(session, 100), "");
    while (explorer->explores < 2)
        session_turn(session, false);
    ck_assert_str_eq(progress_after(session, 3), "");
    while (explorer->finished < 1)
        session_turn(session, false);
    assert_printed("s.lua: explore 2: 1 of 5 trials, about 12 s left\n");
    session_close(session);
}

SUITE(reporter, a_line_is_printed_at_its_end_or_20_ms_after_its_start, a_character_is_never_cut_up,
      named_lines_wait_for_a_pause_of_50_ms_and_never_mix,
      a_terminal_gets_backspace_unless_it_could_erase_a_name,
      a_diagnostic_is_printed_once_and_counted_at_the_end, on_a_terminal_a_diagnostic_starts_its_own_line,
      what_is_read_from_a_net_in_a_trial_is_not_printed, raw_bytes_go_out_at_once_and_unchanged,
      a_log_gets_progress_after_2_s_and_then_every_10_s,
      a_terminal_has_its_progress_rewritten_and_then_erased, an_explore_is_timed_from_its_own_beginning)
