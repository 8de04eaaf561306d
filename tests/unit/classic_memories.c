/* The EEPROM and self-programming of the classic AVRs. A cycle is 1 us. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

enum { PAGE = 0x0800, PAGE_TIME = 4500, NRWW = 0x7000 };

static void start_eeprom_write(unsigned mode, unsigned address, unsigned data)
{
    SET_BYTES({"EEARL", address}, {"EEDR", data}, {"EECR", mode | EEMPE}, {"EECR", mode | EEPE});
}

START_TEST(a_busy_eeprom_takes_no_read_write_or_mode_and_outlasts_a_reset)
{
    ON_CLASSIC_CHIPS () {
        start_eeprom_write(EEPM1, 5, 0x3C);
        run_cycles(100);
        start_eeprom_write(EEPM0, 6, 0x11);
        set_byte("EECR", EERE | EERIE);
        CHECK_NUMBER(byte_of("EEDR"), 0x11);
        CHECK_NUMBER(byte_of("EEARL"), 5);
        CHECK_TEXT(requested_vectors(), "");
        reset_chip();
        CHECK_NUMBER(byte_of("EECR"), EEPM1 | EEPE);
        CHECK_NUMBER(cycles_until_change("EECR", EEPE, 2000), 1800 - 100);
        ck_assert_mem_eq(chip->eeprom + 4, "\xFF\x3C\xFF", 3);
    }
}

START_TEST(eempe_lasts_four_cycles_and_the_reserved_mode_writes_nothing)
{
    ON_CLASSIC_CHIPS () {
        set_byte("EECR", EEMPE | EEPE);
        run_cycles(2);
        set_byte("EECR", EEMPE);
        CHECK_NUMBER(byte_of("EECR"), EEMPE);
        CHECK_NUMBER(cycles_until_change("EECR", EEMPE, 9), 3);
        set_byte("EECR", EEMPE);
        reset_chip();
        CHECK_NUMBER(byte_of("EECR"), 0);
        start_eeprom_write(EEPM1 | EEPM0, 0, 0);
        CHECK_UNMODELLED("the reserved EEPROM programming mode");
        CHECK_NUMBER(byte_of("EECR") & EEPE, 0);
        CHECK_NUMBER(chip->eeprom[0], 0xFF);
    }
}

START_TEST(each_byte_of_eear_keeps_the_other)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"EEARL", 0x81}, {"EEARH", 0xFE});
        CHECK_NUMBER(word_of("EEARL"), 0x281);
        set_byte("EEARL", 0x42);
        CHECK_NUMBER(word_of("EEARL"), 0x242);
    }
}

static uint32_t home; /* from which SPM works */

static void allow_spm(void)
{
    home = is_mega() ? NRWW : CODE;
    if (!is_mega())
        set_fuse(EXTENDED_FUSE, 0xFF & ~SELFPRGEN);
}

static void command(unsigned bits, unsigned z, unsigned data, const char *code)
{
    place_code(home,
               text_format("ldi r30, %u; ldi r31, %u; ldi r16, %u; ldi r17, %u; movw r0, r16; ldi r16, %u; "
                           "out SPMCSR, r16; %s",
                           z & 0xFF, z >> 8, data & 0xFF, data >> 8, bits, code)
                   .text);
    jump_to(home);
    run_cycles(20);
}

static void write_page(unsigned address)
{
    command(PGWRT | SPMEN, address, 0, "spm");
    run_cycles(PAGE_TIME);
}

static unsigned flash_word(unsigned address)
{
    return (unsigned)mcu_read_flash(chip, address) | (unsigned)mcu_read_flash(chip, address + 1) << 8;
}

START_TEST(the_page_buffer_takes_each_word_once_within_four_cycles)
{
    ON_CLASSIC_CHIPS () {
        allow_spm();
        command(SPMEN, 0, 0x1234, "3*nop; spm");
        command(SPMEN, 3, 0x5678, "spm");
        command(SPMEN, 0, 0x0000, "spm");
        command(SPMEN, 4, 0x0000, "4*nop; spm");
        command(BLBSET | SPMEN, 6, 0x00FF, "spm");
        run_cycles(PAGE_TIME);
        write_page(PAGE + 10);
        CHECK_NUMBER(flash_word(PAGE), 0x1234);
        CHECK_NUMBER(flash_word(PAGE + 2), 0x5678);
        CHECK_NUMBER(flash_word(PAGE + 4) & flash_word(PAGE + 6), 0xFFFF);
        write_page(2 * PAGE);
        CHECK_NUMBER(flash_word(2 * PAGE), 0xFFFF);
        command(SPMEN, 0, 0xFF0F, "spm");
        write_page(PAGE + chip->device->target.flash_size);
        CHECK_NUMBER(flash_word(PAGE), 0x1204);
    }
}

