/* `uninitialised-read`. Every bit of the registers, the flags and SRAM has a shadow that says whether it is
 * unknown: never written, or computed from such bits. Moving unknown bits about is harmless. It is a finding
 * when they decide a branch or an address, or are written to a register of the chip. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct cpu;
struct instruction;
struct operand;

enum origin { ORIGIN_POWER_ON, ORIGIN_STACK };

struct shadow {
    uint8_t unknown; /* a mask; a flag's is 0 or 1 */
    uint8_t origin;  /* enum origin */
    uint16_t source; /* the index in avr->data at which the unknown bits began */
    bool was_loaded;
    uint16_t loaded_by; /* the word address of the first load */
};

struct definedness {
    struct shadow *data; /* beside avr->data */
    struct shadow flags[8];
    bool writes_sp, has_half_of_sp;
    uint16_t whole_sp; /* before the first half was written */
};

void definedness_init(struct cpu *cpu);
void definedness_before(struct cpu *cpu, const struct instruction *in, const struct operand *operand);
void definedness_after(struct cpu *cpu, const struct instruction *in);
void definedness_reset(struct cpu *cpu);
/* Something other than an instruction has written these bytes of avr->data. */
void definedness_write(struct cpu *cpu, unsigned first, unsigned count);

/* unknown_bits.c: the shadows of the results of an instruction from OP_NOP to OP_BCLR. */
void unknown_bits_compute(struct definedness *shadows, const uint8_t *registers, uint8_t sreg,
                          const struct instruction *in);
