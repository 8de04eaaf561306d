/* What follows the nets of a whole run: the bus log, the waveform and the digest. */
#include "support/desk.h"

#include "report/bus_log.h"
#include "report/digest.h"
#include "report/trace.h"
#include "report/verdict.h"
#include "session/recording.h"

/* A START, and a STOP 1 us later. It takes 2 us. */
#define SCENE                                           \
    "scene {} net.drive('SCL', 1) net.drive('SDA', 1) " \
    "local function blip() wait('1us') net.drive('SDA', 0) wait('1us') net.drive('SDA', 1) end "

static struct error error;

static void run_out(struct session *session)
{
    session_run(session);
    ck_assert_msg(session_close(session) == STATUS_OK, "%s", desk_printed());
}

START_TEST(the_logs_time_goes_on_through_jumps_and_a_cut_transfer_is_kept)
{
    desk_open();
    struct session *session =
        desk_bare_session(SCENE "blip() local mark = snapshot.take().id for _ = 1, 2 do blip() "
                                "wait('1us') net.drive('SDA', 0) wait('2us') snapshot.restore(mark) end "
                                "wait('1us') net.drive('SDA', 0) wait('1us')");
    ck_assert(bus_log_attach(session, &(struct bus_log_options){"log"}, &error));
    run_out(session);
    ck_assert_str_eq(
        desk_read("log"),
        "0.000001000 SDA i2c S P\n0.000003000 SDA i2c S P\n0.000005000 SDA i2c S\n"
        "0.000007000 # the board goes on from 0.000002000 s\n0.000008000 SDA i2c S P\n0.000010000 SDA i2c S\n"
        "0.000012000 # the board goes on from 0.000002000 s\n0.000013000 SDA i2c S\n");
}

START_TEST(standard_output_gets_each_transfer_as_it_ends)
{
    desk_open();
    struct session *session = desk_bare_session(SCENE "blip()");
    ck_assert(bus_log_attach(session, &(struct bus_log_options){"-"}, &error));
    session_run(session);
    assert_printed("0.000001000 SDA i2c S P\n");
    session_close(session);
}

START_TEST(without_a_file_the_latest_transfers_are_kept)
{
    desk_open();
    struct session *session = desk_bare_session(
        SCENE "for _ = 1, 8192 do blip() end local mark = snapshot.take().id "
              "blip() blip() wait('1us') snapshot.restore(mark) wait('100us') blip() blip() blip()");
    struct bus_log *log = bus_log_attach(session, &(struct bus_log_options){0}, &error);
    while (log->transfers < 8194)
        session_turn(session, false);
    ck_assert_uint_eq(log->oldest, 2);
    ck_assert_uint_eq(log->recent[1].start, (2 * 8193 + 1) * MICROSECOND);
    ck_assert_str_eq(log->recent[1].text, "i2c S P");
    ck_assert_uint_eq(bus_log_count_at(log, 21 * MICROSECOND), 11);
    ck_assert_uint_eq(bus_log_count_at(log, 21 * MICROSECOND - 1), 10);
    ck_assert_uint_eq(bus_log_count_at(log, 0), 2);
    while (log->transfers == 8194)
        session_turn(session, false);
    ck_assert_uint_eq(log->transfers, 8192);

    bus_log_listen(log, false);
    while (machine_now(session->machine) < (2 * 8192 + 102) * MICROSECOND)
        session_turn(session, false);
    bus_log_listen(log, true);
    bus_log_listen(log, true);
    session_run(session);
    ck_assert_uint_eq(log->transfers, 8192 + 2);
    session_close(session);
}

/* The labels of the buses, or why there are none. */
static const char *buses_of(const char *board, const char *bus, size_t times)
{
    static struct short_text labels;
    const char *const buses[] = {bus, bus, bus, bus, bus, bus, bus, bus, bus};
    struct session *session = desk_session(board);
    const struct bus_log *log =
        bus_log_attach(session, &(struct bus_log_options){"log", buses, times}, &error);
    session_turn(session, false);
    labels = text_format("%s", log ? "" : error.text);
    for (size_t i = 0; log && i < log->count; i++)
        text_append(labels.text, sizeof labels.text, "%s;", log->labels[i]);
    session_close(session);
    return labels.text;
}

