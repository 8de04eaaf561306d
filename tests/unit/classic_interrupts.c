/* Every interrupt of the ATtiny88 and the ATmega328P, and what each sleep mode and PRR leave running. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

#include <string.h>

enum depth { IN_IDLE, IN_NOISE_REDUCTION, IN_POWER_SAVE, IN_POWER_DOWN }; /* the deepest that it can end */

/* clang-format off */
static const struct source {
    const char *vector;
    unsigned tiny, mega; /* its number, or 0 */
    enum depth depth;
    struct register_value enable, flag; /* the flag only if the vector clears it */
    struct register_value cause[6];
} sources[] = {
    {"INT0", 1, 1, IN_POWER_DOWN, {"EIMSK", INT0}, {"EIFR", INT0}, {{"EICRA", ISC00}, {"PORTD", 0x04}}},
    {"INT1", 2, 2, IN_POWER_DOWN, {"EIMSK", INT1}, {"EIFR", INT1}, {{"EICRA", ISC10}, {"PORTD", 0x08}}},
    {"PCINT0", 3, 3, IN_POWER_DOWN, {"PCICR", PCIE0}, {"PCIFR", PCIE0}, {{"PCMSK0", 0x80}, {"PORTB", 0x80}}},
    {"PCINT1", 4, 4, IN_POWER_DOWN, {"PCICR", PCIE1}, {"PCIFR", PCIE1}, {{"PCMSK1", 0x01}, {"PORTC", 0x01}}},
    {"PCINT2", 5, 5, IN_POWER_DOWN, {"PCICR", PCIE2}, {"PCIFR", PCIE2}, {{"PCMSK2", 0x20}, {"PORTD", 0x20}}},
    {"PCINT3", 6, 0, IN_POWER_DOWN, {"PCICR", PCIE3}, {"PCIFR", PCIE3}, {{"PCMSK3", 0x08}, {"PORTA", 0x08}}},
    {"WDT", 7, 6, IN_POWER_DOWN, {"WDTCSR", WDIE}, {"WDTCSR", WDIF}, {{"WDTCSR", WDIE}}},
    {"TIMER2_COMPA", 0, 7, IN_POWER_SAVE, {"TIMSK2", OCFA}, {"TIFR2", OCFA}, {{"TCCR2B", BY_64}}},
    {"TIMER2_COMPB", 0, 8, IN_POWER_SAVE, {"TIMSK2", OCFB}, {"TIFR2", OCFB}, {{"TCCR2B", BY_64}}},
    {"TIMER2_OVF", 0, 9, IN_POWER_SAVE, {"TIMSK2", TOV}, {"TIFR2", TOV}, {{"TCCR2B", BY_64}}},
    {"TIMER1_CAPT", 8, 10, IN_IDLE, {"TIMSK1", ICF}, {"TIFR1", ICF}, {{"TCCR1B", ICES}, {"PORTB", 0x01}}},
    {"TIMER1_COMPA", 9, 11, IN_IDLE, {"TIMSK1", OCFA}, {"TIFR1", OCFA}, {{"TCCR1B", BY_64}}},
    {"TIMER1_COMPB", 10, 12, IN_IDLE, {"TIMSK1", OCFB}, {"TIFR1", OCFB}, {{"TCCR1B", BY_64}}},
    {"TIMER1_OVF", 11, 13, IN_IDLE, {"TIMSK1", TOV}, {"TIFR1", TOV}, {{"TCNT1H", 0xFF}, {"TCCR1B", BY_64}}},
    {"TIMER0_COMPA", 12, 14, IN_IDLE, {"TIMSK0", OCFA}, {"TIFR0", OCFA}, {{"CLOCK0", BY_64}}},
    {"TIMER0_COMPB", 13, 15, IN_IDLE, {"TIMSK0", OCFB}, {"TIFR0", OCFB}, {{"CLOCK0", BY_64}}},
    {"TIMER0_OVF", 14, 16, IN_IDLE, {"TIMSK0", TOV}, {"TIFR0", TOV}, {{"CLOCK0", BY_64}}},
    {"SPI_STC", 15, 17, IN_IDLE, {"SPCR", SPIE}, {"SPSR", SPIF}, {{"PORTB", 0x04}, {"SPCR", SPE | MSTR}, {"SPDR"}}},
    {"USART_RX", 0, 18, IN_IDLE, {"UCSR0B", RXCIE}, {0},
     {{"DDRD", 0x10}, {"UCSR0C", UMSEL1 | UMSEL0}, {"UCSR0B", RXEN | TXEN}, {"UDR0"}}},
    {"USART_UDRE", 0, 19, IN_IDLE, {"UCSR0B", UDRIE}},
    {"USART_TX", 0, 20, IN_IDLE, {"UCSR0B", TXCIE}, {"UCSR0A", TXC}, {{"UCSR0B", TXEN}, {"UDR0"}}},
    {"ADC", 16, 21, IN_NOISE_REDUCTION, {"ADCSRA", ADIE}, {"ADCSRA", ADIF}, {{"ADMUX", REFS0}, {"ADCSRA", ADEN | ADSC}}},
    {"EE_READY", 17, 22, IN_NOISE_REDUCTION, {"EECR", EERIE}},
    {"ANALOG_COMP", 18, 23, IN_IDLE, {"ACSR", ACIE}, {"ACSR", ACI}, {{"ACSR", ACBG}}},
    {"TWI", 19, 24, IN_POWER_DOWN, {"TWCR", TWIE}, {0}, {{"PORTC", 0x30}, {"TWCR", TWEN | TWSTA}}},
    {"SPM_READY", 0, 25, IN_NOISE_REDUCTION, {"SPMCSR", SPMIE}},
};

