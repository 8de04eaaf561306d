/* The window on SDL's dummy driver, showing the rig. Each action is followed by a frame, whose texts and
 * pixels can then be read. Nothing waits for the wall clock. */
#pragma once

#include "rig.h"
#include "view/window/panes.h"

#define MS MILLISECOND
#define US MICROSECOND
enum { WIDTH = 980, HEIGHT = 660 };

extern struct window *window;
extern struct board_view *view;
extern struct view_state view_state;
extern int screen_density; /* as on a Retina screen, if it is 2 */

void screen_start(void); /* the window alone */
void screen_open(const char *board);
void screen_close(void);
void redraw(void);
void resize(int width, int height);

/* These three only queue their event. */
void queue_key(SDL_Keycode key, Uint16 modifiers, bool is_down, bool repeats);
void queue_mouse(SDL_EventType type, Uint8 button, SDL_Point at);
void queue_drop(const char *path);
void press_times(SDL_Keycode key, int times);
void press_with(SDL_Keycode key, Uint16 modifiers);
void press(SDL_Keycode key);
/* Printable ASCII comes as a key and then as text, as it does from a keyboard. */
void type(const char *text);
void add_lane(const char *text);
void point_at(SDL_Point at);
void drag(Uint8 button, SDL_Point from, SDL_Point to);
void click(SDL_Point at);
void turn_wheel(SDL_Point at, int notches);

struct shown_text {
    SDL_Rect box;
    SDL_Point middle;
    uint32_t colour;
    char text[256];
};

/* Reads the latest frame; `redraw` does so by itself. */
void read_screen(void);
/* The first text that matches the glob, or NULL. */
const struct shown_text *find_text(const char *glob);
const struct shown_text *see(const char *glob);
void miss(const char *glob);
/* The texts whose middles are in the box, in reading order, between bars. */
const char *texts_in(SDL_Rect box);
/* Those on the line of `text`, from it to `right`. */
const char *line_from(const struct shown_text *text, int right);
/* The labels of the buttons that are lit. */
const char *lit_buttons(void);
/* Fails if texts overlap, or leave the window. */
void check_tidiness(void);

uint32_t rgb_of(SDL_Color colour);
uint32_t colour_at(int x, int y);
/* Where in the box a colour occurs; empty if it does not. */
SDL_Rect extent_of(SDL_Color colour, SDL_Rect box);

#define assert_colour(found, colour) ck_assert_uint_eq(found, rgb_of(colour))
#define assert_near(found, expected, reach)                                                \
    ck_assert_msg(llabs((long long)(found) - (long long)(expected)) <= (long long)(reach), \
                  "%s is %lld, not %lld", #found, (long long)(found), (long long)(expected))
