/* The life of a call, and the history that calls leave. */
#include "command/history.h"
#include "support/desk.h"

#define US MICROSECOND

static struct control control;
static struct history *history;
static struct short_text heard;

static void on_action(void *context, const struct call *call)
{
    text_append(context, sizeof heard.text, "%s ", call->command->name);
}

static void on_rewind(void *context, ps_t left)
{
    text_append(context, sizeof heard.text, "left %u ", (unsigned)(left / US));
}

/* The host's clock stands still, so the history takes only the snapshots that it must. */
static void open_board(ps_t history_length)
{
    struct error error;
    desk_open();
    desk_write("b.lua", "board {} net('A') net('RXD') host('i2c', { kind = 'i2c-master' })\n"
                        "for _, name in ipairs { 'm', 'n' } do mcu(name, { device = 'attiny88' }) end");
    control = (struct control){
        machine_create(&(struct machine_options){DATA_FOLDER, "b.lua", .threads = 1}, &error),
        .on_action = on_action, .action_context = heard.text, .on_rewind = on_rewind,
        .rewind_context = heard.text};
    ck_assert_msg(control.machine, "%s", error.text);
    control_run(&control, 0);
    if (history_length)
        history_open(&control, history_length);
    history = control.history;
}

static void close_board(void)
{
    control_close(&control);
    ck_assert_uint_eq(snapshot_bytes(control.machine), 0);
    machine_destroy(control.machine);
}

/* The parameters are JSON, with single quotes and no braces. */
static struct call *start(const char *method, const char *parameters)
{
    struct short_text text = text_format("{%s}", parameters);
    for (char *quote; (quote = strchr(text.text, '\''));)
        *quote = '"';
    json_t *object = json_loads(text.text, 0, NULL);
    struct call *call = call_start(&control, method, object);
    json_decref(object);
    return call;
}

static void drive(const char *net, int level)
{
    start("net.drive", text_format(level < 0 ? "'net': '%s'" : "'net': '%s', 'level': %d", net, level).text);
}

static void run_to(unsigned microseconds)
{
    for (unsigned turn = 0; turn < 9; turn++) {
        control_run(&control, microseconds * US);
        control_conclude(&control);
    }
}

static struct net *net_a(void)
{
    struct error error;
    return netlist_find(&control.machine->netlist, "A", &error);
}

/* The time, the state of A, and whether that is a visit. */
static const char *state(void)
{
    static struct short_text text;
    text = text_format("%.9g %c%s", (double)machine_now(control.machine) / US, "01z"[net_a()->state],
                       history_is_visited(history) ? " past" : "");
    ck_assert(sim_is_replaying(control.machine->sim) == history_is_visited(history));
    return text.text;
}

#define assert_state(expected) ck_assert_str_eq(state(), expected)
#define assert_heard(expected) ck_assert_str_eq(heard.text, expected)

/* Scenes pass them by position, and recordings hold those that act. */
START_TEST(each_command_has_the_parameters_that_were_promised)
{
    static const char promised[] =
        " board.info() time.now() time.advance(for) input.set!(input value) input.get(input) "
        "diagnostics.list()"
        " display.measure(for display?) gpio.drive!(line level? pull?) measure.stretch(for unit? mcu?)"
        " i2c.transfer!(messages hz? timeout? ignore_stretching? limit?)"
        " mcu.read(symbol? length? mcu? address? space?) mcu.write!(symbol? data mcu? address? space?)"
        " mcu.symbol(symbol mcu?) mcu.status(mcu?) mcu.reset!(mcu?) measure.period(net for edge? unit? mcu?)"
        " measure.width(net for level? unit? mcu?) measure.delay(from to for from_edge? to_edge? unit? mcu?)"
        " measure.cycles(code for unit? mcu?) measure.interrupt_latency(vector for unit? mcu?)"
        " measure.stack(for mcu?) measure.refresh(for display?) measure.duty(x y for channel? window? "
        "display?)"
        " measure.light_latency(x y for channel? resolution? unit? mcu? display?) net.get(net)"
        " net.edges(nets for) net.drive!(net level? strength? volts?) serial.read(mcu? net? baud? format? "
        "for?)"
        " serial.write!(data baud? net? format?) serial.open!(net?) snapshot.take() snapshot.restore(id)"
        " snapshot.drop(id) time.rewind(for)"
        " spi.transfer!(data hz? select? mode? lsb_first? after? wait? delay? selection?)";
    const struct command *command;
    size_t length = 0;
    for (size_t i = 0; (command = command_at(i)); i++) {
        struct short_text text =
            text_format(" %s%s(%s)", command->name, command->acts ? "!" : "", command->parameters);
        ck_assert_msg(strstr(promised, text.text), "%s", text.text);
        length += strlen(text.text);
    }
    ck_assert_uint_eq(length, strlen(promised));
}

