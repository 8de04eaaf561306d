/* The ADC and the comparator of the classic AVRs, on 5 V. A cycle is 1 us. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

enum { BY_16 = 4, ON = ADEN | BY_16, TEMPERATURE = 8, BANDGAP = 14, GROUND = 15 };
enum { FREE_RUNNING, ON_COMPARATOR, ON_INT0, ON_OVERFLOW_1 = 6 }; /* ADTS */

static unsigned internal_reference(void)
{
    return is_mega() ? REFS1 | REFS0 : 0;
}

static unsigned convert(unsigned admux)
{
    SET_BYTES({"ADMUX", admux}, {"ADCSRA", ON | ADSC | ADIF});
    run_cycles(26 * 16);
    return word_of("ADCL");
}

static const char *pin_of(unsigned channel)
{
    static const char *const pins[] = {"PC0", "PC1", "PC2", "PC3",  "PC4",
                                       "PC5", "PA0", "PA1", "ADC6", "ADC7"};
    return pins[channel < 6 || !is_mega() ? channel : channel + 2];
}

START_TEST(each_channel_converts_its_own_pin_up_to_either_end_of_the_range)
{
    static const double volts[] = {-0.3, 0.004, 0.005, 2.5, 1.25, 4.995, 5, 5.3};
    static const unsigned results[] = {0, 0, 1, 512, 256, 1022, 1023, 1023};
    ON_CLASSIC_CHIPS ()
        for (unsigned shift = 0; shift < 8; shift += 5) {
            for (unsigned channel = 0; channel < 8; channel++)
                drive_volts(pin_of(channel), volts[(channel + shift) % 8]);
            for (unsigned channel = 0; channel < 8; channel++)
                CHECK_NUMBER(convert(REFS0 | channel), results[(channel + shift) % 8]);
            CHECK_NUMBER(convert(REFS0 | GROUND), 0);
            mcu_set_supply(chip, 2.2);
            CHECK_NUMBER(convert(REFS0 | BANDGAP), 512);
            mcu_set_supply(chip, 5);
        }
}

/* 60 K add 60 / 130 of 138 mV, or 60 / 125 of 140 counts. */
START_TEST(the_temperature_sensor_follows_the_datasheets_line)
{
    ON_CHIPS ("attiny88", "atmega328p", "atmega88a") {
        mcu_set_temperature(chip, 85);
        CHECK_NUMBER(convert(internal_reference() | TEMPERATURE), is_mega() ? 351 : 367);
        mcu_set_temperature(chip, -35);
        CHECK_NUMBER(convert(internal_reference() | TEMPERATURE), 233);
    }
    ON_CHIPS ("atmega88") {
        CHECK_NUMBER(convert(REFS0 | TEMPERATURE), 0);
        CHECK_UNMODELLED("a reserved ADC channel");
    }
}

START_TEST(aref_must_suit_the_reference)
{
    ON_CHIPS ("atmega328p") {
        CHECK_NUMBER(convert(REFS1 | BANDGAP), 225);
        CHECK_UNMODELLED("a reserved ADC reference");
        convert(BANDGAP);
        CHECK_DIAGNOSTIC("no-reference", "the ADC of mcu converts against AREF, which nothing drives");
        drive_volts("AREF", 1.39);
        convert(internal_reference());
        CHECK_SILENCE();
        drive_volts("AREF", 1.41);
        convert(internal_reference());
        CHECK_DIAGNOSTIC("reference-short",
                         "the ADC of mcu shorts its reference of 1.10 V to the 1.41 V on AREF");
    }
}

/* Leaves the ADC on a rising edge of its clock, with PC0 high. */
static void warm_up(void)
{
    drive_pin("PC0", true);
    SET_BYTES({"ADMUX", REFS0}, {"ADCSRA", ON | ADSC});
    CHECK_NUMBER(cycles_until_change("ADCSRA", ADSC, 999), 8 + 25 * 16);
    set_byte("ADCSRA", ON | ADIF);
}

START_TEST(a_conversion_locks_admux_as_it_starts_and_samples_one_and_a_half_clocks_later)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned late = 0; late < 2; late++) {
            reset_chip();
            warm_up();
            set_byte("ADCSRA", ON | ADSC);
            run_cycles(15 + late);
            set_byte("ADMUX", REFS0 | BANDGAP);
            SET_BYTES({"ADCSRA", ON}, {"ADCSRA", ON | ADSC});
            CHECK_NUMBER(cycles_until_change("ADCSRA", ADSC, 999), 1 - late + 13 * 16);
            CHECK_NUMBER(word_of("ADCL"), late ? 1023 : 225);
            SET_BYTES({"ADMUX", REFS0}, {"ADCSRA", ON | ADSC});
            run_cycles(16 + 23 + late);
            drive_pin("PC0", false);
            run_cycles(13 * 16);
            CHECK_NUMBER(word_of("ADCL"), late ? 1023 : 0);
        }
}

