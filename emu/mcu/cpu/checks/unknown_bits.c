/* Which bits of a result depend on unknown bits. A known 0 decides an AND and a known 1 an OR, so a bit field
 * beside unwritten ones is known. A carry is unknown only if the least and the greatest possible operands
 * give different ones. */
#include "mcu/cpu/checks/checks.h"

enum { BYTE = 0xFF, SIGN = 0x80, HALF_CARRY = 0x10, CARRY = 0x100 };

struct bits {
    unsigned value, unknown;
};

struct computation {
    struct definedness *shadows;
    struct shadow blame; /* an operand with unknown bits, from which the results take their origin */
};

static unsigned least(struct bits bits)
{
    return bits.value & ~bits.unknown;
}

static unsigned greatest(struct bits bits)
{
    return bits.value | bits.unknown;
}

static struct bits take(struct computation *computation, struct shadow shadow, unsigned value)
{
    if (shadow.unknown && !computation->blame.unknown)
        computation->blame = shadow;
    return (struct bits){value, shadow.unknown};
}

static void set_register(const struct computation *computation, unsigned reg, unsigned unknown)
{
    computation->shadows->data[reg] = computation->blame;
    computation->shadows->data[reg].unknown = (uint8_t)unknown;
}

static void set_flag(const struct computation *computation, unsigned flag, bool unknown)
{
    computation->shadows->flags[flag] = computation->blame;
    computation->shadows->flags[flag].unknown = unknown;
}

static bool zero_is_unknown(struct bits result, unsigned mask)
{
    return result.unknown & mask && !(least(result) & mask);
}

static void set_result_flags(const struct computation *computation, struct bits result, unsigned sign,
                             bool overflow)
{
    set_flag(computation, S_Z, zero_is_unknown(result, 2 * sign - 1));
    set_flag(computation, S_N, result.unknown & sign);
    set_flag(computation, S_V, overflow);
    set_flag(computation, S_S, overflow || result.unknown & sign);
}

static void set_result(const struct computation *computation, unsigned reg, struct bits result, bool overflow)
{
    set_register(computation, reg, result.unknown);
    set_result_flags(computation, result, SIGN, overflow);
}

static struct bits sum(struct bits a, struct bits b, struct bits carry)
{
    unsigned low = least(a) + least(b) + least(carry), high = greatest(a) + greatest(b) + greatest(carry);
    return (struct bits){a.value + b.value + carry.value, (low ^ high) | a.unknown | b.unknown};
}

static struct bits difference(struct bits a, struct bits b, struct bits borrow)
{
    unsigned low = least(a) - greatest(b) - greatest(borrow), high = greatest(a) - least(b) - least(borrow);
    return (struct bits){a.value - b.value - borrow.value, (low ^ high) | a.unknown | b.unknown};
}

static void set_carries(const struct computation *computation, struct bits result)
{
    set_flag(computation, S_C, result.unknown & CARRY);
    set_flag(computation, S_H, result.unknown & HALF_CARRY);
}

/* Adding a register to itself is a shift. */
static void add(const struct computation *computation, const struct instruction *in, struct bits a,
                struct bits b, struct bits carry)
{
    struct bits result = sum(a, b, carry);
    if (in->d == in->r)
        result.unknown = a.unknown << 1 | carry.unknown;
    set_result(computation, in->d, result, result.unknown & (SIGN | CARRY));
    set_carries(computation, result);
}

/* In a chain, Z is the AND of all the bytes' own. One known difference settles it. */
static void subtract(struct computation *computation, const struct instruction *in, struct bits a,
                     struct bits b, uint8_t sreg)
{
    const struct shadow *shadows = computation->shadows->flags;
    bool chains = in->op == OP_SBC || in->op == OP_SBCI || in->op == OP_CPC;
    struct bits borrow = chains ? take(computation, shadows[S_C], sreg >> S_C & 1) : (struct bits){0};
    struct bits zero = chains ? take(computation, shadows[S_Z], sreg >> S_Z & 1) : (struct bits){1};
    struct bits result = difference(a, b, borrow);
    bool differs = (a.value ^ b.value) & ~(a.unknown | b.unknown) || least(result) & BYTE || !greatest(zero);
    if (in->op != OP_CP && in->op != OP_CPC && in->op != OP_CPI)
        set_register(computation, in->d, result.unknown);
    set_result_flags(computation, result, SIGN, result.unknown & SIGN);
    set_carries(computation, result);
    set_flag(computation, S_Z, !differs && (result.unknown & BYTE || zero.unknown));
}

static void shift_right(const struct computation *computation, unsigned reg, struct bits a, struct bits top)
{
    struct bits result = {a.value >> 1 | top.value << 7, a.unknown >> 1 | top.unknown << 7};
    set_result(computation, reg, result, a.unknown & 1 || top.unknown);
    set_flag(computation, S_C, a.unknown & 1);
}

