/* The clocks, resets, vectors and watchdog of the classic AVRs. A cycle is 1 us unless a test sets fuses. */
#include "mcu/fuses.h"
#include "support/classic_bits.h"
#include "support/lone_chip.h"

#include <string.h>

enum { XTAL_PINS = 0xC0, CLOCK_PIN = 0x40, SUT_SHIFT = 4 };

static const struct startup {
    bool is_mega;
    uint8_t cksel, sut, pins;
    uint64_t hz, cycles, microseconds;
} startups[] = {
    {true, 0x0, 0, CLOCK_PIN, 16000000, 6, 0},
    {true, 0x2, 1, 0, 8000000, 6, 4100},
    {true, 0x3, 2, 0, 128000, 6, 65000},
    {true, 0x4, 0, XTAL_PINS, 32768, 1024, 0},
    {true, 0x5, 1, XTAL_PINS, 32768, 32768, 4100},
    {true, 0x6, 0, XTAL_PINS, 16000000, 258, 4100},
    {true, 0x8, 1, XTAL_PINS, 16000000, 258, 65000},
    {true, 0xA, 2, XTAL_PINS, 16000000, 1024, 0},
    {true, 0xE, 3, XTAL_PINS, 16000000, 1024, 4100},
    {true, 0x7, 0, XTAL_PINS, 16000000, 1024, 65000},
    {true, 0x9, 1, XTAL_PINS, 16000000, 16384, 0},
    {true, 0xD, 2, XTAL_PINS, 16000000, 16384, 4100},
    {true, 0xF, 3, XTAL_PINS, 16000000, 16384, 65000},
    {false, 0xC, 0, CLOCK_PIN, 8000000, 6, 0},
    {false, 0xE, 1, 0, 8000000, 6, 4000},
    {false, 0xF, 2, 0, 128000, 6, 64000},
};

static void check_state_changes_after(ps_t time, const char *from, const char *to)
{
    pass_time(time - 1);
    CHECK_TEXT(mcu_state_name(chip), from);
    pass_time(1);
    CHECK_TEXT(mcu_state_name(chip), to);
}

static void power_up_with(uint8_t low_fuse)
{
    in_case("low fuse %#x", low_fuse);
    chip_board.fuses[LOW_FUSE] = low_fuse;
    power_up();
}

START_TEST(cksel_and_sut_give_the_rate_the_pins_and_the_start_up_time)
{
    ON_CLASSIC_CHIPS ()
        for (const struct startup *row = startups; row < startups + COUNT_OF(startups); row++) {
            if (row->is_mega != is_mega())
                continue;
            chip_board.startup_delay = true;
            power_up_with((uint8_t)(CKDIV8 | CKOUT | row->sut << SUT_SHIFT | row->cksel));
            CHECK_NUMBER(mcu_hz(chip), row->hz);
            CHECK_NUMBER(mcu_is_held_in_reset(chip), true);
            check_state_changes_after(row->microseconds * MICROSECOND + (row->cycles + 14) * SECOND / row->hz,
                                      "reset", "running");
            CHECK_NUMBER(mcu_is_held_in_reset(chip), false);
            set_byte("DDRB", 0xFF);
            CHECK_NUMBER(byte_of("DDRB"), 0xFF & ~row->pins);
        }
}

START_TEST(reserved_fuse_settings_warn_where_they_matter)
{
    ON_CLASSIC_CHIPS () {
        power_up_with(0xC1);
        CHECK_UNMODELLED("a reserved setting of the CKSEL fuses, taken here as an external clock,");
        CHECK_NUMBER(mcu_hz(chip), is_mega() ? 16000000 : 8000000);
        power_up_with(0xA2);
        CHECK_UNMODELLED("the clock output that the CKOUT fuse selects");
        power_up_with(0xF2);
        chip_board.startup_delay = true;
        power_up();
        CHECK_UNMODELLED("a reserved setting of the SUT fuses, taken here as the longest delay,");
        check_state_changes_after((is_mega() ? 65 : 64) * MILLISECOND + 20 * SECOND / 8000000, "reset",
                                  "running");
    }
}

START_TEST(the_boards_rate_holds_unless_other_fuses_select_an_internal_oscillator)
{
    enum { EXTERNAL = 0xE0, FAST_RC = 0xE2, SLOW_RC = 0xE3, BOARD_HZ = 7372800 };
    static const unsigned cases[][3] = {{FAST_RC, FAST_RC, BOARD_HZ},
                                        {FAST_RC, SLOW_RC, 128000},
                                        {FAST_RC, EXTERNAL, BOARD_HZ},
                                        {EXTERNAL, FAST_RC, 8000000}};
    ON_CLASSIC_CHIPS ()
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            chip_board.clock_hz = BOARD_HZ;
            power_up_with((uint8_t)cases[i][0]);
            set_fuse(LOW_FUSE, cases[i][1]);
            reset_chip();
            CHECK_NUMBER(mcu_hz(chip), cases[i][2]);
        }
}

