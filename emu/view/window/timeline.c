#include "view/window/timeline.h"

#include <math.h>

/* The offer reaches beyond the track by its index, so that the knob can be caught at the ends. */
static void drag(void *context, const struct touch *touch)
{
    struct travel *travel = context;
    const struct history *history = travel->session->control.history;
    SDL_Rect track = inset(touch->box, (int)touch->index, 0);
    double share = fmax(0, (double)(touch->at.x - track.x) / track.w);
    double length = (double)(history_present(history) - history_start(history));
    travel_to(travel, share < 1 ? history_start(history) + (ps_t)(share * length) : END_OF_TIME);
}

static void draw_track(struct travel *travel, struct window *window, SDL_Rect box)
{
    const struct history *history = travel->session->control.history;
    ps_t start = history_start(history), present = history_present(history);
    ps_t now = machine_now(travel->session->machine);
    bool is_past = history_is_visited(history);
    SDL_Rect label = take_right(&box, points(window, 124));
    draw_text(window, FONT_BODY, label, is_past ? past_ink : faint_ink,
              is_past ? text_format("%s ago", duration_format(present - now).text).text
                      : text_format("%.1f s of history", to_seconds(present - start)).text);
    box = inset(box, points(window, 12), 0);
    SDL_Rect track = inset(box, 0, box.h / 2 - points(window, 2));
    int reached = present > start ? (int)(box.w * (double)(now - start) / (double)(present - start)) : box.w;
    int knob = points(window, 4);
    SDL_Color colour = !travel_is_possible(travel) ? faint_ink : is_past ? past_ink : accent;
    draw_box(window, track, outline);
    draw_box(window, take_left(&track, reached), translucent(colour, 120));
    draw_box(window, (SDL_Rect){box.x + reached - knob, box.y + knob, 2 * knob, box.h - 2 * knob}, colour);
    window_offer(window, (struct offer){inset(box, -knob, 0), TOUCH_PRESS | TOUCH_DRAG, drag, travel, knob});
}

void timeline_draw(struct travel *travel, struct window *window, SDL_Rect bar)
{
    const struct session *session = travel->session;
    bool is_paused = session->pace.paused || travel->runs_to_goal;
    const struct {
        const char *label;
        SDL_Keycode key;
        double width;
    } buttons[] = {{is_paused ? "Run" : "Pause", SDLK_SPACE, 58},
                   {"◂", SDLK_COMMA, 28},
                   {"▸", SDLK_PERIOD, 28},
                   {"Now", SDLK_END, 46}};
    draw_box(window, bar, panel_colour);
    draw_box(window, take_top(&bar, points(window, 1)), outline);
    bar = inset(bar, points(window, 6), points(window, 1));
    for (size_t i = 0; i < COUNT_OF(buttons); i++)
        draw_key_button(window, take_left(&bar, points(window, buttons[i].width)), buttons[i].key,
                        buttons[i].label, i == 0 && is_paused);
    if (session->control.history)
        draw_track(travel, window, bar);
    else
        draw_centred(window, FONT_BODY, bar, faint_ink, "No history is kept");
}