START_TEST(the_page_buffer_outlasts_an_erase_but_not_rwwsre_or_a_reset)
{
    ON_CLASSIC_CHIPS () {
        allow_spm();
        command(SPMEN, 0, 0x1234, "spm");
        command(RWWSRE | SPMEN, 0, 0, "spm");
        command(SPMEN, 2, 0x1234, "spm");
        write_page(PAGE);
        CHECK_NUMBER(flash_word(PAGE), 0xFFFF);
        command(SPMEN, 0, 0x5678, "spm");
        reset_chip();
        command(SPMEN, 4, 0x9ABC, "spm");
        command(RWWSRE | SPMEN, 0, 0, "nop"); /* enough only for an ATtiny's CTPB */
        command(PGERS | SPMEN, PAGE, 0, "spm");
        run_cycles(PAGE_TIME);
        write_page(PAGE);
        CHECK_NUMBER(flash_word(PAGE) & flash_word(PAGE + 2), 0xFFFF);
        CHECK_NUMBER(flash_word(PAGE + 4), is_mega() ? 0x9ABC : 0xFFFF);
    }
}

START_TEST(spmcsr_takes_only_a_valid_command_and_only_while_nothing_is_written)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"SPMCSR", PGERS}, {"SPMCSR", PGERS | PGWRT | SPMEN});
        CHECK_NUMBER(byte_of("SPMCSR"), 0);
        SET_BYTES({"SPMCSR", PGERS | SPMEN}, {"SPMCSR", SIGRD | SPMEN | SPMIE});
        CHECK_NUMBER(byte_of("SPMCSR"), is_mega() ? SIGRD | SPMEN | SPMIE : SPMEN);
        CHECK_TEXT(requested_vectors(), "");
        run_cycles(5);
        CHECK_TEXT(requested_vectors(), is_mega() ? "SPM_READY" : "");
        start_eeprom_write(0, 0, 0);
        CHECK_TEXT(requested_vectors(), "");
        set_byte("SPMCSR", SPMEN);
        CHECK_NUMBER(byte_of("SPMCSR"), 0);
    }
    ON_CHIPS ("atmega328p") {
        allow_spm();
        command(PGERS | SPMEN, NRWW - 1, 0, "spm");
        SET_BYTES({"SPMCSR", RWWSRE | SPMEN}, {"EECR", EERIE});
        CHECK_NUMBER(byte_of("SPMCSR"), RWWSB | PGERS | SPMEN);
        CHECK_TEXT(requested_vectors(), "");
        CHECK_NUMBER(cycles_until_change("SPMCSR", SPMEN, PAGE_TIME), PAGE_TIME - (20 - 8));
        CHECK_TEXT(requested_vectors(), "EE_READY");
        command(PGERS | SPMEN, PAGE, 0, "spm");
        reset_chip();
        set_byte("SPMCSR", SPMEN);
        CHECK_NUMBER(byte_of("SPMCSR"), SPMEN);
        run_cycles(2000);
    }
}

static unsigned read_with(unsigned bits, unsigned z, const char *before)
{
    command(bits, z, 0, text_format("%s; lpm r20, Z", before).text);
    return cpu_register(20);
}

START_TEST(one_lpm_within_three_cycles_reads_a_fuse_or_the_signature_row)
{
    ON_CHIPS ("atmega88", "atmega48", "attiny88") {
        bool has_boot_section = is_mega() && chip->device->target.flash_size > 4096;
        home = CODE;
        mcu_poke(chip, SPACE_LOCK, BLB02 | BLB12 | 1);
        set_fuse(EXTENDED_FUSE, 0x03);
        CHECK_NUMBER(read_with(BLBSET | SPMEN, 1, "nop"), has_boot_section ? 0xE9 : 0xFD);
        CHECK_NUMBER(read_with(BLBSET | SPMEN, 2, "2*nop"), has_boot_section ? 0xFB : 0xFF);
        CHECK_NUMBER(read_with(BLBSET | SPMEN, 3, "3*nop"), 0xCF); /* of the RJMP in the flash */
        command(BLBSET | SPMEN, 3, 0, "lpm r20, Z; in r21, SPMCSR");
        CHECK_NUMBER(cpu_register(21), 0);
        CHECK_NUMBER(read_with(SIGRD | SPMEN, 1, "nop"), is_mega() ? 0x80 : 0xCF);
        CHECK_NUMBER(read_with(SIGRD | SPMEN, 5, "nop"), is_mega() ? 0xFF : 0xCF);
    }
}

