#include "session/session.h"

#include "command/history.h"

#include <stdlib.h>
#include <string.h>

/* Slices adapt so that the loop comes round every few milliseconds of real time, however large the board.
 * When nobody waits for it, it may take longer: a large board runs more slowly in short slices. */
#define SHORTEST_SLICE (20 * MICROSECOND)
#define LONGEST_SLICE (20 * MILLISECOND)
#define LONGEST_TRIAL (60 * SECOND) /* in a scene that has no timeout */
static const double slice_seconds = 0.008, unattended_slice_seconds = 0.5, poll_seconds = 0.001,
                    flush_seconds = 1;
enum { BUSY_SLEEP_MS = 1, IDLE_SLEEP_MS = 4 };

void poll_set_add(struct poll_set *set, int descriptor, int events)
{
    *LIST_PUSH(set->entries) = (struct pollfd){descriptor, (short)events, 0};
}

int poll_set_events(const struct poll_set *set, int descriptor)
{
    for (size_t i = 0; i < set->entries.count; i++)
        if (set->entries.items[i].fd == descriptor)
            return set->entries.items[i].revents;
    return 0;
}

static void on_rewind(void *context, ps_t left)
{
    struct session *session = context;
    struct scene *scene = session->scene;
    if (scene && !scene->ended && scene->call && scene->call->failure &&
        strcmp(scene->call->failure, FAILURE_REWOUND) == 0) {
        scene_abort(scene, STATUS_OK, "the scene is stopped: the board goes on from another time");
        text_print_line(stderr, "%s", scene->error.text);
    }
    for (size_t i = 0; i < session->attachments.count; i++)
        if (session->attachments.items[i].rewound)
            session->attachments.items[i].rewound(session->attachments.items[i].context, left);
}

struct session *session_create(struct machine *machine, struct scene *scene)
{
    struct session *session = allocate(1, sizeof *session);
    *session = (struct session){
        .machine = machine,
        .control = {machine, .on_rewind = on_rewind, .rewind_context = session},
        .scene = scene,
        .pace.mode = PACE_FLAT_OUT,
        .until = END_OF_TIME,
        .time_limit = END_OF_TIME,
        .slice = SHORTEST_SLICE,
    };
    return session;
}

void session_attach(struct session *session, struct attachment attachment)
{
    *LIST_PUSH(session->attachments) = attachment;
}

void session_end(struct session *session, enum status status, const char *reason)
{
    if (reason && !session->quiet)
        text_print_line(stderr, "%s", reason);
    if (session->status == STATUS_OK)
        session->status = status;
    session->ended = true;
}

static bool is_interactive(const struct session *session)
{
    for (size_t i = 0; i < session->attachments.count; i++)
        if (session->attachments.items[i].interactive)
            return true;
    return false;
}

static bool has_fault(const struct session *session)
{
    return session->machine->sim->diagnostics.faults &&
           !(session->scene && session->scene->header.allows_faults);
}

static bool explores(const struct session *session)
{
    return session->scene && session->scene->explorer.is_trying && !session->scene->ended;
}

bool session_is_trying(const struct session *session)
{
    return explores(session) && !session->ended && !has_fault(session);
}

/* Trials are no part of the board's own time, so the run cannot end well in one. */
static ps_t planned_end(const struct session *session)
{
    return explores(session) ? END_OF_TIME : session->until;
}

static ps_t time_limit(const struct session *session)
{
    return explores(session) && session->time_limit == END_OF_TIME
               ? session->scene->explorer.body_began + LONGEST_TRIAL
               : session->time_limit;
}

static void abort_run(struct session *session, enum status status, const char *reason)
{
    struct scene *scene = session->scene;
    bool waits = scene && !scene->ended;
    if (waits)
        scene_abort(scene, status, reason);
    session_end(session, status, waits ? scene->error.text : reason);
}

static void check_for_end(struct session *session)
{
    const struct scene *scene = session->scene;
    ps_t now = machine_now(session->machine);
    if (has_fault(session) && (!is_interactive(session) || (explores(session) && !session->machine->halts))) {
        abort_run(session, STATUS_FAULT, "the run was stopped by the firmware");
    } else if (scene && scene->ended && scene->status != STATUS_OK && !session->scene_reported) {
        session_end(session, has_fault(session) ? STATUS_FAULT : scene->status, scene->error.text);
        session->scene_reported = true;
        session->ended = !session->outlasts_failure;
    } else if (now >= planned_end(session) || (session->interrupted && *session->interrupted) ||
               (scene && scene->ended && !session->outlasts_scene && !is_interactive(session))) {
        session_end(session, STATUS_OK, NULL);
    } else if (now >= time_limit(session) && !(scene && scene->ended)) {
        abort_run(session, STATUS_TIMED_OUT,
                  text_format("timed out after %s of virtual time", duration_format(now).text).text);
    } else if (session->wall_limit > 0 && wall_seconds() > session->wall_limit) {
        abort_run(
            session, STATUS_TIMED_OUT,
            text_format("timed out by the wall clock, after %s of virtual time", duration_format(now).text)
                .text);
    }
}

