#include "board/islands.h"

#include "board/groups.h"

#include <stdlib.h>

static const char *name_of(const json_t *entry)
{
    return json_string_value(json_object_get(entry, "name"));
}

void islands_divide(struct islands *islands, json_t *description, const struct netlist *netlist,
                    unsigned threads)
{
    static const char *const lists[] = {"mcus", "parts"};
    struct groups groups;
    LIST_OF(size_t) found = {0};
    size_t index;
    json_t *member;
    groups_find(&groups, description, netlist, groups_before_last_dot, NULL);
    size_t hosts_group = group_of(&groups, "");
    islands->by_member = json_object();
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        json_array_foreach (json_object_get(description, lists[list]), index, member) {
            size_t group = group_of(&groups, name_of(member)), place = 0;
            while (place < found.count && found.items[place] != group)
                place++;
            if (place == found.count && list == 0 && group != hosts_group)
                *LIST_PUSH(found) = group;
            if (place < found.count)
                json_object_set_new(islands->by_member, name_of(member), json_integer((json_int_t)place));
        }
    }
    for (size_t i = 0; found.count > 1 && i < found.count; i++) {
        struct sim *sim = *LIST_PUSH(islands->sims) = sim_create();
        sim->diagnostics.strict = islands->host->diagnostics.strict;
        sim->diagnostics.allowed = islands->host->diagnostics.allowed;
    }
    if (islands->sims.count)
        islands->workers = workers_create(threads < found.count ? threads : (unsigned)found.count);
    free(found.items);
    groups_free(&groups);
}

struct sim *islands_sim_of(const struct islands *islands, const char *member)
{
    const json_t *place = islands->sims.count ? json_object_get(islands->by_member, member) : NULL;
    return place ? islands->sims.items[json_integer_value(place)] : islands->host;
}

/* A fault ends sim_run early, but the rest of the board is already further on. */
static void follow(void *context, size_t index)
{
    const struct islands *islands = context;
    struct sim *sim = islands->sims.items[index];
    do
        sim_run(sim, islands->host->now);
    while (sim->now < islands->host->now);
}

void islands_follow(struct islands *islands)
{
    if (!islands->sims.count)
        return;
    size_t known = islands->host->diagnostics.list.count;
    if (islands->sims.items[0]->now < islands->host->now)
        workers_run(islands->workers, islands->sims.count, follow, islands);
    else /* too little to wake the threads for */
        for (size_t i = 0; i < islands->sims.count; i++)
            follow(islands, i);
    for (size_t i = 0; i < islands->sims.count; i++)
        diagnostics_absorb(islands->host, &islands->sims.items[i]->diagnostics, known);
}

void islands_free(struct islands *islands)
{
    workers_destroy(islands->workers);
    for (size_t i = 0; i < islands->sims.count; i++)
        sim_destroy(islands->sims.items[i]);
    free(islands->sims.items);
    json_decref(islands->by_member);
}
