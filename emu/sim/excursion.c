#include "sim/excursion.h"

static void move_ring(struct event *from, struct event *to)
{
    to->later = from->later;
    to->earlier = from->earlier;
    to->later->earlier = to;
    to->earlier->later = to;
    if (to->later == from || to->earlier == from)
        to->later = to->earlier = to;
    from->later = from->earlier = from;
}

static void queue_ring(struct event *ring)
{
    while (ring->later != ring)
        event_at(ring->later, ring->later->time);
}

/* Gives the queue back to the rest of the board, at its own time, and leaves the group's events in `own`.
 * No shortcut of the group may stay taken, since the rest could end it at a time that the group has passed.
 */
static void go_back(struct excursion *excursion, struct event *own)
{
    struct sim *sim = excursion->end.sim;
    event_cancel(&excursion->end);
    shortcuts_end(sim);
    move_ring(&sim->queue, own);
    move_ring(&excursion->others, &sim->queue);
    sim->now = excursion->left_at;
    sim->rank_reached = excursion->left_at_rank;
}

/* This is in the middle of one of the group's events. */
static void let_others_catch_up(void *context)
{
    struct excursion *excursion = context;
    struct sim *sim = excursion->end.sim;
    const struct actor *actor = sim->actor;
    const ps_t present = sim->now;
    struct event own, meeting = {.rank = sim->rank_reached, .sim = sim};
    go_back(excursion, &own);
    sim->actor = NULL;
    event_at(&meeting, present);
    while (sim_next_event(sim) != &meeting)
        sim_fire_next(sim);
    event_cancel(&meeting);
    sim->now = present;
    sim->rank_reached = meeting.rank;
    shortcuts_end(sim);
    queue_ring(&own);
    sim->actor = actor;
    sim->disturbed = true;
}

static void arrive(void *context)
{
}

void excursion_init(struct excursion *excursion, struct sim *sim, const uint16_t *groups, unsigned group)
{
    *excursion = (struct excursion){groups, group, {.catch_up = let_others_catch_up, .context = excursion}};
    event_init(&excursion->end, sim, PHASE_STOP, arrive, NULL);
}

ps_t excursion_horizon(const struct excursion *excursion, ps_t limit)
{
    const struct event *event = sim_next_event(excursion->end.sim);
    while (event->time < limit && excursion->groups[event->member] != UNKNOWN_GROUP)
        event = event->later;
    return event->time < limit ? event->time : limit;
}

static void take_queue(struct excursion *excursion, ps_t horizon)
{
    struct sim *sim = excursion->end.sim;
    struct event *others = &excursion->others;
    move_ring(&sim->queue, others);
    for (struct event *event = others->later, *next; event != others && event->time < horizon; event = next) {
        next = event->later;
        if (excursion->groups[event->member] == excursion->group)
            event_at(event, event->time);
    }
}

bool excursion_make(struct excursion *excursion, ps_t horizon, struct net *const *shared, size_t count)
{
    struct sim *sim = excursion->end.sim;
    struct event own;
    shortcuts_end(sim);
    excursion->left_at = sim->now;
    excursion->left_at_rank = sim->rank_reached;
    take_queue(excursion, horizon);
    event_at(&excursion->end, horizon - 1);
    for (size_t i = 0; i < count; i++)
        shared[i]->shortcut = &excursion->shortcut;
    excursion->shortcut.taken = true;
    while (event_queued(&excursion->end))
        sim_fire_next(sim);
    if (!excursion->shortcut.taken)
        return false;
    excursion->shortcut.taken = false;
    go_back(excursion, &own);
    queue_ring(&own);
    return true;
}
