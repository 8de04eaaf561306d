#include "board/netlist.h"

#include "base/text.h"

#include <stdlib.h>

void netlist_init(struct netlist *netlist)
{
    *netlist = (struct netlist){.index = json_object()};
}

void netlist_free(struct netlist *netlist)
{
    json_decref(netlist->index);
    free(netlist->names.items);
    arena_free(&netlist->arena);
}

static size_t position_of(struct netlist *netlist, const char *text, const char *where)
{
    const json_t *known = json_object_get(netlist->index, text);
    if (known)
        return (size_t)json_integer_value(known);
    size_t position = netlist->names.count;
    *LIST_PUSH(netlist->names) = (struct net_name){arena_print(&netlist->arena, "%s", text), position, where};
    json_object_set_new(netlist->index, text, json_integer((json_int_t)position));
    return position;
}

static size_t holder_of(const struct netlist *netlist, size_t position)
{
    struct net_name *names = netlist->names.items;
    while (names[position].joined_to != position)
        position = names[position].joined_to = names[names[position].joined_to].joined_to;
    return position;
}

void netlist_join(struct netlist *netlist, json_t *statement)
{
    const char *where = json_string_value(json_object_get(statement, "where"));
    size_t index, holder = 0;
    json_t *name;
    json_array_foreach (json_object_get(statement, "names"), index, name) {
        size_t position = position_of(netlist, json_string_value(name), where);
        struct net_name *names = netlist->names.items;
        names[position].declared |= index == 0 && json_object_get(statement, "declares");
        size_t other = holder_of(netlist, position);
        /* The holder gives the net its name, so prefer one that the board chose. */
        if (index == 0 || (names[other].declared && !names[holder].declared)) {
            if (index)
                names[holder].joined_to = other;
            holder = other;
        } else {
            names[other].joined_to = holder;
        }
    }
}

static struct net *net_of(struct netlist *netlist, struct sim *sim, size_t position)
{
    struct net_name *holder = &netlist->names.items[holder_of(netlist, position)];
    if (!holder->net)
        holder->net = net_create(sim, holder->text);
    return netlist->names.items[position].net = holder->net;
}

struct net *netlist_claim(struct netlist *netlist, struct sim *sim, const char *pin)
{
    size_t position = position_of(netlist, pin, NULL);
    struct net *net = net_of(netlist, sim, position);
    netlist->names.items[position].claimed = true;
    net->unaware_users++;
    return net;
}

static bool report_unknown(const struct netlist *netlist, const char *text, struct error *error)
{
    struct suggestion suggestion = {.wanted = text};
    for (size_t i = 0; i < netlist->names.count; i++)
        if (netlist->names.items[i].declared || netlist->names.items[i].claimed)
            suggestion_offer(&suggestion, netlist->names.items[i].text);
    return fail(error, "there is no pin or net '%.80s'%s", text, suggestion_hint(&suggestion));
}

bool netlist_finish(struct netlist *netlist, struct sim *sim, struct error *error)
{
    for (size_t i = 0; i < netlist->names.count; i++) {
        const struct net_name *name = &netlist->names.items[i];
        if (!name->declared && !name->claimed)
            return report_unknown(netlist, name->text, error) || fail_at(error, "%s", name->where);
        struct net *net = net_of(netlist, sim, i);
        if (net->unaware_users)
            net->shortcut = NULL; /* it never falls behind, and its readers need not ask */
        /* One place is kept for a scene to drive it. */
        if (net->pin_count >= NET_MOST_PINS && name->where)
            return fail(error, "%s: net %s has more than %d pins", name->where, name->text,
                        NET_MOST_PINS - 1);
    }
    return true;
}

struct net *netlist_find(const struct netlist *netlist, const char *name, struct error *error)
{
    const json_t *position = json_object_get(netlist->index, name);
    struct net *net = position ? netlist->names.items[json_integer_value(position)].net : NULL;
    if (!net)
        report_unknown(netlist, name, error);
    return net;
}
