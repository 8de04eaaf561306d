/* The accelerators, as the CPU uses them. None may change a result. */
#pragma once

#include "mcu/cpu/cpu.h"
#include "mcu/units/gpio.h"

/* predecoded.c: instructions that begin by `last_cycle`. */
enum fast_mode {
    FAST_SHARED,  /* no other event is due by then, so registers may be touched */
    FAST_PRIVATE, /* touches only the CPU, SRAM and known registers, and journals its stores */
    FAST_ONE_LAP, /* the same, and stops on coming back to where it began */
    FAST_AGAIN,   /* the same, for work that was taken back: it learns nothing and does not park */
};
enum fast_stop {
    FAST_DEADLINE, /* or something was disturbed */
    FAST_UNUSUAL,  /* the next instruction is for step_instruction */
    FAST_ACCESS,   /* it must wait for the time of its access, ahead.access_cycle */
    FAST_POLLING,  /* it has just read a register that is now known */
};
enum fast_stop fast_run_plain(struct cpu *cpu, uint64_t last_cycle, enum fast_mode mode);
/* It also gives FAST_DEADLINE before a marked instruction, and when the log is full. */
enum fast_stop fast_run_traced(struct cpu *cpu, uint64_t last_cycle, enum fast_mode mode);

static inline enum fast_stop fast_run(struct cpu *cpu, uint64_t last_cycle, enum fast_mode mode)
{
    return cpu->observers ? fast_run_traced(cpu, last_cycle, mode) : fast_run_plain(cpu, last_cycle, mode);
}

/* ahead.c. Running ahead gives the cycle of the CPU's next turn, unless it is parked. */
#define AHEAD_PARKED UINT64_MAX
uint64_t ahead_run(struct cpu *cpu, bool polls);
void ahead_confirm(struct cpu *cpu); /* that turn has come */
void ahead_settle(struct cpu *cpu);
/* Takes the bits of `mask` in a register as known, if it can. */
bool ahead_learn(struct cpu *cpu, unsigned address, uint8_t value, uint8_t mask);
/* The same while running ahead, by reading it now. */
bool ahead_read_early(struct cpu *cpu, unsigned address, uint8_t mask);
void ahead_forget(struct cpu *cpu);

static inline bool ahead_is_waiting(const struct ahead *ahead)
{
    return ahead->period || ahead->timeout;
}

static inline const struct known_register *ahead_find_known(const struct ahead *ahead, unsigned address,
                                                            unsigned mask)
{
    const struct known_register *known = &ahead->known[address];
    return known->era == ahead->era && !(mask & ~(unsigned)known->mask) ? known : NULL;
}

/* Looking for a waiting loop costs time, so a place where that has failed a few times rests for 250 visits.
 */
static inline uint8_t *ahead_misses(struct cpu *cpu, const struct instruction *in)
{
    return &cpu->ahead.poll_misses[(size_t)(in - cpu->code) % AHEAD_POLL_SITES];
}

static inline bool ahead_may_find_wait(struct cpu *cpu, const struct instruction *in)
{
    enum { MOST_MISSES = 3 };
    return ++*ahead_misses(cpu, in) <= MOST_MISSES;
}

static inline void ahead_know(struct cpu *cpu, unsigned address, uint8_t value, uint8_t mask)
{
    struct ahead *ahead = &cpu->ahead;
    ahead->known[address] = (struct known_register){ahead->era, value, mask};
    ahead->knows_any = true;
}

static inline void ahead_know_early(struct cpu *cpu, const struct io_register *io, unsigned address)
{
    cpu->ahead.needs_turn |= io->noticed != 0;
    ahead_know(cpu, address, *io->value, 0xFF);
}

/* A read without its side effects. The other bits may be wrong: pins that are not looked at need not catch
 * up. */
static inline uint8_t register_peek_bits(const struct io_register *io, uint8_t mask)
{
    if (io->value)
        return *io->value;
    if (!io->input)
        return io->ops->read(io->unit, io->id);
    io->input->ignored = (uint8_t)~mask;
    uint8_t value = io->ops->read(io->unit, io->id);
    io->input->ignored = 0;
    return value;
}

static inline void cpu_take_snapshot(const struct cpu *cpu, const struct instruction *next, uint64_t cycle,
                                     struct cpu_snapshot *snapshot)
{
    memcpy(snapshot->registers, cpu->data, sizeof snapshot->registers);
    snapshot->flags = cpu->flags;
    snapshot->next = next;
    snapshot->cycle = cycle;
    snapshot->stack_pointer = cpu_stack_pointer(cpu);
}

/* Must precede whatever looks at the CPU or changes its course from outside. */
static inline void cpu_settle(struct cpu *cpu)
{
    if (cpu->ahead.active)
        ahead_settle(cpu);
    if (cpu->trace)
        trace_flush(cpu, 0);
}

/* Must follow whatever may have changed a register. */
static inline void cpu_forget_registers(struct cpu *cpu)
{
    if (cpu->ahead.knows_any)
        ahead_forget(cpu);
}

/* lights.c. While running ahead: notes a write that reverses these pins at `cycle`, if only LEDs hear them.
 */
bool lights_defer(struct cpu *cpu, struct gpio *port, unsigned pins, uint64_t cycle);
void lights_commit(struct cpu *cpu);
void lights_discard(struct cpu *cpu);

/* counting.c. Marks the loops that a change of `count` words may have made or unmade. */
void counting_mark(struct cpu *cpu, uint32_t first, uint32_t count);
/* At the taken branch: skips whole laps that fit well within `cycles`, and returns the cycles skipped. */
uint64_t counting_skip(struct cpu *cpu, const struct instruction *branch, uint64_t cycles,
                       enum fast_mode mode);
/* Before the taken branch of a wait with a timeout, which begins at `cycle`: may set ahead.timeout. */
bool counting_wait(struct cpu *cpu, const struct instruction *branch, uint64_t cycle);
