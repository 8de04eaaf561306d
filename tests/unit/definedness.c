/* `uninitialised-read`, rule by rule. Each program starts at power-on, and `u` is a byte that nothing writes.
 */
#include "mcu/checks.h"
#include "support/lone_chip.h"

#define U "u, which has not been written since power-on; it was read at PC 0x0000"
#define BRANCH "a branch depends on "
#define ADDRESS "an address depends on " U
#define STACK(address, pc) \
    BRANCH "the stack at " #address ", which was given up or never written; it was read at PC " #pc
#define TEST "; sbrs r16, 0; nop"

struct program {
    const char *code, *finding;
};

static void start_checked(const char *code)
{
    in_case("%s", code);
    power_up();
    name_variable("u", chip->device->sram_start, 1);
    name_variable("v", chip->device->sram_start + 1U, 1);
    mcu_enable_checks(chip);
    place_code(0, code);
    run_cycles(100);
}

static void check_programs(const char *device, const struct program *programs, size_t count)
{
    ON_CHIPS (device)
        for (size_t i = 0; i < count; i++) {
            start_checked(programs[i].code);
            CHECK_DIAGNOSTIC("uninitialised-read", programs[i].finding);
        }
}

START_TEST(what_decides_a_branch_an_address_or_a_register_must_be_written)
{
    static const struct program programs[] = {
        {"nop; sbrc r31, 0; nop", BRANCH "r31, which has not been written since power-on (mcu, PC 0x0002)"},
        {"lds r16, 5" TEST, BRANCH "r5, which has not been written since power-on"},
        {"lds r16, 0x8FF" TEST,
         BRANCH "the byte at 0x08ff, which has not been written since power-on; it was read at PC 0x0000"},
        {"lds r16, u" TEST TEST, BRANCH U " (mcu, PC 0x0004)"},
        {"lds r16, u; andi r16, 0xFE" TEST},
        {"lds r16, u; cpi r16, 1; breq 0; brcs 0", BRANCH U},
        {"lds r16, u; cpi r16, 1; brne 0", BRANCH U},
        {"breq 0; brcs 0"},
        {"lds r16, u; ldi r17, 1; ldi r18, 2; cp r16, r17; cpc r17, r18; breq 0"},
        {"lds r16, u; ldi r17, 1; cpi r17, 0; cpc r16, r17; breq 0"},
        {"lds r16, u; ldi r17, 1; cpi r16, 0; cpc r17, r17; breq 0", BRANCH U},
        {"lds r16, u; cpse r16, r16; nop"},
        {"lds r16, u; ldi r17, 0; cpse r16, r17; nop", BRANCH U},
        {"lds r16, u; ldi r17, 0; cpse r17, r16; nop", BRANCH U},
        {"lds r16, u; ldi r17, 0; ori r16, 1; cpse r17, r16; nop"},
        {"lds r16, u; ldi r17, 1; cpse r17, r16; nop", BRANCH U},
        {"lds r26, u; ldi r27, 1; ld r0, X; ld r0, X", ADDRESS},
        {"lds r27, u; ldi r26, GPIOR0; ld r0, X+", ADDRESS},
        {"lds r26, u; lds r27, v; ori r27, 2; ld r0, -X; ld r0, X", ADDRESS},
        {"lds r26, u; ldi r27, 2; st X, r0", ADDRESS},
        {"lds r26, u; ldi r27, 2; st -X, r0", ADDRESS},
        {"lds r30, u; ldi r31, 0; lpm r0, Z+", ADDRESS},
        {"lds r31, u; ldi r30, 4; ijmp", ADDRESS},
        {"lds r31, u; ldi r30, 4; icall", ADDRESS},
        {"lds r31, u; ldi r30, 4; spm", ADDRESS},
        {"lds r16, u; ldi r17, 6; push r17; push r16; ret", "the return address depends on " U},
        {"lds r16, u; ldi r17, 6; push r17; push r16; reti", "the return address depends on " U},
        {"lds r16, u; andi r16, 0x80; out GPIOR0, r16", "the value written to GPIOR0 depends on " U},
        {"lds r16, u; sts OCR1AH, r16", "the value written to OCR1A depends on " U},
        {"lds r16, u; out SREG, r16", "the value written to SREG depends on " U},
    };
    check_programs("atmega328p", programs, COUNT_OF(programs));
}

