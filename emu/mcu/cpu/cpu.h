/* The CPU's insides, for cpu/ and fast/ alone. Only files that include this one see simavr. */
#pragma once

#include "mcu/core.h"
#include "mcu/cpu/flags.h"
#include "mcu/cpu/instruction.h"
#include "mcu/cpu/stack.h"
#include "mcu/exit.h"
#include "mcu/fast/ahead.h"
#include "mcu/fast/trace.h"
#include "mcu/observer.h"

#include <sim_avr.h>

#include <sim_core.h>
#include <string.h>

enum { CODE_OVERRUN = 4 }; /* entries past the last word, which a skip from there can reach */
enum { BREAK_OPCODE = 0x9598 };

enum cpu_state { CPU_RUNNING, CPU_SLEEPING, CPU_WAKING, CPU_IN_RESET, CPU_FAULTED };

struct cpu {
    struct mcu mcu;     /* first, for cpu_of */
    struct flags flags; /* SREG: simavr has a copy only while it executes an instruction */
    unsigned sram_start, sram_size, io_size, io_load_saving; /* copies, for the fast path */
    enum cpu_state state;
    struct event turn, pending_reset, startup;
    struct actor actor;
    bool committed; /* the next instruction has begun and waits for the time of its access */
    uint8_t pending_causes, reset_holds; /* a bit for each reset_cause */
    /* Instructions still to finish, the present one included, before an interrupt may be taken. */
    uint8_t interrupt_hold;
    uint8_t hold_enders; /* enum cpu_act */
    uint32_t executing;  /* byte address of the instruction in progress */
    uint32_t word_mask;
    struct instruction *code;
    struct region regions[8];
    unsigned region_count;
    uint8_t *unmodelled_values;
    uint64_t requests, wake_vectors;
    uint64_t wake_cycles;
    uint32_t idle_checked; /* the PC after the latest idle SLEEP that sleep_check looked at */
    uint64_t enabled_at;   /* the boundary after SEI or RETI, at which no interrupt is taken */
    struct stacks stacks;
    struct hook acknowledge[MOST_VECTORS];
    struct hook *reset_hooks, *start_hooks, *supply_hooks;
    struct mcu_observer *observers; /* the host's */
    struct cpu_trace *trace;        /* the host's too; NULL until the first observer */
    struct checks *checks;          /* NULL unless they are on */
    ps_t requested_at[MOST_VECTORS];
    uint64_t turn_cycle; /* for which `turn` is queued */
    struct ahead ahead;
    struct {
        bool watched;
        uint32_t entry, stop; /* the words that are marked */
        struct mcu_exit outcome;
    } exit;
    /* These lie in the CPU itself, so that the fast path reaches everything through one pointer. */
    avr_t avr[1];
    uint8_t data[]; /* avr->data */
};

static inline struct cpu *cpu_of(const struct mcu *mcu)
{
    return (struct cpu *)mcu;
}

static inline uint16_t cpu_stack_pointer(const struct cpu *cpu)
{
    return read_word(cpu->data + R_SPL);
}

static inline const struct instruction *cpu_next_instruction(const struct cpu *cpu)
{
    return &cpu->code[cpu->avr->pc / 2];
}

/* cpu.c: the CPU's turn in the scheduler, interrupts and sleep */
void cpu_init(struct cpu *cpu);
void cpu_start(struct cpu *cpu);
/* Continues at `pc`, even after a fault. */
void cpu_jump(struct cpu *cpu, uint32_t pc);
void cpu_resume_at(struct cpu *cpu, uint64_t cycle);
void cpu_run_from_next_edge(struct cpu *cpu);

/* sleep_check.c: warns if nothing can end the sleep that has just begun. */
void sleep_check(struct cpu *cpu);

/* reset.c */
void reset_init(struct cpu *cpu);
void reset_at_power_on(struct cpu *cpu);

static inline void hooks_call(const struct hook *first)
{
    for (const struct hook *hook = first; hook; hook = hook->next)
        hook->call(hook->unit);
}

/* observer.c. For the entry to an interrupt there is no instruction. */
bool observers_break(struct cpu *cpu, bool enters_interrupt);
bool observers_may_skip(const struct cpu *cpu); /* the next instruction */
void observers_tell(const struct cpu *cpu, const struct mcu_step *step);
void observers_reset(const struct cpu *cpu);
struct mcu_step observers_begin(const struct cpu *cpu, const struct instruction *in);
void observers_end(const struct cpu *cpu, struct mcu_step *step);

/* step.c: one instruction, whose access, if it has one, is due. */
void step_instruction(struct cpu *cpu);
/* If the next instruction touches the rest of the chip, gives the clock edge at which it does. */
bool step_find_access(const struct cpu *cpu, uint64_t *cycle);
uint16_t step_operand_address(const avr_t *avr, const struct instruction *in);

static inline void step_count_held(struct cpu *cpu)
{
    if (cpu->interrupt_hold)
        cpu->interrupt_hold--;
}

/* exit.c */
bool exit_find(struct cpu *cpu);
void exit_pass(struct cpu *cpu); /* the next instruction is marked */

/* data_space.c */
void data_space_init(struct cpu *cpu);
/* Finds what answers at an address outside SRAM; false if nothing does. */
bool data_space_find(const struct cpu *cpu, unsigned address, struct io_register *found, unsigned *read_wait);

static inline bool in_sram(const struct device *device, unsigned address)
{
    return address - device->sram_start < device->sram_size;
}

static inline uint8_t register_read(const struct io_register *io)
{
    uint8_t value = io->ops->read(io->unit, io->id);
    if (io->ops->after_read)
        io->ops->after_read(io->unit, io->id);
    return value;
}

static inline void register_write(const struct io_register *io, uint8_t value)
{
    io->ops->write(io->unit, io->id, value);
}

/* SBI and CBI touch one bit only: they must not clear a neighbouring flag or toggle a neighbouring pin. */
static inline void register_write_bit(const struct io_register *io, uint8_t mask, bool set)
{
    uint8_t others = io->strobes == 0xFF ? 0 : with_bits(io->ops->read(io->unit, io->id), io->strobes, false);
    register_write(io, with_bits(others, mask, set));
}
