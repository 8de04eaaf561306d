/* What the host knows of a scene's explores: which trial is running, and what its trials have raised. The
 * loop itself is in explore.lua. */
#pragma once

#include "sim/diagnostics.h"

#include <jansson.h>
#include <lua.h>

/* Written as 2:12.5us, or as 12.5us for the first explore. */
struct trial {
    unsigned explore; /* which call of explore, from 1; 0 for no trial */
    ps_t delay;
};

struct trial_text {
    char text[48];
};

bool trial_parse(const char *text, struct trial *trial, struct error *error);
struct trial_text trial_format(struct trial trial); /* exactly */

struct trial_diagnostic {
    struct diagnostic first; /* with a kind and a message from the heap */
    ps_t delay, ended;       /* of the first trial that raised it */
    size_t trials;
};

struct explorer {
    struct trial chosen; /* its explore runs this trial alone, and as openly as the rest of the scene */
    bool has_reached_chosen;

    struct trial present; /* after a failure, the one to blame */
    ps_t present_ended;   /* 0 unless that failure came after it */
    bool is_trying;       /* what the board does now will be undone, and is kept from the user */
    unsigned explores;
    size_t finished, trials;
    bool in_trial;
    ps_t body_began; /* END_OF_TIME until it does */

    size_t known_diagnostics; /* how many the board had before */
    LIST_OF(struct trial_diagnostic) diagnostics;
    /* For a report. Each has `where`, `step`, `result`, `columns` of [delay, lowest, highest], and in ns the
     * `width` of one and the span, `over`. */
    json_t *plots;
};

/* Pushes explore.lua as a function, then the natives that it takes. */
void explorer_push_prelude(lua_State *lua);
/* Takes the trial that the failure on top of the stack blames, if it names one. */
void explorer_read_blame(struct explorer *explorer, lua_State *lua);
/* Prints what the trials of an unfinished explore have raised. */
void explorer_close(struct explorer *explorer, bool quietly);
