/* Going back in time. */
#include "command/history.h"

#include <stdlib.h>

static bool may_go_back(struct call *call)
{
    if (call->control->holds_time)
        call_fail(call, "cannot-rewind", "%s: %s cannot go back in time with the board", call->command->name,
                  call->control->holds_time);
    return !call->control->holds_time;
}

static void take(struct call *call)
{
    struct control *control = call->control;
    size_t count = control->snapshots.count;
    if (!call_accept(call))
        return;
    if (count == CONTROL_MOST_SNAPSHOTS || snapshot_bytes(call->machine) > CONTROL_SNAPSHOT_BYTES) {
        call_fail(call, "too-many-snapshots",
                  "snapshot.take: there may be %d snapshots, of %d MiB in all; drop some",
                  CONTROL_MOST_SNAPSHOTS, CONTROL_SNAPSHOT_BYTES >> 20);
        return;
    }
    const struct history *history = control->history;
    struct named_snapshot taken = {
        .id = ++control->snapshots_taken,
        .snapshot = snapshot_take(call->machine, count ? control->snapshots.items[count - 1].snapshot : NULL),
        .timeline = history_is_visited(history) ? history->entries.items[history->next - 1].timeline
                                                : control->timeline};
    taken.console_positions = allocate(call->machine->mcus.count, sizeof *taken.console_positions);
    for (size_t i = 0; i < call->machine->mcus.count; i++)
        taken.console_positions[i] = *control_console_position(control, call->machine->mcus.items[i]);
    *LIST_PUSH(control->snapshots) = taken;
    call_answer(call,
                json_pack("{sI so}", "id", (json_int_t)taken.id, "ns", json_time(taken.snapshot->time)));
}

static struct named_snapshot *accept_snapshot(struct call *call)
{
    struct control *control = call->control;
    int64_t id = field_integer(&call->parameters, "id", 0, FIELD_HIGHEST_INTEGER, 0);
    size_t index = 0;
    while (index < control->snapshots.count && control->snapshots.items[index].id != id)
        index++;
    if (index == control->snapshots.count)
        fields_fail(&call->parameters, "there is no snapshot %lld", (long long)id);
    return call_accept(call) ? &control->snapshots.items[index] : NULL;
}

static void restore(struct call *call)
{
    struct control *control = call->control;
    const struct named_snapshot *named = accept_snapshot(call);
    if (!named || !may_go_back(call))
        return;
    ps_t left = control->history ? history_present(control->history) : machine_now(call->machine);
    snapshot_restore(call->machine, named->snapshot);
    control->timeline = named->timeline;
    control->jumps++;
    for (size_t i = 0; i < call->machine->mcus.count; i++)
        *control_console_position(control, call->machine->mcus.items[i]) = named->console_positions[i];
    if (control->history)
        history_note_restore(control->history);
    control_leave_time(control, left, call);
    call_answer(call, NULL);
}

static void drop(struct call *call)
{
    struct control *control = call->control;
    struct named_snapshot *named = accept_snapshot(call);
    if (!named)
        return;
    snapshot_free(call->machine, named->snapshot);
    free(named->console_positions);
    *named = control->snapshots.items[--control->snapshots.count];
    call_answer(call, NULL);
}

static void rewind_time(struct call *call)
{
    struct history *history = call->control->history;
    ps_t duration = field_duration(&call->parameters, "for", 0), now = machine_now(call->machine);
    if (!call_accept(call) || !may_go_back(call))
        return;
    if (!history) {
        call_fail(call, "cannot-rewind", "time.rewind: no history is kept; start with --history DURATION");
    } else if (duration > now - history_start(history)) {
        call_fail(call, "cannot-rewind", "time.rewind: the history goes back only %s",
                  duration_format(now - history_start(history)).text);
    } else {
        history_seek(history, now - duration);
        history_branch(history, call);
        call_answer(call, json_pack("{so}", "ns", json_time(machine_now(call->machine))));
    }
}

const struct command commands_snapshot[] = {
    {"snapshot.take", "", "Keeps a copy of the whole board as it is now", take},
    {"snapshot.restore", "id", "Puts the board, and its time, back to a snapshot", restore},
    {"snapshot.drop", "id", "Frees a snapshot", drop},
    {"time.rewind", "for", "Goes back that far in the history, and undoes the input since", rewind_time},
    {0},
};
