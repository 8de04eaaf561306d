#include "board/branches.h"

#include "board/groups.h"
#include "board/part_kind.h"
#include "bus/spi_master.h"
#include "sim/excursion.h"

#include <stdlib.h>
#include <string.h>

/* Between attempts. The rest grows while excursions are cut short. */
#define SHORTEST_REST (20 * MICROSECOND)
#define LONGEST_REST (2 * MILLISECOND)
enum { SPI_NETS = 3 };

struct trunk {
    const char *name;
    struct spi_master *master;
    struct net **shared; /* SCK, MOSI and MISO, then any that join only RESET pins */
    size_t shared_count;
    const struct mcu **reset_mcus; /* on those */
    size_t reset_count;
};

struct branch {
    const struct trunk *trunk;
    uint32_t selects; /* a bit for each */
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

static bool is_shared(const struct trunk *trunk, const struct net *net)
{
    for (size_t i = 0; i < trunk->shared_count; i++)
        if (trunk->shared[i] == net)
            return true;
    return false;
}

static bool joins_only_reset_pins(const struct machine *machine, const struct net *net)
{
    unsigned count = 0, previous = 0;
    for (const struct pin *pin = net->pins; pin; previous = pin->member, pin = pin->next) {
        if (!pin->member)
            continue;
        if (pin->member > machine->mcus.count || pin->member == previous ||
            mcu_reset_net(machine->mcus.items[pin->member - 1]) != net)
            return false;
        count++;
    }
    return count > 1 && !net->unaware_users;
}

static bool keeps_to_shortcuts(const struct spi_master *master)
{
    return !master->sck.net->unaware_users && !master->mosi.net->unaware_users &&
           !master->miso.net->unaware_users;
}

static struct trunk *create_trunk(const struct machine *machine, const struct part *part)
{
    struct spi_master *master = part->state;
    struct sim *sim = master->step.sim;
    size_t mcus = 0;
    for (size_t i = 0; i < machine->mcus.count; i++)
        mcus += mcu_sim(machine->mcus.items[i]) == sim;
    struct trunk *trunk = sim_allocate(sim, 1, sizeof *trunk);
    *trunk = (struct trunk){part->name, master, sim_allocate(sim, SPI_NETS + mcus, sizeof(struct net *)),
                            SPI_NETS, sim_allocate(sim, mcus, sizeof(struct mcu *))};
    trunk->shared[0] = master->sck.net;
    trunk->shared[1] = master->mosi.net;
    trunk->shared[2] = master->miso.net;
    for (size_t i = 0; i < machine->mcus.count; i++) {
        struct net *reset = mcu_reset_net(machine->mcus.items[i]);
        if (!reset || reset->sim != sim || !joins_only_reset_pins(machine, reset))
            continue;
        trunk->reset_mcus[trunk->reset_count++] = machine->mcus.items[i];
        if (!is_shared(trunk, reset))
            trunk->shared[trunk->shared_count++] = reset;
    }
    return trunk;
}

/* An island has one trunk at most. Any other master is a member like the rest. */
struct survey {
    const struct machine *machine;
    LIST_OF(struct trunk *) trunks;
    struct groups groups;
};

static struct trunk *trunk_of(const struct survey *survey, const struct sim *sim)
{
    for (size_t i = 0; i < survey->trunks.count; i++)
        if (survey->trunks.items[i]->master->step.sim == sim)
            return survey->trunks.items[i];
    return NULL;
}

/* Each select of a trunk's master counts as a member by itself. */
static size_t length_of_member(void *context, const struct net_name *name)
{
    const struct trunk *trunk = name->claimed ? trunk_of(context, name->net->sim) : NULL;
    if (!trunk || is_shared(trunk, name->net))
        return 0;
    size_t length = groups_before_last_dot(NULL, name);
    bool is_select = strncmp(name->text, trunk->name, length) == 0 && !trunk->name[length];
    return is_select ? strlen(name->text) : length;
}

static const char *name_of_member(const struct machine *machine, size_t member)
{
    return member <= machine->mcus.count ? mcu_name(machine->mcus.items[member - 1])
                                         : machine->parts.items[member - 1 - machine->mcus.count].name;
}

static void create_branch(struct survey *survey, const struct trunk *trunk, const uint16_t *firsts,
                          uint16_t first)
{
    struct sim *sim = trunk->master->step.sim;
    struct branch *branch = sim_allocate(sim, 1, sizeof *branch);
    size_t group = group_of(&survey->groups, name_of_member(survey->machine, first));
    *branch = (struct branch){trunk, .rest = SHORTEST_REST};
    for (unsigned i = 0; i < trunk->master->select_count; i++) {
        char select[1024];
        snprintf(select, sizeof select, "%s.CS%u", trunk->name, i);
        branch->selects |= (uint32_t)(group_of(&survey->groups, select) == group) << i;
    }
    excursion_init(&branch->excursion, sim, firsts, first);
    event_init(&branch->attempt, sim, PHASE_HARDWARE, attempt, branch);
    branch->attempt.member = trunk->master->step.member; /* it reaches no other branch */
    event_after(&branch->attempt, SHORTEST_REST);
}

/* A group goes by the number of its first member. Those with an MCU are branches. */
static void create_branches(struct survey *survey, const struct trunk *trunk, const uint16_t *firsts)
{
    const struct machine *machine = survey->machine;
    struct sim *sim = trunk->master->step.sim;
    LIST_OF(uint16_t) found = {0};
    for (size_t member = 1; member <= machine->mcus.count; member++)
        if (firsts[member] == member && mcu_sim(machine->mcus.items[member - 1]) == sim)
            *LIST_PUSH(found) = (uint16_t)member;
    for (size_t i = 0; found.count > 1 && i < found.count; i++)
        create_branch(survey, trunk, firsts, found.items[i]);
    free(found.items);
}

static const uint16_t *number_groups(struct survey *survey)
{
    const struct machine *machine = survey->machine;
    size_t members = machine->mcus.count + machine->parts.count;
    uint16_t *firsts = sim_allocate_for_host(machine->sim, 1 + members, sizeof *firsts);
    uint16_t *by_group = allocate(survey->groups.joined_to.count + members, sizeof *by_group);
    for (size_t member = 1; member <= members; member++) {
        uint16_t *first = &by_group[group_of(&survey->groups, name_of_member(machine, member))];
        firsts[member] = *first = *first ? *first : (uint16_t)member;
    }
    free(by_group);
    return firsts;
}

void branches_find(struct machine *machine)
{
    struct survey survey = {machine};
    for (size_t i = 0; i < machine->parts.count; i++) {
        const struct part *part = &machine->parts.items[i];
        const struct spi_master *master = part->kind == &part_kind_spi_master ? part->state : NULL;
        if (master && master->step.sim != machine->sim && !trunk_of(&survey, master->step.sim) &&
            keeps_to_shortcuts(master))
            *LIST_PUSH(survey.trunks) = create_trunk(machine, part);
    }
    if (!survey.trunks.count)
        return;
    groups_find(&survey.groups, machine->description, &machine->netlist, length_of_member, &survey);
    const uint16_t *firsts = number_groups(&survey);
    for (size_t i = 0; i < survey.trunks.count; i++)
        create_branches(&survey, survey.trunks.items[i], firsts);
    groups_free(&survey.groups);
    free(survey.trunks.items);
}