START_TEST(waking_takes_cycles_of_the_source_rounded_up_to_those_of_the_cpu)
{
    enum { CERAMIC_258_CYCLES_BY_8 = 0x46, WDT = 6 };
    static const unsigned cases[][2] = {
        {NOISE_REDUCTION, 0}, {POWER_DOWN, 33}, {POWER_SAVE, 33}, {STANDBY, 1}, {EXTENDED_STANDBY, 1}};
    ON_CHIPS ("atmega328p")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            unsigned cycles = 0;
            power_up_with(CERAMIC_258_CYCLES_BY_8);
            set_byte("SMCR", cases[i][0]);
            start_code("sei; sleep");
            run_cycles(10);
            mcu_request(chip, WDT, true);
            for (run_cycles(0); strcmp(mcu_state_name(chip), "sleeping") == 0 && cycles < 99; run_cycles(1))
                cycles++;
            CHECK_NUMBER(cycles, cases[i][1]);
        }
}

START_TEST(clkpce_opens_one_window_which_writing_it_again_does_not_move)
{
    ON_CLASSIC_CHIPS () {
        set_byte("CLKPR", CLKPCE);
        run_cycles(2);
        set_byte("CLKPR", CLKPCE);
        CHECK_NUMBER(cycles_until_change("CLKPR", CLKPCE, 9), 3);
        SET_BYTES({"CLKPR", CLKPCE}, {"CLKPR", 9});
        CHECK_UNMODELLED("a reserved CLKPR setting");
        CHECK_NUMBER(byte_of("CLKPR"), 3);
        SET_BYTES({"CLKPR", CLKPCE}, {"CLKPR", 0x78}, {"CLKPR", 1});
        CHECK_NUMBER(byte_of("CLKPR"), 8);
        set_byte("CLKPR", CLKPCE);
        reset_chip();
        run_cycles(2);
        CHECK_NUMBER(byte_of("CLKPR"), 3);
        CHECK_NUMBER(mcu_hz(chip), 1000000);
    }
}

START_TEST(bods_needs_its_sequence_and_lasts_three_cycles)
{
    static const unsigned cases[][4] = {{BODS | BODSE, 4, BODS, BODS}, {BODS | BODSE, 5, BODS, 0},
                                        {BODSE, 1, BODS, 0},           {BODS, 1, BODS, 0},
                                        {BODS | BODSE, 1, BODSE, 0},   {BODS | BODSE, 1, BODS | BODSE, 0}};
    ON_CLASSIC_CHIPS ()
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            in_case("%zu", i);
            set_byte("MCUCR", cases[i][0]);
            run_cycles(cases[i][1]);
            set_byte("MCUCR", cases[i][2]);
            run_cycles(3);
            CHECK_NUMBER(byte_of("MCUCR"), cases[i][3]);
            run_cycles(1);
            CHECK_NUMBER(byte_of("MCUCR"), 0);
            run_cycles(1);
        }
}

START_TEST(the_detector_sleeps_only_when_told_and_for_one_sleep)
{
    ON_CHIPS ("atmega88p", "atmega328p") {
        bool is_large = chip->device->target.flash_size > 16384;
        unsigned fuse = is_large ? EXTENDED_FUSE : HIGH_FUSE;
        chip_board.fuses[fuse] &= 0xFD; /* 2.7 V */
        for (unsigned smcr = NOISE_REDUCTION; smcr <= POWER_SAVE; smcr += 2) {
            power_up();
            SET_BYTES({"SMCR", smcr}, {"MCUCR", BODS | BODSE});
            start_code("ldi r16, %d; out MCUCR, r16; sleep", smcr == POWER_SAVE ? 0 : BODS);
            run_cycles(5);
            mcu_set_supply(chip, 2.6);
            run_cycles(3);
            CHECK_TEXT(mcu_state_name(chip), smcr == POWER_DOWN ? "sleeping" : "reset");
            mcu_set_supply(chip, 2.68);
            if (smcr != POWER_DOWN)
                continue;
            jump_to(0);
            run_cycles(3);
            CHECK_TEXT(mcu_state_name(chip), "running");
            mcu_set_supply(chip, 2.6);
            check_state_changes_after(2 * MICROSECOND, "running", "reset");
        }
    }
}

