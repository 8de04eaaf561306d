/* An accelerator: a group of chips and parts runs on alone, with a queue of its own, while nothing can reach
 * it. Its CPUs then get long turns, and the host sees one program at a time.
 *
 * The nets that it shares with the rest of the board are behind meanwhile, as under any shortcut. If the
 * group touches one, the rest catches up first, and the excursion is over. */
#pragma once

#include "sim/net.h"

enum { UNKNOWN_GROUP = 0 }; /* whatever is in it might reach any other */

struct excursion {
    const uint16_t *groups; /* by sim->member */
    unsigned group;
    struct shortcut shortcut;
    struct event end;
    struct event others; /* the head of their ring, while the group has the queue */
    ps_t left_at;
    uint64_t left_at_rank;
};

void excursion_init(struct excursion *excursion, struct sim *sim, const uint16_t *groups, unsigned group);
/* The first time at which an event may reach the group, if nothing else does before `limit`. */
ps_t excursion_horizon(const struct excursion *excursion, ps_t limit);
/* From inside an event: fires the group's events before `horizon`. It must neither listen to a `shared` net
 * that can change by then, nor drive one strongly. Returns false if it was cut short, and then the whole
 * board has come to the time at which it was. */
bool excursion_make(struct excursion *excursion, ps_t horizon, struct net *const *shared, size_t count);
