#include "mcu/cpu/instruction.h"

#include "mcu/core.h"
#include "mcu/cpu/flags.h"

/* AVR Instruction Set Manual, DS40002198B, for a 16-bit PC. Columns: AVRe, AVRxm, AVRxt. The rest take 1. */
/* clang-format off */
static const uint8_t cycle_table[OP_COUNT][3] = {
    [OP_ADIW]   = {2, 2, 2}, [OP_SBIW]    = {2, 2, 2},
    [OP_MUL]    = {2, 2, 2}, [OP_MULS]    = {2, 2, 2}, [OP_MULSU]  = {2, 2, 2},
    [OP_FMUL]   = {2, 2, 2}, [OP_FMULS]   = {2, 2, 2}, [OP_FMULSU] = {2, 2, 2},
    [OP_RJMP]   = {2, 2, 2}, [OP_IJMP]    = {2, 2, 2}, [OP_JMP]    = {3, 3, 3},
    [OP_RCALL]  = {3, 2, 2}, [OP_ICALL]   = {3, 2, 2}, [OP_CALL]   = {4, 3, 3},
    [OP_RET]    = {4, 4, 4}, [OP_RETI]    = {4, 4, 4},
    [OP_SBIC]   = {1, 2, 1}, [OP_SBIS]    = {1, 2, 1},
    [OP_SBI]    = {2, 1, 1}, [OP_CBI]     = {2, 1, 1},
    [OP_LD]     = {2, 2, 2}, [OP_LD_INC]  = {2, 2, 2},
    [OP_LDD]    = {2, 3, 2}, [OP_LD_DEC]  = {2, 3, 2}, [OP_LDS]    = {2, 3, 3},
    [OP_ST]     = {2, 1, 1}, [OP_ST_INC]  = {2, 1, 1},
    [OP_STD]    = {2, 2, 1}, [OP_ST_DEC]  = {2, 2, 1}, [OP_STS]    = {2, 2, 2},
    [OP_PUSH]   = {2, 1, 1}, [OP_POP]     = {2, 2, 2},
    [OP_LPM]    = {3, 3, 3}, [OP_LPM_INC] = {3, 3, 3},
    [OP_XCH]    = {0, 2, 0}, [OP_LAS]     = {0, 2, 0}, [OP_LAC]    = {0, 2, 0}, [OP_LAT] = {0, 2, 0},
};

enum operands {
    NONE, RD, RD_RR, PAIRS, HIGH_HIGH, MID_MID, HIGH_K8, WORD_K6, FLAG, BRANCH, RELATIVE, ABSOLUTE,
    RD_BIT, IO_BIT, RD_IO, RD_ADDRESS, RD_POINTER, RD_DISPLACED, R0_Z,
};
enum needs { ANY, MULTIPLIER, LONG_JUMPS, XMEGA };

