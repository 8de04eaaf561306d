/* The CPU at its edges: registers as operands, faults, holds, resets, the second bus master and the exit. */
#include "mcu/exit.h"
#include "support/lone_chip.h"

START_TEST(a_register_serves_every_kind_of_access)
{
    static const struct {
        const char *code;
        unsigned r16, gpior1, x;
    } cases[] = {{"ld r16, X+", 0x35, 0x35, 2},
                 {"inc r26; ld r16, -X", 0x35, 0x35, 1},
                 {"st X+, r16", 0x0F, 0x0F, 2},
                 {"inc r26; st -X, r16", 0x0F, 0x0F, 1},
                 {"ldi r28, 0; ldd r16, Y+1", 0x35, 0x35, 1},
                 {"ldi r28, 0; std Y+1, r16", 0x0F, 0x0F, 1},
                 {"xch Z, r16", 0x35, 0x0F, 1},
                 {"las Z, r16", 0x35, 0x3F, 1},
                 {"lac Z, r16", 0x35, 0x30, 1},
                 {"lat Z, r16", 0x35, 0x3A, 1},
                 {"sbi 1, 7; cbi 1, 0", 0x0F, 0xB4, 1}};
    ON_CHIPS ("atxmega8e5")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            in_case("%s", cases[i].code);
            name_variable("GPIOR1", 1, 1);
            set_byte("GPIOR1", 0x35);
            start_code("ldi r26, 1; movw r28, r26; movw r30, r26; ldi r16, 0x0F; %s", cases[i].code);
            run_cycles(20);
            CHECK_NUMBER(cpu_register(16), cases[i].r16);
            CHECK_NUMBER(byte_of("GPIOR1"), cases[i].gpior1);
            CHECK_NUMBER(cpu_register(26), cases[i].x);
        }
}

START_TEST(a_fault_names_its_cause_and_only_the_outside_ends_it)
{
    static const char *const cases[][3] = {
        {"nop; lds r0, 0x300", "bad-address",
         "load from data address 0x0300, where the attiny88 has no memory (mcu, PC 0x0202)"},
        {"sts 0xFFFF, r0", "bad-address", "store to data address 0xffff, where the attiny88 has no memory"},
        {".word 0xFFFF", "illegal-opcode",
         "opcode 0xffff is erased flash: the program has run astray on the attiny88"},
        {"mul r0, r1", "illegal-opcode", "opcode 0x9c01 does not exist on the attiny88"}};
    ON_CHIPS ("attiny88")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            start_code("%s", cases[i][0]);
            run_cycles(9);
            CHECK_DIAGNOSTIC(cases[i][1], cases[i][2]);
            mcu_reset(chip, RESET_WATCHDOG);
            run_cycles(1);
            CHECK_TEXT(mcu_state_name(chip), "faulted");
            reset_chip();
            CHECK_TEXT(mcu_state_name(chip), "running");
        }
}

START_TEST(a_hold_on_interrupts_ends_with_the_kinds_of_instruction_that_it_names)
{
    static const struct {
        const char *code;
        unsigned act;
    } cases[] = {{"sleep", ACT_SLEEP},
                 {"lpm r0, Z", ACT_NVM_ACCESS},
                 {"lpm r0, Z+", ACT_NVM_ACCESS},
                 {"lds r0, 0x1000", ACT_NVM_ACCESS},
                 {"push r0", ACT_SRAM_STORE},
                 {"rcall 0", ACT_SRAM_STORE},
                 {"call 0", ACT_SRAM_STORE},
                 {"icall", ACT_SRAM_STORE},
                 {"sts 0x2000, r0", ACT_SRAM_STORE},
                 {"out 0, r0", ACT_REGISTER_STORE},
                 {"lds r0, 0x2000", 0},
                 {"in r0, 0", 0},
                 {"inc r0", 0}};
    ON_CHIPS ("atxmega8e5")
        for (size_t i = 0; i < COUNT_OF(cases); i++)
            for (unsigned enders = ACT_REGISTER_STORE; enders <= ACT_SLEEP; enders *= 2) {
                in_case("%s", cases[i].code);
                reset_chip();
                CHECK_NUMBER(mcu_hold_enders(chip), 0);
                start_code("ldi r30, 0; nop; %s", cases[i].code);
                mcu_hold_interrupts_until(chip, 99, enders);
                run_cycles(9);
                CHECK_NUMBER(mcu_hold_enders(chip), enders == cases[i].act ? 0 : enders);
            }
}