START_TEST(turning_the_adc_off_abandons_a_conversion_and_makes_the_next_a_first)
{
    ON_CLASSIC_CHIPS () {
        warm_up();
        set_byte("ADCSRA", ON | ADSC);
        set_byte("ADCSRA", ADSC);
        set_byte("ADMUX", MUX3 | 1); /* reserved, so that a sample would warn */
        run_cycles(999);
        CHECK_NUMBER(byte_of("ADCSRA"), 0);
        warm_up();
    }
}

START_TEST(reading_adcl_holds_the_result_until_adch_is_read_or_a_reset)
{
    ON_CLASSIC_CHIPS () {
        warm_up();
        take_byte("ADCL");
        take_byte("ADCSRA");
        CHECK_NUMBER(convert(REFS0 | BANDGAP), 1023);
        CHECK_NUMBER(byte_of("ADCSRA"), ON | ADIF);
        take_byte("ADCH");
        CHECK_NUMBER(convert(REFS0 | BANDGAP), 225);
        take_byte("ADCL");
        reset_chip();
        CHECK_NUMBER(word_of("ADCL"), 0);
        CHECK_NUMBER(convert(REFS0), 1023);
    }
}

static void raise_intf0(void)
{
    SET_BYTES({"EIFR", INT0}, {"EICRA", ISC00}, {"DDRD", 0x04}, {"PIND", 0x04});
    run_cycles(3);
}

START_TEST(a_trigger_restarts_the_prescaler_and_counts_only_as_an_edge_while_the_adc_is_free)
{
    enum { TRIGGERED = 3 + 27 * 16 / 2 };
    ON_CLASSIC_CHIPS () {
        warm_up();
        raise_intf0();
        SET_BYTES({"ADCSRB", ON_INT0}, {"ADCSRA", ON | ADATE});
        CHECK_NUMBER(byte_of("ADCSRA") & ADSC, 0);
        raise_intf0();
        raise_intf0();
        CHECK_NUMBER(cycles_until_change("ADCSRA", ADIF, 999), TRIGGERED - 3);
        CHECK_NUMBER(byte_of("ADCSRA") & ADSC, 0);
        SET_BYTES({"ADCSRA", ON | ADATE | ADIF}, {"ADCSRB", ON_OVERFLOW_1}, {"ADCSRB", ON_INT0});
        CHECK_NUMBER(cycles_until_change("ADCSRA", ADIF, 999),
                     TRIGGERED); /* a switch to a set flag is an edge */
        SET_BYTES({"ADCSRA", ON | ADATE | ADIF}, {"TCNT1H", 0xFF}, {"TCCR1B", UNDIVIDED},
                  {"ADCSRB", ON_OVERFLOW_1});
        CHECK_NUMBER(cycles_until_change("ADCSRA", ADIF, 999), 256 + TRIGGERED);
        SET_BYTES({"ADCSRA", ON | ADATE | ADIF}, {"ADCSRB", FREE_RUNNING}, {"ADCSRB", ON_COMPARATOR});
        CHECK_NUMBER(byte_of("ADCSRA") & ADSC, 0);
        drive_volts("PD6", 1);
        CHECK_NUMBER(cycles_until_change("ADCSRA", ADIF, 999), 2 + TRIGGERED);
    }
}

START_TEST(noise_reduction_starts_a_conversion_even_with_adate)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"ADMUX", REFS0}, {"ADCSRB", ON_INT0}, {"ADCSRA", ON | ADATE}, {"SMCR", NOISE_REDUCTION});
        start_code("sleep");
        run_cycles(1);
        CHECK_NUMBER(byte_of("ADCSRA") & ADSC, ADSC);
    }
}