static void assert_fails(const struct call *call, const char *kind, const char *message)
{
    ck_assert(call->finished && !call->result);
    ck_assert_str_eq(text_format("%s: %s", call->failure, call->error.text).text,
                     text_format("%s: %s", kind, message).text);
}

START_TEST(only_an_accepted_command_that_acts_is_heard_of)
{
    open_board(0);
    assert_fails(start("net.drove", ""), "unknown-method",
                 "unknown method 'net.drove'; did you mean 'net.drive'?");
    assert_fails(start("net.drive", "'net': null"), "bad-parameters", "net.drive: 'net' is required");
    start("net.get", "'net': 'A'");
    const struct call *sending = start("serial.write", "'data': 'a', 'baud': null");
    ck_assert(json_is_array(json_object_get(sending->request, "data"))); /* as a recording can store it */
    assert_fails(start("serial.write", "'data': 'b'"), "busy",
                 "serial.write: another call is still sending on RXD");
    assert_heard("serial.write ");
    ck_assert_uint_eq(control.timeline.action, 1);
    close_board();
}

START_TEST(edges_and_cycles_of_separate_islands_are_not_compared)
{
    open_board(0);
    assert_fails(start("measure.delay", "'from': 'm.PB0', 'to': 'n.PB1', 'for': '1us'"), "bad-parameters",
                 "measure.delay: nothing connects m.PB0 to n.PB1; compare them with net.edges");
    assert_fails(start("measure.width", "'net': 'n.PB0', 'for': '1us', 'unit': 'cycles'"), "bad-parameters",
                 "measure.width: nothing connects m to that net; name the MCU whose cycles count with 'mcu'");
    ck_assert(
        !start("measure.width", "'net': 'n.PB0', 'for': '1us', 'unit': 'cycles', 'mcu': 'n'")->finished);
    assert_fails(
        start("mcu.symbol", "'symbol': 'a_long_way_from_any_register'"), "bad-parameters",
        "mcu.symbol: the firmware of m has no symbol 'a_long_way_from_any_register'; a HEX or stripped "
        "file has none at all");
    close_board();
}

START_TEST(a_run_stops_for_each_call_and_only_an_action_outlasts_its_caller)
{
    open_board(0);
    struct call *late = start("time.advance", "'for': '30us'"),
                *early = start("time.advance", "'for': '20us'");
    call_abandon(start("time.advance", "'for': '10us'"));
    call_abandon(start("i2c.transfer", "'messages': [{'addr': 1, 'read': 1}]"));
    control_run(&control, SECOND);
    control_conclude(&control);
    assert_state("20 z");
    ck_assert(early->finished && !late->finished);
    call_abandon(early);
    call_cut_short(late);
    ck_assert_int_eq(json_integer_value(json_object_get(late->result, "ns")), 20000);
    call_abandon(late);
    ck_assert(control_busy(&control));
    control_run(&control, SECOND);
    control_conclude(&control);
    assert_state("110 z"); /* a free bus, START, nine clocks and STOP */
    ck_assert(!control_busy(&control) && !control.calls);
    close_board();
}

START_TEST(a_restore_fails_the_calls_that_wait_and_takes_the_timeline_back)
{
    open_board(0);
    drive("A", 0);
    run_to(10);
    struct call *taken = start("snapshot.take", "");
    call_abandon(start("serial.write", "'data': 'a'"));
    struct call *waiting = start("time.advance", "'for': '1s'");
    run_to(30);
    control.holds_time = "a pump";
    assert_fails(start("snapshot.restore", "'id': 1"), "cannot-rewind",
                 "snapshot.restore: a pump cannot go back in time with the board");
    assert_fails(start("time.rewind", "'for': '0s'"), "cannot-rewind",
                 "time.rewind: a pump cannot go back in time with the board");
    control.holds_time = NULL;
    ck_assert(start("snapshot.restore", "'id': 1")->result && !taken->failure);
    assert_fails(waiting, "rewound", "time.advance: the board was moved in time, to 10 us");
    assert_heard("net.drive serial.write left 30 ");
    ck_assert(control.jumps == 1 && control.timeline.action == 1 && !control_busy(&control));
    size_t whole = snapshot_bytes(control.machine);
    start("snapshot.take", "");
    ck_assert_uint_lt(snapshot_bytes(control.machine), whole + whole / 2);
    drive("A", 1);
    ck_assert_uint_eq(control.timeline.action, 3);
    close_board();
}

