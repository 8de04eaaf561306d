/* The names of a board's nets. Names that the board file joins share one net. */
#pragma once

#include "sim/net.h"

#include <jansson.h>

struct net_name {
    const char *text;
    size_t joined_to;  /* another name of the same net; itself for the one that holds the net */
    const char *where; /* of its first mention */
    bool declared;     /* by a net statement */
    bool claimed;      /* as a pin of an MCU or part */
    struct net *net;
};

struct netlist {
    json_t *index; /* from text to position */
    LIST_OF(struct net_name) names;
    struct arena arena;
};

void netlist_init(struct netlist *netlist);
void netlist_free(struct netlist *netlist);

/* Takes a `net` or `connect` statement. All must come before the first claim. */
void netlist_join(struct netlist *netlist, json_t *statement);
/* The net on a pin, created in `sim` if need be. */
struct net *netlist_claim(struct netlist *netlist, struct sim *sim, const char *pin);
/* Checks that each name is a declared net or a real pin, and creates nets that have no pin in `sim`. */
bool netlist_finish(struct netlist *netlist, struct sim *sim, struct error *error);

/* NULL, with a suggestion, if there is none. */
struct net *netlist_find(const struct netlist *netlist, const char *name, struct error *error);
