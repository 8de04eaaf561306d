#include "board/branch.h"

#include "sim/excursion.h"

/* Between attempts. The rest grows while excursions are cut short. */
#define SHORTEST_REST (20 * MICROSECOND)
#define LONGEST_REST (2 * MILLISECOND)

struct branch {
    const struct trunk *trunk;
    uint32_t selects;
    struct excursion excursion;
    struct event attempt;
    ps_t rest;
};

static bool stays_off(const struct excursion *excursion, const struct net *net)
{
    for (const struct watch *watch = net->listening; watch; watch = watch->next_listening) {
        unsigned group = excursion->groups[watch->member];
        if (group == excursion->group || group == UNKNOWN_GROUP)
            return false;
    }
    for (const struct pin *pin = net->pins; pin; pin = pin->next)
        if (pin->drive >= DRIVE_LOW && excursion->groups[pin->member] == excursion->group)
            return false;
    return true;
}

/* A RESET pin cannot drive its net. Only a programmer can make it a port pin, and only while it is low. */
static bool may_leave(const struct branch *branch)
{
    const struct trunk *trunk = branch->trunk;
    if (branch->attempt.sim->storage->tap_count) /* a probe may compare the edges of two branches */
        return false;
    for (size_t i = 0; i < SPI_NETS; i++)
        if (!stays_off(&branch->excursion, trunk->shared[i]))
            return false;
    for (size_t i = 0; i < trunk->reset_count; i++) {
        const struct net *reset = mcu_reset_net(trunk->reset_mcus[i]);
        if (!reset || !reset->level)
            return false;
    }
    return true;
}

static void attempt(void *context)
{
    struct branch *branch = context;
    const struct trunk *trunk = branch->trunk;
    const struct sim *sim = branch->attempt.sim;
    const ps_t start = sim->now;
    ps_t horizon = spi_master_next_use(trunk->master, branch->selects);
    horizon = horizon > start && may_leave(branch) ? excursion_horizon(&branch->excursion, horizon) : start;
    if (horizon < start + SHORTEST_REST) {
        event_after(&branch->attempt, SHORTEST_REST);
    } else if (excursion_make(&branch->excursion, horizon, trunk->shared, trunk->shared_count)) {
        branch->rest = SHORTEST_REST;
        event_at(&branch->attempt, horizon + SHORTEST_REST);
    } else {
        event_after(&branch->attempt, branch->rest);
        branch->rest *= branch->rest < LONGEST_REST ? 2 : 1;
    }
}

void branch_create(const struct trunk *trunk, const uint16_t *groups, unsigned group, uint32_t selects)
{
    struct sim *sim = trunk->master->step.sim;
    struct branch *branch = sim_allocate(sim, 1, sizeof *branch);
    *branch = (struct branch){trunk, selects, .rest = SHORTEST_REST};
    excursion_init(&branch->excursion, sim, groups, group);
    event_init(&branch->attempt, sim, PHASE_HARDWARE, attempt, branch);
    branch->attempt.member = trunk->master->step.member; /* it reaches no other branch */
    event_after(&branch->attempt, SHORTEST_REST);
}
