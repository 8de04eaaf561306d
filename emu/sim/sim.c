#include "sim/sim.h"

#include "sim/shortcut.h"

enum { PHASE_SHIFT = 60, NEAR_THE_FRONT = 6 };

static uint128_t order_of(const struct event *event)
{
    return (uint128_t)event->time << 64 | event->rank;
}

void event_init(struct event *event, struct sim *sim, enum event_phase phase, void (*fire)(void *context),
                void *context)
{
    uint64_t rank = (uint64_t)phase << PHASE_SHIFT | sim->events_created++;
    *event =
        (struct event){.rank = rank, .fire = fire, .context = context, .sim = sim, .member = sim->member};
}

/* Finds the event to go before, from `front` on and from the back at once. Many CPUs in step each go to the
 * back of the queue, but with many timers running, most of the queue is far in the future. */
static struct event *place_from_both_ends(const struct event *event, struct event *front)
{
    struct event *back = &event->sim->queue;
    for (; order_of(back->earlier) > order_of(event); back = back->earlier) {
        front = front->later;
        if (order_of(front) > order_of(event))
            return front;
    }
    return back;
}

void event_at(struct event *event, ps_t time)
{
    struct sim *sim = event->sim;
    event_cancel(event);
    event->time = time > sim->now ? time : sim->now;
    struct event *later = sim->queue.later;
    sim->disturbed |= order_of(event) < order_of(later);
    for (unsigned passed = 0; order_of(later) < order_of(event); passed++) {
        if (passed == NEAR_THE_FRONT) {
            later = place_from_both_ends(event, later);
            break;
        }
        later = later->later;
    }
    event->later = later;
    event->earlier = later->earlier;
    later->earlier->later = event;
    later->earlier = event;
}

static void end_run(void *context)
{
    struct sim *sim = context;
    sim->running = false;
}

struct sim *sim_create(void)
{
    struct storage *storage = allocate(1, sizeof *storage);
    struct sim *sim = arena_allocate(&storage->state, 1, sizeof *sim);
    sim->storage = storage;
    sim->queue = (struct event){UINT64_MAX, UINT64_MAX, &sim->queue, &sim->queue};
    event_init(&sim->stop, sim, PHASE_STOP, end_run, sim);
    return sim;
}

void sim_destroy(struct sim *sim)
{
    if (sim)
        storage_free(sim->storage);
}

void sim_fire_next(struct sim *sim)
{
    struct event *event = sim->queue.later;
    event_cancel(event);
    if (event->time != sim->now || event->rank > sim->rank_reached)
        sim->rank_reached = event->rank;
    sim->now = event->time;
    event->fire(event->context);
}

void sim_run(struct sim *sim, ps_t until)
{
    event_at(&sim->stop, until);
    for (sim->running = true; sim->running;)
        sim_fire_next(sim);
    shortcuts_end(sim);
}

void sim_stop(struct sim *sim)
{
    if (sim->running)
        event_at(&sim->stop, sim->now);
}

void sim_break(struct sim *sim)
{
    event_cancel(&sim->stop);
    sim->running = false;
}
