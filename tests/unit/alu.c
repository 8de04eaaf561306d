/* The pre-decoded arithmetic against simavr's, on the operands where flags change. Random operands seldom
 * are. */
#include "mcu/observer.h"
#include "support/assembler.h"
#include "support/bench.h"
#include "support/twins.h"

static const uint8_t operands[] = {0x00, 0x01, 0x0F, 0x10, 0x40, 0x7F, 0x80, 0x81, 0xC0, 0xFF};

static void try_operands(uint8_t left, uint8_t right, uint8_t sreg)
{
    struct mcu_registers registers = {.r = {[16] = left, right, [24] = left, right}, .sreg = sreg};
    mcu_set_registers(twins[0].mcu, &registers);
    mcu_set_registers(twins[1].mcu, &registers);
    twins_run(8);
    twins_compare();
}

START_TEST(each_instruction_on_its_edges)
{
    /* On r16 and r17, or r25:r24. */
    static const uint16_t words[] = {
        0x0F01, 0x1F01, 0x1B01, 0x0B01, 0x1701, 0x0701, /* ADD, ADC, SUB, SBC, CP, CPC */
        0x2301, 0x2B01, 0x2701, 0x9500, 0x9501,         /* AND, OR, EOR, COM, NEG */
        0x9503, 0x950A, 0x9505, 0x9506, 0x9507,         /* INC, DEC, ASR, LSR, ROR */
        0x9601, 0x96CF, 0x9701, 0x97CF,                 /* ADIW and SBIW, of 1 and 63 */
        0x9F01, 0x0201, 0x0301, 0x0309, 0x0381, 0x0389, /* MUL, MULS, MULSU, FMUL, FMULS, FMULSU */
    };
    specimen_device = "atmega328p";
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        here = 0;
        emit(words[i]);
        emit_jump(RJMP, here);
        twins_start();
        for (size_t left = 0; left < COUNT_OF(operands); left++) {
            for (size_t right = 0; right < COUNT_OF(operands); right++) {
                try_operands(operands[left], operands[right], 0);
                try_operands(operands[left], operands[right], 0x7F);
                try_operands(operands[left], operands[right], (uint8_t)random_below(0x80));
            }
        }
        twins_stop();
    }
}

/* Both paths keep SREG in the same form, so comparing them would not show a flag that it loses. */
START_TEST(every_value_of_sreg_is_kept_and_steers_each_branch)
{
    for (unsigned branch = 0; branch < 16; branch++) {
        unsigned flag = branch % 8, if_set = branch / 8;
        here = 0;
        emit_branch((if_set ? BRBS : BRBC) + flag, 2);
        emit_immediate(LDI, 16, 1);
        emit_jump(RJMP, here);
        twins_start();
        for (unsigned sreg = 0; sreg <= UINT8_MAX; sreg++) {
            try_operands(0, 0, (uint8_t)sreg);
            struct mcu_registers after = mcu_get_registers(twins[0].mcu);
            ck_assert(after.sreg == sreg && after.r[16] == ((sreg >> flag & 1) != if_set));
        }
        twins_stop();
    }
}

SUITE(alu, each_instruction_on_its_edges, every_value_of_sreg_is_kept_and_steers_each_branch)
