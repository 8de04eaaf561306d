/* Parking and running ahead, against the reference path, with one piece of state at a time. A random program
 * changes several in every lap, and so hides one that is not compared or not restored. */
#include "mcu/observer.h"
#include "support/assembler.h"
#include "support/bench.h"
#include "support/twins.h"

enum { PIND = 0x09, EIMSK = 0x1D, EICRA = 0x69, INT0_PIN = 2, ANY_EDGE = 1 };
enum { XL = 26, XH, YL, YH, CELL = SRAM_START + 0x40, HISTORY = SRAM_START + 0x100 };
enum { SUBROUTINE = 20, MAIN, LOOKS = 24 };

static unsigned top;

/* INT0's handler pushes nothing, and keeps in SRAM a list of the addresses that it interrupted. */
static void begin_program(void)
{
    enum { ZL = 30, ZH, ST_Z_INC = 0x9201 };
    here = 0;
    emit_jump(RJMP, MAIN);
    emit_register(POP, 1);
    emit_register(POP, 0);
    emit_register(ST_Z_INC, 0);
    emit_register(PUSH, 0);
    emit_register(PUSH, 1);
    emit(RETI);
    emit_padding(SUBROUTINE - here);
    emit(RET);
    emit_immediate(LDI, ZL, HISTORY & 0xFF);
    emit_immediate(LDI, ZH, HISTORY >> 8);
    emit_immediate(LDI, XH, CELL >> 8);
    emit_immediate(LDI, YH, CELL >> 8);
    emit_immediate(LDI, 16, ANY_EDGE);
    emit_direct(true, 16, EICRA);
    emit_io_bit(SBI, EIMSK, 0);
    emit_immediate(LDI, 16, 0x12);
    emit_direct(true, 16, CELL);
}

/* The padding makes it likely that a look for a loop begins where the scratch registers are at rest. */
static void begin_loop(void)
{
    top = here;
    emit_padding(12);
}

/* Closes the loop and runs it, with random edges on the pins of port D that `inputs` has. */
static void try_loop(unsigned inputs)
{
    emit_jump(RJMP, top);
    twins_start();
    for (unsigned look = 0; look < LOOKS; look++) {
        for (unsigned i = 0; i < 4; i++) {
            unsigned bit = random_below(4);
            twins_run(1 + random_below(i ? 100 : 1200));
            twins_drive(bit, inputs >> bit & random_below(2));
        }
        twins_run(random_below(30));
        twins_compare();
    }
    twins_stop();
}

/* Each store lands on CELL. */
enum store { DIRECT, INDIRECT, INCREMENTING, DECREMENTING, DISPLACED, STORE_KINDS };

static void emit_store(enum store kind, unsigned reg)
{
    static const unsigned opcodes[] = {[INDIRECT] = ST_X, ST_X_INC, ST_X_DEC, STD_Y_1};
    emit_immediate(LDI, XL, (CELL & 0xFF) + (kind == DECREMENTING));
    emit_immediate(LDI, YL, (CELL & 0xFF) - 1);
    if (kind == DIRECT)
        emit_direct(true, reg, CELL);
    else
        emit_register(opcodes[kind], reg);
}

START_TEST(parking_sees_each_register)
{
    for (unsigned reg = 0; reg < 32; reg++) {
        begin_program();
        emit_pair(MOV, reg, 16);
        begin_loop();
        emit_register(SWAP, reg);
        try_loop(0);
    }
}

START_TEST(parking_sees_each_flag)
{
    for (unsigned flag = 0; flag < 8; flag++) {
        begin_program();
        begin_loop();
        emit_branch(BRBS + flag, here + 3);
        emit_register(BSET, flag);
        emit_jump(RJMP, top);
        emit_register(BCLR, flag);
        try_loop(0);
    }
}

START_TEST(parking_sees_each_half_of_the_stack_pointer)
{
    for (unsigned half = SPL; half <= SPH; half++) {
        begin_program();
        emit_immediate(LDI, 17, 3);
        begin_loop();
        emit_io(false, 16, half);
        emit_pair(EOR, 16, 17);
        emit_io(true, 16, half);
        emit_pair(EOR, 16, 16);
        try_loop(0);
    }
}

/* One byte changes, among stores that change nothing. There may be more of those than parking will compare.
 */
START_TEST(parking_sees_each_store)
{
    static const struct {
        unsigned before, after;
    } others[] = {{0, 0}, {2, 0}, {0, 2}, {70, 0}};
    for (enum store kind = 0; kind < STORE_KINDS; kind++) {
        for (size_t i = 0; i < COUNT_OF(others); i++) {
            begin_program();
            begin_loop();
            for (unsigned n = 0; n < others[i].before; n++)
                emit_direct(true, 2, CELL + 1 + n);
            emit_direct(false, 16, CELL);
            emit_register(SWAP, 16);
            emit_store(kind, 16);
            emit_immediate(LDI, 16, 0);
            for (unsigned n = 0; n < others[i].after; n++)
                emit_direct(true, 2, CELL + 1 + n);
            try_loop(0);
        }
    }
}

/* With two stores to one byte in every lap, the log must be undone from its end. */
START_TEST(a_rollback_undoes_each_store)
{
    for (enum store kind = 0; kind < STORE_KINDS; kind++) {
        begin_program();
        emit(SEI);
        begin_loop();
        for (unsigned i = 0; i < 2; i++) {
            emit_direct(false, 16, CELL);
            emit_register(INC, 16);
            emit_store(kind, 16);
        }
        try_loop(1 << INT0_PIN);
    }
}

