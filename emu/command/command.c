#include "command/command.h"

#include "command/history.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define ENTRY(name) extern const struct command commands_##name[];
#include "registry/commands.h"
#undef ENTRY

const struct command *command_at(size_t index)
{
    static const struct command *const groups[] = {
#define ENTRY(name) commands_##name,
#include "registry/commands.h"
#undef ENTRY
    };
    for (size_t group = 0; group < COUNT_OF(groups); group++)
        for (const struct command *command = groups[group]; command->name; command++)
            if (index-- == 0)
                return command;
    return NULL;
}

static const struct command *find_command(struct call *call, const char *method)
{
    const struct command *command;
    for (size_t i = 0; (command = command_at(i)); i++)
        if (strcmp(command->name, method) == 0)
            return command;
    struct suggestion suggestion = {.wanted = method};
    for (size_t i = 0; (command = command_at(i)); i++)
        suggestion_offer(&suggestion, command->name);
    call_fail(call, FAILURE_UNKNOWN_METHOD, "unknown method '%.80s'%s", method, suggestion_hint(&suggestion));
    return NULL;
}

static void require_parameters(struct call *call)
{
    char *names = arena_print(&call->arena, "%s", call->command->parameters), *rest;
    for (char *name = strtok_r(names, " ", &rest); name; name = strtok_r(NULL, " ", &rest))
        if (!strchr(name, '?'))
            field_require(&call->parameters, name);
}

void timeline_extend(struct control *control)
{
    control->timeline.action = ++control->actions;
}

/* Whatever the command caused in this instant happens before the next command, wherever that is from. */
static void note_action(struct control *control, const struct call *call)
{
    timeline_extend(control);
    if (control->on_action)
        control->on_action(control->action_context, call);
    if (control->history)
        history_note_action(control->history, call);
    machine_run(control->machine, machine_now(control->machine));
}

struct call *call_start(struct control *control, const char *method, json_t *parameters)
{
    struct call *call = allocate(1, sizeof *call);
    *call = (struct call){.control = control,
                          .machine = control->machine,
                          .request = parameters ? json_incref(parameters) : json_object(),
                          .next = control->calls};
    control->calls = call;
    call->parameters = fields_of(parameters, &call->error);
    call->command = find_command(call, method);
    if (!call->command)
        return call;
    require_parameters(call);
    call->command->start(call);
    if (control->history && !call->failure && (call->command->acts || !call->finished))
        history_branch(control->history, call);
    if (call->command->acts && !call->failure)
        note_action(control, call);
    return call;
}

static void release_state(struct call *call)
{
    if (call->release)
        call->release(call);
    call->release = NULL;
}

static void free_call(struct call *call)
{
    LIST_UNLINK(call->control->calls, call);
    release_state(call);
    json_decref(call->request);
    json_decref(call->result);
    arena_free(&call->arena);
    free(call);
}

void call_abandon(struct call *call)
{
    if (call->finished || !call->command->acts)
        free_call(call);
    else
        call->abandoned = true;
}

void call_cut_short(struct call *call)
{
    if (call->finished || !call->timed)
        return;
    call->cut_short = true;
    call->conclude(call);
    release_state(call);
}

static bool is_due(const struct call *call)
{
    const struct sim *sim = call->machine->sim;
    return !call->finished && (call->timed ? call->due_at <= sim->now && sim_is_settled(sim) : call->due);
}

void control_run(struct control *control, ps_t until)
{
    for (const struct call *call = control->calls; call; call = call->next)
        if (call->timed && !call->finished && call->due_at < until)
            until = call->due_at;
    if (control->history)
        history_run(control->history, until);
    else
        machine_run(control->machine, until);
}

void control_conclude(struct control *control)
{
    for (struct call *call = control->calls, *next; call; call = next) {
        next = call->next;
        if (!is_due(call))
            continue;
        call->timed = call->due = false;
        call->conclude(call);
        if (call->finished)
            release_state(call);
        if (call->finished && call->abandoned)
            free_call(call);
    }
}

void control_leave_time(struct control *control, ps_t left, const struct call *spared)
{
    for (struct call *call = control->calls, *next; call; call = next) {
        next = call->next;
        if (call == spared || call->finished)
            continue;
        call_fail(call, FAILURE_REWOUND, "%s: the board was moved in time, to %s", call->command->name,
                  duration_format(machine_now(control->machine)).text);
        release_state(call);
        if (call->abandoned)
            free_call(call);
    }
    /* Reading nothing brings a position back within what has been sent. */
    for (size_t i = 0; i < control->machine->mcus.count; i++)
        mcu_console_read(control->machine->mcus.items[i],
                         control_console_position(control, control->machine->mcus.items[i]), NULL, 0);
    if (control->on_rewind)
        control->on_rewind(control->rewind_context, left);
}

uint64_t *control_console_position(struct control *control, const struct mcu *mcu)
{
    return control_store(control, mcu, sizeof(uint64_t));
}

bool control_busy(const struct control *control)
{
    for (const struct call *call = control->calls; call; call = call->next)
        if (!call->finished)
            return true;
    return false;
}

void control_close(struct control *control)
{
    for (struct call *call = control->calls, *next; call; call = next) {
        next = call->next;
        free_call(call);
    }
    for (size_t i = 0; i < control->stores.count; i++)
        free(control->stores.items[i].memory);
    free(control->stores.items);
    for (size_t i = 0; i < control->snapshots.count; i++) {
        snapshot_free(control->machine, control->snapshots.items[i].snapshot);
        free(control->snapshots.items[i].console_positions);
    }
    free(control->snapshots.items);
    history_close(control->history);
}

bool call_accept(struct call *call)
{
    if (fields_finish(&call->parameters))
        return true;
    fail_at(&call->error, "%s", call->command->name);
    call->failure = FAILURE_BAD_PARAMETERS;
    call->finished = true;
    return false;
}

void call_answer(struct call *call, json_t *result)
{
    call->result = result ? result : json_object();
    call->finished = true;
}

void call_fail(struct call *call, const char *kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(call->error.text, sizeof call->error.text, format, arguments);
    va_end(arguments);
    call->failure = kind;
    call->finished = true;
}

void *call_allocate(struct call *call, size_t count, size_t size)
{
    return arena_allocate(&call->arena, count, size);
}

void call_mark_due(void *context)
{
    struct call *call = context;
    call->due = true;
    sim_stop(call->machine->sim);
}

void call_conclude_after(struct call *call, ps_t duration, void (*conclude)(struct call *call))
{
    call->conclude = conclude;
    call->timed = true;
    call->due_at = machine_now(call->machine) + duration;
}

void *control_store(struct control *control, const void *key, size_t size)
{
    for (size_t i = 0; i < control->stores.count; i++)
        if (control->stores.items[i].key == key)
            return control->stores.items[i].memory;
    void *memory = allocate(1, size);
    *LIST_PUSH(control->stores) = (struct command_store){key, memory};
    return memory;
}
