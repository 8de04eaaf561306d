/* Which of a board's members, its MCUs and parts, can affect one another: those that nets join, and a part
 * and the MCU that it names. I2C masters belong with the host, whose name is empty. */
#pragma once

#include "board/netlist.h"

struct groups {
    json_t *numbers;           /* by name */
    LIST_OF(size_t) joined_to; /* another number of the same group; itself for the one that stands for it */
};

/* How much of the name of a pin is that of its member; 0 if it is no pin, or is to join nothing. */
typedef size_t member_length(void *context, const struct net_name *name);
member_length groups_before_last_dot;

void groups_find(struct groups *groups, json_t *description, const struct netlist *netlist,
                 member_length *length_of, void *context);
/* Equal for members of one group. */
size_t group_of(struct groups *groups, const char *member);
void groups_free(struct groups *groups);