START_TEST(a_rollback_restores_the_stack)
{
    begin_program();
    emit(SEI);
    begin_loop();
    emit_register(INC, 16);
    emit_register(PUSH, 16);
    emit_jump(RCALL, SUBROUTINE);
    emit_padding(9);
    emit_jump(RCALL, SUBROUTINE);
    emit_register(POP, 17);
    try_loop(1 << INT0_PIN);
}

/* Each lap adds one to SREG, short of its I bit, so a flag that is not restored is never put right. */
START_TEST(a_rollback_restores_each_flag)
{
    enum { ANDI = 0x7000 };
    begin_program();
    begin_loop();
    emit_io(false, 16, SREG);
    emit_register(INC, 16);
    emit_immediate(ANDI, 16, 0x7F);
    emit_io(true, 16, SREG);
    try_loop(0);
}

/* An interrupt waits for I and for one more instruction, however I came to be set, and whether the CPU was
 * parked or running ahead. */
START_TEST(interrupts_find_the_moment_when_they_are_enabled)
{
    for (unsigned variant = 0; variant < 8; variant++) {
        bool through_sreg = variant & 1, counts = variant & 2, briefly = variant & 4;
        begin_program();
        emit_immediate(LDI, 17, 0x80);
        begin_loop();
        if (through_sreg)
            emit_io(true, 17, SREG);
        else
            emit(SEI);
        emit_padding(briefly ? 2 : 20);
        emit(CLI);
        if (counts)
            emit_register(INC, 16);
        try_loop(1 << INT0_PIN);
    }
}

/* The loop polls PD0, and copies or tests other pins of the port, of which that poll says nothing. */
START_TEST(a_known_pin_does_not_stand_for_its_port)
{
    for (unsigned variant = 0; variant < 3; variant++) {
        begin_program();
        begin_loop();
        emit_io_bit(SBIC, PIND, 0);
        emit_register(INC, 18);
        if (variant == 0) {
            emit_io_bit(SBIC, PIND, 1);
            emit_register(INC, 19);
        } else if (variant == 1) {
            emit_io(false, 19, PIND);
        } else {
            emit_direct(false, 19, PIND + 0x20);
        }
        try_loop(0x0B);
    }
}

/* Edges from inside the run, where a CPU that is woken goes straight on. Both twins get the same. */
static struct edge_maker {
    struct event event;
    struct specimen *twin;
    uint32_t state;
} edge_makers[2];

static void make_edge(void *context)
{
    struct edge_maker *maker = context;
    uint32_t state = maker->state = maker->state * 1664525 + 1013904223;
    pin_drive(&maker->twin->port_d[state >> 30], drive_level((state >> 28 & 3) == 0));
    event_after(&maker->event, (state >> 16 & 0x3FF) * CYCLE_TIME / 4);
}

static void start_making_edges(void)
{
    uint32_t seed = random_below(1 << 16);
    for (size_t i = 0; i < COUNT_OF(twins); i++) {
        edge_makers[i] = (struct edge_maker){.twin = &twins[i], .state = seed};
        event_init(&edge_makers[i].event, twins[i].sim, PHASE_HARDWARE, make_edge, &edge_makers[i]);
        event_after(&edge_makers[i].event, 0);
    }
}

/* Each of one to three tests of a pin either skips its way out or falls through it. Leaving counts in r18. */
START_TEST(a_woken_loop_goes_on_from_its_own_place)
{
    for (unsigned round = 0; round < 60; round++) {
        begin_program();
        top = here;
        for (unsigned bit = 0, tests = 1 + round % 3; bit < tests; bit++) {
            bool skips = random_below(2);
            emit_padding(random_below(3));
            emit_io_bit(skips ? SBIC : SBIS, PIND, bit);
            if (!skips)
                emit_jump(RJMP, here + 2);
            emit_register(INC, 18);
        }
        emit_jump(RJMP, top);
        twins_start();
        start_making_edges();
        twins_run(20000);
        twins_stop();
    }
}

/* Every instruction ends a run in the log, which fills again and again, also while work is taken back. */
START_TEST(a_full_log_loses_no_count)
{
    struct mcu_observer observers[2] = {{.may_skip = mcu_may_always_skip}, {.may_skip = mcu_may_always_skip}};
    begin_program();
    emit(SEI);
    top = here;
    emit_register(INC, 16);
    for (unsigned i = 0; i < 30; i++)
        emit_io(false, 17, SPL);
    emit_jump(RJMP, top);
    twins_start();
    for (size_t i = 0; i < COUNT_OF(twins); i++)
        mcu_observe(twins[i].mcu, &observers[i]);
    for (unsigned edge = 0; edge < 40; edge++) {
        twins_run(random_below(8000));
        twins_drive(INT0_PIN, edge % 2);
    }
    for (uint32_t pc = 0; pc < 2 * here; pc += 2)
        ck_assert_uint_eq(mcu_count_at(twins[0].mcu, pc).cycles, mcu_count_at(twins[1].mcu, pc).cycles);
    twins_stop();
}

SUITE(ahead, a_woken_loop_goes_on_from_its_own_place, a_full_log_loses_no_count, parking_sees_each_register,
      parking_sees_each_flag, parking_sees_each_half_of_the_stack_pointer, parking_sees_each_store,
      a_rollback_undoes_each_store, a_rollback_restores_the_stack, a_rollback_restores_each_flag,
      interrupts_find_the_moment_when_they_are_enabled, a_known_pin_does_not_stand_for_its_port)
