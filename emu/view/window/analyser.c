#include "view/window/analyser.h"

#include "view/controls.h"

#include <math.h>

#define USUAL_SPAN (20 * MILLISECOND)
#define SHORTEST_SPAN (200 * NANOSECOND)
enum { SNAP_PIXELS = 6, DRAG_PIXELS = 4 };
static const double zoom_per_notch = 1.5;

static struct session *session_of(const struct analyser *analyser)
{
    return analyser->acquisition.travel->session;
}

void analyser_start(struct analyser *analyser, struct travel *travel,
                    const struct analyser_settings *settings)
{
    const struct machine *machine = travel->session->machine;
    struct lanes *lanes = &analyser->acquisition.lanes;
    struct error gone; /* a board file may have lost a net since */
    *analyser = (struct analyser){{travel, {machine}},
                                  .span = settings->span ? settings->span : USUAL_SPAN,
                                  .instant = END_OF_TIME,
                                  .cursors = {NO_CURSOR, NO_CURSOR}};
    for (size_t i = 0; i < settings->lane_count; i++)
        lanes_add(lanes, settings->lanes[i], &gone);
    for (size_t i = 0; !settings->span && i < json_array_size(machine->traces); i++)
        lanes_add_related(lanes, json_string_value(json_array_get(machine->traces, i)), &gone);
}

void analyser_stop(struct analyser *analyser, struct analyser_settings *settings)
{
    struct lanes *lanes = &analyser->acquisition.lanes;
    settings->span = analyser->span;
    settings->lane_count = lanes->count;
    while (lanes->count) {
        memcpy(settings->lanes[lanes->count - 1], lanes->items[lanes->count - 1]->text, LONGEST_LANE_TEXT);
        lanes_remove(lanes, lanes->count - 1);
    }
}

static bool follows_board(const struct analyser *analyser)
{
    const struct session *session = session_of(analyser);
    return !session->pace.paused && !session->machine->halts && !analyser->acquisition.travel->runs_to_goal;
}

static bool shows(const struct analyser *analyser, ps_t time)
{
    return (int64_t)time >= analyser->start && (int64_t)time <= analyser->start + (int64_t)analyser->span;
}

void analyser_serve(struct analyser *analyser, bool is_to_be_drawn)
{
    const struct session *session = session_of(analyser);
    ps_t now = machine_now(session->machine);
    int64_t span = (int64_t)analyser->span;
    bool has_left = analyser->instant == END_OF_TIME || (now != analyser->instant && !shows(analyser, now));
    if (follows_board(analyser) || has_left) {
        bool has_future = !follows_board(analyser) && travel_is_past(analyser->acquisition.travel);
        analyser->start = (int64_t)now - (has_future ? span / 2 : span);
    }
    analyser->instant = now;
    if (is_to_be_drawn)
        acquisition_fill(
            &analyser->acquisition,
            (struct time_range){(ps_t)SDL_max(analyser->start, 0), (ps_t)SDL_max(analyser->start + span, 0)});
    acquisition_resume(&analyser->acquisition);
}

/* A board that a debugger holds stands already, and a pause would block the debugger's next command. */
static void hold_board(const struct analyser *analyser)
{
    if (!session_of(analyser)->machine->halts)
        user_pause(session_of(analyser), true);
}

double analyser_x_of(const struct analyser *analyser, double time)
{
    return analyser->plot.x + (time - (double)analyser->start) / (double)analyser->span * analyser->plot.w;
}

static int64_t time_across(const struct analyser *analyser, int pixels)
{
    return llround((double)analyser->span * pixels / SDL_max(analyser->plot.w, 1));
}

ps_t analyser_time_at(const struct analyser *analyser, int x)
{
    int64_t time = analyser->start + time_across(analyser, x - analyser->plot.x);
    return (ps_t)SDL_max(time, 0);
}

void analyser_zoom(struct analyser *analyser, SDL_Point mouse, double factor)
{
    double span = fmin(fmax((double)analyser->span * factor, SHORTEST_SPAN), (double)LONGEST_RECORD);
    ps_t fixed = SDL_PointInRect(&mouse, &analyser->plot) ? analyser_time_at(analyser, mouse.x)
                 : shows(analyser, analyser->instant)
                     ? analyser->instant
                     : analyser_time_at(analyser, analyser->plot.x + analyser->plot.w / 2);
    analyser->start =
        (int64_t)fixed - llround((double)((int64_t)fixed - analyser->start) * span / (double)analyser->span);
    analyser->span = (ps_t)llround(span);
}

