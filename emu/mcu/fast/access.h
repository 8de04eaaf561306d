/* What the pre-decoded path asks and does around an access to a register. */
#pragma once

#include "mcu/fast/fast.h"

/* Tells the rest of the board where and when the CPU is, ahead of a register access. */
static inline void publish(struct cpu *cpu, const struct instruction *in, uint64_t access_cycle)
{
    cpu->executing = 2 * (uint32_t)(in - cpu->code);
    cpu->mcu.sim->now = clock_time(&cpu->mcu.clock, access_cycle);
}

static inline void begin_write(struct cpu *cpu, const struct instruction *in, uint64_t end_cycle)
{
    cpu_forget_registers(cpu);
    cpu->avr->cycle = end_cycle;
    publish(cpu, in, end_cycle);
}

/* Whether running ahead is likely to get through a write that reverses these pins. */
static inline bool lights_may_hear(const struct gpio *port, unsigned pins)
{
    return port && (!pins || port->pins[__builtin_ctz(pins)].net->heard_by_lights_only);
}

/* Whether to look for a loop after this read. */
static inline bool may_be_polling(struct cpu *cpu, const struct io_register *io, const struct instruction *in)
{
    bool is_steady = (io->flags & REGISTER_POLLABLE) || io->input;
    if (!is_steady)
        cpu_forget_registers(cpu);
    return is_steady && ahead_may_find_wait(cpu, in) && !cpu->mcu.sim->disturbed;
}

/* Whether SP, if this write is to one of its halves, stays within the part of the stack that has been used.
 */
static inline bool keeps_to_stack(const struct cpu *cpu, unsigned id, unsigned value)
{
    const uint8_t *data = cpu->data;
    unsigned pointer = id == R_SPL ? (unsigned)data[R_SPH] << 8 | value : value << 8 | data[R_SPL];
    return (id != R_SPL && id != R_SPH) || stack_covers(&cpu->stacks.now, pointer);
}
