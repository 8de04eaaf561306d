#include "view/acquisition.h"

#include <time.h>

enum { MOST_EDGES = 1 << 18 }; /* of a line */
/* A fill starts this much sooner, so that a decoder finds the beginning of a transfer. */
#define LEAD_IN (25 * MILLISECOND)
#define FILL_STEP (2 * MILLISECOND)
static const clock_t longest_fill_work = 2 * CLOCKS_PER_SEC;

static ps_t now_of(const struct acquisition *acquisition)
{
    return machine_now(acquisition->lanes.machine);
}

/* Drops half at a time, so that each edge is moved about once. */
static void take_in(struct recorded_bus *bus, ps_t now)
{
    unsigned count = protocol_line_count(bus->protocol);
    ps_t from = bus->known.from;
    for (const struct edge_recorder *line = bus->lines; line < bus->lines + count; line++) {
        ps_t middle = line->edges.count ? line->edges.items[line->edges.count / 2].time : now;
        if (middle > from && (line->edges.count > MOST_EDGES || middle + LONGEST_RECORD < now))
            from = middle;
    }
    for (unsigned i = 0; from > bus->known.from && i < count; i++)
        edge_recorder_drop(&bus->lines[i], edge_recorder_count_by(&bus->lines[i], from));
    bus->known = (struct time_range){from, now};
}

static void listen(struct acquisition *acquisition, bool listens)
{
    ps_t now = now_of(acquisition);
    for (size_t i = 0; i < acquisition->lanes.count; i++) {
        struct lane *lane = acquisition->lanes.items[i];
        if (listens && (now < lane->bus.known.from || now > lane->bus.known.to))
            lane_tap(lane, false);
        if (!lane->is_tapped)
            acquisition->tried = (struct time_range){0};
        lane_tap(lane, true);
        lane->bus.known.to = listens ? now : lane->bus.known.to;
        for (unsigned line = 0; line < protocol_line_count(lane->bus.protocol); line++)
            edge_recorder_listen(&lane->bus.lines[line], listens);
    }
    acquisition->is_listening = listens;
    acquisition->jumps = acquisition->travel->session->control.jumps;
}

void acquisition_stop(struct acquisition *acquisition)
{
    for (size_t i = 0; i < acquisition->lanes.count; i++)
        lane_tap(acquisition->lanes.items[i], false);
    acquisition->is_listening = false;
}

void acquisition_pause(struct acquisition *acquisition)
{
    if (!acquisition->is_listening)
        return;
    if (acquisition->jumps != acquisition->travel->session->control.jumps) {
        acquisition_stop(acquisition); /* it has heard a replay of unknown extent */
        return;
    }
    for (size_t i = 0; i < acquisition->lanes.count; i++) {
        take_in(&acquisition->lanes.items[i]->bus, now_of(acquisition));
        lane_find_format(acquisition->lanes.items[i], acquisition->lanes.machine);
    }
    listen(acquisition, false);
}

static bool lacks(const struct acquisition *acquisition, struct time_range wanted)
{
    bool was_tried = wanted.from == acquisition->tried.from && wanted.to == acquisition->tried.to;
    for (size_t i = 0; i < acquisition->lanes.count; i++) {
        const struct lane *lane = acquisition->lanes.items[i];
        if (!lane->is_tapped ||
            (!was_tried && (lane->bus.known.from > wanted.from || lane->bus.known.to < wanted.to)))
            return true;
    }
    return false;
}

/* With a margin on each side, so that a little panning needs no more. */
static void fill(struct acquisition *acquisition, struct time_range wanted)
{
    struct history *history = acquisition->travel->session->control.history;
    struct history_bookmark origin = history_mark(history);
    ps_t margin = (wanted.to - wanted.from) / 2, lead_in = margin + LEAD_IN;
    ps_t end = wanted.to + margin + FILL_STEP;
    clock_t began = clock();
    acquisition_stop(acquisition);
    history_seek(history, wanted.from > lead_in ? wanted.from - lead_in : 0);
    end = end < history_present(history) ? end : history_present(history);
    for (ps_t reached = now_of(acquisition); reached < end && clock() - began < longest_fill_work;) {
        reached = reached + FILL_STEP < end ? reached + FILL_STEP : end;
        listen(acquisition, true);
        history_replay(history, reached);
        acquisition_pause(acquisition);
    }
    acquisition->tried = wanted;
    travel_return(acquisition->travel, origin);
}

void acquisition_fill(struct acquisition *acquisition, struct time_range shown)
{
    const struct history *history = acquisition->travel->session->control.history;
    if (!travel_may_look_back(acquisition->travel))
        return;
    shown.from = shown.from > history_start(history) ? shown.from : history_start(history);
    shown.to = shown.to < history_present(history) ? shown.to : history_present(history);
    if (shown.from < shown.to && shown.to - shown.from <= LONGEST_FILL && lacks(acquisition, shown))
        fill(acquisition, shown);
}

void acquisition_resume(struct acquisition *acquisition)
{
    const struct session *session = acquisition->travel->session;
    listen(acquisition, !session->pace.paused && !session->machine->halts);
}
