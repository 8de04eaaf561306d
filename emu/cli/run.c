/* lumavr run. */
#include "cli/run.h"

#include "base/file.h"
#include "cli/outputs.h"
#include "cli/repeat.h"
#include "command/history.h"
#include "report/bus_log.h"
#include "report/coverage_report.h"
#include "report/digest.h"
#include "report/profiler.h"
#include "report/reporter.h"
#include "report/trace.h"
#include "report/verdict.h"
#include "serve/gdb_server.h"
#include "serve/serial_port.h"
#include "session/recording.h"
#include "view/capture.h"
#include "view/terminal.h"

#include <string.h>
#include <unistd.h>

#define USUAL_HISTORY (10 * SECOND)

struct window *run_open_window(const struct options *options)
{
    struct error cause;
    struct window *window = options->headless || options->terminal ? NULL : window_open(&cause);
    const char *display = getenv("DISPLAY");
    if (!window && !options->headless && !options->terminal && display && *display)
        text_print_line(stderr, "no window: %s; using the terminal", cause.text);
    return window;
}

static bool attach_probes(struct session *session, const struct options *options, struct error *error)
{
    const struct bus_log_options log = {options->bus_log, options->buses.items, options->buses.count};
    for (size_t i = 0; i < options->debuggers.count; i++)
        if (!gdb_server_attach(session, options->debuggers.items[i].mcu, options->debuggers.items[i].port,
                               error))
            return false;
    if (options->digest)
        digest_attach(session);
    return (!options->replay || replay_attach(session, options->replay, error)) &&
           (!options->record || recorder_attach(session, options->record, error)) &&
           (!options->vcd || trace_attach(session, options->vcd, options->vcd_nets, 0, error)) &&
           (!options->bus_log || bus_log_attach(session, &log, error)) &&
           (!options->coverage || coverage_attach(session, options->coverage, error)) &&
           (!(options->profile || options->callgrind) || profiler_attach(session, options->callgrind, error));
}

static bool choose_display(struct session *session, const char *name, struct error *error)
{
    const struct machine *machine = session->machine;
    const struct display *display = machine_display(machine, name, error);
    if (!display)
        return !name || fail_at(error, "--display");
    if (!name && machine->displays.count > 1)
        text_print_line(stderr, "showing '%s', the first of %zu displays; --display chooses another",
                        display->name, machine->displays.count);
    session->shown_display = (size_t)(display - machine->displays.items);
    return true;
}

static bool has_serial_on_streams(const struct options *options)
{
    return options->serial && strcmp(options->serial, "-") == 0;
}

/* On a board with a display, the terminal's keys are for its inputs. */
static bool takes_typing(const struct run *run)
{
    const struct options *options = run->options;
    const struct machine *machine = run->session->machine;
    struct error absent;
    return !options->serial && !options->replay && options->subcommand != EXEC && !machine->displays.count &&
           isatty(STDIN_FILENO) && netlist_find(&machine->netlist, "RXD", &absent);
}

/* The text comes from the USARTs, whatever their rate; but from the net TXD if a rate is given, and not at
 * all if a pseudo-terminal takes it. */
static struct reporter *attach_reporter(const struct run *run)
{
    const struct options *options = run->options;
    struct reporter_options chosen = {options->subcommand == EXEC ? stderr : stdout, SERIAL_LIVE,
                                      run->pty || options->baud.baud};
    bool is_log = !isatty(fileno(chosen.serial));
    if (is_log && has_serial_on_streams(options))
        chosen.style = SERIAL_BYTES;
    else if (is_log && (run->scene || (options->bus_log && strcmp(options->bus_log, "-") == 0)))
        chosen.style = SERIAL_LINES; /* their lines must not start in the middle of the UART's */
    return reporter_attach(run->session, chosen);
}

static bool attach_serial(struct run *run, struct reporter *reporter, struct error *error)
{
    const struct options *options = run->options;
    struct serial_port_options port = {run->pty, options->baud, options->baud.baud ? reporter_show : NULL,
                                       reporter,
                                       .reads_input = has_serial_on_streams(options) || takes_typing(run)};
    return !(options->serial || options->baud.baud || port.reads_input) ||
           serial_port_attach(run->session, &port, error);
}

static bool attach_views(struct run *run, struct error *error)
{
    const struct options *options = run->options;
    struct session *session = run->session;
    bool in_terminal =
        !run->window && !options->headless && options->subcommand != EXEC && !has_serial_on_streams(options);
    bool draws = run->window || in_terminal || options->screenshot || options->gif;
    if ((draws || options->display) && !choose_display(session, options->display, error))
        return false;
    struct eye *eye = draws ? eye_attach(session) : NULL;
    if ((options->screenshot && !screenshot_attach(session, eye, options->screenshot, error)) ||
        (options->gif && !gif_attach(session, eye, options->gif, error)))
        return false;
    if (run->window)
        board_view_attach(session, run->window, eye, &run->view);
    else if (in_terminal)
        terminal_attach(session, eye);
    else if (options->subcommand != EXEC && !has_serial_on_streams(options) && !takes_typing(run))
        progress_attach(session);
    return true;
}