static void add_word(const struct computation *computation, const struct instruction *in, struct bits low,
                     struct bits high)
{
    struct bits word = {high.value << 8 | low.value, high.unknown << 8 | low.unknown};
    struct bits result = (in->op == OP_ADIW ? sum : difference)(word, (struct bits){in->k}, (struct bits){0});
    set_register(computation, in->d, result.unknown);
    set_register(computation, in->d + 1U, result.unknown >> 8);
    set_result_flags(computation, result, SIGN << 8, result.unknown & SIGN << 8);
    set_flag(computation, S_C, result.unknown & CARRY << 8);
}

/* Compilers shift by multiplying with a power of two. Any other factor spreads unknown bits upwards. */
static unsigned spread(struct bits a, struct bits factor, bool is_signed)
{
    unsigned most = greatest(factor), lowest = a.unknown * (most & -most);
    return !is_signed && !(most & (most - 1)) ? lowest : lowest | -lowest;
}

static void multiply(const struct computation *computation, unsigned op, struct bits a, struct bits b)
{
    bool is_signed = op != OP_MUL && op != OP_FMUL;
    unsigned unknown = spread(a, b, is_signed) | spread(b, a, is_signed);
    set_flag(computation, S_C, unknown & SIGN << 8);
    set_flag(computation, S_Z, unknown);
    unknown <<= op >= OP_FMUL;
    set_register(computation, 0, unknown);
    set_register(computation, 1, unknown >> 8);
}

static struct bits logic(unsigned op, struct bits a, struct bits b)
{
    unsigned either = a.unknown | b.unknown;
    if (op == OP_AND || op == OP_ANDI)
        return (struct bits){a.value & b.value, either & greatest(a) & greatest(b)};
    if (op == OP_OR || op == OP_ORI)
        return (struct bits){a.value | b.value, either & ~least(a) & ~least(b)};
    return (struct bits){a.value ^ b.value, either};
}

/* Such an instruction gives the same whatever the register holds. */
static bool cancels_itself(const struct instruction *in)
{
    return in->d == in->r && ((in->op >= OP_SUB && in->op <= OP_CPC) || in->op == OP_EOR);
}

void unknown_bits_compute(struct definedness *shadows, const uint8_t *registers, uint8_t sreg,
                          const struct instruction *in)
{
    static const struct bits zero = {0}, one = {1};
    struct computation own = {shadows}, *computation = &own;
    struct shadow *data = shadows->data;
    struct bits a = zero, b = {in->k};
    if (!cancels_itself(in)) {
        a = take(computation, data[in->d], registers[in->d]);
        b = op_takes_two_registers(in->op) ? take(computation, data[in->r], registers[in->r]) : b;
    }
    switch (in->op) {
    case OP_NOP: break;
    case OP_MOV: data[in->d] = data[in->r]; break;
    case OP_MOVW: memmove(&data[in->d], &data[in->r], 2 * sizeof *data); break;
    case OP_LDI: data[in->d].unknown = 0; break;
    case OP_ADD: add(computation, in, a, b, zero); break;
    case OP_ADC: add(computation, in, a, b, take(computation, shadows->flags[S_C], sreg >> S_C & 1)); break;
    case OP_SUB:
    case OP_SBC:
    case OP_CP:
    case OP_CPC:
    case OP_SUBI:
    case OP_SBCI:
    case OP_CPI: subtract(computation, in, a, b, sreg); break;
    case OP_NEG: subtract(computation, in, zero, a, sreg); break;
    case OP_AND:
    case OP_OR:
    case OP_EOR:
    case OP_ANDI:
    case OP_ORI: set_result(computation, in->d, logic(in->op, a, b), false); break;
    case OP_COM:
        set_result(computation, in->d, logic(OP_EOR, a, (struct bits){BYTE}), false);
        set_flag(computation, S_C, false);
        break;
    case OP_SWAP: set_register(computation, in->d, a.unknown << 4 | a.unknown >> 4); break;
    case OP_INC: set_result(computation, in->d, sum(a, one, zero), a.unknown); break;
    case OP_DEC: set_result(computation, in->d, difference(a, one, zero), a.unknown); break;
    case OP_ASR: shift_right(computation, in->d, a, (struct bits){a.value >> 7, a.unknown >> 7}); break;
    case OP_LSR: shift_right(computation, in->d, a, zero); break;
    case OP_ROR:
        shift_right(computation, in->d, a, take(computation, shadows->flags[S_C], sreg >> S_C & 1));
        break;
    case OP_ADIW:
    case OP_SBIW:
        add_word(computation, in, a, take(computation, data[in->d + 1], registers[in->d + 1]));
        break;
    case OP_BLD:
        b = take(computation, shadows->flags[S_T], sreg >> S_T & 1);
        set_register(computation, in->d, with_bits((uint8_t)a.unknown, in->r, b.unknown));
        break;
    case OP_BST: set_flag(computation, S_T, a.unknown & in->r); break;
    case OP_BSET:
    case OP_BCLR: set_flag(computation, in->r, false); break;
    default: multiply(computation, in->op, a, b); break;
    }
}
