/* The AVR instruction set, decoded once per flash word, with each family's cycle counts. */
#pragma once

#include "mcu/mcu.h"

enum op {
    OP_ILLEGAL,
    /* Registers and flags only */
    OP_NOP,
    OP_MOV,
    OP_MOVW,
    OP_LDI,
    OP_ADD,
    OP_ADC,
    OP_SUB,
    OP_SBC,
    OP_CP,
    OP_CPC,
    OP_AND,
    OP_OR,
    OP_EOR,
    OP_SUBI,
    OP_SBCI,
    OP_CPI,
    OP_ANDI,
    OP_ORI,
    OP_COM,
    OP_NEG,
    OP_SWAP,
    OP_INC,
    OP_DEC,
    OP_ASR,
    OP_LSR,
    OP_ROR,
    OP_ADIW,
    OP_SBIW,
    OP_MUL,
    OP_MULS,
    OP_MULSU,
    OP_FMUL,
    OP_FMULS,
    OP_FMULSU,
    OP_BLD,
    OP_BST,
    OP_BSET,
    OP_BCLR,
    /* Jumps, skips and the stack */
    OP_RJMP,
    OP_JMP,
    OP_IJMP,
    OP_BRBS,
    OP_BRBC,
    OP_CPSE,
    OP_SBRC,
    OP_SBRS,
    OP_RCALL,
    OP_CALL,
    OP_ICALL,
    OP_RET,
    OP_RETI,
    OP_PUSH,
    OP_POP,
    /* Reads of data space */
    OP_LD,
    OP_LDD,
    OP_LD_INC,
    OP_LD_DEC,
    OP_LDS,
    OP_IN,
    OP_SBIC,
    OP_SBIS,
    /* Writes to it */
    OP_ST,
    OP_STD,
    OP_ST_INC,
    OP_ST_DEC,
    OP_STS,
    OP_OUT,
    OP_SBI,
    OP_CBI,
    OP_XCH,
    OP_LAS,
    OP_LAC,
    OP_LAT,
    /* Others */
    OP_LPM,
    OP_LPM_INC,
    OP_SPM,
    OP_SEI,
    OP_SLEEP,
    OP_WDR,
    OP_COUNT,
    /* Only as a `handler` */
    HANDLER_COUNTING = OP_COUNT, /* a BRNE that closes a loop of the kind in counting.c */
    HANDLER_TIMED_WAIT,          /* the same, if the loop also polls */
    HANDLER_BREQ,                /* the commonest branches */
    HANDLER_BRNE,
    HANDLER_BRCS,
    HANDLER_BRCC,
    HANDLER_BRLT,
    HANDLER_BRGE,
    HANDLER_CLI,
    HANDLER_EXIT, /* see exit.c */
    HANDLER_COUNT,
};

struct instruction {
    uint8_t op;     /* enum op */
    uint8_t cycles; /* with its operand in SRAM, and no branch or skip taken */
    uint8_t d;      /* the register that is written, tested or stored */
    uint8_t r;      /* the second register, pointer register, bit mask or flag number */
    uint16_t k;     /* a constant, displacement or data address, or the word address to jump to */
    uint8_t words : 4;
    uint8_t next_words : 4; /* what a skip passes over */
    uint8_t handler;        /* in the fast path: usual_handler(), unless it has been marked */
};

/* Decodes the word at `address`. `flash` has `address_mask + 1` words, and addresses wrap around it. */
struct instruction instruction_decode(const struct device *device, const uint8_t *flash, uint32_t address,
                                      uint32_t address_mask);

uint8_t usual_handler(const struct instruction *in);

static inline bool op_skips(unsigned op)
{
    return (op >= OP_CPSE && op <= OP_SBRS) || op == OP_SBIC || op == OP_SBIS;
}

static inline bool op_reads_data(unsigned op)
{
    return op >= OP_LD && op <= OP_SBIS;
}

static inline bool op_writes_data(unsigned op)
{
    return op >= OP_ST && op <= OP_LAT;
}