static const struct mode {
    unsigned smcr;
    enum depth depth;
} modes[] = {{IDLE, IN_IDLE}, {NOISE_REDUCTION, IN_NOISE_REDUCTION}, {POWER_DOWN, IN_POWER_DOWN},
             {POWER_SAVE, IN_POWER_SAVE}, {STANDBY, IN_POWER_DOWN}, {EXTENDED_STANDBY, IN_POWER_SAVE}};
/* clang-format on */

enum { TINY_MODES = 3, CLOCK0 = 0x45 /* TCCR0B, or the ATtiny88's TCCR0A */ };

static unsigned number_of(const struct source *source)
{
    return is_mega() ? source->mega : source->tiny;
}

#define FOR_EACH_SOURCE()                                                                       \
    for (const struct source *source = sources; source < sources + COUNT_OF(sources); source++) \
        if (number_of(source))
#define FOR_EACH_MODE() \
    for (const struct mode *mode = modes; mode < modes + (is_mega() ? COUNT_OF(modes) : TINY_MODES); mode++)

static void start_afresh(void)
{
    power_up();
    name_variable("CLOCK0", CLOCK0, 1);
}

/* Without writing 1 to a flag in the same register. */
static void enable(const struct source *source, bool enabled)
{
    const char *name = source->enable.name;
    unsigned flag = strcmp(name, "TWCR") == 0                                   ? TWINT
                    : source->flag.name && strcmp(name, source->flag.name) == 0 ? source->flag.value
                                                                                : 0;
    set_byte(name, with_bits(byte_of(name), source->enable.value, enabled) & ~flag);
}

static void raise_flag(const struct source *source)
{
    in_case("%s", source->vector);
    start_afresh();
    set_bytes(source->cause);
    run_cycles(17000);
    enable(source, false);
    CHECK_TEXT(requested_vectors(), "");
    enable(source, true);
    CHECK_TEXT(requested_vectors(), source->vector);
}

START_TEST(a_flag_and_its_enable_request_one_vector_which_may_clear_the_flag)
{
    ON_CLASSIC_CHIPS ()
        FOR_EACH_SOURCE () {
            raise_flag(source);
            start_code("sei");
            run_cycles(10);
            CHECK_NUMBER(mcu_pc(chip), number_of(source) * (is_mega() ? 4 : 2));
            CHECK_TEXT(requested_vectors(), source->flag.name ? "" : source->vector);
            if (source->flag.name)
                CHECK_NUMBER(byte_of(source->flag.name) & source->flag.value, 0);
            enable(source, false);
            CHECK_TEXT(requested_vectors(), "");
        }
}

START_TEST(writing_1_or_a_reset_clears_a_flag)
{
    ON_CLASSIC_CHIPS ()
        FOR_EACH_SOURCE () {
            if (!source->flag.name)
                continue;
            raise_flag(source);
            set_byte(source->flag.name, byte_of(source->flag.name) | source->flag.value);
            CHECK_TEXT(requested_vectors(), strcmp(source->vector, "SPI_STC") == 0 ? "SPI_STC" : "");
            raise_flag(source);
            reset_chip();
            run_cycles(10);
            CHECK_NUMBER(byte_of(source->flag.name) & source->flag.value, 0);
            CHECK_TEXT(requested_vectors(), "");
        }
}

