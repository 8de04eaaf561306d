/* Groups of MCUs and parts that no net joins cannot affect one another, so each gets a scheduler of its own
 * and they run on separate threads. The host's scheduler keeps the I2C master, whose
 * transfers end at times that nobody can foresee. It runs first, and the islands then follow it. */
#pragma once

#include "base/workers.h"
#include "board/netlist.h"

struct islands {
    struct sim *host;
    LIST_OF(struct sim *) sims;
    json_t *by_member; /* from the name of an MCU or part to its place in `sims` */
    struct workers *workers;
};

/* After the netlist has every join. Leaves everything to the host unless there are two islands or more. */
void islands_divide(struct islands *islands, json_t *description, const struct netlist *netlist,
                    unsigned threads);
struct sim *islands_sim_of(const struct islands *islands, const char *member);
/* Brings them to the host's time, and their diagnostics into the host's list. */
void islands_follow(struct islands *islands);
void islands_free(struct islands *islands);
