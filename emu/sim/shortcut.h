/* Shortcuts: an accelerator lets some nets fall behind the present, while nothing can tell.
 *
 * Ending a shortcut makes the edges that it has left out so far, each at its own time in the past. That must
 * happen before anything reads, drives or starts to listen to such a net: see net_catch_up. Every shortcut
 * also ends before a clock changes its rate, stops or starts, and as sim_run returns, so that commands,
 * probes, snapshots and debuggers never meet one. */
#pragma once

#include "sim/sim.h"

struct shortcut {
    bool taken;
    void (*catch_up)(void *context);
    void *context;
    struct shortcut *next;
};

void shortcut_init(struct shortcut *shortcut, struct sim *sim, void (*catch_up)(void *context),
                   void *context);

/* It may be NULL, or not taken. */
static inline void shortcut_end(struct shortcut *shortcut)
{
    if (__builtin_expect(!shortcut || !shortcut->taken, true))
        return;
    shortcut->taken = false;
    shortcut->catch_up(shortcut->context);
}

static inline void shortcuts_end(const struct sim *sim)
{
    for (struct shortcut *shortcut = sim->shortcuts; shortcut; shortcut = shortcut->next)
        shortcut_end(shortcut);
}

/* For catching up. sim->now has been set back, and the event queued from there: this fires it as often as it
 * would have fired by now, and returns to the present. */
void shortcut_replay(struct event *event, ps_t present);
