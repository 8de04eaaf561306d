/* The shadows of results, against simavr: each instruction is run with every filling of its unknown bits. */
#include "mcu/cpu/checks/checks.h"
#include "support/assembler.h"
#include "support/bench.h"
#include "support/twins.h"

enum { TRIALS = 6000, UNKNOWN_BITS = 4, REGISTERS = 32, BYTES = REGISTERS + 1 /* with SREG last */ };

struct input_bit {
    unsigned byte, mask;
};

/* Z is left out of the chains: its rule assumes that a comparison of the lower bytes has set it and C. */
static bool chains(unsigned op)
{
    return op == OP_SBC || op == OP_SBCI || op == OP_CPC;
}

static bool is_exact(unsigned op)
{
    return op < OP_MUL || op > OP_FMULSU;
}

static struct instruction choose_instruction(struct mcu *mcu)
{
    for (;;) {
        write_word(flash,
                   random_below(3) ? random_below(0x10000) : 0x9400 * random_below(2) + random_below(0x400));
        mcu_write_flash(mcu, 0, flash, 2);
        if (cpu_of(mcu)->code->op >= OP_NOP && cpu_of(mcu)->code->op <= OP_BCLR)
            return *cpu_of(mcu)->code;
    }
}

static void execute(struct cpu *cpu, uint8_t *bytes)
{
    memcpy(cpu->data, bytes, REGISTERS);
    cpu->flags = flags_unpack(bytes[REGISTERS]);
    cpu->avr->pc = 0;
    step_instruction(cpu);
    memcpy(bytes, cpu->data, REGISTERS);
    bytes[REGISTERS] = flags_pack(&cpu->flags);
}

static void find_varying(struct cpu *cpu, const uint8_t *start, const struct input_bit *bits,
                         uint8_t *varying)
{
    uint8_t first[BYTES], bytes[BYTES];
    for (unsigned filling = 0; filling < 1U << UNKNOWN_BITS; filling++) {
        memcpy(bytes, start, BYTES);
        for (unsigned i = 0; i < UNKNOWN_BITS; i++)
            bytes[bits[i].byte] = with_bits(bytes[bits[i].byte], bits[i].mask, filling >> i & 1);
        execute(cpu, bytes);
        if (!filling)
            memcpy(first, bytes, BYTES);
        for (unsigned i = 0; i < BYTES; i++)
            varying[i] |= first[i] ^ bytes[i];
    }
}

static void find_unknown(const struct instruction *in, const uint8_t *start, const struct input_bit *bits,
                         uint8_t *unknown)
{
    struct shadow data[REGISTERS] = {0};
    struct definedness shadows = {data};
    for (const struct input_bit *bit = bits; bit < bits + UNKNOWN_BITS; bit++)
        if (bit->byte < REGISTERS)
            data[bit->byte].unknown |= (uint8_t)bit->mask;
        else
            shadows.flags[__builtin_ctz(bit->mask)].unknown = 1;
    unknown_bits_compute(&shadows, start, start[REGISTERS], in);
    for (unsigned i = 0; i < REGISTERS; i++)
        unknown[i] = data[i].unknown;
    for (unsigned flag = 0; flag < 8; flag++)
        unknown[REGISTERS] |= (uint8_t)(shadows.flags[flag].unknown << flag);
}

static void try_instruction(struct mcu *mcu)
{
    static const uint8_t edges[] = {0, 0, 1, 0x0F, 0x10, 0x7F, 0x80, 0xFF};
    const struct instruction in = choose_instruction(mcu);
    const unsigned places[] = {in.d, in.d, in.r % REGISTERS, (in.d + 1U) % REGISTERS, REGISTERS};
    uint8_t start[BYTES], varying[BYTES] = {0}, unknown[BYTES] = {0};
    struct input_bit bits[UNKNOWN_BITS];
    for (unsigned i = 0; i < BYTES; i++)
        start[i] = random_below(2) ? (uint8_t)random_below(256) : edges[random_below(COUNT_OF(edges))];
    for (unsigned i = 0; i < UNKNOWN_BITS; i++) {
        unsigned byte = places[random_below(COUNT_OF(places))];
        bits[i] = (struct input_bit){byte, 1U << random_below(byte == REGISTERS ? S_I : 8)};
    }
    find_varying(cpu_of(mcu), start, bits, varying);
    find_unknown(&in, start, bits, unknown);
    varying[REGISTERS] &= chains(in.op) ? (uint8_t) ~(1U << S_Z) : 0xFF;
    for (unsigned i = 0; i < BYTES; i++) {
        unsigned exact = !is_exact(in.op) ? 0 : i < REGISTERS ? 0xFF : 1U << S_C | 1U << S_N | 1U << S_T;
        if (varying[i] & ~unknown[i] || unknown[i] & ~varying[i] & exact)
            ck_abort_msg("opcode %04x: bits %02x of byte %u vary, and %02x are unknown", read_word(flash),
                         varying[i], i, unknown[i]);
    }
}

/* No bit that can vary counts as known, and but for products, no other bit of a result counts as unknown. */
START_TEST(unknown_bits_are_those_that_can_vary)
{
    struct specimen specimen;
    specimen_device = "atmega328p";
    here = 0;
    emit(NOP);
    specimen_start(&specimen, true);
    for (unsigned i = 0; i < TRIALS; i++)
        try_instruction(specimen.mcu);
    specimen_stop(&specimen);
}

SUITE(unknown_bits, unknown_bits_are_those_that_can_vary)