START_TEST(unwritten_bits_are_followed_through_memory_and_sreg_to_their_first_read)
{
    static const struct program programs[] = {
        {"lds r17, u; sts v, r17; lds r16, v" TEST, BRANCH U},
        {"lds r17, u; push r17; pop r16" TEST, BRANCH U},
        {"lds r17, u; lds r18, v; add r17, r18; mov r16, r17" TEST, BRANCH U},
        {"lds r17, u; ldi r16, 1; add r16, r17" TEST, BRANCH U},
        {"ldi r17, 1; sts u, r17; lds r16, u" TEST},
        {"ldi r17, 1; sts 16, r17" TEST},
        {"in r16, GPIOR0" TEST},
        {"ldi r30, 0; ldi r31, 0; lpm r16, Z" TEST "; lpm r17, Z+; out GPIOR0, r17"},
        {"lds r17, u; cpi r17, 1; in r16, SREG" TEST, BRANCH U},
        {"lds r17, u; bst r17, 1; in r16, SREG; sbrs r16, 6; nop", BRANCH U},
        {"lds r17, u; bst r17, 1; in r16, SREG" TEST},
        {"lds r16, u; andi r16, 2; out SREG, r16; breq 0", BRANCH U},
        {"lds r16, u; andi r16, 2; out SREG, r16; brcs 0"},
    };
    check_programs("atmega328p", programs, COUNT_OF(programs));
}

/* Ten words that write 0x8FC to 0x8FF, and r1. */
#define FILLED "eor r1, r1; sts 0x8FC, r1; sts 0x8FD, r1; sts 0x8FE, r1; sts 0x8FF, r1; nop;"
#define LOOK_AT(address) "; lds r16, " #address TEST
#define FRAME "in r28, SPL; in r29, SPH; sbiw r28, 3; out SPH, r29; out SPL, r28"

START_TEST(a_frame_is_unwritten_when_it_is_made_and_when_it_is_given_up)
{
    static const struct program programs[] = {
        {FILLED "push r1; pop r1" LOOK_AT(0x8FF), STACK(0x08ff, 0x0018)},
        {FILLED "push r1; pop r1" LOOK_AT(0x8FE)},
        {FILLED "rcall 1; rjmp 1; ret" LOOK_AT(0x8FE), STACK(0x08fe, 0x001a)},
        {"call 2" LOOK_AT(0x8FE) LOOK_AT(0x8FF)},
        {FILLED "rcall 0; push r1; in r28, SPL" LOOK_AT(0x8FF), STACK(0x08ff, 0x001a)},
        {FILLED "rcall 0; push r1; in r28, SPL" LOOK_AT(0x8FD), STACK(0x08fd, 0x001a)},
        {FILLED "rcall 0; push r1; in r28, SPL" LOOK_AT(0x8FC)},
        {FILLED "mov r2, r1; push r2; in r28, SPL" LOOK_AT(0x8FF)},
        {FILLED "push r1; in r26, SPL" LOOK_AT(0x8FF)},
        {FILLED "push r1; in r28, GPIOR0" LOOK_AT(0x8FF)},
        {FILLED FRAME LOOK_AT(0x8FD), STACK(0x08fd, 0x001e)},
        {FILLED FRAME LOOK_AT(0x8FF), STACK(0x08ff, 0x001e)},
        {FILLED FRAME LOOK_AT(0x8FC)},
        {FILLED "3*push r1; ldi r28, 0xFC; ldi r29, 8; adiw r28, 2; out SPL, r28" LOOK_AT(0x8FE),
         STACK(0x08fe, 0x0022)},
        {FILLED "3*push r1; ldi r28, 0xFC; ldi r29, 8; adiw r28, 2; out SPL, r28" LOOK_AT(0x8FF)},
        {FILLED "3*push r1; ldi r28, 0xFE; out SPL, r28" LOOK_AT(0x8FE)},
        {FILLED "3*push r1; ldi r24, 0xFC; subi r24, -2; out SPL, r24" LOOK_AT(0x8FE)},
        {FILLED "in r24, SPL; subi r24, 2; out SPL, r24" LOOK_AT(0x8FE), STACK(0x08fe, 0x001a)},
        {FILLED "ldi r17, 2; in r24, SPL; sub r24, r17; out SPL, r24" LOOK_AT(0x8FE), STACK(0x08fe, 0x001c)},
        {FILLED "in r24, SPL; 2*push r1; out SPL, r24" LOOK_AT(0x8FE)},
        {FILLED "in r28, SPL; subi r28, 2; 7*nop; out SPL, r28" LOOK_AT(0x8FE), STACK(0x08fe, 0x0028)},
        {FILLED "in r28, SPL; subi r28, 2; 8*nop; out SPL, r28" LOOK_AT(0x8FE)},
    };
    check_programs("atmega328p", programs, COUNT_OF(programs));
}

