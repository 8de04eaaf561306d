/* An SDL window, its frames and its mouse. Coordinates are pixels of the drawing surface; `unit` is how many
 * of them make a point, so that layouts stay sharp on dense screens.
 *
 * Whatever is drawn may offer its box to the mouse. Offers last until the next frame, and the latest wins. */
#pragma once

#include "view/window/entry.h"

#include <SDL.h>

enum touch_kind {
    TOUCH_PRESS = 1,
    TOUCH_DRAG = 2,
    TOUCH_RELEASE = 4,
    TOUCH_WHEEL = 8,
    TOUCH_HOLD = TOUCH_PRESS | TOUCH_DRAG | TOUCH_RELEASE,
};

struct touch {
    enum touch_kind kind;
    SDL_Rect box; /* these two as offered */
    long index;
    SDL_Point at, pressed_at;
    bool is_right_button;
    int notches; /* of the wheel, away from the user */
};

struct offer {
    SDL_Rect box;
    unsigned kinds;
    void (*handle)(void *context, const struct touch *touch);
    void *context;
    long index;
    SDL_Rect visible; /* window_offer fills this in */
};

struct window {
    SDL_Window *handle;
    SDL_Renderer *renderer;
    struct lettering *lettering;
    double unit;
    double density;     /* pixels in one of the window system's coordinates */
    double enlargement; /* for a dense screen that the window system does not scale */
    int width, height;
    bool wants_quit;
    bool is_typing; /* so that letters are no commands */
    SDL_Point mouse;
    SDL_Keycode clicked_key; /* that the latest press of the mouse stands for, if any */

    LIST_OF(struct offer) offers;
    struct offer held; /* its `handle` is NULL if none is */
    struct touch touch;
    bool has_frame, is_stale;
    double frame_due, frame_began;
};

/* Hands the window to another view. Its events wait until it has drawn a frame, and so has made its offers.
 */
void window_begin_view(struct window *window, const char *name);

/* Gives the next event, after the offers have had it. Q and F never get this far, unless they are typed. */
bool window_poll(struct window *window, SDL_Event *event);
void window_offer(struct window *window, struct offer offer);
bool window_points_at(const struct window *window, SDL_Rect box);

/* False if it is too soon. What does not move is drawn seldom, unless the user acts. */
bool window_begin_frame(struct window *window, bool moves);
/* Drawing gets that share of the time at most, so that a slow renderer cannot starve the board. */
void window_end_frame(struct window *window, double share);
