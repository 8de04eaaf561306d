/* Every short loop that can be made of the words of counting loops, against the reference path. Most of them
 * only look as if they count. */
#include "mcu/core.h"
#include "mcu/observer.h"
#include "support/assembler.h"
#include "support/bench.h"
#include "support/twins.h"

enum { WORDS = 3, CHOICES = 18 };

static void emit_choice(unsigned choice)
{
    switch (choice) {
    case 0: emit(NOP); break;
    case 1:
    case 2: emit_jump(RJMP, here + choice); break;
    case 3: emit_register(INC, 24); break;
    case 4: emit_register(DEC, 24); break;
    case 5: emit(ADIW_R24_1); break;
    case 6: emit(SBIW_R24_1); break;
    case 7: emit_immediate(SUBI, 24, 1); break;
    case 8: emit_immediate(SUBI, 24, 0xFF); break;
    case 9: emit_immediate(SBCI, 25, 0); break;
    case 10: emit_immediate(SBCI, 25, 0xFF); break;
    case 11: emit_immediate(SBCI, 26, 0); break;
    case 12: emit_immediate(CPI, 24, 0x40); break;
    case 13: emit_pair(CP, 22, 24); break;
    case 14: emit_pair(CP, 24, 25); break;
    case 15: emit_pair(CPC, 25, 23); break;
    case 16: emit_immediate(SBCI, 26, 0xFF); break;
    default: emit_pair(CPC, 24, 23); break;
    }
}

/* After the loop, the CPU counts the laps of another, which tells when it left. */
static void assemble(unsigned body, unsigned branch)
{
    here = 0;
    for (unsigned i = 0; i < WORDS; i++, body /= CHOICES)
        emit_choice(body % CHOICES);
    emit_branch(branch, 0);
    emit_register(INC, 0);
    emit_jump(RJMP, here - 1);
}

/* Counts are near the limits that the loops have, so that many end within the run. */
static void try_loop(void)
{
    struct mcu_registers registers = {.r = {[22] = (uint8_t)random_below(256),
                                            (uint8_t)random_below(2),
                                            (uint8_t)random_below(256),
                                            (uint8_t)(random_below(3) - 1)}};
    for (size_t i = 0; i < COUNT_OF(twins); i++) {
        mcu_write_flash(twins[i].mcu, 0, flash, 2 * (size_t)here);
        mcu_set_registers(twins[i].mcu, &registers);
    }
    twins_run(700 + random_below(100));
    twins_compare();
}

START_TEST(every_body_of_three_words)
{
    assemble(0, BRNE);
    twins_start();
    for (unsigned body = 0; body < CHOICES * CHOICES * CHOICES; body++) {
        assemble(body, BRNE);
        try_loop();
        try_loop();
        assemble(body, BRBC + random_below(6));
        try_loop();
    }
    twins_stop();
}

/* The pin is PD0. The way out of the wait counts in r1. */
static void emit_poll(unsigned form, unsigned reg, bool leaves_if_high)
{
    enum { PIND = 0x09, IO_OFFSET = 0x20, SBRC = 0xFC00, SBRS = 0xFE00 };
    if (form == 0) {
        emit_io_bit(leaves_if_high ? SBIC : SBIS, PIND, 0);
    } else {
        if (form == 1)
            emit_io(false, reg, PIND);
        else
            emit_direct(false, reg, PIND + IO_OFFSET);
        emit_register(leaves_if_high ? SBRC : SBRS, random_below(8) ? reg : 23);
    }
    if (random_below(2))
        emit_register(INC, 1);
    else
        emit_direct(true, 24, SRAM_START);
}

/* The poll stands anywhere in the loop, and may load the counter or the limit. */
START_TEST(waits_with_a_timeout)
{
    static const unsigned bodies[][2] = {{6, 0}, {4, 0}, {7, 9}, {3, 13}, {8, 12}, {0, 5}};
    assemble(0, BRNE);
    twins_start();
    for (unsigned round = 0; round < 3000; round++) {
        const unsigned *body = bodies[random_below(COUNT_OF(bodies))];
        unsigned place = random_below(3);
        here = 0;
        for (unsigned i = 0; i < 3; i++) {
            if (i == place)
                emit_poll(random_below(3), 20 + random_below(6), random_below(2));
            if (i < 2)
                emit_choice(body[i]);
        }
        emit_branch(BRNE, 0);
        emit_register(INC, 0);
        emit_jump(RJMP, 0);
        try_loop();
        for (unsigned edge = 0; edge < 3; edge++) {
            twins_drive(random_below(2), random_below(2));
            twins_run(random_below(300));
        }
        twins_compare();
    }
    twins_stop();
}

SUITE(counting, every_body_of_three_words, waits_with_a_timeout)