/* A goes low at 10 us, high at 20 us and low at 30 us. It ends at 40 us. */
static void make_history(void)
{
    open_board(SECOND);
    for (unsigned i = 1; i < 4; i++) {
        run_to(10 * i);
        drive("A", i == 2);
    }
    run_to(40);
    *heard.text = '\0';
}

START_TEST(a_visit_replays_the_input_and_comes_back)
{
    make_history();
    struct call *waiting = start("time.advance", "'for': '5us'");
    history_seek(history, 20 * US);
    assert_state("20 1 past");
    history_seek_before(history, 20 * US);
    assert_state("19.999999 0 past");
    history_seek_before(history, 0);
    assert_state("0 z past");
    start("net.get", "'net': 'A'");
    start("net.drive", "");
    control.machine->halts = 1;
    run_to(25);
    assert_state("0 z past");
    history_replay(history, 25 * US);
    assert_state("25 1 past");
    history_replay(history, SECOND);
    assert_state("40 0 past");
    ck_assert(control.machine->halts == 1 && history_present(history) == 40 * US && !history->seeking);
    control.machine->halts = 0;
    history_seek(history, 5 * US);
    history_seek(history, 40 * US);
    assert_state("40 0");
    history_seek(history, SECOND);
    history_seek(history, 15 * US);
    run_to(35);
    assert_state("35 0 past");
    run_to(50);
    assert_state("50 0");
    ck_assert(waiting->result && control.jumps == 6);
    assert_heard("");
    close_board();
}

static void note_seeking(void *context)
{
    text_append(heard.text, sizeof heard.text, history->seeking ? "seeking " : "running ");
}

/* A debugger must not stop in a replay that someone else has asked for. */
START_TEST(a_seek_can_be_told_from_a_run_through_the_past)
{
    struct watch tap;
    make_history();
    tap_attach(&tap, net_a(), ON_STATE, note_seeking, NULL);
    tap_hear_replays(&tap);
    history_seek(history, 25 * US);
    run_to(35);
    assert_heard("seeking seeking running ");
    tap_detach(&tap);
    close_board();
}

static void wait_in_the_past(void)
{
    ck_assert(!start("time.advance", "'for': '1us'")->finished);
}

static void act_in_the_past(void)
{
    ck_assert(start("serial.open", "")->result);
}

static void change_the_past(void)
{
    history_note_change(history);
}

START_TEST(waiting_acting_or_a_change_makes_the_past_the_present)
{
    static void (*const ways[])(void) = {wait_in_the_past, act_in_the_past, change_the_past};
    make_history();
    for (unsigned way = 0; way < COUNT_OF(ways); way++) {
        const struct call *waiting = start("time.advance", "'for': '1s'");
        history_seek(history, (25 - way) * US);
        *heard.text = '\0';
        ways[way]();
        assert_heard(way == 1 ? "left 40 serial.open " : "left 40 ");
        ck_assert(waiting->failure && control.timeline.action == (way ? 3 + way : 2));
        run_to(40);
        assert_state("40 1");
    }
    close_board();
}

START_TEST(a_rewind_keeps_the_input_of_its_instant_and_reaches_the_very_start)
{
    make_history();
    start("time.rewind", "'for': '20us'");
    assert_state("20 1");
    assert_fails(start("time.rewind", "'for': '20000001ps'"), "cannot-rewind",
                 "time.rewind: the history goes back only 20 us");
    start("time.rewind", "'for': '20us'");
    run_to(40);
    assert_state("40 z");
    assert_heard("left 40 left 20 ");
    close_board();
}

START_TEST(a_snapshot_of_the_past_keeps_the_history_that_led_to_it)
{
    make_history();
    history_seek(history, 25 * US);
    start("snapshot.take", "");
    history_seek(history, 35 * US);
    start("snapshot.restore", "'id': 1");
    assert_state("25 1");
    assert_heard("left 40 ");
    ck_assert_uint_eq(control.timeline.action, 2);
    run_to(40);
    history_seek(history, 15 * US);
    assert_state("15 0 past");
    run_to(35);
    assert_state("35 1 past");
    close_board();
}