START_TEST(bootsz_places_the_reset_and_the_moved_vectors)
{
    enum { EE_READY = 22 };
    ON_CHIPS ("atmega88", "atmega168", "atmega328p")
        for (unsigned size = 0; size < 4; size++) {
            uint32_t flash = chip->device->target.flash_size,
                     index = flash == 32768 ? HIGH_FUSE : EXTENDED_FUSE;
            uint32_t start = flash - ((flash == 32768 ? 4096U : 2048U) >> size);
            uint32_t vector = start + EE_READY * (flash > 8192 ? 4U : 2U);
            uint8_t fuses[3] = {0xFF, 0xFF, 0xFF}, expected[3] = {0xFF, 0xFF, 0xFF};
            fuses_aim_reset(chip->device, fuses, start + 2);
            ck_assert_mem_eq(fuses, expected, sizeof fuses);
            fuses_aim_reset(chip->device, fuses, start);
            expected[index] = (uint8_t)(0xF8 | size << 1);
            ck_assert_mem_eq(fuses, expected, sizeof fuses);
            chip_board.fuses[index] = fuses[index];
            power_up();
            CHECK_NUMBER(mcu_pc(chip), 0);                         /* with no boot loader there */
            place_code(start, size % 2 ? "sbrs r16, 0; nop" : ""); /* one byte of either word is 0xFF */
            place_code(vector, "");
            mcu_reset_now(chip);
            CHECK_NUMBER(mcu_pc(chip), start);
            SET_BYTES({"MCUCR", IVCE}, {"MCUCR", IVSEL}, {"MCUCR", PUD}, {"EECR", EERIE});
            CHECK_NUMBER(byte_of("MCUCR"), IVSEL | PUD);
            start_code("sei");
            run_cycles(20);
            CHECK_NUMBER(mcu_pc(chip), vector);
            set_fuse(index, 0xFF);
            mcu_reset_now(chip);
            CHECK_NUMBER(mcu_pc(chip) | byte_of("MCUCR"), 0);
        }
}

START_TEST(a_chip_without_a_boot_section_has_no_fuses_or_bits_for_one)
{
    ON_CHIPS ("attiny88", "atmega48") {
        uint8_t fuses[3] = {0x7F, 0xFF, 0xFF};
        fuses_aim_reset(chip->device, fuses, chip->device->target.flash_size - 2048);
        ck_assert_mem_eq(fuses, "\x7F\xFF\xFF", sizeof fuses);
        CHECK_NUMBER(fuses_divide_clock(chip->device, fuses), true);
        CHECK_NUMBER(fuses_divide_clock(chip->device, (const uint8_t[]){CKDIV8}), false);
        SET_BYTES({"MCUCR", IVCE}, {"MCUCR", IVSEL});
        CHECK_NUMBER(byte_of("MCUCR"), 0);
    }
    ON_CHIPS ("attiny402", "atxmega8e5")
        CHECK_NUMBER(fuses_divide_clock(chip->device, (const uint8_t[]){0}), false);
}

START_TEST(ivce_holds_interrupts_off_until_an_instruction_after_ivsel)
{
    ON_CHIPS ("atmega328p") {
        for (unsigned completed = 0; completed < 2; completed++) {
            SET_BYTES({"EECR", EERIE});
            start_code("ldi r20, 0; ldi r16, %d; sei; out MCUCR, r16; %u*out MCUCR, r1; 8*inc r20", IVCE,
                       completed);
            run_cycles(30);
            CHECK_NUMBER(cpu_register(20), completed ? 1 : 4);
        }
        SET_BYTES({"MCUCR", IVCE}, {"MCUCR", IVCE | IVSEL});
        CHECK_NUMBER(byte_of("MCUCR"), IVCE);
        CHECK_NUMBER(cycles_until_change("MCUCR", IVCE, 9), 5);
        set_byte("MCUCR", IVCE);
        reset_chip();
        CHECK_NUMBER(byte_of("MCUCR"), 0);
    }
}

START_TEST(mcusr_gathers_flags_that_only_zeros_and_power_on_clear)
{
    ON_CLASSIC_CHIPS () {
        mcu_reset(chip, RESET_BROWN_OUT);
        mcu_reset(chip, RESET_WATCHDOG);
        reset_chip();
        CHECK_NUMBER(byte_of("MCUSR"), PORF | EXTRF | BORF | WDRF);
        SET_BYTES({"WDTCSR", WDCE | WDE}, {"WDTCSR", 0});
        CHECK_NUMBER(byte_of("WDTCSR"), WDE);
        SET_BYTES({"MCUSR", ~(unsigned)(PORF | WDRF)}, {"MCUSR", 0xFF});
        CHECK_NUMBER(byte_of("MCUSR"), EXTRF | BORF);
        mcu_reset(chip, RESET_POWER_ON);
        run_cycles(0);
        CHECK_NUMBER(byte_of("MCUSR"), PORF);
    }
}

static void check_watchdog_resets_after(unsigned cycles)
{
    run_cycles(cycles - 1);
    CHECK_NUMBER(byte_of("MCUSR") & WDRF, 0);
    run_cycles(1);
    CHECK_NUMBER(byte_of("MCUSR") & WDRF, WDRF);
}