static enum status run_session(struct run *run)
{
    const struct options *options = run->options;
    struct session *session = run->session;
    struct error error;
    session->pace = options->pace;
    if (options->subcommand == EXEC)
        session->control.holds_time = "a Linux program";
    else if (options->history == END_OF_TIME && (run->window || options->debuggers.count))
        history_open(&session->control, USUAL_HISTORY);
    session->until = options->duration;
    session->outlasts_scene = options->duration != END_OF_TIME;
    session->outlasts_failure = options->watch || run->reloaded;
    struct reporter *reporter = attach_reporter(run);
    if (options->trial.explore)
        session_seek_trial(session);
    if (run->server)
        server_attach(run->server, session);
    if (options->watch)
        watch_sources(run);
    if (attach_probes(session, options, &error) && attach_serial(run, reporter, &error) &&
        attach_views(run, &error) && (!run->attach_more || run->attach_more(run, &error))) {
        if (options->until_exit)
            verdict_attach(session, reporter, false);
        session_run(session);
        reporter_flush(reporter);
        if (session->status != STATUS_OK)
            print_how_to_repeat(options, session, run->board);
    } else {
        session_end(session, (enum status)refuse("%s", error.text), NULL);
    }
    run->session = NULL;
    return session_close(session);
}

/* A recording may come from anyone. It may go on using a file that is there, but not make one just anywhere.
 */
static json_t *grants_for_replay(json_t *recorded, json_t *given)
{
    json_t *granted = json_object(), *value;
    const char *name;
    json_object_foreach (recorded, name, value)
        if (json_is_string(value) && file_exists(json_string_value(value)))
            json_object_set(granted, name, value);
    json_object_update(granted, given);
    return granted;
}

static bool prepare(struct run *run, struct error *error)
{
    struct options *options = run->options;
    if (options->replay && run->scene)
        return fail(error, "--replay takes the place of a scene; leave --scene out");
    if (options->trial.explore && options->record)
        return fail(error, "a recording must begin at power-on; leave --trial out");
    if (options->replay && options->serial)
        return fail(error, "--replay has what came through the serial port; leave --serial out");
    if (has_serial_on_streams(options) && options->subcommand == EXEC)
        return fail(error, "the program has standard input and output; give --serial a path");
    if (options->vcd_nets && !options->vcd)
        return fail(error, "--vcd-nets needs --vcd FILE");
    if (options->buses.count && !options->bus_log)
        return fail(error, "--bus needs --bus-log FILE");
    if (options->pace.mode == PACE_STEP && !options->socket && !run->scene && !run->attach_more)
        text_print_line(stderr, "time stands still: --speed step needs commands, from --socket or --scene");
    if (options->replay) {
        json_t *settings = recording_options(options->replay, error);
        if (!settings)
            return false;
        options->granted = grants_for_replay(settings, options->settings);
        json_object_update_new(settings, options->settings);
        options->settings = settings;
    }
    run->successor = cli_open_session(options, run->board, run->scene, error);
    if (!run->successor || !outputs_check(options, error) ||
        !outputs_spare_session(options, run->successor, error))
        return false;
    if (options->serial && !has_serial_on_streams(options) &&
        !(run->pty = pty_create(options->serial, error)))
        return false;
    run->server = options->socket ? server_open(options->socket, error) : NULL;
    return run->server || !options->socket;
}

int run_board(struct run *run, const char *dropped)
{
    struct error error;
    bool prepared = prepare(run, &error), owns_window = prepared && !run->window;
    int status = prepared ? STATUS_OK : refuse("%s", error.text);
    if (owns_window)
        run->window = run_open_window(run->options);
    run->view.drop = load_dropped_image;
    run->view.context = run;
    run->view.baud = run->options->baud;
    if (prepared && dropped)
        load_dropped_image(run, dropped);
    while (prepared && run->successor) {
        run->session = run->successor;
        run->successor = NULL;
        status = (int)run_session(run);
    }
    if (run->successor)
        session_close(run->successor);
    server_close(run->server);
    pty_destroy(run->pty);
    if (owns_window)
        window_close(run->window);
    file_watch_free(&run->sources);
    arena_free(&run->arena);
    return status;
}

int cli_run(struct options *options)
{
    return run_board(&(struct run){options, options->arguments.items[0], options->scene}, NULL);
}