static bool serve(struct session *session)
{
    struct error error;
    control_conclude(&session->control);
    bool progressed = session->scene && scene_resume(session->scene, &session->control);
    for (size_t i = 0; i < session->attachments.count; i++) {
        const struct attachment *attachment = &session->attachments.items[i];
        progressed |= attachment->serve && attachment->serve(attachment->context, &session->ready);
    }
    session->ready.entries.count = 0;
    /* Files are brought up to date as an explore begins, and get nothing from its trials. */
    bool is_due =
        explores(session) ? !session->was_trying : wall_seconds() - session->flushed_at > flush_seconds;
    session->was_trying = explores(session);
    if (is_due && !session->quiet && !history_is_visited(session->control.history)) {
        session->flushed_at = wall_seconds();
        if (!machine_flush(session->machine, &error))
            session_end(session, STATUS_BAD_INPUT, error.text);
    }
    return progressed;
}

static void listen_for(struct session *session, int milliseconds)
{
    if (!milliseconds && wall_seconds() - session->polled_at < poll_seconds)
        return;
    for (size_t i = 0; i < session->attachments.count; i++) {
        const struct attachment *attachment = &session->attachments.items[i];
        if (attachment->watch)
            attachment->watch(attachment->context, &session->ready);
    }
    poll(session->ready.entries.items, session->ready.entries.count, milliseconds);
    session->polled_at = wall_seconds();
}

static ps_t earlier(ps_t a, ps_t b)
{
    return a < b ? a : b;
}

static double longest_slice_seconds(const struct session *session)
{
    /* A board that cannot keep up needs the speed more than its user needs the quickest answer. */
    static const double lagging_slice_seconds = 0.1;
    if (session->pace.lagging)
        return lagging_slice_seconds;
    for (size_t i = 0; i < session->attachments.count; i++)
        if (session->attachments.items[i].interactive || session->attachments.items[i].watch)
            return slice_seconds;
    return session->pace.mode == PACE_FLAT_OUT ? unattended_slice_seconds : slice_seconds;
}

/* Returns true if the board has got as far as it may for now. */
static bool run_slice(struct session *session)
{
    ps_t start = machine_now(session->machine);
    if (session->machine->halts || start != session->reached)
        pace_restart(&session->pace, start);
    ps_t target =
        session->machine->halts ? start : pace_target(&session->pace, start, control_busy(&session->control));
    if (explores(session) && !session->machine->halts && !session->pace.paused)
        target = END_OF_TIME;
    ps_t end = earlier(earlier(target, start + session->slice), planned_end(session));
    if (start < session->time_limit)
        end = earlier(end, session->time_limit);
    for (size_t i = 0; i < session->attachments.count; i++) {
        const struct attachment *attachment = &session->attachments.items[i];
        if (attachment->deadline)
            end = earlier(end, attachment->deadline(attachment->context));
    }
    double began = wall_seconds();
    control_run(&session->control, end);
    session->reached = machine_now(session->machine);
    double took = wall_seconds() - began, longest = longest_slice_seconds(session);
    if (took > longest && session->slice > SHORTEST_SLICE)
        session->slice /= 2;
    else if (took < longest / 4 && end - start == session->slice && session->slice < LONGEST_SLICE)
        session->slice *= 2;
    return machine_now(session->machine) >= target;
}

void session_begin(struct session *session)
{
    pace_restart(&session->pace, machine_now(session->machine));
    machine_run(session->machine, machine_now(session->machine));
}

bool session_turn(struct session *session, bool may_sleep)
{
    bool progressed = serve(session);
    check_for_end(session);
    if (session->ended)
        return true;
    bool busy = control_busy(&session->control),
         stands_still = session->pace.paused || session->machine->halts;
    /* Serving may have set time moving: a command in step mode, or a debugger's "continue". */
    bool released = !stands_still && (session->was_halted || (busy && session->pace.mode == PACE_STEP));
    bool idle = session->caught_up && !progressed && !released;
    listen_for(session, !idle || !may_sleep ? 0 : busy ? BUSY_SLEEP_MS : IDLE_SLEEP_MS);
    session->caught_up = run_slice(session);
    session->was_halted = session->machine->halts;
    return idle;
}

void session_seek_trial(struct session *session)
{
    struct pace pace = session->pace;
    session->pace.mode = PACE_FLAT_OUT;
    session_begin(session);
    while (!session->ended && !session->scene->ended && !session->scene->explorer.has_reached_chosen)
        session_turn(session, true);
    session->pace = pace;
}

void session_run(struct session *session)
{
    session_begin(session);
    while (!session->ended)
        session_turn(session, true);
    if (session->control.history)
        history_seek(session->control.history, END_OF_TIME); /* a visit must not hide a later fault */
    if (has_fault(session))
        session_end(session, STATUS_FAULT, NULL);
}

enum status session_close(struct session *session)
{
    struct error error;
    if (session->control.history)
        history_seek(session->control.history, END_OF_TIME);
    while (session->attachments.count) {
        const struct attachment *attachment = &session->attachments.items[--session->attachments.count];
        if (attachment->close && !attachment->close(attachment->context, &error))
            session_end(session, STATUS_BAD_INPUT, error.text);
    }
    bool is_in_trial = session->scene && session->scene->explorer.is_trying;
    if (session->status != STATUS_BAD_INPUT && !is_in_trial && !session->quiet &&
        !machine_flush(session->machine, &error))
        session_end(session, STATUS_BAD_INPUT, error.text);
    enum status status = session->status;
    scene_close(session->scene);
    control_close(&session->control);
    machine_destroy(session->machine);
    free(session->attachments.items);
    free(session->ready.entries.items);
    free(session);
    return status;
}
