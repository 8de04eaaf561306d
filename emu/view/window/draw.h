/* Text, boxes and buttons in the window, and the splitting of its area. */
#pragma once

#include "sim/net.h"
#include "view/window/lettering.h"
#include "view/window/window.h"

extern const SDL_Color ink, faint_ink, accent, warning_ink, fault_ink, past_ink;
extern const SDL_Color backdrop, panel_colour, outline, dim_accent;

enum { LINE_POINTS = 18 };

int points(const struct window *window, double length);
void draw_box(const struct window *window, SDL_Rect box, SDL_Color colour);
void draw_frame(const struct window *window, SDL_Rect box, SDL_Color colour);
/* Takes a square from the left of `row`. */
void draw_lamp(const struct window *window, SDL_Rect *row, enum net_state state, bool is_switching);
SDL_Color translucent(SDL_Color colour, uint8_t opacity);

/* One line at the left of `box`, in the middle of its height. One that is too long ends in an ellipsis. */
void draw_text(const struct window *window, enum font font, SDL_Rect box, SDL_Color colour, const char *text);
void draw_centred(const struct window *window, enum font font, SDL_Rect box, SDL_Color colour,
                  const char *text);
/* These take their room, and a gap, from that end of `row`. */
void put_left(const struct window *window, enum font font, SDL_Rect *row, SDL_Color colour, const char *text);
void put_right(const struct window *window, enum font font, SDL_Rect *row, SDL_Color colour,
               const char *text);
/* put_left, if all of it fits. If not, it takes the rest of the row and returns false. */
bool put_fitting(const struct window *window, enum font font, SDL_Rect *row, SDL_Color colour,
                 const char *text);
/* Wrapped to `area`, from whose top it takes its room. */
void put_paragraph(const struct window *window, enum font font, SDL_Rect *area, SDL_Color colour,
                   const char *text);
int text_width(const struct window *window, enum font font, const char *text);

/* In the offer's box. */
void draw_button(struct window *window, struct offer offer, const char *label, bool lit);
/* A click in the box stands for the key. */
void offer_key(struct window *window, SDL_Rect box, SDL_Keycode key);
void draw_key_button(struct window *window, SDL_Rect box, SDL_Keycode key, const char *label, bool lit);
int button_width(const struct window *window, const char *label);

/* A box over the middle of the window, with keys and what they do. A click stands for H. */
void draw_key_list(struct window *window, const char *const (*keys)[2], size_t count);

/* Drawing and offers stay inside `frame` between these two, and the wheel moves them. The first returns an
 * area of any height; the second wants what is left of it. */
struct scroll {
    int offset, most;
    bool seeks_end; /* in the next frame */
    SDL_Rect frame;
};

SDL_Rect scroll_begin(struct window *window, struct scroll *scroll, SDL_Rect frame);
void scroll_end(struct window *window, struct scroll *scroll, SDL_Rect rest);

/* These split a strip off one side of `area` and return it. */
SDL_Rect take_top(SDL_Rect *area, int height);
SDL_Rect take_bottom(SDL_Rect *area, int height);
SDL_Rect take_left(SDL_Rect *area, int width);
SDL_Rect take_right(SDL_Rect *area, int width);
SDL_Rect inset(SDL_Rect box, int across, int down);