START_TEST(the_watchdog_counts_from_being_enabled_and_resets_if_its_interrupt_is_not_taken)
{
    ON_CLASSIC_CHIPS () {
        run_cycles(700);
        set_byte("WDTCSR", WDIE);
        run_cycles(15999);
        set_byte("WDTCSR", WDIE | WDE);
        CHECK_NUMBER(cycles_until_change("WDTCSR", WDIF, 9), 1);
        set_byte("WDTCSR", WDIE);
        CHECK_NUMBER(byte_of("WDTCSR"), WDIF | WDIE | WDE);
        check_watchdog_resets_after(16000);
        power_up();
        set_byte("WDTCSR", WDIE);
        run_cycles(40000);
        CHECK_NUMBER(byte_of("MCUSR"), PORF);
        set_byte("WDTCSR", WDIF);
        run_cycles(40000);
        CHECK_NUMBER(byte_of("WDTCSR"), 0);
    }
}

START_TEST(the_watchdogs_window_needs_both_bits_and_serves_one_write)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"WDTCSR", WDCE}, {"WDTCSR", WDP0}, {"WDTCSR", WDE}, {"WDTCSR", WDP0});
        CHECK_NUMBER(byte_of("WDTCSR"), WDE);
        SET_BYTES({"WDTCSR", WDCE | WDE}, {"WDTCSR", WDCE | WDE | WDP0});
        CHECK_NUMBER(byte_of("WDTCSR"), WDCE | WDE);
        CHECK_NUMBER(cycles_until_change("WDTCSR", WDCE, 9), 5);
        SET_BYTES({"WDTCSR", WDCE | WDE}, {"WDTCSR", WDP3 | WDP1}, {"WDTCSR", WDP0});
        CHECK_NUMBER(byte_of("WDTCSR"), WDP3 | WDP1);
        CHECK_SILENCE();
        set_byte("WDTCSR", WDE);
        CHECK_UNMODELLED("a reserved watchdog period");
        check_watchdog_resets_after(8192000);
        SET_BYTES({"MCUSR", 0}, {"WDTCSR", WDCE | WDE});
        reset_chip();
        CHECK_NUMBER(byte_of("WDTCSR"), 0);
    }
}

START_TEST(wdton_keeps_the_watchdog_on_without_its_interrupt)
{
    ON_CLASSIC_CHIPS () {
        chip_board.fuses[HIGH_FUSE] &= (uint8_t)~WDTON;
        power_up();
        SET_BYTES({"WDTCSR", WDCE | WDE}, {"WDTCSR", WDIE | WDP0});
        CHECK_NUMBER(byte_of("WDTCSR"), WDE | WDP0);
        check_watchdog_resets_after(32000);
    }
}

START_TEST(reset_needs_a_pulse_of_two_and_a_half_microseconds)
{
    ON_CLASSIC_CHIPS () {
        struct pin *reset = line_to("PC6");
        hold(reset, false, 0);
        CHECK_TEXT(mcu_state_name(chip), "reset"); /* at power-on it needs no time */
        hold(reset, true, MICROSECOND);
        drive_pin("PC6", false);
        drive_pin("PC6", true);
        CHECK_SILENCE();
        hold(reset, false, 2 * MICROSECOND);
        hold(reset, true, 9 * MICROSECOND);
        CHECK_DIAGNOSTIC("short-reset",
                         "a RESET pulse of 2 us is ignored by mcu: the datasheet asks for 2.5 us");
        drive_pin("PC6", false);
        check_state_changes_after(2500 * NANOSECOND, "running", "reset");
        hold(reset, true, 0);
        CHECK_TEXT(mcu_state_name(chip), "running");
    }
}

SUITE(classic_system, cksel_and_sut_give_the_rate_the_pins_and_the_start_up_time,
      reserved_fuse_settings_warn_where_they_matter,
      the_boards_rate_holds_unless_other_fuses_select_an_internal_oscillator,
      waking_takes_cycles_of_the_source_rounded_up_to_those_of_the_cpu,
      clkpce_opens_one_window_which_writing_it_again_does_not_move,
      bods_needs_its_sequence_and_lasts_three_cycles, the_detector_sleeps_only_when_told_and_for_one_sleep,
      bootsz_places_the_reset_and_the_moved_vectors,
      a_chip_without_a_boot_section_has_no_fuses_or_bits_for_one,
      ivce_holds_interrupts_off_until_an_instruction_after_ivsel,
      mcusr_gathers_flags_that_only_zeros_and_power_on_clear,
      the_watchdog_counts_from_being_enabled_and_resets_if_its_interrupt_is_not_taken,
      the_watchdogs_window_needs_both_bits_and_serves_one_write,
      wdton_keeps_the_watchdog_on_without_its_interrupt, reset_needs_a_pulse_of_two_and_a_half_microseconds)
