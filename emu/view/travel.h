/* The user's moves through the history. A visit starts a little before its instant and runs up to it, so that
 * the picture is what a viewer saw then. */
#pragma once

#include "command/history.h"
#include "view/eye.h"

struct travel {
    struct session *session;
    struct eye *eye; /* may be NULL */
    /* `leaving` comes before a move, `follow` after each step of the run-up. */
    void (*leaving)(void *context);
    void (*follow)(void *context);
    void *context;

    bool has_goal, runs_to_goal; /* the latter for a step beyond the present */
    ps_t goal;
    uint64_t jumps;           /* of the board, that the picture has followed */
    struct short_text excuse; /* why the last move was refused; the owner clears it */
};

/* Whether there is a history, and nothing forbids a visit to it. */
bool travel_is_possible(const struct travel *travel);
/* Whether the board stands still, and its past may be replayed for a look. A debugger does not forbid that.
 */
bool travel_may_look_back(const struct travel *travel);
bool travel_is_past(const struct travel *travel);
/* Where the board is, or is about to be. */
ps_t travel_time(const struct travel *travel);

/* Pauses, and aims at that instant or the nearest that the history has. Of several aims, the last counts. */
void travel_to(struct travel *travel, ps_t time);
/* A step forwards may go beyond the present. */
void travel_step(struct travel *travel, ps_t step, bool forwards);

/* Makes the move that is wanted. Call it after every slice. */
void travel_serve(struct travel *travel);
ps_t travel_deadline(const struct travel *travel);
/* Whether a command or a debugger has moved the board, which leaves the picture dark. */
bool travel_was_overtaken(const struct travel *travel);
/* Runs up to the board's instant again, for the picture. There must be a history. */
void travel_refresh(struct travel *travel);
/* The same after a look elsewhere: the board ends exactly as it was marked. */
void travel_return(struct travel *travel, struct history_bookmark bookmark);
