/* Excursions against a single queue, with toy chips. Each ticks at random, and now and then looks at a shared
 * net, which stands for a tally of all earlier looks. The times are few, so that many events share an
 * instant.
 */
#include "sim/excursion.h"
#include "support/bench.h"

enum { CHIPS = 6, GROUPS = 3, LAST_TIME = 400 };
static const uint16_t groups[1 + CHIPS + 1] = {UNKNOWN_GROUP, 1, 2, 3, 1, 2, 3, GROUPS + 1};

struct toy {
    struct event tick;
    uint32_t state;
};

struct world {
    struct sim *sim;
    struct net *shared;
    uint32_t tally, by_group[1 + GROUPS], rarity;
    struct toy toys[1 + CHIPS];
    struct attempt {
        struct event event;
        struct excursion excursion;
    } attempts[GROUPS];
    unsigned completed, cut_short;
};

static struct world *world;

/* The host's toy reaches every group. */
static void tick(void *context)
{
    struct toy *toy = context;
    unsigned group = groups[toy->tick.member];
    world->tally += world->sim->actor != NULL;
    toy->state = toy->state * 1664525 + 1013904223;
    if (toy->state >> 8 & 1) /* it may queue itself, even for this instant, before it looks */
        event_after(&toy->tick, (toy->state >> 24) % (group ? 6 : 90));
    if ((toy->state >> 16) % world->rarity == 0) {
        const struct actor actor = {0};
        world->sim->actor = &actor;
        net_catch_up(world->shared);
        world->tally += world->sim->actor != &actor;
        world->sim->actor = NULL;
        world->tally = world->tally * 31 + toy->state;
        toy->state ^= world->tally ^ (uint32_t)(world->sim->now + world->sim->rank_reached % 64);
    }
    for (unsigned i = 1; i <= GROUPS; i++)
        if (group == UNKNOWN_GROUP || group == i)
            world->by_group[i] = world->by_group[i] * 31 + toy->state + (uint32_t)world->sim->now;
    if (!event_queued(&toy->tick))
        event_after(&toy->tick, 1 + (toy->state >> 24) % (group ? 6 : 90));
}

static void attempt(void *context)
{
    struct attempt *attempt = context;
    ps_t horizon = excursion_horizon(&attempt->excursion, world->sim->now + 1 + random_below(100));
    bool may_leave = horizon > world->sim->now + 1;
    bool completed = may_leave && excursion_make(&attempt->excursion, horizon, &world->shared, 1);
    world->completed += completed;
    world->cut_short += may_leave && !completed;
    event_at(&attempt->event, (completed ? horizon : world->sim->now) + 1 + random_below(5));
}

/* Attempts are of the last phase, so that they leave `rank_reached` alone for the toys. */
static struct world run_world(uint32_t seed, bool makes_excursions)
{
    struct world made = {sim_create(), .rarity = 3 + seed % 60};
    world = &made;
    made.shared = net_create(made.sim, "shared");
    for (uint16_t i = 0; i <= CHIPS; i++) {
        made.sim->member = i;
        made.toys[i].state = seed * 7 + i;
        event_init(&made.toys[i].tick, made.sim, i % 2 ? PHASE_CPU : PHASE_HARDWARE, tick, &made.toys[i]);
        event_after(&made.toys[i].tick, 0);
    }
    for (unsigned i = 0; makes_excursions && i < GROUPS; i++) {
        made.sim->member = 0;
        excursion_init(&made.attempts[i].excursion, made.sim, groups, 1 + i);
        made.sim->member = CHIPS + 1;
        event_init(&made.attempts[i].event, made.sim, PHASE_OBSERVER, attempt, &made.attempts[i]);
        event_after(&made.attempts[i].event, i);
    }
    sim_run(made.sim, LAST_TIME / 2);
    sim_run(made.sim, LAST_TIME);
    ck_assert_uint_eq(made.sim->now, LAST_TIME);
    sim_destroy(made.sim);
    world = NULL;
    return made;
}

START_TEST(each_group_sees_what_it_would_in_one_queue)
{
    unsigned completed = 0, cut_short = 0;
    for (uint32_t seed = 0; seed < 400; seed++) {
        struct world expected = run_world(seed, false), got = run_world(seed, true);
        ck_assert_uint_eq(got.tally, expected.tally);
        ck_assert_mem_eq(got.by_group, expected.by_group, sizeof got.by_group);
        completed += got.completed;
        cut_short += got.cut_short;
    }
    ck_assert_uint_gt(completed, 1000);
    ck_assert_uint_gt(cut_short, 1000);
}

SUITE(excursion, each_group_sees_what_it_would_in_one_queue)