START_TEST(a_reset_clears_sreg_sets_sp_and_lasts_while_anything_holds_it)
{
    ON_CHIPS ("attiny88", "attiny402", "atxmega8e5") {
        uint16_t top = mcu_get_registers(chip).sp;
        start_code("ldi r16, 0xFF; out SREG, r16; push r16");
        run_cycles(9);
        mcu_hold_reset(chip, RESET_PIN, true);
        mcu_hold_reset(chip, RESET_SOFTWARE, true);
        run_cycles(1);
        struct mcu_registers registers = mcu_get_registers(chip);
        CHECK_NUMBER(registers.sreg | registers.pc, 0);
        CHECK_NUMBER(registers.sp, top);
        CHECK_NUMBER(registers.r[16], 0xFF);
        mcu_hold_reset(chip, RESET_PIN, false);
        registers.pc = 2;
        mcu_set_registers(chip, &registers);
        CHECK_TEXT(mcu_state_name(chip), "reset");
        CHECK_NUMBER(mcu_is_held_by(chip, RESET_PIN), false);
        mcu_hold_reset(chip, RESET_SOFTWARE, false);
        CHECK_TEXT(mcu_state_name(chip), "running");
    }
}

START_TEST(a_reset_during_the_start_up_delay_begins_it_again)
{
    ON_CHIPS ("attiny88") {
        chip_board.startup_delay = true;
        power_up();
        pass_time(60 * MILLISECOND);
        mcu_hold_reset(chip, RESET_SOFTWARE, true);
        pass_time(MILLISECOND);
        mcu_hold_reset(chip, RESET_SOFTWARE, false);
        pass_time(64 * MILLISECOND);
        CHECK_TEXT(mcu_state_name(chip), "reset");
        pass_time(3 * MICROSECOND);
        CHECK_TEXT(mcu_state_name(chip), "running");
    }
}

/* Worked out from the generator: its state starts as the seed, and takes in the letters of "mcu". */
START_TEST(a_seed_always_gives_the_same_bytes_and_only_at_power_on)
{
    ON_CHIPS ("attiny88") {
        chip_board.seed = 7;
        power_up();
        name_variable("first", 0x100, 1);
        name_variable("last", 0x2FF, 1);
        CHECK_NUMBER(cpu_register(0) << 8 | cpu_register(31), 0x5E59);
        CHECK_NUMBER(byte_of("first") << 8 | byte_of("last"), 0x48CC);
        set_byte("last", 0);
        reset_chip();
        CHECK_NUMBER(byte_of("last"), 0);
        mcu_reset(chip, RESET_POWER_ON);
        run_cycles(0);
        CHECK_NUMBER(byte_of("last"), 0xCC);
    }
}

START_TEST(a_second_master_reaches_all_but_the_cpu_and_writes_no_nvm)
{
    static const struct {
        unsigned address, read_cycles;
        bool writable;
    } cases[] = {{0x0000, 1, true},  {0x003F, 0, false}, {0x1000, 3, false}, {0x11FF, 3, false},
                 {0x1200, 0, false}, {0x2000, 2, true},  {0x23FF, 2, true},  {0x2400, 0, false}};
    ON_CHIPS ("atxmega8e5")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            uint8_t value = 0;
            in_case("%#x", cases[i].address);
            CHECK_NUMBER(mcu_bus_write(chip, cases[i].address, 0x5A), cases[i].writable);
            CHECK_NUMBER(mcu_bus_read(chip, cases[i].address, &value), cases[i].read_cycles);
            CHECK_NUMBER(value, cases[i].writable ? 0x5A : cases[i].read_cycles ? 0xFF : 0);
        }
}

static struct event bus_check;
static char busy_buses[8];
static unsigned checks_made;

static void note_busy_bus(void *context)
{
    busy_buses[checks_made++] = !mcu_bus_is_free(chip, 0x0001)   ? 'r'
                                : !mcu_bus_is_free(chip, 0x2001) ? 's'
                                : !mcu_bus_is_free(chip, 0x1001) ? 'e'
                                                                 : '-';
    if (checks_made < 4)
        event_at(&bus_check, mcu_time_of(chip, mcu_cycle_at(chip, sim->now) + 1));
}

