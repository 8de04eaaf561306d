#include "command/history.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A seek replays up to this much of the host's work, unless snapshots would then cost over 4 % of the run. */
static const double seconds_between_snapshots = 0.006, work_for_snapshot_cost = 25,
                    seconds_for_action = 20e-6;

static double host_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static struct machine *machine_of(const struct history *history)
{
    return history->control->machine;
}

static size_t size_of(const struct history_entry *entry)
{
    return sizeof *entry + (entry->parameters ? strlen(entry->parameters) : 0);
}

static void append(struct history *history, struct history_entry entry)
{
    entry.time = machine_now(machine_of(history));
    entry.timeline = history->control->timeline;
    history->bytes += size_of(&entry);
    *LIST_PUSH(history->entries) = entry;
    history->next = history->entries.count;
}

static void drop(struct history *history, size_t first, size_t end)
{
    struct history_entry *entries = history->entries.items;
    for (size_t i = first; i < end; i++) {
        history->bytes -= size_of(&entries[i]);
        free(entries[i].parameters);
        if (entries[i].snapshot)
            snapshot_free(machine_of(history), entries[i].snapshot);
    }
    memmove(entries + first, entries + end, (history->entries.count - end) * sizeof *entries);
    history->next = history->entries.count -= end - first;
}

static void take_snapshot(struct history *history, bool is_needed)
{
    struct machine *machine = machine_of(history);
    const struct snapshot *latest = NULL;
    double began = host_seconds();
    for (size_t i = history->entries.count; i-- > 0 && !latest;)
        latest = history->entries.items[i].snapshot;
    append(history, (struct history_entry){.snapshot = snapshot_take(machine, latest),
                                           .is_needed = is_needed,
                                           .is_settled = sim_is_settled(machine->sim)});
    history->changed = false;
    history->work = 0;
    /* The first copies everything, and any other may have been interrupted. */
    double cost = host_seconds() - began;
    history->snapshot_cost =
        history->snapshot_cost > 0 && cost > 2 * history->snapshot_cost ? 2 * history->snapshot_cost : cost;
}

static void drop_oldest(struct history *history)
{
    struct machine *machine = machine_of(history);
    for (size_t second = 1; second < history->entries.count; second++) {
        const struct history_entry *entry = &history->entries.items[second];
        if (!entry->snapshot)
            continue;
        if (entry->time + history->length > machine_now(machine) &&
            history->bytes + snapshot_bytes(machine) <= HISTORY_MOST_BYTES)
            return;
        drop(history, 0, second);
        second = 0;
    }
}

static void note_work(struct history *history, double seconds)
{
    history->work += seconds;
    if (history->work > seconds_between_snapshots &&
        history->work > work_for_snapshot_cost * history->snapshot_cost)
        take_snapshot(history, false);
    drop_oldest(history); /* a debugger's writes and visits add snapshots too */
}

void history_open(struct control *control, ps_t length)
{
    control->history = allocate(1, sizeof *control->history);
    *control->history = (struct history){control, length};
    take_snapshot(control->history, true);
}

void history_close(struct history *history)
{
    if (!history)
        return;
    drop(history, 0, history->entries.count);
    free(history->entries.items);
    free(history);
}

ps_t history_start(const struct history *history)
{
    return history->entries.items[0].time;
}

ps_t history_present(const struct history *history)
{
    return history_is_visited(history) ? history->entries.items[history->entries.count - 1].time
                                       : machine_now(machine_of(history));
}

static void play(struct history *history, const struct history_entry *entry)
{
    if (entry->snapshot) {
        snapshot_restore(machine_of(history), entry->snapshot);
        return;
    }
    struct control control = {machine_of(history),
                              .ignores_stretching = history->control->ignores_stretching};
    json_t *parameters = json_loads(entry->parameters, JSON_ALLOW_NUL, NULL);
    call_start(&control, entry->method, parameters);
    control_close(&control);
    json_decref(parameters);
}

/* Plays the entries below `end` that are due by `until`. Returns false if the run stops short of one. A state
 * from inside an instant takes the place of that instant's beginning. */
static bool play_entries(struct history *history, ps_t until, size_t end)
{
    struct machine *machine = machine_of(history);
    for (; history->next < end && history->entries.items[history->next].time <= until; history->next++) {
        const struct history_entry *entry = &history->entries.items[history->next];
        bool is_inside = entry->snapshot && !entry->is_settled;
        if (entry->snapshot && !entry->is_needed)
            continue;
        if (!is_inside || machine_now(machine) < entry->time) {
            uint64_t faults = machine->sim->diagnostics.faults;
            machine_run(machine, entry->time - is_inside);
            if (machine->sim->diagnostics.faults != faults)
                return false;
            if (machine->halts || machine_now(machine) < entry->time - is_inside ||
                !sim_is_settled(machine->sim))
                return false;
        }
        play(history, entry);
    }
    return true;
}