START_TEST(a_bus_is_the_hosts_or_two_or_four_nets)
{
    static const char *const wrong[] = {"A", "A,B,A", "A,B,A,B,4", "A,B,A,B,01", "A,B,A,B,0x", "A,B,A,B,1,2"};
    desk_open();
    session_close(desk_bare_session(NULL));
    ck_assert_str_eq(buses_of("b.lua", "A,B", 8), "B;B;B;B;B;B;B;B;");
    ck_assert_str_eq(buses_of("b.lua", "A,B", 9), "8 buses can be logged at most");
    ck_assert_str_eq(buses_of("b.lua", "A,B,SDA,SCL,3", 1), "SCL;");
    assert_has(buses_of("b.lua", "A,C", 1), "no pin or net");
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_has(buses_of("b.lua", wrong[i], 1), "is not a bus");
    ck_assert_str_eq(buses_of("g4-panel", NULL, 0), "CS;");
    ck_assert_str_eq(buses_of("g4-arena --set columns=1 --set rows=1", NULL, 0), "c0.CS0;");
    desk_write("b.lua",
               "board { name = 'two' } mcu('a', { device = 'attiny88' }) mcu('b', { device = 'attiny88' })");
    ck_assert_str_eq(buses_of("b.lua", NULL, 0), "two has no bus to the host; name one with --bus");
    ck_assert_str_eq(buses_of("b.lua --threads 2", "a.PB0,b.PB0", 1),
                     "the nets of 'a.PB0,b.PB0' are not on one bus");
}

/* From the first time stamp on, with spaces between the lines. */
static const char *changes(const char *scene, ps_t start)
{
    static struct short_text body;
    struct session *session = desk_bare_session(scene);
    ck_assert(trace_attach(session, "t.vcd", "A", start, &error));
    session_run(session);
    session_close(session);
    body = text_format("%s", strchr(desk_read("t.vcd"), '#'));
    for (char *next = body.text; (next = strchr(next, '\n'));)
        *next = ' ';
    return body.text;
}

#define TRIALS(body) "explore('2us', '1us', function() net.drive('A', 0) wait('3us') " body " end) "

START_TEST(a_waveform_begins_on_time_and_has_jumps_but_no_trials)
{
    desk_open();
    ck_assert_str_eq(
        changes("scene {} net.drive('A', 0) wait('9ns') net.drive('A', 1) wait('2ns')", 7 * NANOSECOND),
        "#7 0a #9 1a #12 ");
    ck_assert_str_eq(
        changes("scene {} wait('1us') net.drive('A', 1) " TRIALS("") "wait('1us') net.drive('A')", 0),
        "#0 za #1000 1a #2000 za #2001 ");
    ck_assert_str_eq(changes("scene {} net.drive('A', 1) " TRIALS("") "wait('5us')", 2 * MICROSECOND),
                     "#2000 1a #5001 ");
    ck_assert_str_eq(changes("scene {} wait('1us') " TRIALS("assert(false)"), 0),
                     "#0 za #1001 $comment the board goes on from 0.000004000 s $end 0a #1002 ");
    ck_assert_str_eq(
        changes(
            "scene {} wait('1us') local mark = snapshot.take().id wait('1us') net.drive('A', 1) wait('1us') "
            "snapshot.restore(mark) wait('1us') net.drive('A', 0)",
            0),
        "#0 za #2000 1a #3001 $comment the board goes on from 0.000001000 s $end za #4001 0a #4002 ");
}

