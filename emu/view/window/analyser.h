/* The logic analyser's pane. Its time axis counts from the board's instant. While the board moves, that is at
 * the right edge; while it stands, the view may be anywhere. */
#pragma once

#include "view/acquisition.h"
#include "view/window/draw.h"

#define NO_CURSOR END_OF_TIME

struct analyser {
    struct acquisition acquisition;
    const struct mcu *mcu; /* whose cycles it counts; may be NULL */
    ps_t span;
    int64_t start, start_at_press; /* may lie before power-on */
    ps_t instant;                  /* the board's, when last seen; at first END_OF_TIME */
    ps_t cursors[2];
    bool was_dragged;
    char entry[LONGEST_LANE_TEXT]; /* the lane that is being typed */
    struct scroll scroll;
    SDL_Rect plot; /* as last drawn */
    int lanes_top, lane_height;
};

/* It taps nothing until it is served. */
void analyser_start(struct analyser *analyser, struct travel *travel,
                    const struct analyser_settings *settings);
void analyser_stop(struct analyser *analyser, struct analyser_settings *settings);
/* Before each slice, while the pane is open. */
void analyser_serve(struct analyser *analyser, bool is_to_be_drawn);

/* Keeps the time under the mouse in its place, or else the board's instant. */
void analyser_zoom(struct analyser *analyser, SDL_Point mouse, double factor);
void analyser_place_cursor(struct analyser *analyser, unsigned cursor, SDL_Point mouse);
/* Moves the board to the next or the last edge of the lane under the mouse, or else of any lane. */
void analyser_go_to_edge(struct analyser *analyser, SDL_Point mouse, bool forwards);
/* A tenth of the span, in whole cycles. */
ps_t analyser_step(const struct analyser *analyser);
/* For the plot's offer. */
void analyser_touch(void *context, const struct touch *touch);

/* Between times and the plot's columns, which may be outside it. */
double analyser_x_of(const struct analyser *analyser, double time);
ps_t analyser_time_at(const struct analyser *analyser, int x);

/* analyser_pane.c. Takes its room from the bottom of `area`. */
void analyser_draw(struct analyser *analyser, struct window *window, SDL_Rect *area, bool shows_entry);
/* analyser_traces.c */
void analyser_draw_lane(const struct analyser *analyser, struct window *window, const struct lane *lane,
                        SDL_Rect box);
