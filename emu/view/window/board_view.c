#include "view/window/panes.h"

static const double notice_seconds = 6, event_seconds = 0.004;
/* Long enough for firmware that samples its keys once a frame. */
static const double shortest_press_seconds = 0.05;
/* Of the time, for drawing: while the board has time to spare, and while it has none. */
static const double usual_share = 1.0 / 3, smallest_share = 1.0 / 20;

void view_notify(struct view_state *state, const char *text)
{
    state->notice = text_format("%s", text);
    state->notice_until = wall_seconds() + notice_seconds;
}

static void restart_scene(struct board_view *view)
{
    struct session *session = view->session;
    struct error error;
    struct scene *scene = view->state->restarts_scene ? scene_open(session->scene->path, &error) : NULL;
    view_notify(view->state, scene ? "The board goes on from here, and its demo starts again"
                                   : "The board goes on from here, without its scene");
    if (!scene)
        return;
    scene_close(session->scene);
    session->scene = scene;
}

/* This cannot be done from inside the command that has ended the visit. */
static void go_on(struct board_view *view)
{
    if (view->was_rewound) {
        widgets_release_stuck(&view->panel.widgets);
        if (view->scene_was_running && view->session->scene->ended)
            restart_scene(view);
    }
    view->was_rewound = false;
    view->scene_was_running = view->session->scene && !view->session->scene->ended;
}

static void take_events(struct board_view *view)
{
    SDL_Event event;
    bool more = true;
    if (wall_seconds() < view->poll_due)
        return;
    while (more && !view->session->ended && window_poll(view->window, &event))
        more = keys_handle(view, &event);
    view->poll_due = wall_seconds() + (more ? event_seconds : shortest_press_seconds);
    if (view->window->wants_quit)
        session_end(view->session, STATUS_OK, NULL);
}

static void follow_pins(void *context)
{
    struct board_view *view = context;
    pin_pane_follow(&view->pins, view->state->shows[PANE_PINS] ? shown_mcu(view) : NULL);
}

/* A pane that is closed taps no net. */
static void serve_panes(struct board_view *view)
{
    bool *shows = view->state->shows;
    if (view->pins.clicked_name)
        keys_add_lane(view, view->pins.clicked_name);
    shows[PANE_ANALYSER] |= view->panel.wants_analyser;
    view->pins.clicked_name = NULL;
    view->panel.wants_analyser = false;
    view->analyser.mcu = shown_mcu(view);
    const struct mcu *metered = view->pins.mcu;
    follow_pins(view);
    view->has_new_meters |= view->pins.mcu && view->pins.mcu != metered;
    side_panel_serve(&view->panel, shows[PANE_PANEL]);
}

/* Replays for the picture's sake count as drawing, so a debugger's many small moves do not each pay for one.
 */
static void draw(struct board_view *view)
{
    const struct pace *pace = &view->session->pace;
    ps_t now = machine_now(view->session->machine);
    bool is_short_of_time = !pace->paused && (pace->lagging || pace->mode == PACE_FLAT_OUT);
    if (view->eye)
        view->eye->is_hurried = is_short_of_time && view->session->machine->islands.sims.count;
    bool is_due = window_begin_frame(view->window, now != view->drawn_time);
    if (is_due && travel_may_look_back(&view->travel) &&
        (view->has_new_meters || travel_was_overtaken(&view->travel)))
        travel_refresh(&view->travel);
    if (view->state->shows[PANE_ANALYSER])
        analyser_serve(&view->analyser, is_due);
    else
        acquisition_stop(&view->analyser.acquisition);
    if (!is_due)
        return;
    view->has_new_meters = false;
    view->drawn_time = now;
    layout_draw(view);
    window_end_frame(view->window, is_short_of_time ? smallest_share : usual_share);
}

static bool serve(void *context, const struct poll_set *ready)
{
    struct board_view *view = context;
    acquisition_pause(&view->analyser.acquisition);
    take_events(view);
    serial_pane_serve(&view->serial);
    go_on(view);
    travel_serve(&view->travel);
    if (*view->travel.excuse.text)
        view_notify(view->state, view->travel.excuse.text);
    *view->travel.excuse.text = '\0';
    serve_panes(view);
    draw(view);
    return false;
}

static ps_t deadline(void *context)
{
    return travel_deadline(&((struct board_view *)context)->travel);
}

static void rewound(void *context, ps_t left)
{
    struct board_view *view = context;
    view->was_rewound = true;
    acquisition_stop(&view->analyser.acquisition);
    serial_pane_rewind(&view->serial);
}

static void leave_instant(void *context)
{
    widgets_let_go(&((struct board_view *)context)->panel.widgets);
}

static bool close_view(void *context, struct error *error)
{
    struct board_view *view = context;
    analyser_stop(&view->analyser, &view->state->analyser);
    /* A run that ends in the past has just come back to the present, which a screenshot is to show. */
    if (travel_was_overtaken(&view->travel))
        travel_refresh(&view->travel);
    pin_pane_follow(&view->pins, NULL);
    serial_pane_stop(&view->serial);
    side_panel_stop(&view->panel);
    painter_free(&view->painter);
    free(view);
    return true;
}

void board_view_attach(struct session *session, struct window *window, struct eye *eye,
                       struct view_state *state)
{
    struct board_view *view = allocate(1, sizeof *view);
    *view = (struct board_view){session,
                                window,
                                eye,
                                state,
                                .travel = {session, eye, leave_instant, follow_pins, view},
                                .painter.renderer = window->renderer,
                                .pins.session = session};
    side_panel_start(&view->panel, &view->travel);
    analyser_start(&view->analyser, &view->travel, &state->analyser);
    serial_pane_start(&view->serial, session, state->baud);
    if (!state->has_panes) {
        state->has_panes = state->shows[PANE_PANEL] = true;
        state->shows[PANE_PINS] = has_few_leds(eye) && shown_mcu(view);
        state->shows[PANE_SERIAL] = has_few_leds(eye) && view->serial.rxd;
    }
    window_begin_view(window, session->machine->name);
    session_attach(session,
                   (struct attachment){view, .serve = serve, .deadline = deadline, .rewound = rewound,
                                       .close = close_view, .interactive = true});
}