START_TEST(a_waveform_that_cannot_be_written_ends_the_run_at_once)
{
    static const char *const paths[] = {"/dev/full", "missing/t.vcd"};
    desk_open();
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        struct session *session =
            desk_bare_session("scene {} for i = 1, 20000 do net.drive('A', i % 2) wait('1us') end");
        ck_assert(trace_attach(session, paths[i], NULL, MICROSECOND, &error));
        session_run(session);
        ck_assert(!session->scene->ended);
        ck_assert_int_eq(session_close(session), STATUS_BAD_INPUT);
        assert_has(desk_printed(), paths[i]);
    }
}

static const char *traced(const char *patterns)
{
    struct session *session = desk_session("b.lua");
    bool attached = trace_attach(session, "t.vcd", patterns, 0, &error);
    session_close(session);
    return attached ? desk_read("t.vcd") : NULL;
}

START_TEST(a_waveform_has_each_declared_name_and_each_other_net_once)
{
    desk_open();
    desk_write("b.lua", "board {} mcu('m', { device = 'attiny88' }) net('X', 'm.PB0') net('Y', 'm.PB0')");
    const char *all = traced(NULL);
    ck_assert(strstr(all, " X ") && strstr(all, " Y ") && strstr(all, " m.PB1 ") && !strstr(all, " m.PB0 "));
    const char *some = traced("m.PB0, [Y]");
    ck_assert(strstr(some, " m.PB0 ") && strstr(some, " Y ") && !strstr(some, " X "));
    ck_assert_ptr_null(traced("Z*,X"));
    ck_assert_ptr_null(traced("X,Z*"));
}

static struct short_text digest_of(const char *scene)
{
    desk_write("b.lua", "board {} net('A') net('B') connect('A', 'B') net('C')");
    desk_write("s.lua", scene);
    struct session *session = desk_session("b.lua --scene s.lua");
    digest_attach(session);
    run_out(session);
    fflush(stdout);
    return text_format("%s", desk_printed());
}

#define PULSE "net.drive('A', 1) wait('1us') net.drive('A', 0) "

START_TEST(a_digest_has_each_edge_once_even_if_it_was_undone)
{
    desk_open();
    assert_has(digest_of("scene {} " PULSE).text, "digest of 2 edges: ");
    assert_has(
        digest_of("scene {} local mark = snapshot.take().id " PULSE "snapshot.restore(mark) " PULSE).text,
        "digest of 4 edges: ");
    struct short_text early = digest_of("scene {} " PULSE "wait('1us') " PULSE),
                      late = digest_of(
                          "scene {} net.drive('A', 1) wait('2ns') net.drive('A', 0) wait('1998ns') " PULSE);
    ck_assert_str_ne(early.text, late.text);
}

START_TEST(nothing_that_only_watches_keeps_a_standing_board_from_sleeping)
{
    desk_open();
    desk_write("r",
               "{\"format\":\"lumavr recording\",\"version\":1,\"board\":\"desk\"}\n{\"ps\":9,\"end\":true}");
    struct session *session = desk_bare_session(NULL);
    session->pace.mode = PACE_STEP;
    ck_assert(replay_attach(session, "r", &error) && trace_attach(session, "t.vcd", NULL, 0, &error) &&
              bus_log_attach(session, &(struct bus_log_options){0}, &error));
    digest_attach(session);
    progress_attach(session);
    verdict_attach(session, reporter_attach(session, (struct reporter_options){stdout}), false);
    session_turn(session, false);
    ck_assert(session_turn(session, false) && !session->ended);
    session_close(session);
}

SUITE(run_logs, nothing_that_only_watches_keeps_a_standing_board_from_sleeping,
      a_waveform_that_cannot_be_written_ends_the_run_at_once,
      the_logs_time_goes_on_through_jumps_and_a_cut_transfer_is_kept,
      standard_output_gets_each_transfer_as_it_ends, without_a_file_the_latest_transfers_are_kept,
      a_bus_is_the_hosts_or_two_or_four_nets, a_waveform_begins_on_time_and_has_jumps_but_no_trials,
      a_waveform_has_each_declared_name_and_each_other_net_once,
      a_digest_has_each_edge_once_even_if_it_was_undone)
