/* Following the stack, on an ATtiny88, whose SRAM is 0x100 to 0x2FF. */
#include "support/lone_chip.h"

static void move_stack(unsigned pointer)
{
    struct mcu_registers registers = mcu_get_registers(chip);
    registers.sp = (uint16_t)pointer;
    mcu_set_registers(chip, &registers);
}

static void run_code(const char *code)
{
    in_case("%s", code);
    start_code("%s", code);
    run_cycles(200);
}

#define READ_SP "in r28, SPL; in r29, SPH; sbiw r28, 21;"

START_TEST(a_value_that_was_read_from_sp_makes_a_frame_and_any_other_a_switch)
{
    static const struct {
        const char *code;
        unsigned depth;
    } cases[] = {
        {READ_SP "out SPH, r29; out SPL, r28", 21},
        {READ_SP "out SPL, r28; out SPH, r29", 21},
        {READ_SP "out SPH, r29; 3*nop; out SPL, r28", 21},
        {READ_SP "out SPH, r29; 4*nop; out SPL, r28", 256}, /* too far apart to be halves */
        {READ_SP "out SPH, r29; out SPH, r29; out SPL, r28", 256},
        {READ_SP "out SPH, r29; in r0, SPH; out SPL, r28", 21},
        {READ_SP "movw r26, r28; out SPL, r26; out SPH, r27", 21},
        {"lds r28, SPL; subi r28, 4; sts SPL, r28", 4},
        {"in r28, SPL; subi r28, 4; mov r3, r28; ldi r28, 0; out SPL, r3", 4},
        {"in r28, SPL; subi r28, 4; mov r29, r3; out SPL, r28", 4},
        {"in r28, SPL; subi r28, 4; 14*nop; out SPL, r28", 4},
        {"in r28, SPL; subi r28, 4; 15*nop; out SPL, r28", 0},
        {"in r28, SPL; ldi r28, 1; out SPL, r28", 0},
        {"in r28, SPL; in r28, GPIOR0; out SPL, r28", 0},
        {"in r28, SPL; ld r28, X; out SPL, r28", 0},
        {"in r28, SPL; push r1; pop r28; out SPL, r28", 1},
        {"in r28, SPL; subi r28, 4; rjmp 1; ret; out SPL, r28", 0},
        {"in r28, SPL; subi r28, 4; rjmp 1; reti; out SPL, r28", 0},
        {"in r28, SPL; subi r28, -9; out SPL, r28; push r0", 1},
        {"rcall 0; push r0; 3*pop r0; push r0", 3},
    };
    ON_CHIPS ("attiny88")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            power_up();
            move_stack(0x205);
            run_code(cases[i].code);
            CHECK_NUMBER(mcu_stack_high_water(chip), cases[i].depth);
        }
}

START_TEST(a_stack_may_reach_the_end_of_static_data_the_nearest_variable_or_the_start_of_its_own)
{
    static const struct {
        unsigned top;
        const char *message;
    } cases[] = {{0x182, "the stack has grown to 0x017f, into static data, which ends at 0x017f"},
                 {0x206, "the stack has grown to 0x0203, into static data, which ends at 0x0203"},
                 {0x202, "the stack has grown to 0x01ff, out of task, which starts at 0x0200"},
                 {0x112, "the stack has grown to 0x010f, into static data, which ends at 0x010f"}};
    ON_CHIPS ("attiny88")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            power_up();
            name_variable("task", 0x200, 4);
            name_variable("table", 0x100, 0x10);
            name_variable("_end", 0x180, 0);
            name_variable("label", 0x205, 0);
            move_stack(cases[i].top);
            run_code("3*push r0");
            CHECK_SILENCE();
            run_code("2*push r0");
            CHECK_NUMBER(diagnostic_count(NULL), 1);
            CHECK_DIAGNOSTIC("stack-collision", cases[i].message);
        }
}

/* With one more, the stack that was left last gives way. */
START_TEST(thirty_two_other_stacks_are_remembered)
{
    ON_CHIPS ("attiny88")
        for (unsigned others = 32; others <= 33; others++) {
            power_up();
            for (unsigned stack = 1; stack <= others; stack++) { /* after the one of the reset */
                move_stack(0x2FF - 8 * stack);
                run_code("push r0");
            }
            move_stack(0x2FF - 8 * 30 - 1);
            run_code("push r0");
            CHECK_NUMBER(mcu_stack_high_water(chip), 2);
            move_stack(0x2FF - 8 * 31 - 1);
            run_code("2*push r0");
            CHECK_NUMBER(mcu_stack_high_water(chip), others == 32 ? 3 : 2);
        }
}

START_TEST(an_erased_programs_variables_bound_no_stack)
{
    static const uint8_t pushes[] = {0x0F, 0x92, 0x0F, 0x92, 0xFF, 0xCF}; /* PUSH r0 twice, and a loop */
    ON_CHIPS ("attiny88")
        for (unsigned top = 0x200; top <= 0x210; top += 0x10) {
            power_up();
            name_variable("first", 0x200, 1);
            name_variable("second", 0x210, 1);
            move_stack(0x200);
            move_stack(0x210);
            mcu_erase_program(chip);
            CHECK_NUMBER(mcu_read_flash(chip, 1), 0xFF);
            mcu_write_program(chip, 0, pushes, sizeof pushes);
            move_stack(top);
            run_cycles(20);
            CHECK_NUMBER(mcu_stack_high_water(chip), 2);
        }
}

START_TEST(leaving_sram_is_a_fault_that_changes_nothing)
{
    static const struct {
        unsigned pointer;
        const char *code, *kind, *message;
    } cases[] = {
        {0x100, "icall", "stack-overflow",
         "stack overflow: SP is 0x0100, and SRAM is 0x0100 to 0x02ff (mcu, PC 0x0200)"},
        {0x300, "rcall 0", "stack-overflow", "stack overflow: SP is 0x0300, and SRAM is 0x0100 to 0x02ff"},
        {0x100, "sei; nop", "stack-overflow",
         "stack overflow: SP is 0x0100, and SRAM is 0x0100 to 0x02ff (mcu, PC 0x0204)"},
        {0x2FE, "ret", "stack-underflow", "stack underflow: there is nothing to pop at SP 0x02fe"},
        {0x0FE, "ret", "stack-underflow", "stack underflow: there is nothing to pop at SP 0x00fe"}};
    ON_CHIPS ("attiny88")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            reset_chip();
            move_stack(cases[i].pointer);
            mcu_request(chip, 1, true);
            run_code(cases[i].code);
            CHECK_DIAGNOSTIC(cases[i].kind, cases[i].message);
            CHECK_TEXT(mcu_state_name(chip), "faulted");
            CHECK_NUMBER(mcu_get_registers(chip).sp, cases[i].pointer);
        }
}

SUITE(stacks, a_value_that_was_read_from_sp_makes_a_frame_and_any_other_a_switch,
      a_stack_may_reach_the_end_of_static_data_the_nearest_variable_or_the_start_of_its_own,
      thirty_two_other_stacks_are_remembered, an_erased_programs_variables_bound_no_stack,
      leaving_sram_is_a_fault_that_changes_nothing)
