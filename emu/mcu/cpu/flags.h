/* SREG, kept as the latest arithmetic left it. Few flags are ever looked at, so each is worked out only then.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { FLAG_C, FLAG_Z, FLAG_N, FLAG_V, FLAG_S, FLAG_H, FLAG_T, FLAG_I };

/* The carries of a + b, or the borrows of a - b, are a ^ b ^ the result. */
enum { CARRY_INTO_4 = 0x010, CARRY_INTO_7 = 0x080, CARRY_OUT = 0x100 };
/* No result is both zero and negative, or has an S other than N ^ V, but firmware may write such flags. */
enum { RESULT_NEGATIVE = 0x8000, RESULT_S_REVERSED = 0x4000 };

struct flags {
    uint16_t result;   /* for Z and N: a byte, and the bits above */
    uint16_t carries;  /* for C and H */
    uint16_t overflow; /* for V: the carries again, since logic clears V and keeps C and H */
    bool t, i;
};

static inline bool flag_c(const struct flags *flags)
{
    return flags->carries & CARRY_OUT;
}

static inline bool flag_z(const struct flags *flags)
{
    return !(uint8_t)flags->result;
}

static inline bool flag_n(const struct flags *flags)
{
    return flags->result & (RESULT_NEGATIVE | 0x80);
}

static inline bool flag_v(const struct flags *flags)
{
    return (flags->overflow + CARRY_INTO_7) & CARRY_OUT;
}

static inline bool flag_s(const struct flags *flags)
{
    return flag_n(flags) ^ flag_v(flags) ^ (bool)(flags->result & RESULT_S_REVERSED);
}

static inline uint8_t flags_pack(const struct flags *flags)
{
    return (uint8_t)(flag_c(flags) << FLAG_C | flag_z(flags) << FLAG_Z | flag_n(flags) << FLAG_N |
                     flag_v(flags) << FLAG_V | flag_s(flags) << FLAG_S |
                     (bool)(flags->carries & CARRY_INTO_4) << FLAG_H | flags->t << FLAG_T |
                     flags->i << FLAG_I);
}

static inline struct flags flags_unpack(unsigned sreg)
{
    unsigned n = sreg >> FLAG_N & 1, v = sreg >> FLAG_V & 1, s = sreg >> FLAG_S & 1;
    return (struct flags){
        (uint16_t)((~sreg >> FLAG_Z & 1) | n * RESULT_NEGATIVE | (s ^ n ^ v) * RESULT_S_REVERSED),
        (uint16_t)((sreg >> FLAG_C & 1) * CARRY_OUT | (sreg >> FLAG_H & 1) * CARRY_INTO_4),
        (uint16_t)(v * CARRY_INTO_7),
        sreg >> FLAG_T & 1,
        sreg >> FLAG_I & 1,
    };
}

/* To and from simavr's form, which has a byte of 0 or 1 for each flag. */
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "the multiplications spread and gather in that order");

static inline void flags_spread(const struct flags *flags, uint8_t bytes[8])
{
    uint64_t sreg = flags_pack(flags);
    uint64_t spread = ((sreg & 0x7F) * 0x0002040810204081 & 0x0101010101010101) | (sreg >> 7) << 56;
    memcpy(bytes, &spread, sizeof spread);
}

static inline struct flags flags_gather(const uint8_t bytes[8])
{
    uint64_t spread;
    memcpy(&spread, bytes, sizeof spread);
    return flags_unpack((unsigned)(spread * 0x0102040810204080 >> 56));
}
