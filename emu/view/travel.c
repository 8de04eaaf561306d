#include "view/travel.h"

#include "view/controls.h"

/* Older light would make up 6 % of the picture. */
enum { RUN_UP_STEPS = 6 * EYE_SAMPLES_PER_PERSISTENCE };

static bool can_replay(const struct session *session)
{
    return session->control.history && !session->control.holds_time;
}

bool travel_is_possible(const struct travel *travel)
{
    return can_replay(travel->session) && !travel->session->machine->halts;
}

bool travel_may_look_back(const struct travel *travel)
{
    const struct session *session = travel->session;
    bool awaits_command = session->pace.mode == PACE_STEP && !control_busy(&session->control);
    return can_replay(session) && (session->pace.paused || session->machine->halts || awaits_command);
}

bool travel_is_past(const struct travel *travel)
{
    return history_is_visited(travel->session->control.history);
}

static struct short_text excuse(const struct session *session)
{
    if (session->control.holds_time)
        return text_format("No going back: %s cannot go with the board", session->control.holds_time);
    return text_format("%s", session->machine->halts ? "The debugger holds the board, so only it can move it"
                                                     : "No going back: --history is 0s");
}

ps_t travel_time(const struct travel *travel)
{
    return travel->has_goal || travel->runs_to_goal ? travel->goal : machine_now(travel->session->machine);
}

void travel_to(struct travel *travel, ps_t time)
{
    const struct history *history = travel->session->control.history;
    if (!travel_is_possible(travel)) {
        travel->excuse = excuse(travel->session);
        return;
    }
    user_pause(travel->session, true);
    time = time > history_start(history) ? time : history_start(history);
    travel->goal = time < history_present(history) ? time : history_present(history);
    travel->has_goal = true;
    travel->runs_to_goal = false;
}

void travel_step(struct travel *travel, ps_t step, bool forwards)
{
    ps_t from = travel_time(travel);
    if (!forwards) {
        travel_to(travel, from > step ? from - step : 0);
    } else if (travel_is_past(travel) || travel->has_goal || travel->session->machine->halts) {
        travel_to(travel, from + step);
    } else if (travel->session->pace.mode == PACE_STEP) {
        travel->excuse = text_format("Time moves only on command; + or - gives it a speed");
    } else {
        travel->goal = from + step;
        travel->runs_to_goal = true;
        user_pause(travel->session, false);
    }
}

static void follow(const struct travel *travel)
{
    if (travel->eye)
        eye_catch_up(travel->eye);
    travel->follow(travel->context);
}

static void run_up_to(struct travel *travel, ps_t time)
{
    struct control *control = &travel->session->control;
    ps_t step = eye_persistence(travel->session) / EYE_SAMPLES_PER_PERSISTENCE, run_up = RUN_UP_STEPS * step;
    history_seek(control->history, time > run_up ? time - run_up : 0);
    follow(travel);
    for (ps_t reached = machine_now(control->machine); reached < time;) {
        reached = reached + step < time ? reached + step : time;
        history_replay(control->history, reached);
        follow(travel);
    }
    travel->jumps = control->jumps;
}

/* The last jump stays within its instant, and changes nothing that the picture shows. */
void travel_return(struct travel *travel, struct history_bookmark bookmark)
{
    struct control *control = &travel->session->control;
    run_up_to(travel, bookmark.time);
    history_return(control->history, bookmark);
    control->jumps = travel->jumps;
}

void travel_refresh(struct travel *travel)
{
    travel_return(travel, history_mark(travel->session->control.history));
}

bool travel_was_overtaken(const struct travel *travel)
{
    return can_replay(travel->session) && travel->jumps != travel->session->control.jumps;
}

static void visit(struct travel *travel, ps_t time)
{
    /* A replay stops on the threshold of the present. */
    if (time == history_present(travel->session->control.history))
        travel_return(travel, (struct history_bookmark){time});
    else
        run_up_to(travel, time);
}

void travel_serve(struct travel *travel)
{
    struct session *session = travel->session;
    ps_t now = machine_now(session->machine);
    if (travel->runs_to_goal && (now >= travel->goal || session->pace.paused)) {
        travel->runs_to_goal = false;
        user_pause(session, true);
    }
    if (travel_is_possible(travel) && travel->has_goal && travel->goal != now) {
        travel->leaving(travel->context);
        visit(travel, travel->goal);
    }
    travel->has_goal = false;
}

ps_t travel_deadline(const struct travel *travel)
{
    return travel->runs_to_goal ? travel->goal : END_OF_TIME;
}