static void fall_asleep(unsigned smcr, const char *before)
{
    set_byte("SMCR", smcr);
    start_code("%s; sleep", before);
    run_cycles(4);
    CHECK_TEXT(mcu_state_name(chip), "sleeping");
}

START_TEST(each_sleep_mode_has_its_own_wakers)
{
    ON_CLASSIC_CHIPS ()
        FOR_EACH_MODE ()
            FOR_EACH_SOURCE () {
                in_case("%s with SMCR %#x", source->vector, mode->smcr);
                reset_chip();
                fall_asleep(mode->smcr, "sei");
                mcu_request(chip, number_of(source), true);
                run_cycles(20);
                CHECK_TEXT(mcu_state_name(chip), source->depth >= mode->depth ? "running" : "sleeping");
            }
}

static void check_endless(const char *cause)
{
    CHECK_DIAGNOSTIC("endless-sleep",
                     cause ? text_format("only a reset can end this sleep: %s", cause).text : NULL);
}

/* The ATtiny88's edges need a clock, but a request that stands already does not. */
START_TEST(each_enable_counts_for_the_warning_of_an_endless_sleep)
{
    ON_CLASSIC_CHIPS ()
        FOR_EACH_SOURCE () {
            raise_flag(source);
            pin_drive(line_to("PC6"), DRIVE_PULL_HIGH);
            fall_asleep(IDLE, "nop");
            check_endless("an interrupt is enabled, but I has never been set");
            set_byte("SMCR", POWER_DOWN);
            start_code("nop; sei; sleep");
            run_cycles(10);
            check_endless(
                source->depth == IN_POWER_DOWN
                    ? NULL
                    : "no enabled interrupt works in this sleep mode; clear I first if that is meant");
        }
}

START_TEST(an_enable_does_not_count_without_its_source)
{
    static const struct register_value enables[] = {{"PCICR", 0xFF}, {"ADCSRA", ADIE}, {"TWCR", TWIE}, {0}};
    ON_CLASSIC_CHIPS () {
        pin_drive(line_to("PC6"), DRIVE_PULL_HIGH);
        set_bytes(enables);
        if (is_mega())
            SET_BYTES({"TIMSK2", TOV}, {"TCCR2A", COMB0});
        fall_asleep(is_mega() ? POWER_SAVE : POWER_DOWN, "sei");
        check_endless("no interrupt is enabled; clear I first if that is meant");
        if (is_mega())
            SET_BYTES({"TIMSK2", 0}, {"TCCR2B", BY_8});
        else
            SET_BYTES({"EICRA", ISC11}, {"EIMSK", INT1});
        fall_asleep(is_mega() ? POWER_SAVE : POWER_DOWN, "sei");
        check_endless(is_mega() ? NULL
                                : "as it is set up, the source of each enabled interrupt needs a clock that "
                                  "this sleep stops");
    }
}

START_TEST(an_idle_sleep_is_reviewed_once_for_each_place_and_reset)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned round = 0; round < 2; round++) {
            reset_chip();
            pin_drive(line_to("PC6"), DRIVE_PULL_HIGH);
            set_byte("TIMSK1", TOV);
            fall_asleep(IDLE, "nop");
            check_endless("an interrupt is enabled, but I has never been set");
            fall_asleep(IDLE, "nop");
            CHECK_SILENCE();
            line_to("PC6")->is_outside = round;
            fall_asleep(IDLE, round ? "2*nop" : "ldi r16, 0x80; out SREG, r16; cli");
            CHECK_SILENCE();
        }
}