START_TEST(what_a_debugger_does_is_replayed_from_a_snapshot)
{
    make_history();
    history_note_change(history);
    pin_drive(net_outside_pin(net_a(), "net.drive"), DRIVE_HIGH);
    run_to(50);
    control.machine->halts = 1;
    drive("A", -1);
    ck_assert(history->changed);
    control.machine->halts = 0;
    run_to(60);
    history_seek(history, 35 * US);
    run_to(45);
    assert_state("45 1 past");
    run_to(55);
    assert_state("55 z past");
    close_board();
}

START_TEST(a_replay_has_the_hosts_settings_and_is_not_measured_again)
{
    open_board(SECOND);
    control.ignores_stretching = true;
    struct call *stretches = start("measure.stretch", "'for': '300us'");
    for (unsigned waits = 0; waits < 2; waits++) {
        start("i2c.transfer", waits ? "'messages': [{'addr': 1, 'read': 1}], 'ignore_stretching': false"
                                    : "'messages': [{'addr': 1, 'read': 1}]");
        run_to(130 * waits + 12);
        drive("i2c.SCL", 0);
        run_to(130 * waits + 18);
        drive("i2c.SCL", -1);
        run_to(130 * waits + 130);
    }
    size_t diagnostics = control.machine->sim->diagnostics.list.count;
    history_seek(history, 200 * US);
    ck_assert_uint_eq(control.machine->sim->diagnostics.list.count, diagnostics);
    run_to(300);
    ck_assert_int_eq(json_integer_value(json_object_get(stretches->result, "count")), 1);
    close_board();
}

/* Each run takes that long, and so does a snapshot. */
static unsigned runs_until_a_snapshot(double seconds)
{
    unsigned runs = 0;
    desk_seconds_per_look = seconds;
    for (size_t before = history->entries.count; runs < 99 && history->entries.count == before; runs++)
        control_run(&control, machine_now(control.machine) + US);
    return runs;
}

START_TEST(a_snapshot_follows_6_ms_of_work_or_25_times_its_cost)
{
    open_board(SECOND);
    size_t whole = snapshot_bytes(control.machine);
    for (unsigned i = 0; i < 100; i++) /* each counts as 20 us */
        drive("A", 0);
    ck_assert_uint_eq(runs_until_a_snapshot(0.0009), 5);
    ck_assert_uint_eq(runs_until_a_snapshot(0.002), 12);
    ck_assert_uint_eq(runs_until_a_snapshot(0.002), 23); /* the estimate of the cost doubles at most */
    ck_assert_uint_lt(snapshot_bytes(control.machine), 2 * whole); /* they share what has not changed */
    close_board();
}

START_TEST(the_oldest_part_goes_when_the_rest_is_long_enough_or_too_large)
{
    open_board(25 * US);
    for (unsigned i = 1; i < 5; i++) {
        drive("A", i % 2);
        run_to(10 * i);
        history_note_change(history);
    }
    run_to(44);
    ck_assert_uint_eq(history_start(history), 10 * US);
    run_to(45);
    ck_assert_uint_eq(history_start(history), 20 * US);
    size_t room = ((size_t)256 << 20) - history->bytes - snapshot_bytes(control.machine);
    history->bytes += room;
    run_to(46);
    ck_assert_uint_eq(history_start(history), 20 * US);
    history->bytes++;
    run_to(47);
    ck_assert_uint_eq(history_start(history), 30 * US);
    ck_assert_uint_eq(history->bytes - room - 1, 2 * sizeof(struct history_entry));
    history_seek(history, 0);
    assert_state("30 0 past");
    close_board();
}

SUITE(control, each_command_has_the_parameters_that_were_promised,
      only_an_accepted_command_that_acts_is_heard_of, edges_and_cycles_of_separate_islands_are_not_compared,
      a_run_stops_for_each_call_and_only_an_action_outlasts_its_caller,
      a_restore_fails_the_calls_that_wait_and_takes_the_timeline_back,
      a_visit_replays_the_input_and_comes_back, a_seek_can_be_told_from_a_run_through_the_past,
      waiting_acting_or_a_change_makes_the_past_the_present,
      a_rewind_keeps_the_input_of_its_instant_and_reaches_the_very_start,
      a_snapshot_of_the_past_keeps_the_history_that_led_to_it,
      what_a_debugger_does_is_replayed_from_a_snapshot,
      a_replay_has_the_hosts_settings_and_is_not_measured_again,
      a_snapshot_follows_6_ms_of_work_or_25_times_its_cost,
      the_oldest_part_goes_when_the_rest_is_long_enough_or_too_large)