START_TEST(rwwsb_blocks_the_lower_section_alone)
{
    ON_CHIPS ("atmega328p") {
        allow_spm();
        command(PGERS | SPMEN, PAGE, 0, "spm");
        run_cycles(PAGE_TIME);
        command(SIGRD | SPMEN, 0, 0, "spm");
        CHECK_NUMBER(read_with(0, NRWW + 1, "nop"), 0xE0); /* of an LDI */
        CHECK_SILENCE();
        CHECK_NUMBER(read_with(0, 0x8001, "nop"), 0xFF);
        CHECK_DIAGNOSTIC("flash-busy", "LPM reads 0x0001 while RWWSB blocks that section");
        jump_to(0);
        run_cycles(1000);
        CHECK_DIAGNOSTIC("flash-busy",
                         "mcu runs code in the lower section while RWWSB blocks it; a chip would crash");
        command(RWWSRE | SPMEN, 0, 0, "spm");
        CHECK_NUMBER(read_with(0, 1, "nop"), 0xCF);
        jump_to(0);
        run_cycles(2000);
    }
}

START_TEST(each_boot_lock_bit_guards_its_own_section)
{
    enum { LAST_PAGE = 0x7F80 };
    ON_CHIPS ("atmega328p")
        for (unsigned lock = BLB01; lock <= BLB11; lock <<= 2) {
            power_up();
            allow_spm();
            command(BLBSET | SPMEN, 1, 0x3F & ~lock, "spm");
            CHECK_NUMBER(cycles_until_change("SPMCSR", SPMEN, PAGE_TIME), PAGE_TIME - (20 - 8));
            command(BLBSET | SPMEN, 1, 0xFF, "spm");
            run_cycles(PAGE_TIME);
            CHECK_NUMBER(chip->lock, 0xFF & ~lock);
            for (unsigned page = PAGE; page <= LAST_PAGE; page += LAST_PAGE - PAGE) {
                bool guarded = (page == PAGE) == (lock == BLB01);
                command(SPMEN, 0, 0, "spm");
                write_page(page);
                CHECK_NUMBER(flash_word(page), guarded ? 0xFFFF : 0);
                CHECK_DIAGNOSTIC(
                    "spm-ignored",
                    guarded ? text_format("SPM has no effect: the lock bits protect 0x%04x", page).text
                            : NULL);
            }
        }
}

START_TEST(an_interrupt_warns_if_it_leaves_a_section_that_is_locked_against_it)
{
    enum { EE_READY = 22 * 4 };
    ON_CHIPS ("atmega328p")
        for (unsigned bits = 0; bits < 8; bits++) {
            bool from_boot = bits & 1, to_boot = bits & 2, locks_boot = bits & 4;
            in_case("%u", bits);
            reset_chip();
            place_code(NRWW + EE_READY, "");
            mcu_poke(chip, SPACE_LOCK, 0xFF & ~(locks_boot ? BLB12 : BLB02));
            SET_BYTES({"SPMCSR", 0}, {"MCUCR", IVCE}, {"MCUCR", to_boot ? IVSEL : 0}, {"EECR", EERIE});
            home = from_boot ? NRWW : CODE;
            command(0, 0, 0, "sei");
            if (from_boot != to_boot && from_boot == locks_boot)
                CHECK_UNMODELLED("holding back an interrupt that the boot lock bits bar");
            CHECK_SILENCE();
        }
}

SUITE(classic_memories, a_busy_eeprom_takes_no_read_write_or_mode_and_outlasts_a_reset,
      eempe_lasts_four_cycles_and_the_reserved_mode_writes_nothing, each_byte_of_eear_keeps_the_other,
      the_page_buffer_takes_each_word_once_within_four_cycles,
      the_page_buffer_outlasts_an_erase_but_not_rwwsre_or_a_reset,
      spmcsr_takes_only_a_valid_command_and_only_while_nothing_is_written,
      one_lpm_within_three_cycles_reads_a_fuse_or_the_signature_row, rwwsb_blocks_the_lower_section_alone,
      each_boot_lock_bit_guards_its_own_section,
      an_interrupt_warns_if_it_leaves_a_section_that_is_locked_against_it)