START_TEST(acme_warns_with_mux3_on_a_mega_and_with_pradc)
{
    ON_CHIPS ("attiny88", "atmega328p") {
        SET_BYTES({"ADCSRB", ACME}, {"ADMUX", MUX3}, {"ADCSRB", ACME}, {"ADCSRB", 0});
        CHECK_SILENCE();
        set_byte("ADCSRB", ACME);
        if (is_mega())
            CHECK_DIAGNOSTIC("erratum", "setting ACME while MUX3 is set turns a real chip's analogue "
                                        "multiplexer off until ACME is cleared");
        SET_BYTES({"ACSR", ACD}, {"PRR", PRADC}, {"ACSR", ACD});
        CHECK_SILENCE();
        set_byte("ACSR", 0);
        CHECK_DIAGNOSTIC("powered-down",
                         "the comparator cannot use the ADC's multiplexer while PRR has stopped the ADC");
    }
}

static unsigned output_after(const char *pin, double volts)
{
    drive_volts(pin, volts);
    run_cycles(2);
    return byte_of("ACSR") & ACO;
}

START_TEST(the_comparator_has_each_channel_while_the_adc_is_off)
{
    ON_CLASSIC_CHIPS () {
        drive_volts("PD6", 2);
        CHECK_NUMBER(output_after("PD7", 1), ACO);
        CHECK_NUMBER(take_byte("ACSR"), ACO); /* and no flag for what came before its first use */
        drive_volts("PD7", 2);
        CHECK_NUMBER(cycles_until_change("ACSR", ACO | ACI, 9), 2);
        CHECK_NUMBER(byte_of("ACSR"), ACI);
        set_byte("ADCSRB", ACME);
        for (unsigned channel = 0; channel < 8; channel++) {
            set_byte("ADMUX", REFS0 | channel);
            CHECK_NUMBER(output_after(pin_of(channel), 3), 0);
            CHECK_NUMBER(output_after(pin_of(channel), 1), ACO);
        }
        set_byte("ADCSRA", ADEN);
        CHECK_NUMBER(cycles_until_change("ACSR", ACO, 9), 2);
    }
}

START_TEST(the_comparator_follows_levels_and_the_supply)
{
    ON_CLASSIC_CHIPS () {
        drive_volts("PD7", 4);
        set_byte("ACSR", ACIS1 | ACIS0);
        drive_pin("PD6", true);
        run_cycles(2);
        set_byte("ACSR", ACIS1 | ACIS0);
        CHECK_NUMBER(byte_of("ACSR"), ACO | ACI | ACIS1 | ACIS0);
        set_byte("ACSR", ACI | ACIS1 | ACIS0);
        mcu_set_supply(chip, 3.3);
        run_cycles(2);
        CHECK_NUMBER(byte_of("ACSR"), ACIS1 | ACIS0);
        reset_chip();
        mcu_set_supply(chip, 5);
        run_cycles(9);
        CHECK_NUMBER(byte_of("ACSR"), ACO);
    }
}

START_TEST(acic_takes_captures_from_icp1_until_it_is_cleared_or_a_reset)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned by_reset = 0; by_reset < 2; by_reset++) {
            SET_BYTES({"TIFR1", ICF}, {"ACSR", ACIC}, {"TCCR1B", 0});
            hold(line_to("PB0"), true, 9 * MICROSECOND);
            hold(line_to("PB0"), false, 9 * MICROSECOND);
            CHECK_NUMBER(byte_of("TIFR1"), 0);
            if (by_reset)
                reset_chip();
            else
                set_byte("ACSR", 0);
            hold(line_to("PB0"), true, 9 * MICROSECOND);
            CHECK_NUMBER(byte_of("TIFR1"), 0);
            hold(line_to("PB0"), false, 9 * MICROSECOND);
            CHECK_NUMBER(byte_of("TIFR1"), ICF);
        }
}

SUITE(classic_analogue, each_channel_converts_its_own_pin_up_to_either_end_of_the_range,
      the_temperature_sensor_follows_the_datasheets_line, aref_must_suit_the_reference,
      a_conversion_locks_admux_as_it_starts_and_samples_one_and_a_half_clocks_later,
      turning_the_adc_off_abandons_a_conversion_and_makes_the_next_a_first,
      reading_adcl_holds_the_result_until_adch_is_read_or_a_reset,
      a_trigger_restarts_the_prescaler_and_counts_only_as_an_edge_while_the_adc_is_free,
      noise_reduction_starts_a_conversion_even_with_adate, acme_warns_with_mux3_on_a_mega_and_with_pradc,
      the_comparator_has_each_channel_while_the_adc_is_off, the_comparator_follows_levels_and_the_supply,
      acic_takes_captures_from_icp1_until_it_is_cleared_or_a_reset)
