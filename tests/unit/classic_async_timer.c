/* The ATmega328P's Timer2 on a watch crystal, beside a CPU whose cycle is 1 us. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

/* The first cycle of the CPU at or after that edge of the watch crystal. */
static unsigned crystal_edge(unsigned number)
{
    return (number * 1000000 + 32767) / 32768;
}

static void run_until(unsigned cycle)
{
    pass_time(cycle * MICROSECOND - sim->now);
}

START_TEST(an_asynchronous_write_takes_two_edges_and_a_flag_one_and_three_cycles)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"ASSR", AS2}, {"TCNT2", 250}, {"OCR2A", 252}, {"OCR2B", 253}, {"TCCR2B", UNDIVIDED});
        CHECK_NUMBER(byte_of("TCNT2") << 8 | byte_of("OCR2A"), 252);
        CHECK_NUMBER(cycles_until_change("ASSR", TCN2UB, 99), crystal_edge(2));
        for (unsigned i = 0; i < 3; i++) {
            unsigned edge = 2 + (unsigned[]){253, 254, 256}[i] - 250 + 1;
            unsigned flag = (unsigned[]){OCFA, OCFB, TOV}[i];
            run_until(crystal_edge(edge) + 1);
            CHECK_NUMBER(byte_of("TIFR2"), 0);
            CHECK_NUMBER(cycles_until_change("TIFR2", flag, 9), 1);
            CHECK_NUMBER(byte_of("TIFR2"), flag);
            set_byte("TIFR2", flag);
        }
        SET_BYTES({"OCR2A", 1}, {"OCR2B", 1});
        CHECK_SILENCE();
        set_byte("OCR2A", 2);
        CHECK_DIAGNOSTIC(
            "timer-busy",
            "a Timer2 register is written while ASSR shows it busy, which can corrupt the value");
    }
}

START_TEST(a_write_on_its_way_hides_the_matches_that_it_concerns)
{
    static const struct register_value cases[] = {
        {"OCR2A", OCFB}, {"OCR2B", OCFA}, {"TCNT2", 0}, {"TCCR2A", OCFA | OCFB}};
    ON_CHIPS ("atmega328p")
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            in_case("%s", cases[i].name);
            power_up();
            SET_BYTES({"OCR2A", 8}, {"OCR2B", 8}, {"TCCR2B", UNDIVIDED}, {"ASSR", AS2});
            run_until(crystal_edge(8));
            set_byte(cases[i].name, 0x0C);
            run_until(crystal_edge(12));
            CHECK_NUMBER(byte_of("TIFR2"), cases[i].value);
        }
}

START_TEST(psrasy_takes_two_edges_of_the_crystal)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"TCCR2B", BY_8}, {"ASSR", AS2});
        run_until(crystal_edge(3));
        set_byte("GTCCR", PSRASY);
        CHECK_NUMBER(cycles_until_change("GTCCR", PSRASY, 99), crystal_edge(5) - crystal_edge(3));
        CHECK_NUMBER(cycles_until_change("TCNT2", 0xFF, 999), crystal_edge(5 + 8) - crystal_edge(5));
    }
}

START_TEST(clearing_as2_drops_what_is_on_its_way_and_keeps_the_prescalers_count)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"TCCR2B", BY_8}, {"ASSR", AS2});
        run_until(crystal_edge(8 + 3));
        SET_BYTES({"TIFR2", OCFA | OCFB}, {"OCR2A", 9}, {"GTCCR", PSRASY}, {"ASSR", AS2});
        CHECK_NUMBER(byte_of("ASSR"), AS2 | OCR2AUB);
        set_byte("ASSR", 0);
        CHECK_NUMBER(byte_of("ASSR") | byte_of("OCR2A"), 0);
        CHECK_NUMBER(cycles_until_change("TCNT2", 0xFF, 99), 8 - 3);
        run_cycles(8 * 254);
        CHECK_NUMBER(byte_of("TIFR2"), TOV);
        CHECK_NUMBER(cycles_until_change("TIFR2", OCFA, 99), 8);
    }
}

START_TEST(the_crystal_takes_its_pins_from_the_port_and_from_pin_changes)
{
    ON_CHIPS ("atmega328p") {
        SET_BYTES({"PCMSK0", 0xC0}, {"ASSR", EXCLK}, {"DDRB", 0x40}, {"PORTB", 0x80});
        CHECK_TEXT(pads_of('B'), "u0------");
        CHECK_SILENCE();
        set_byte("ASSR", EXCLK | AS2);
        CHECK_UNMODELLED("a clock signal on TOSC1");
        CHECK_TEXT(pads_of('B'), "u-------");
        set_byte("ASSR", AS2);
        CHECK_TEXT(pads_of('B'), "--------");
        set_byte("PCIFR", PCIE0);
        drive_pin("PB6", true);
        CHECK_NUMBER(cycles_until_change("PCIFR", PCIE0, 9), 0);
    }
}

START_TEST(a_flag_on_its_way_is_lost_with_as2_or_a_reset)
{
    ON_CHIPS ("atmega328p")
        for (unsigned bits = 0; bits < 4; bits++) {
            power_up();
            SET_BYTES({"TCCR2B", UNDIVIDED}, {"ASSR", AS2});
            run_until(crystal_edge(1 + bits % 2)); /* in the timer's clock, or in the CPU's */
            if (bits & 2)
                reset_chip();
            SET_BYTES({"ASSR", 0}, {"TCNT2", 254}, {"TCCR2B", UNDIVIDED}, {"OCR2A", 99}, {"OCR2B", 99},
                      {"ASSR", AS2});
            run_cycles(300);
            CHECK_NUMBER(byte_of("TIFR2"), TOV);
        }
}

SUITE(classic_async_timer, an_asynchronous_write_takes_two_edges_and_a_flag_one_and_three_cycles,
      a_write_on_its_way_hides_the_matches_that_it_concerns, psrasy_takes_two_edges_of_the_crystal,
      clearing_as2_drops_what_is_on_its_way_and_keeps_the_prescalers_count,
      the_crystal_takes_its_pins_from_the_port_and_from_pin_changes,
      a_flag_on_its_way_is_lost_with_as2_or_a_reset)