#define AT_U(operand) "ldi r30, 0; ldi r31, 0x20; ldi r17, " #operand ";"
#define LATER_U "u, which has not been written since power-on; it was read at PC 0x0006"

START_TEST(an_exchange_writes_the_bits_that_it_decides)
{
    static const struct program programs[] = {
        {AT_U(0) "xch Z, r17" LOOK_AT(u)},
        {AT_U(0) "xch Z, r17; mov r16, r17" TEST, BRANCH LATER_U},
        {AT_U(1) "las Z, r17" LOOK_AT(u)},
        {AT_U(2) "las Z, r17" LOOK_AT(u), BRANCH LATER_U},
        {AT_U(1) "lac Z, r17" LOOK_AT(u)},
        {AT_U(1) "lat Z, r17" LOOK_AT(u), BRANCH LATER_U},
        {"lds r30, u; ldi r31, 0x20; xch Z, r31", ADDRESS},
        {"lds r16, 0x1000" TEST},
    };
    check_programs("atxmega8e5", programs, COUNT_OF(programs));
}

static void restart(enum reset_cause cause, const char *code)
{
    mcu_reset(chip, cause);
    place_code(0, code);
    run_cycles(20);
}

START_TEST(a_reset_gives_up_the_stack_and_only_power_on_the_rest)
{
    ON_CHIPS ("atmega328p") {
        start_checked("ldi r17, 1; sts u, r17; sts 0x8FE, r17; push r17; cp r2, r3");
        restart(RESET_PIN, "breq 0; out GPIOR0, r17" LOOK_AT(u) LOOK_AT(0x8FE));
        CHECK_SILENCE();
        restart(RESET_PIN, LOOK_AT(0x8FF));
        CHECK_DIAGNOSTIC("uninitialised-read", STACK(0x08ff, 0x0000));
        restart(RESET_POWER_ON, LOOK_AT(u));
        CHECK_DIAGNOSTIC("uninitialised-read", BRANCH U);
        set_byte("u", 0);
        start_code("out GPIOR0, r0; out GPIOR0, r31" LOOK_AT(u)); /* which sets all the registers */
        run_cycles(20);
        CHECK_SILENCE();
        restart(RESET_PIN, LOOK_AT(v));
        CHECK_DIAGNOSTIC("uninitialised-read",
                         BRANCH "v, which has not been written since power-on; it was read at PC 0x0000");
    }
}

SUITE(definedness, what_decides_a_branch_an_address_or_a_register_must_be_written,
      unwritten_bits_are_followed_through_memory_and_sreg_to_their_first_read,
      a_frame_is_unwritten_when_it_is_made_and_when_it_is_given_up,
      an_exchange_writes_the_bits_that_it_decides, a_reset_gives_up_the_stack_and_only_power_on_the_rest)
