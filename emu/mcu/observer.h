/* Watching what a CPU executes, for profiles, coverage, measurements and the debugger. While an observer
 * wants every step, the CPU does without the accelerators. Its results are the same either way. */
#pragma once

#include "mcu/mcu.h"

enum step_kind { STEP_PLAIN, STEP_PUSH, STEP_CALL, STEP_RETURN, STEP_INTERRUPT, STEP_BREAK };

/* An instruction that has finished, or the entry to an interrupt. */
struct mcu_step {
    enum step_kind kind;
    uint32_t pc, next_pc;
    uint64_t start_cycle, end_cycle;
    /* The cycles of all observed steps up to its end, without sleep or reset. It never goes backwards. */
    uint64_t busy_cycles;
    uint64_t times; /* 1, but see `skipped` */
    uint16_t start_stack_pointer;
    uint16_t stack_pointer, stack_top; /* afterwards, in the stack that is in use */
    bool reads, writes;                /* data space, at `address` */
    uint16_t address, length;
    unsigned vector;
    ps_t requested_at; /* 0 if the request had stood since the vector was last taken */
};

/* Where the CPU stands between steps, and what it does next. */
struct mcu_boundary {
    uint32_t pc;
    uint64_t cycle;
    bool enters_interrupt; /* rather than executing the instruction at `pc` */
};

struct mcu_observer {
    void (*stepped)(void *context, const struct mcu_step *step); /* optional */
    /* Optional, asked between instructions. True ends sim_run at once, and the next run asks again. */
    bool (*breaks)(void *context, const struct mcu_boundary *next);
    void (*was_reset)(void *context); /* optional */
    /* Optional. While it gives true, the observer is sure to hear only of interrupts, calls, returns, BREAK
     * and marked instructions, and `breaks` is sure to be asked only before the last. Calls and returns may
     * be told late, without their data access or `start_stack_pointer`, and not at all in a replay. */
    bool (*may_skip)(void *context);
    /* Optional. The steps since `busy_cycles` were one lap of a loop, which ran `times` times: for that many
     * cycles more. */
    void (*skipped)(void *context, uint64_t busy_cycles, uint64_t cycles);
    void *context;
    bool hears_replays; /* of the past, which others have heard once already */
    struct mcu_observer *next;
};

void mcu_observe(struct mcu *mcu, struct mcu_observer *observer);
void mcu_unobserve(struct mcu *mcu, struct mcu_observer *observer);

bool mcu_may_always_skip(void *context);
/* Marks add up: each needs a call with false to take it away. The MCU must have been observed. */
void mcu_mark(struct mcu *mcu, uint32_t pc, bool marked);
/* Tells the observers all that has happened until now, and returns the latest step's `busy_cycles`. Call it
 * before `may_skip` turns false between runs, before the board's state is copied or replaced, and as a replay
 * begins or ends. */
uint64_t mcu_catch_up(struct mcu *mcu);

/* An instruction, and how much it has run while the MCU was observed, replays apart. */
struct mcu_count {
    uint64_t runs, cycles;
    uint64_t taken;  /* of a jump, branch or skip */
    uint32_t target; /* where that leads */
    unsigned size;   /* in bytes */
    bool is_conditional;
};

struct mcu_count mcu_count_at(struct mcu *mcu, uint32_t pc);

struct mcu_registers {
    uint8_t r[32], sreg;
    uint16_t sp;
    uint32_t pc;
    uint64_t cycle; /* at which the next instruction begins; it cannot be set */
};

struct mcu_registers mcu_get_registers(struct mcu *mcu);
void mcu_set_registers(struct mcu *mcu, const struct mcu_registers *registers);

/* Like mcu_reset, for a board that is standing still. */
void mcu_reset_now(struct mcu *mcu);

/* The number of the vector of that name, such as "TWI" or "TWI_vect"; -1 with a suggestion if there is none.
 */
int mcu_find_vector(const struct mcu *mcu, const char *name, struct error *error);
const char *mcu_vector_name(const struct mcu *mcu, unsigned vector);
