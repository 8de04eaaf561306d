/* The scheduler: the present time and a queue of deadlines. Nothing is ticked.
 *
 * Events fire in order of time, then phase, then creation. That order is total and does not depend on when
 * an event was queued, so a run gives the same result however it is cut into slices. */
#pragma once

#include "sim/diagnostics.h"
#include "sim/storage.h"
#include "sim/time.h"

enum event_phase {
    PHASE_HARDWARE, /* peripherals, parts and bus masters */
    PHASE_CPU,      /* sees what hardware did in the same instant */
    PHASE_OBSERVER, /* sees everything */
    PHASE_STOP,
};

struct event {
    ps_t time;
    uint64_t rank;
    struct event *later, *earlier; /* in the queue; `later` is NULL when it is not queued */
    void (*fire)(void *context);
    void *context;
    struct sim *sim;
    uint16_t member; /* see struct sim */
};

struct sim {
    ps_t now;
    /* Tells a CPU that runs towards the next deadline to look up: the deadline, or something else that it
     * had assumed, has changed. */
    bool disturbed;
    bool running;
    /* While an MCU or part is being built, its number, from 1 and with the MCUs first. Its events, pins and
     * watches keep that. All others have 0. */
    uint16_t member;
    uint64_t rank_reached; /* the highest that has fired in this instant */
    /* A sorted ring, with this entry after the last. Few events wait at once, and most new ones belong near
     * the front, which makes it quicker than a heap. */
    struct event queue;
    struct event stop;
    uint64_t events_created;
    const struct actor *actor; /* the CPU that is executing, for diagnostics */
    struct shortcut *shortcuts;
    struct diagnostics diagnostics;
    struct storage *storage;              /* which holds this, and the nets, parts and MCUs */
    void *returned[STORAGE_SIZE_CLASSES]; /* chains of blocks for sim_borrow */
};

struct sim *sim_create(void);
void sim_destroy(struct sim *sim);

/* Fires every event up to and including `until`, or fewer if sim_stop is called. */
void sim_run(struct sim *sim, ps_t until);
void sim_fire_next(struct sim *sim); /* only inside sim_run */
/* Ends sim_run once the present instant is complete. */
void sim_stop(struct sim *sim);
/* Ends sim_run after the present event, for a debugger. */
void sim_break(struct sim *sim);

/* Never NULL inside sim_run. */
static inline const struct event *sim_next_event(const struct sim *sim)
{
    return sim->queue.later;
}

static inline bool sim_is_replaying(const struct sim *sim)
{
    return sim->storage->replaying;
}

/* False while an event of the present instant has yet to fire, as after sim_break. */
static inline bool sim_is_settled(const struct sim *sim)
{
    return sim_next_event(sim)->time > sim->now;
}

void event_init(struct event *event, struct sim *sim, enum event_phase phase, void (*fire)(void *context),
                void *context);

static inline void event_cancel(struct event *event)
{
    if (!event->later)
        return;
    event->earlier->later = event->later;
    event->later->earlier = event->earlier;
    event->later = NULL;
}

/* Queues the event, or moves it if it is queued. A time in the past means now. */
void event_at(struct event *event, ps_t time);

static inline void event_after(struct event *event, ps_t delay)
{
    event_at(event, event->sim->now + delay);
}

static inline bool event_queued(const struct event *event)
{
    return event->later;
}
