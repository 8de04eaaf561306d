/* Plays the scripts in tests/registers, or those of them that the pattern in REGISTER_SCRIPTS names. */
#include "mcu/register_names.h"
#include "support/lone_chip.h"
#include "support/register_script.h"

#include <glob.h>
#include <stdlib.h>

START_TEST(every_unit_does_what_its_script_says)
{
    const char *chosen = getenv("REGISTER_SCRIPTS");
    char pattern[4096];
    glob_t scripts;
    unsigned failures = 0;
    snprintf(pattern, sizeof pattern, "%s/%s.script", SCRIPT_FOLDER, chosen ? chosen : "*");
    ck_assert_int_eq(glob(pattern, 0, NULL, &scripts), 0);
    for (size_t i = 0; i < scripts.gl_pathc; i++)
        failures += play_register_script(scripts.gl_pathv[i]);
    globfree(&scripts);
    ck_assert_uint_eq(failures, 0);
}

/* An address without a model keeps what is written too, so a script cannot tell it from a register. */
START_TEST(the_registers_that_exist_are_those_of_the_header)
{
    /* Named but absent: ports and event users of larger siblings. Present but unnamed: the ATtiny804's port
     * C, the XMEGA's power reduction of ports that it lacks, and the high byte of its ADC's calibration. */
    static const char *const exceptions[] = {" -4..b -19d..19e", " -19d..19e +440..449 +450..457",
                                             " +72..72 +75..76 +20d..20d"};
    ON_CHIPS ("attiny402", "attiny804", "atxmega8e5") {
        bool named[0x1100] = {false};
        char strays[1000] = "";
        for (const struct named_register *row = device_registers(chip->device); row->name; row++)
            for (unsigned i = 0; i < row->size && row->address + i < COUNT_OF(named); i++)
                named[row->address + i] = true;
        bool was_stray = false;
        for (unsigned address = 0; address < chip->device->io_size; address++) {
            uint8_t value;
            mcu_bus_read(chip, address, &value);
            bool is_stray = named[address] == (diagnostic_count("reserved-register") != 0);
            if (is_stray && !was_stray)
                text_append(strays, sizeof strays, " %c%x", named[address] ? '-' : '+', address);
            if (was_stray && !is_stray)
                text_append(strays, sizeof strays, "..%x", address - 1);
            was_stray = is_stray;
            forget_diagnostics();
        }
        CHECK_TEXT(strays, exceptions[turn / 2]);
    }
}

SUITE(register_scripts, every_unit_does_what_its_script_says,
      the_registers_that_exist_are_those_of_the_header)