/* NULL outside the lanes. */
static const struct lane *lane_at(const struct analyser *analyser, SDL_Point point)
{
    const struct lanes *lanes = &analyser->acquisition.lanes;
    if (!SDL_PointInRect(&point, &analyser->scroll.frame))
        return NULL;
    size_t index = (size_t)((point.y - analyser->lanes_top) / analyser->lane_height);
    return index < lanes->count && lanes->items[index]->is_tapped ? lanes->items[index] : NULL;
}

/* The time at a point, or that of an edge of its lane if one is near. */
static ps_t snap(const struct analyser *analyser, SDL_Point point)
{
    const struct lane *lane = lane_at(analyser, point);
    ps_t time = analyser_time_at(analyser, point.x), best = time;
    int64_t reach = time_across(analyser, SNAP_PIXELS);
    if (!lane)
        return time;
    const struct edge_recorder *line = &lane->bus.lines[0];
    size_t after = edge_recorder_count_by(line, time);
    for (size_t i = after ? after - 1 : 0; i <= after && i < line->edges.count; i++) {
        int64_t distance = llabs((int64_t)line->edges.items[i].time - (int64_t)time);
        best = distance <= reach ? line->edges.items[i].time : best;
        reach = SDL_min(reach, distance);
    }
    return best;
}

void analyser_place_cursor(struct analyser *analyser, unsigned cursor, SDL_Point mouse)
{
    hold_board(analyser);
    analyser->cursors[cursor] =
        SDL_PointInRect(&mouse, &analyser->plot) ? snap(analyser, mouse) : analyser->instant;
}

void analyser_go_to_edge(struct analyser *analyser, SDL_Point mouse, bool forwards)
{
    const struct lanes *lanes = &analyser->acquisition.lanes;
    const struct lane *chosen = lane_at(analyser, mouse);
    ps_t now = travel_time(analyser->acquisition.travel), best = now;
    for (size_t i = 0; i < lanes->count; i++) {
        const struct edge_recorder *line = &lanes->items[i]->bus.lines[0];
        if (!lanes->items[i]->is_tapped || (chosen && lanes->items[i] != chosen))
            continue;
        size_t index = forwards ? edge_recorder_count_by(line, now)
                                : edge_recorder_count_by(line, now ? now - 1 : 0) - 1;
        if (index < line->edges.count && (best == now || (line->edges.items[index].time < best) == forwards))
            best = line->edges.items[index].time;
    }
    travel_to(analyser->acquisition.travel, best);
}

ps_t analyser_step(const struct analyser *analyser)
{
    double step = (double)analyser->span / 10, hz = analyser->mcu ? mcu_hz(analyser->mcu) : 0;
    double cycle = hz > 0 ? (double)SECOND / hz : 1;
    return (ps_t)llround(fmax(1, round(step / cycle)) * cycle);
}

static void pan(struct analyser *analyser, const struct touch *touch)
{
    int distance = touch->at.x - touch->pressed_at.x;
    analyser->was_dragged |= abs(distance) > DRAG_PIXELS;
    if (analyser->was_dragged)
        analyser->start =
            SDL_max(analyser->start_at_press - time_across(analyser, distance), -(int64_t)analyser->span);
    else if (touch->kind == TOUCH_RELEASE)
        travel_to(analyser->acquisition.travel, snap(analyser, touch->at));
}

void analyser_touch(void *context, const struct touch *touch)
{
    struct analyser *analyser = context;
    if (touch->kind == TOUCH_WHEEL) {
        analyser_zoom(analyser, touch->at, pow(zoom_per_notch, -touch->notches));
    } else if (touch->is_right_button) {
        analyser_place_cursor(analyser, 0, touch->pressed_at);
        analyser->cursors[1] = snap(analyser, touch->at);
    } else if (touch->kind == TOUCH_PRESS) {
        hold_board(analyser);
        analyser->start_at_press = analyser->start;
        analyser->was_dragged = false;
    } else {
        pan(analyser, touch);
    }
}