/* Each is done after 500 to 3,000 cycles. */
/* clang-format off */
static const struct job {
    const char *unit;
    unsigned reduction, modes; /* a bit for each row of `modes` in which it goes on */
    bool mega_only;
    struct register_value done, start[5];
} jobs[] = {
    {"Timer0", PRTIM0, 0x01, false, {"TIFR0", TOV}, {{"CLOCK0", BY_8}}},
    {"Timer1", PRTIM1, 0x01, false, {"TIFR1", TOV}, {{"TCNT1H", 0xFF}, {"TCCR1B", BY_8}}},
    {"Timer2", PRTIM2, 0x29, true, {"TIFR2", TOV}, {{"TCCR2B", BY_8}}},
    {NULL, 0, 0x2B, true, {"TIFR2", TOV}, {{"ASSR", AS2}, {"TCNT2", 220}, {"TCCR2B", UNDIVIDED}}},
    {"the ADC", PRADC, 0x03, false, {"ADCSRA", ADIF}, {{"ADMUX", REFS0}, {"ADCSRA", ADEN | ADSC | 5}}},
    {"the SPI", PRSPI, 0x01, false, {"SPSR", SPIF}, {{"PORTB", 0x04}, {"SPCR", SPE | MSTR | SPR}, {"SPDR"}}},
    {"the USART", PRUSART0, 0x01, true, {"UCSR0A", TXC}, {{"UBRR0L", 5}, {"UCSR0B", TXEN}, {"UDR0"}}},
    {"the TWI", PRTWI, 0x01, false, {"TWCR", TWINT}, {{"PORTC", 0x30}, {"TWBR", 255}, {"TWCR", TWEN | TWSTA}}},
};
/* clang-format on */

#define FOR_EACH_JOB()                                                     \
    for (const struct job *job = jobs; job < jobs + COUNT_OF(jobs); job++) \
        if (is_mega() || !job->mega_only)

static bool gets_done(const struct job *job)
{
    run_cycles(3000);
    return byte_of(job->done.name) & job->done.value;
}

START_TEST(each_sleep_mode_stops_its_own_clocks_until_it_ends)
{
    ON_CLASSIC_CHIPS ()
        FOR_EACH_MODE ()
            FOR_EACH_JOB () {
                in_case("%s with SMCR %#x", job->done.name, mode->smcr);
                start_afresh();
                set_bytes(job->start);
                fall_asleep(mode->smcr, "nop");
                CHECK_NUMBER(gets_done(job), job->modes >> (mode - modes) & 1);
                jump_to(0);
                CHECK_NUMBER(gets_done(job), true);
            }
}

START_TEST(each_bit_of_prr_stops_its_own_unit_and_loses_writes_to_it)
{
    ON_CLASSIC_CHIPS ()
        FOR_EACH_JOB () {
            in_case("%s", job->done.name);
            start_afresh();
            set_byte("PRR", ~job->reduction);
            set_bytes(job->start);
            CHECK_NUMBER(gets_done(job), true);
            if (!job->unit)
                continue;
            reset_chip();
            set_bytes(job->start);
            set_byte("PRR", job->reduction);
            CHECK_NUMBER(gets_done(job), false);
            set_byte("PRR", 0);
            CHECK_NUMBER(gets_done(job), true);
            reset_chip();
            set_byte("PRR", job->reduction);
            set_bytes(job->start);
            CHECK_DIAGNOSTIC("powered-down",
                             text_format("a write to %s is lost: PRR has stopped it", job->unit).text);
            set_byte("PRR", 0);
            CHECK_NUMBER(gets_done(job), false);
        }
}

START_TEST(a_reserved_sleep_mode_is_taken_as_power_down)
{
    ON_CHIPS ("attiny88", "atmega168") {
        set_byte("TCCR1B", UNDIVIDED);
        fall_asleep(is_mega() ? EXTENDED_STANDBY : POWER_SAVE, "nop");
        CHECK_UNMODELLED("a reserved sleep mode, taken here as power-down,");
        CHECK_NUMBER(cycles_until_change("TCNT1L", 0xFF, 5), 0);
    }
}

START_TEST(a_low_level_has_no_flag_and_requests_only_while_it_lasts)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned second = 0; second < 2; second++) {
            const char *vector = second ? "INT1" : "INT0";
            power_up();
            SET_BYTES({"EICRA", ISC00 | ISC10}, {"PORTD", 0x0C});
            CHECK_NUMBER(cycles_until_change("EIFR", INT0 | INT1, 9), 3);
            SET_BYTES({"EICRA", second ? ISC00 : ISC10}, {"EIMSK", second ? INT1 : INT0});
            CHECK_NUMBER(byte_of("EIFR"), second ? INT0 : INT1);
            for (unsigned level = 0; level < 2; level++) {
                drive_pin(second ? "PD3" : "PD2", level);
                run_cycles(1);
                CHECK_TEXT(requested_vectors(), level ? vector : "");
                run_cycles(1);
                CHECK_TEXT(requested_vectors(), level ? "" : vector);
            }
        }
}

