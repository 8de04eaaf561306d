/* Persistence of vision: what a display looks like now, from the light that it gave in the recent past.
 *
 * Three first-order stages of 12 ms leave about 1 % of ripple at 70 Hz, while 20 Hz visibly flickers. In slow
 * motion the memory shortens with the speed, so that single rows appear. */
#pragma once

#include "session/session.h"

enum { EYE_SAMPLES_PER_PERSISTENCE = 6 };

struct eye {
    const struct session *session;
    const struct display *display;
    struct light_meter meter;
    uint64_t jumps;  /* of the board in time, that it has followed */
    bool is_hurried; /* it samples once in each persistence, since samples cut the board's slices short */
    double *reading;
    double *stages; /* three for each LED, and three for a steady light that calibrates the rest */
};

/* Of one stage, at the session's speed. */
ps_t eye_persistence(const struct session *session);
/* For the session's shown display; NULL if the board has none. The session owns it. */
struct eye *eye_attach(struct session *session);
/* Forgets what it has seen, and starts from now. It does so by itself when the board has jumped in time. */
void eye_restart(struct eye *eye);
/* Takes in the light since the last regular sample, for a final picture. */
void eye_catch_up(struct eye *eye);

/* Of the LED at that index of the display's flat list. */
double eye_duty(const struct eye *eye, size_t led);

struct rgb {
    uint8_t red, green, blue;
};

/* In sRGB, after the display's exposure. */
struct rgb eye_colour(const struct eye *eye, size_t pixel);

/* The pixels in a row and a column as they are drawn, with a strip folded. */
struct grid {
    unsigned columns, rows;
};

struct grid display_grid(const struct display *display);