/* The first match wins. */
static const struct encoding {
    uint16_t mask, bits;
    uint8_t op, operands, needs;
} encodings[] = {
    {0xFFFF, 0x0000, OP_NOP,     NONE,         ANY},
    {0xFF00, 0x0100, OP_MOVW,    PAIRS,        ANY},
    {0xFF00, 0x0200, OP_MULS,    HIGH_HIGH,    MULTIPLIER},
    {0xFF88, 0x0300, OP_MULSU,   MID_MID,      MULTIPLIER},
    {0xFF88, 0x0308, OP_FMUL,    MID_MID,      MULTIPLIER},
    {0xFF88, 0x0380, OP_FMULS,   MID_MID,      MULTIPLIER},
    {0xFF88, 0x0388, OP_FMULSU,  MID_MID,      MULTIPLIER},
    {0xFC00, 0x0400, OP_CPC,     RD_RR,        ANY},
    {0xFC00, 0x0800, OP_SBC,     RD_RR,        ANY},
    {0xFC00, 0x0C00, OP_ADD,     RD_RR,        ANY},
    {0xFC00, 0x1000, OP_CPSE,    RD_RR,        ANY},
    {0xFC00, 0x1400, OP_CP,      RD_RR,        ANY},
    {0xFC00, 0x1800, OP_SUB,     RD_RR,        ANY},
    {0xFC00, 0x1C00, OP_ADC,     RD_RR,        ANY},
    {0xFC00, 0x2000, OP_AND,     RD_RR,        ANY},
    {0xFC00, 0x2400, OP_EOR,     RD_RR,        ANY},
    {0xFC00, 0x2800, OP_OR,      RD_RR,        ANY},
    {0xFC00, 0x2C00, OP_MOV,     RD_RR,        ANY},
    {0xF000, 0x3000, OP_CPI,     HIGH_K8,      ANY},
    {0xF000, 0x4000, OP_SBCI,    HIGH_K8,      ANY},
    {0xF000, 0x5000, OP_SUBI,    HIGH_K8,      ANY},
    {0xF000, 0x6000, OP_ORI,     HIGH_K8,      ANY},
    {0xF000, 0x7000, OP_ANDI,    HIGH_K8,      ANY},
    {0xFE07, 0x8000, OP_LD,      RD_DISPLACED, ANY},
    {0xFE07, 0x8200, OP_ST,      RD_DISPLACED, ANY},
    {0xD200, 0x8000, OP_LDD,     RD_DISPLACED, ANY},
    {0xD200, 0x8200, OP_STD,     RD_DISPLACED, ANY},
    {0xFE0F, 0x9000, OP_LDS,     RD_ADDRESS,   ANY},
    {0xFE0F, 0x9004, OP_LPM,     RD_POINTER,   ANY},
    {0xFE0F, 0x9005, OP_LPM_INC, RD_POINTER,   ANY},
    {0xFE0F, 0x9006, OP_LPM,     RD_POINTER,   XMEGA}, /* ELPM: RAMPZ has no bits */
    {0xFE0F, 0x9007, OP_LPM_INC, RD_POINTER,   XMEGA},
    {0xFE0F, 0x900C, OP_LD,      RD_POINTER,   ANY},
    {0xFE03, 0x9001, OP_LD_INC,  RD_POINTER,   ANY},
    {0xFE03, 0x9002, OP_LD_DEC,  RD_POINTER,   ANY},
    {0xFE0F, 0x900F, OP_POP,     RD,           ANY},
    {0xFE0F, 0x9200, OP_STS,     RD_ADDRESS,   ANY},
    {0xFE0F, 0x9204, OP_XCH,     RD_POINTER,   XMEGA},
    {0xFE0F, 0x9205, OP_LAS,     RD_POINTER,   XMEGA},
    {0xFE0F, 0x9206, OP_LAC,     RD_POINTER,   XMEGA},
    {0xFE0F, 0x9207, OP_LAT,     RD_POINTER,   XMEGA},
    {0xFE0F, 0x920C, OP_ST,      RD_POINTER,   ANY},
    {0xFE03, 0x9201, OP_ST_INC,  RD_POINTER,   ANY},
    {0xFE03, 0x9202, OP_ST_DEC,  RD_POINTER,   ANY},
    {0xFE0F, 0x920F, OP_PUSH,    RD,           ANY},
    {0xFE0F, 0x9400, OP_COM,     RD,           ANY},
    {0xFE0F, 0x9401, OP_NEG,     RD,           ANY},
    {0xFE0F, 0x9402, OP_SWAP,    RD,           ANY},
    {0xFE0F, 0x9403, OP_INC,     RD,           ANY},
    {0xFE0F, 0x9405, OP_ASR,     RD,           ANY},
    {0xFE0F, 0x9406, OP_LSR,     RD,           ANY},
    {0xFE0F, 0x9407, OP_ROR,     RD,           ANY},
    {0xFE0F, 0x940A, OP_DEC,     RD,           ANY},
    {0xFE0E, 0x940C, OP_JMP,     ABSOLUTE,     LONG_JUMPS},
    {0xFE0E, 0x940E, OP_CALL,    ABSOLUTE,     LONG_JUMPS},
    {0xFFFF, 0x9478, OP_SEI,     FLAG,         ANY},
    {0xFF8F, 0x9408, OP_BSET,    FLAG,         ANY},
    {0xFF8F, 0x9488, OP_BCLR,    FLAG,         ANY},
    {0xFFFF, 0x9409, OP_IJMP,    NONE,         ANY},
    {0xFFFF, 0x9508, OP_RET,     NONE,         ANY},
    {0xFFFF, 0x9509, OP_ICALL,   NONE,         ANY},
    {0xFFFF, 0x9518, OP_RETI,    NONE,         ANY},
    {0xFFFF, 0x9588, OP_SLEEP,   NONE,         ANY},
    {0xFFFF, 0x9598, OP_NOP,     NONE,         ANY}, /* BREAK, with on-chip debugging off */
    {0xFFFF, 0x95A8, OP_WDR,     NONE,         ANY},
    {0xFFFF, 0x95C8, OP_LPM,     R0_Z,         ANY},
    {0xFFFF, 0x95D8, OP_LPM,     R0_Z,         XMEGA},
    {0xFFFF, 0x95E8, OP_SPM,     NONE,         ANY},
    {0xFFFF, 0x95F8, OP_SPM,     NONE,         XMEGA},
    {0xFF00, 0x9600, OP_ADIW,    WORD_K6,      ANY},
    {0xFF00, 0x9700, OP_SBIW,    WORD_K6,      ANY},
    {0xFF00, 0x9800, OP_CBI,     IO_BIT,       ANY},
    {0xFF00, 0x9900, OP_SBIC,    IO_BIT,       ANY},
    {0xFF00, 0x9A00, OP_SBI,     IO_BIT,       ANY},
    {0xFF00, 0x9B00, OP_SBIS,    IO_BIT,       ANY},
    {0xFC00, 0x9C00, OP_MUL,     RD_RR,        MULTIPLIER},
    {0xF800, 0xB000, OP_IN,      RD_IO,        ANY},
    {0xF800, 0xB800, OP_OUT,     RD_IO,        ANY},
    {0xF000, 0xC000, OP_RJMP,    RELATIVE,     ANY},
    {0xF000, 0xD000, OP_RCALL,   RELATIVE,     ANY},
    {0xF000, 0xE000, OP_LDI,     HIGH_K8,      ANY},
    {0xFC00, 0xF000, OP_BRBS,    BRANCH,       ANY},
    {0xFC00, 0xF400, OP_BRBC,    BRANCH,       ANY},
    {0xFE08, 0xF800, OP_BLD,     RD_BIT,       ANY},
    {0xFE08, 0xFA00, OP_BST,     RD_BIT,       ANY},
    {0xFE08, 0xFC00, OP_SBRC,    RD_BIT,       ANY},
    {0xFE08, 0xFE00, OP_SBRS,    RD_BIT,       ANY},
    {0x0000, 0x0000, OP_ILLEGAL, NONE,         ANY},
};
/* clang-format on */