void history_run(struct history *history, ps_t until)
{
    struct machine *machine = machine_of(history);
    if (machine->halts)
        return;
    if (history_is_visited(history)) {
        if (!play_entries(history, until, history->entries.count))
            return;
        machine_set_replaying(machine, history_is_visited(history));
    } else if (history->changed) {
        take_snapshot(history, true);
    }
    double began = host_seconds();
    machine_run(machine, until);
    if (!history_is_visited(history))
        note_work(history, host_seconds() - began);
}

void history_replay(struct history *history, ps_t until)
{
    struct machine *machine = machine_of(history);
    unsigned halts = machine->halts;
    until = until < history_present(history) ? until : history_present(history);
    machine->halts = 0;
    history->seeking = true;
    /* A fault or the end of a transfer only pauses it; a debugger ends it inside an instant. */
    do {
        if (play_entries(history, until, history->entries.count - 1))
            machine_run(machine, until);
    } while (sim_is_settled(machine->sim) &&
             (machine_now(machine) < until || (history->next + 1 < history->entries.count &&
                                               history->entries.items[history->next].time <= until)));
    history->seeking = false;
    machine->halts = halts;
}

/* Restores the last snapshot before `time`, or else the first. The present is kept as one more. */
static void visit_snapshot_before(struct history *history, ps_t time)
{
    if (!history_is_visited(history))
        take_snapshot(history, true);
    size_t index = history->entries.count - 2;
    while (index && !(history->entries.items[index].snapshot && history->entries.items[index].time < time))
        index--;
    machine_set_replaying(machine_of(history), true);
    play(history, &history->entries.items[index]);
    history->next = index + 1;
    history->control->jumps++;
}

void history_seek(struct history *history, ps_t time)
{
    if (time < history_present(history)) {
        visit_snapshot_before(history, time + 1);
        history_replay(history, time > history_start(history) ? time : history_start(history));
    } else if (history_is_visited(history)) {
        play(history, &history->entries.items[history->entries.count - 1]);
        history->next = history->entries.count;
        history->control->jumps++;
        machine_set_replaying(machine_of(history), false);
    }
}

void history_seek_before(struct history *history, ps_t time)
{
    if (time > history_start(history))
        history_seek(history, time - 1);
    else
        visit_snapshot_before(history, 0);
}

struct history_bookmark history_mark(const struct history *history)
{
    struct machine *machine = machine_of(history);
    return (struct history_bookmark){machine_now(machine), history->next,
                                     history_is_visited(history) ? snapshot_take(machine, NULL) : NULL};
}

void history_return(struct history *history, struct history_bookmark bookmark)
{
    if (!bookmark.snapshot) {
        history_seek(history, END_OF_TIME);
        return;
    }
    machine_set_replaying(machine_of(history), true);
    snapshot_restore(machine_of(history), bookmark.snapshot);
    snapshot_free(machine_of(history), bookmark.snapshot);
    history->next = bookmark.next;
    history->control->jumps++;
}

void history_branch(struct history *history, const struct call *spared)
{
    if (!history_is_visited(history))
        return;
    ps_t left = history_present(history);
    drop(history, history->next, history->entries.count);
    history->control->timeline = history->entries.items[history->next - 1].timeline;
    machine_set_replaying(machine_of(history), false);
    control_leave_time(history->control, left, spared);
}

void history_note_change(struct history *history)
{
    history_branch(history, NULL);
    timeline_extend(history->control);
    history->changed = true;
}

void history_note_action(struct history *history, const struct call *call)
{
    const struct machine *machine = machine_of(history);
    char *parameters = json_dumps(call->request, JSON_COMPACT);
    /* While a debugger holds the board, a command's effect waits; in a replay it would not. */
    history->changed |= machine->halts || !parameters;
    if (history->changed) {
        free(parameters);
        return;
    }
    append(history, (struct history_entry){.method = call->command->name, .parameters = parameters});
    history->work += seconds_for_action;
}

void history_note_restore(struct history *history)
{
    size_t kept = history->entries.count;
    for (; kept; kept--) {
        const struct history_entry *entry = &history->entries.items[kept - 1];
        if (entry->timeline.action == history->control->timeline.action &&
            entry->time <= machine_now(machine_of(history)))
            break;
    }
    drop(history, kept, history->entries.count);
    machine_set_replaying(machine_of(history), false);
    take_snapshot(history, true);
}
