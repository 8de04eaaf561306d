/* Results and flags of the arithmetic instructions, for the fast path. */
#pragma once

#include "mcu/cpu/cpu.h"

/* A pair is often written a byte at a time, and one wide load would then wait for both stores to retire. */
static inline uint16_t read_pair(const uint8_t *pair)
{
    const volatile uint8_t *bytes = pair;
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

/* These two leave C and H alone. */
static inline uint8_t alu_logic(struct flags *flags, unsigned result)
{
    flags->result = (uint8_t)result;
    flags->overflow = 0;
    return (uint8_t)result;
}

static inline uint8_t alu_step(struct flags *flags, unsigned a, unsigned result)
{
    flags->result = (uint8_t)result;
    flags->overflow = (uint16_t)(a ^ result);
    return (uint8_t)result;
}

static inline uint8_t alu_carries(struct flags *flags, unsigned a, unsigned b, unsigned result)
{
    flags->result = (uint8_t)result;
    flags->carries = flags->overflow = (uint16_t)(a ^ b ^ result);
    return (uint8_t)result;
}

static inline uint8_t alu_add(struct flags *flags, unsigned a, unsigned b, bool carry)
{
    return alu_carries(flags, a, b, a + b + carry);
}

static inline uint8_t alu_subtract(struct flags *flags, unsigned a, unsigned b)
{
    return alu_carries(flags, a, b, a - b);
}

/* Z survives only if it was set, so that it speaks for all the bytes of a wide value. */
static inline uint8_t alu_subtract_carry(struct flags *flags, unsigned a, unsigned b)
{
    bool was_zero = flag_z(flags);
    uint8_t result = alu_carries(flags, a, b, a - b - flag_c(flags));
    flags->result |= !was_zero;
    return result;
}

static inline void alu_set_carry(struct flags *flags, unsigned carry)
{
    flags->carries = (uint16_t)((flags->carries & CARRY_INTO_4) | (carry & CARRY_OUT));
}

/* V is N ^ C. */
static inline uint8_t alu_shift_right(struct flags *flags, unsigned value, unsigned top_bit)
{
    unsigned result = top_bit << 7 | value >> 1;
    alu_set_carry(flags, value << 8);
    flags->result = (uint16_t)result;
    flags->overflow = (uint16_t)(value << 8 | result);
    return (uint8_t)result;
}

/* ADIW and SBIW, whose constant has no high byte. */
static inline void alu_word(struct flags *flags, uint8_t *pair, unsigned addend)
{
    unsigned before = read_pair(pair), result = before + addend, carries = (before ^ result) >> 8;
    write_word(pair, result);
    alu_set_carry(flags, carries);
    flags->result = (uint8_t)(result >> 8 | ((uint8_t)result != 0));
    flags->overflow = (uint16_t)carries;
}

static inline void alu_product(struct flags *flags, uint8_t *registers, int product, unsigned shift)
{
    unsigned bits = (unsigned)product;
    alu_set_carry(flags, bits >> 7);
    flags->result = (uint16_t)((flags->result & RESULT_S_REVERSED) | flag_n(flags) * RESULT_NEGATIVE |
                               ((uint16_t)(bits << shift) != 0));
    write_word(registers, bits << shift);
}