enum { ERASED = 0xFFFF };

static bool is_available(const struct device *device, enum needs needs)
{
    switch (needs) {
    case MULTIPLIER: return device->has_multiplier;
    case LONG_JUMPS: return device->target.has_long_jumps;
    case XMEGA: return device->family->timing == TIMING_AVRXM;
    default: return true;
    }
}

static uint8_t length_in_words(unsigned word)
{
    return (word & 0xFC0F) == 0x9000 || (word & 0xFE0C) == 0x940C ? 2 : 1;
}

static unsigned sign_extend(unsigned value, unsigned sign_bit)
{
    return ((value & (2 * sign_bit - 1)) ^ sign_bit) - sign_bit;
}

struct operand_fields {
    unsigned d, r, k;
};

static struct operand_fields extract(enum operands operands, unsigned word, unsigned next_word,
                                     unsigned io_offset)
{
    static const uint8_t pointers[] = {POINTER_Z, POINTER_Z, POINTER_Y, POINTER_X};
    unsigned d = word >> 4 & 31, low = word & 15, bit = word & 7;
    switch (operands) {
    case RD: return (struct operand_fields){d, 0, 0};
    case RD_RR: return (struct operand_fields){d, (word >> 5 & 16) | low, 0};
    case PAIRS: return (struct operand_fields){2 * (d & 15), 2 * low, 0};
    case HIGH_HIGH: return (struct operand_fields){16 | d, 16 | low, 0};
    case MID_MID: return (struct operand_fields){16 | (d & 7), 16 | bit, 0};
    case HIGH_K8: return (struct operand_fields){16 | d, 0, (word >> 4 & 0xF0) | low};
    case WORD_K6: return (struct operand_fields){24 + 2 * (d & 3), 0, (word >> 2 & 0x30) | low};
    case FLAG: return (struct operand_fields){0, d & 7, 0};
    case BRANCH: return (struct operand_fields){0, bit, sign_extend(word >> 3, 0x40)};
    case RELATIVE: return (struct operand_fields){0, 0, sign_extend(word, 0x800)};
    case ABSOLUTE: return (struct operand_fields){0, 0, next_word};
    case RD_BIT: return (struct operand_fields){d, 1U << bit, 0};
    case IO_BIT: return (struct operand_fields){0, 1U << bit, io_offset + (word >> 3 & 31)};
    case RD_IO: return (struct operand_fields){d, 0, io_offset + ((word >> 5 & 0x30) | low)};
    case RD_ADDRESS: return (struct operand_fields){d, 0, next_word};
    case RD_POINTER: return (struct operand_fields){d, pointers[low >> 2], 0};
    case RD_DISPLACED:
        return (struct operand_fields){d, word & 8 ? POINTER_Y : POINTER_Z,
                                       (word >> 8 & 0x20) | (word >> 7 & 0x18) | bit};
    case R0_Z: return (struct operand_fields){0, POINTER_Z, 0};
    default: return (struct operand_fields){0};
    }
}