START_TEST(each_bus_is_busy_on_the_edge_of_the_cpus_access)
{
    static const char *const cases[][2] = {
        {"inc r0", "----"},    {"push r0", "s---"},         {"pop r0", "s---"},
        {"rcall 0", "s---"},   {"sbrc r0, 0; nop", "----"}, {"in r0, 0", "r---"},
        {"out 0, r0", "-r--"}, {"sts 0x2000, r0", "s---"},  {"lds r0, 0x1000", "---e"}};
    ON_CHIPS ("atxmega8e5")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            in_case("%s", cases[i][0]);
            start_code("push r0; %s", cases[i][0]);
            checks_made = 0;
            event_init(&bus_check, sim, PHASE_HARDWARE, note_busy_bus, NULL);
            event_at(&bus_check, mcu_time_of(chip, mcu_cycle_at(chip, sim->now) + 1));
            run_cycles(9);
            CHECK_TEXT(busy_buses, cases[i][1]);
        }
}

/* Main is at word 0x180, and exit at 0x200. */
START_TEST(the_exit_is_a_cli_and_a_loop_that_follow_the_call_of_main)
{
    static const struct {
        const char *start_up, *exit;
        bool is_found;
    } cases[] = {
        {"call 0x180; jmp 0x200", "cli", true},
        {"rcall 0; rjmp 0; 2*pop r0; call 0x180; jmp 0x200", "ldi r24, 9; lds r0, 0x100; cli", true},
        {"call 0x180; jmp 0x200", "cli; rjmp 200; 200*nop; cli", true},
        {"255*nop; call 0x180; jmp 0x200", "127*nop; cli", true},
        {"256*nop; call 0x180; jmp 0x200", "cli", false},
        {"call 0x180; jmp 0x200", "128*nop; cli", false},
        {"call 0x180; nop; jmp 0x200", "cli", false},
        {"nop; jmp 0x200", "cli", false},
        {".word 1; call 0x180; jmp 0x200", "cli", false},
        {"call 0x180; jmp 0x200", ".word 0x9488", false}, /* CLC */
        {"call 0x180; jmp 0x200", "nop; cli; rjmp -2", false},
        {"call 0x180; jmp 0x200", "ret; cli", false},
        {"call 0x180; jmp 0x200", ".word 1; cli", false},
        {"call 0x180; jmp 0x200", "jmp 0x280; cli", false},
    };
    ON_CHIPS ("atmega328p")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            in_case("%s, %s", cases[i].start_up, cases[i].exit);
            power_up();
            place_code(0, "jmp 0x10");
            place_code(2 * 0x10, cases[i].start_up);
            place_code(2 * 0x180, "ldi r24, 0xFE; ldi r25, 0xFF; ret");
            place_code(2 * 0x200, cases[i].exit);
            CHECK_NUMBER(mcu_watch_exit(chip), cases[i].is_found);
            if (!cases[i].is_found)
                continue;
            sim_run(sim, SECOND);
            const struct mcu_exit first = *mcu_exit(chip);
            CHECK_NUMBER(first.reached && first.time == sim->now && first.quiet_at == sim->now, true);
            CHECK_NUMBER(first.status, -2);
            place_code(2 * 0x180, "ldi r24, 0; ret");
            reset_chip();
            run_cycles(999);
            CHECK_NUMBER(mcu_exit(chip)->status == -2 && mcu_exit(chip)->time == first.time, true);
        }
}

START_TEST(jumps_and_lpm_wrap_around_the_flash)
{
    ON_CHIPS ("atmega168") {
        start_code("ldi r30, 0xFF; ldi r31, 0x42; lpm r16, Z+; jmp 0x2006");
        mcu_poke(chip, 0x2FF, 0x5A);
        run_cycles(20);
        CHECK_NUMBER(cpu_register(16) << 16 | cpu_register(31) << 8 | cpu_register(30), 0x5A4300);
        CHECK_NUMBER(mcu_pc(chip), 12);
        CHECK_NUMBER(mcu_count_at(chip, CODE + 6).target, 12);
    }
}

SUITE(cpu, a_register_serves_every_kind_of_access, a_fault_names_its_cause_and_only_the_outside_ends_it,
      a_hold_on_interrupts_ends_with_the_kinds_of_instruction_that_it_names,
      a_reset_clears_sreg_sets_sp_and_lasts_while_anything_holds_it,
      a_reset_during_the_start_up_delay_begins_it_again,
      a_seed_always_gives_the_same_bytes_and_only_at_power_on,
      a_second_master_reaches_all_but_the_cpu_and_writes_no_nvm,
      each_bus_is_busy_on_the_edge_of_the_cpus_access,
      the_exit_is_a_cli_and_a_loop_that_follow_the_call_of_main, jumps_and_lpm_wrap_around_the_flash)
