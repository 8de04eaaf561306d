#include "session/recording.h"
#include "support/desk.h"

#define HEADER                                                                                               \
    "{\"format\":\"lumavr "                                                                                  \
    "recording\",\"version\":1,\"board\":\"desk\",\"options\":{},\"ignore_stretching\":true,\"firmware\":{}" \
    ",\"setup\":{}}\n"
#define DRIVE(ps, level) \
    "{\"ps\":" #ps ",\"method\":\"net.drive\",\"params\":{\"level\":" #level ",\"net\":\"A\"}}\n"
#define END(ps) "{\"ps\":" #ps ",\"end\":true}\n"

static struct error error;

static void record(struct session *session)
{
    ck_assert(recorder_attach(session, "r", &error));
    session->until = session->scene ? END_OF_TIME : 0;
    session_run(session);
    ck_assert_int_eq(session_close(session), STATUS_OK);
}

START_TEST(it_has_the_commands_that_acted_and_were_not_undone)
{
    desk_open();
    struct session *session = desk_bare_session(
        "scene {} wait('3ps') net.drive('A', 1) net.get('A') local mark = snapshot.take().id "
        "net.drive('B', 1) wait('1us') snapshot.restore(mark) wait('4ps') net.drive('A', 0) wait('2ps')");
    session->control.ignores_stretching = true;
    record(session);
    ck_assert_str_eq(desk_read("r"), HEADER DRIVE(3, 1) DRIVE(7, 0) END(9));
}

START_TEST(a_replay_that_is_recorded_gives_the_same_file)
{
    static const char text[] = HEADER DRIVE(0, 0) DRIVE(7, 1) DRIVE(7, 0) DRIVE(9, 1) END(9);
    desk_open();
    desk_write("given", text);
    for (int is_cut = 0; is_cut <= 1; is_cut++) {
        struct session *session = desk_bare_session(NULL);
        session->until = is_cut ? 6 : 10;
        ck_assert(replay_attach(session, "given", &error) && recorder_attach(session, "r", &error));
        sim_fault(session->machine->sim, "bad-address", NULL, 0, "which the recorded run outlived");
        session_run(session);
        session_close(session);
        ck_assert_str_eq(desk_read("r"), is_cut ? HEADER DRIVE(0, 0) END(6) : text);
    }
}

START_TEST(a_mistake_is_named_with_its_line)
{
    static const char *const cases[][2] = {
        {"", "r:1: truncated"},
        {"{\"format\":\"other\",\"version\":1}", "r:1: not a recording"},
        {"{\"format\":\"lumavr recording\",\"version\":0}",
         "r:1: this recording has version 0, and this version of lumavr reads 1"},
        {"{\"format\":\"lumavr recording\",\"version\":1}", "r:1: recorded on the board '', not on this one"},
        {HEADER DRIVE(1, 1), "r:3: truncated"},
        {HEADER "\n \t\n" DRIVE(1, 1) "\n{", "r:6: not a line of a recording"},
        {HEADER DRIVE(2, 1) END(1), "r:3: a line needs a time"},
        {HEADER END(-1), "r:2: a line needs a time"},
        {HEADER END(1.0), "r:2: a line needs a time"},
        {HEADER END(8640000000000000001), "r:2: a line needs a time"},
        {HEADER "{\"ps\":1,\"method\":2}\n" END(1), "r:2: a line needs a time"},
        {HEADER END(8640000000000000000), NULL},
    };
    desk_open();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct session *session = desk_bare_session(NULL);
        desk_write("r", cases[i][0]);
        ck_assert_int_eq(replay_attach(session, "r", &error), !cases[i][1]);
        if (cases[i][1])
            assert_has(error.text, cases[i][1]);
        session_close(session);
    }
}

START_TEST(a_command_that_fails_after_a_jump_is_named_and_ends_the_replay)
{
    desk_open();
    desk_write("r", HEADER DRIVE(1, 1) DRIVE(5000, 0) DRIVE(9000, 7) DRIVE(9000, 1) END(9999));
    struct session *session =
        desk_bare_session("scene {} wait('2ns') local mark = snapshot.take().id wait('4ns') "
                          "snapshot.restore(mark) wait('2999ps') assert(net.get('A').level == 1) wait('2ps') "
                          "assert(net.get('A').level == 0) wait('1s')");
    ck_assert(replay_attach(session, "r", &error));
    session_run(session);
    ck_assert_uint_eq(machine_now(session->machine), 9000);
    ck_assert(!netlist_find(&session->machine->netlist, "A", &error)->level);
    ck_assert_int_eq(session_close(session), STATUS_BAD_INPUT);
    ck_assert_mem_eq(desk_printed(), "r:4: ", 5);
}

static const char *said_of_replay(const char *words)
{
    struct session *session = desk_session(text_format("bare-attiny88 --firmware a.bin %s", words).text);
    ck_assert(replay_attach(session, "r", &error));
    session_close(session);
    return desk_printed();
}

START_TEST(it_knows_all_that_decides_how_an_mcu_starts)
{
    static const char *const others[] = {"--clock 4MHz", "--eeprom b.bin", "--fuses 0xEE,0xD7", "--seed 1"};
    desk_open();
    desk_write("a.bin", "\xFF\xCF");
    desk_write("b.bin", "\xFF\xCF\x01\x01");
    record(desk_session("bare-attiny88 --firmware a.bin"));
    ck_assert_str_eq(said_of_replay(""), "");
    ck_assert_str_eq(said_of_replay("--firmware b.bin"),
                     "r: recorded with other firmware on mcu; the run may differ\n");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        ck_assert_str_eq(said_of_replay(others[i]),
                         "r: recorded with another clock, EEPROM or fuses on mcu; the run may differ\n");

    /* Stored recordings depend on this text. The hash is FNV-1a's of no bytes. */
    record(desk_session("bare-attiny88 --seed 5"));
    assert_has(desk_read("r"), "\"firmware\":{\"mcu\":\"cbf29ce484222325\"},\"setup\":{\"mcu\":\"8000000 Hz, "
                               "EEPROM cbf29ce484222325, fuses EE DF FF, seed 5\"}");
    struct session *session = desk_bare_session(NULL);
    ck_assert(!replay_attach(session, "r", &error));
    session_close(session);
    assert_printed("");
}

SUITE(recording, it_has_the_commands_that_acted_and_were_not_undone,
      a_replay_that_is_recorded_gives_the_same_file, a_mistake_is_named_with_its_line,
      a_command_that_fails_after_a_jump_is_named_and_ends_the_replay,
      it_knows_all_that_decides_how_an_mcu_starts)
