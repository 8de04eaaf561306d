#include "board/groups.h"

#include <stdlib.h>
#include <string.h>

static size_t find(struct groups *groups, size_t number)
{
    size_t *joined_to = groups->joined_to.items;
    while (joined_to[number] != number)
        number = joined_to[number] = joined_to[joined_to[number]];
    return number;
}

static size_t number_of(struct groups *groups, const char *member, size_t length)
{
    char name[1024];
    length = length < sizeof name ? length : sizeof name - 1;
    memcpy(name, member, length);
    name[length] = '\0';
    const json_t *known = json_object_get(groups->numbers, name);
    if (known)
        return (size_t)json_integer_value(known);
    size_t number = groups->joined_to.count;
    *LIST_PUSH(groups->joined_to) = number;
    json_object_set_new_nocheck(groups->numbers, name, json_integer((json_int_t)number));
    return number;
}

size_t group_of(struct groups *groups, const char *member)
{
    return find(groups, number_of(groups, member ? member : "", member ? strlen(member) : 0));
}

static void join(struct groups *groups, size_t a, size_t b)
{
    size_t group = find(groups, a);
    groups->joined_to.items[group] = find(groups, b);
}

size_t groups_before_last_dot(void *context, const struct net_name *name)
{
    const char *dot = strrchr(name->text, '.');
    return dot ? (size_t)(dot - name->text) : 0;
}

/* The nets take the first numbers. */
void groups_find(struct groups *groups, json_t *description, const struct netlist *netlist,
                 member_length *length_of, void *context)
{
    const struct net_name *names = netlist->names.items;
    size_t index;
    json_t *part;
    *groups = (struct groups){json_object()};
    for (size_t i = 0; i < netlist->names.count; i++)
        *LIST_PUSH(groups->joined_to) = names[i].joined_to;
    for (size_t i = 0; i < netlist->names.count; i++) {
        size_t length = length_of(context, &names[i]);
        if (length)
            join(groups, i, number_of(groups, names[i].text, length));
    }
    json_array_foreach (json_object_get(description, "parts"), index, part) {
        const json_t *settings = json_object_get(part, "settings");
        const char *kind = json_string_value(json_object_get(settings, "kind"));
        const char *other = kind && strcmp(kind, "i2c-master") == 0
                                ? ""
                                : json_string_value(json_object_get(settings, "mcu"));
        if (!other)
            continue;
        size_t own = group_of(groups, json_string_value(json_object_get(part, "name")));
        join(groups, own, group_of(groups, other));
    }
}

void groups_free(struct groups *groups)
{
    json_decref(groups->numbers);
    free(groups->joined_to.items);
}
