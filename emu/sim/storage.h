/* Where a simulation's state lives, and how the host attaches to it.
 *
 * Everything that can change as a board runs comes from sim_allocate or sim_borrow, so a snapshot is a copy
 * of that memory. Whatever the host owns (a probe, a waiting command, a file) lives elsewhere, and the state
 * points to it only through an outlet: the head of a chain of the host's listeners, which a restore leaves
 * alone. */
#pragma once

#include "base/arena.h"

struct sim;

enum { STORAGE_SIZE_CLASSES = 48 };

struct outlet {
    void *head; /* the address of a pointer */
    void (*rebuild)(void *context);
    void *context;
    void *kept; /* the pointer's value, during a restore */
};

struct storage {
    struct arena state, host;
    LIST_OF(struct outlet) outlets;
    size_t tap_count;
    bool replaying;
};

void storage_free(struct storage *storage);

/* State. All of it starts as zeros. */
void *sim_allocate(struct sim *sim, size_t count, size_t size) __attribute__((returns_nonnull));
char *sim_print(struct sim *sim, const char *format, ...) PRINTF_LIKE(2, 3);
/* For state that comes and goes. Give a block back with the size that was asked for. */
void *sim_borrow(struct sim *sim, size_t size) __attribute__((returns_nonnull));
void sim_give_back(struct sim *sim, void *block, size_t size);

/* Lasts as long as the simulation but is no part of its state: for what a part knows about a file. */
void *sim_allocate_for_host(struct sim *sim, size_t count, size_t size) __attribute__((returns_nonnull));
/* Call it before linking a listener to the pointer at `head`, which must be in state that was made with the
 * board. `rebuild`, if given, runs after each restore, to mend whatever the state derives from the chain. */
void sim_add_outlet(struct sim *sim, void *head, void (*rebuild)(void *context), void *context);
/* The usual case: `listener` goes to the front of a chain that is linked by `next`. LIST_UNLINK takes it out.
 */
#define SIM_PLUG(sim, head, listener) \
    (sim_add_outlet(sim, &(head), NULL, NULL), (listener)->next = (head), (head) = (listener))

/* While the past is being replayed, the host's listeners do not hear it, unless they ask to. */
void sim_set_replaying(struct sim *sim, bool replaying);
/* Puts back an arena_copy of the state. Not inside sim_run. */
void sim_restore(struct sim *sim, const struct arena_copy *copy);
