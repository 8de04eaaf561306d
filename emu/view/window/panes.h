/* The inside of a board's view, which board_view.c serves, layout.c draws and keys.c works. */
#pragma once

#include "view/window/analyser.h"
#include "view/window/painter.h"
#include "view/window/pins.h"
#include "view/window/serial_pane.h"
#include "view/window/side_panel.h"

/* Where typing goes. */
enum focus { FOCUS_NONE, FOCUS_SERIAL, FOCUS_LANE };

struct board_view {
    struct session *session;
    struct window *window;
    struct eye *eye;
    struct view_state *state;
    struct travel travel;
    struct painter painter;
    struct side_panel panel;
    struct analyser analyser;
    struct pin_pane pins;
    struct serial_pane serial;
    size_t mcu; /* the one whose pins, text and cycles are shown */
    enum focus focus;
    bool skips_text;     /* of the key that has begun the typing */
    bool has_new_meters; /* on the pins, which have seen nothing yet */
    bool was_rewound, scene_was_running;
    ps_t drawn_time;
    double poll_due;
};

/* NULL on a board that has none. */
static inline const struct mcu *shown_mcu(const struct board_view *view)
{
    const struct machine *machine = view->session->machine;
    return machine->mcus.count ? machine->mcus.items[view->mcu] : NULL;
}

void layout_draw(struct board_view *view);
/* Whether the display, if there is one, is no more than an indicator. */
bool has_few_leds(const struct eye *eye);

/* Returns false after a press: the board should see it before the release that may follow. */
bool keys_handle(struct board_view *view, const SDL_Event *event);
void keys_draw_help(struct window *window);
/* Opens the analyser with that lane, or says why not. */
void keys_add_lane(struct board_view *view, const char *text);