struct instruction instruction_decode(const struct device *device, const uint8_t *flash, uint32_t address,
                                      uint32_t address_mask)
{
    unsigned word = read_word(flash + 2 * (size_t)address);
    unsigned next_word = read_word(flash + 2 * (size_t)((address + 1) & address_mask));
    const struct encoding *encoding = word == ERASED ? &encodings[COUNT_OF(encodings) - 1] : encodings;
    while ((word & encoding->mask) != encoding->bits)
        encoding++;
    uint8_t op = is_available(device, encoding->needs) ? encoding->op : OP_ILLEGAL;
    struct operand_fields fields = extract(encoding->operands, word, next_word, device->family->io_offset);
    if (encoding->operands == BRANCH || encoding->operands == RELATIVE)
        fields.k = (address + 1 + fields.k) & address_mask;
    else if (encoding->operands == ABSOLUTE)
        fields.k &= address_mask;
    uint8_t cycles = cycle_table[op][device->family->timing];
    struct instruction in = {op,
                             cycles ? cycles : 1,
                             (uint8_t)fields.d,
                             (uint8_t)fields.r,
                             (uint16_t)fields.k,
                             length_in_words(word) & 3U,
                             length_in_words(next_word) & 3U};
    in.handler = usual_handler(&in);
    return in;
}

uint8_t usual_handler(const struct instruction *in)
{
    bool if_set = in->op == OP_BRBS;
    if (!if_set && in->op != OP_BRBC)
        return in->op == OP_BCLR && in->r == FLAG_I ? HANDLER_CLI : in->op;
    switch (in->r) {
    case FLAG_Z: return if_set ? HANDLER_BREQ : HANDLER_BRNE;
    case FLAG_C: return if_set ? HANDLER_BRCS : HANDLER_BRCC;
    case FLAG_S: return if_set ? HANDLER_BRLT : HANDLER_BRGE;
    default: return in->op;
    }
}
