#include "board/branches.h"

#include "board/branch.h"
#include "board/groups.h"
#include "board/part_kind.h"

#include <stdlib.h>
#include <string.h>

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

static uint32_t selects_of(struct survey *survey, const struct trunk *trunk, size_t member)
{
    size_t group = group_of(&survey->groups, name_of_member(survey->machine, member));
    uint32_t selects = 0;
    for (unsigned i = 0; i < trunk->master->select_count; i++) {
        char select[1024];
        snprintf(select, sizeof select, "%s.CS%u", trunk->name, i);
        selects |= (uint32_t)(group_of(&survey->groups, select) == group) << i;
    }
    return selects;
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
        branch_create(trunk, firsts, found.items[i], selects_of(survey, trunk, found.items[i]));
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