START_TEST(sbi_clears_one_pin_flag_and_leaves_the_others)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"EICRA", ISC00 | ISC10}, {"PCMSK0", 0x02}, {"PCMSK2", 0x04}, {"PORTB", 0x02},
                  {"PORTD", 0x0C});
        start_code("4*nop; sbi EIFR, 1; sbi PCIFR, 0");
        run_cycles(10);
        CHECK_NUMBER(byte_of("EIFR"), INT0);
        CHECK_NUMBER(byte_of("PCIFR"), PCIE2);
    }
}

START_TEST(the_clamp_spares_enabled_interrupts_and_disabled_inputs)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned enabled = 0; enabled < 2; enabled++) {
            power_up();
            SET_BYTES({"PORTB", 0x02}, {"PORTC", 0x01}, {"PORTD", 0x08}, {"DIDR0", 0x01}, {"PCMSK0", 0x02},
                      {"PCMSK1", 0x41}, {"EICRA", ISC10});
            set_byte("EIMSK", enabled ? INT1 : 0);
            set_byte("PCICR", enabled ? PCIE0 : 0);
            fall_asleep(NOISE_REDUCTION, "nop");
            jump_to(0);
            CHECK_NUMBER(byte_of("EIFR") | byte_of("PCIFR"), 0);
            fall_asleep(POWER_DOWN, "nop");
            CHECK_NUMBER(byte_of("EIFR"), enabled ? 0 : INT1);
            CHECK_NUMBER(byte_of("PCIFR"), enabled ? 0 : PCIE0);
            if (enabled)
                reset_chip();
            else
                jump_to(0);
            SET_BYTES({"PCIFR", 0xFF}, {"EIFR", 0xFF}, {"EICRA", ISC00}, {"PCMSK2", 0x04}, {"PIND", 0x04});
            run_cycles(3);
            CHECK_NUMBER(byte_of("EIFR") | byte_of("PCIFR"), INT0 | PCIE2);
        }
}

START_TEST(an_edge_on_its_way_is_lost_with_its_mask)
{
    ON_CLASSIC_CHIPS () {
        set_byte("PCMSK0", 0x02);
        hold(line_to("PB1"), true, MICROSECOND);
        SET_BYTES({"PCMSK0", 0}, {"PCMSK0", 0x02});
        CHECK_NUMBER(cycles_until_change("PCIFR", PCIE0, 9), 0);
        drive_pin("PB1", false);
        CHECK_NUMBER(cycles_until_change("PCIFR", PCIE0, 9), 3);
    }
}

START_TEST(a_clamped_pin_that_pulses_sets_no_flag)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"PCMSK2", 0x08}, {"EICRA", ISC10});
        fall_asleep(POWER_DOWN, "nop");
        hold(line_to("PD3"), true, 9 * MICROSECOND);
        hold(line_to("PD3"), false, 9 * MICROSECOND);
        jump_to(0);
        hold(line_to("PD3"), true, 2 * MICROSECOND);
        CHECK_NUMBER(byte_of("PCIFR") | byte_of("EIFR"), 0);
        run_cycles(1);
        CHECK_NUMBER(byte_of("PCIFR") | byte_of("EIFR"), PCIE2 | INT1);
    }
}

SUITE(classic_interrupts, a_flag_and_its_enable_request_one_vector_which_may_clear_the_flag,
      writing_1_or_a_reset_clears_a_flag, each_sleep_mode_has_its_own_wakers,
      each_enable_counts_for_the_warning_of_an_endless_sleep, an_enable_does_not_count_without_its_source,
      an_idle_sleep_is_reviewed_once_for_each_place_and_reset,
      each_sleep_mode_stops_its_own_clocks_until_it_ends,
      each_bit_of_prr_stops_its_own_unit_and_loses_writes_to_it, a_reserved_sleep_mode_is_taken_as_power_down,
      a_low_level_has_no_flag_and_requests_only_while_it_lasts, sbi_clears_one_pin_flag_and_leaves_the_others,
      the_clamp_spares_enabled_interrupts_and_disabled_inputs, an_edge_on_its_way_is_lost_with_its_mask,
      a_clamped_pin_that_pulses_sets_no_flag)
