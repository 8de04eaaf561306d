/* The register summaries of the ATtiny88 and the ATmega328P: what exists, what can be written, and what a
 * reset leaves. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

enum { ABSENT = -1, ALL = 0xFF };

/* clang-format off */
static const struct row {
    const char *name;
    int tiny, mega; /* the bits that keep what is written */
    uint8_t initial;
    uint8_t acting; /* the bits that start something, and are left alone here */
} rows[] = {
    {"DDRA", 0x0F, ABSENT}, {"PORTA", 0x0F, ABSENT}, {"DDRB", ALL, ALL}, {"PORTB", ALL, ALL},
    {"DDRC", 0xBF, 0x3F}, {"PORTC", 0xBF, 0x3F}, {"DDRD", ALL, ALL}, {"PORTD", ALL, ALL}, {"PORTCR", ALL, ABSENT},
    {"TIFR0", 0, 0}, {"TIFR1", 0, 0}, {"TIFR2", ABSENT, 0}, {"PCIFR", 0, 0}, {"EIFR", 0, 0}, {"EIMSK", 0x03, 0x03},
    {"GPIOR0", ALL, ALL}, {"GPIOR1", ALL, ALL}, {"GPIOR2", ALL, ALL},
    {"EECR", 0x38, 0x38, 0, EEMPE | EERE}, {"EEDR", ALL, ALL}, {"GTCCR", 0x81, 0x83},
    {"TCCR0A", 0x0F, 0xF3}, {"TCCR0B", ABSENT, 0x0F}, {"TCNT0", ALL, ALL}, {"OCR0A", ALL, ALL}, {"OCR0B", ALL, ALL},
    {"SPCR", ALL, ALL}, {"SPSR", 0x01, 0x01}, {"SPDR", 0, 0}, {"ACSR", 0xCF, 0xCF}, {"SMCR", 0x07, 0x0F},
    {"MCUCR", PUD, PUD, 0, IVCE}, {"SPMCSR", 0, SPMIE, 0, SPMEN}, {"SREG", ALL, ALL},
    {"WDTCSR", WDIE | WDE, WDIE | WDE, 0, WDCE | WDE}, {"CLKPR", 0, 0, 3}, {"PRR", 0xAD, 0xEF},
    {"OSCCAL", ALL, ALL, 0x80}, {"PCICR", 0x0F, 0x07}, {"EICRA", 0x0F, 0x0F},
    {"PCMSK3", 0x0F, ABSENT}, {"PCMSK0", ALL, ALL}, {"PCMSK1", ALL, 0x7F}, {"PCMSK2", ALL, ALL},
    {"TIMSK0", 0x07, 0x07}, {"TIMSK1", 0x27, 0x27}, {"TIMSK2", ABSENT, 0x07},
    {"ADCL", 0, 0}, {"ADCH", 0, 0}, {"ADCSRA", 0xAF, 0xAF, 0, ADSC}, {"ADCSRB", 0x47, 0x47}, {"ADMUX", 0x6F, 0xEF},
    {"DIDR0", ALL, 0x3F}, {"DIDR1", 0x03, 0x03},
    {"TCCR1A", 0xF3, 0xF3}, {"TCCR1B", 0xDF, 0xDF}, {"TCCR1C", 0, 0}, {"TCNT1L", ALL, ALL}, {"TCNT1H", ALL, ALL},
    {"ICR1L", ALL, ALL}, {"ICR1H", ALL, ALL}, {"OCR1AL", ALL, ALL}, {"OCR1AH", ALL, ALL},
    {"OCR1BL", ALL, ALL}, {"OCR1BH", ALL, ALL},
    {"TCCR2A", ABSENT, 0xF3}, {"TCCR2B", ABSENT, 0x0F}, {"TCNT2", ABSENT, ALL}, {"OCR2A", ABSENT, ALL},
    {"OCR2B", ABSENT, ALL}, {"ASSR", ABSENT, 0x60},
    {"TWBR", ALL, ALL}, {"TWSR", 0x03, 0x03, 0xF8}, {"TWAR", ALL, ALL, 0xFE}, {"TWDR", 0, 0, 0xFF, ALL},
    {"TWCR", 0x65, 0x65}, {"TWAMR", 0xFE, 0xFE}, {"TWHSR", 0x01, ABSENT},
    {"UCSR0A", ABSENT, 0x03, UDRE}, {"UCSR0B", ABSENT, 0xFD}, {"UCSR0C", ABSENT, ALL, 0x06},
    {"UBRR0L", ABSENT, ALL}, {"UBRR0H", ABSENT, 0x0F}, {"UDR0", ABSENT, 0, 0, ALL},
};
/* clang-format on */

static int writable(const struct row *row)
{
    return is_mega() ? row->mega : row->tiny;
}

#define FOR_EACH_ROW()                                                     \
    for (const struct row *row = rows; row < rows + COUNT_OF(rows); row++) \
        if (writable(row) != ABSENT)

static void check_all_but(const struct row *written, const unsigned *addresses)
{
    FOR_EACH_ROW () {
        uint8_t value = 0;
        mcu_peek(chip, SPACE_DATA + addresses[row - rows], &value);
        if (row != written && value != row->initial)
            CHECK_TEXT(text_format("%s = %#x", row->name, value).text, "its initial value");
    }
}

static void try_writes(const struct row *row, const unsigned *addresses)
{
    static const uint8_t patterns[] = {0xFF, 0x00, 0xD5, 0xAA, 0xFF};
    in_case("%s", row->name);
    for (size_t i = 0; i < sizeof patterns && row->acting != ALL; i++) {
        int value = patterns[i] & ~row->acting;
        set_byte(row->name, (unsigned)value);
        CHECK_NUMBER(byte_of(row->name), (value & writable(row)) | (row->initial & ~writable(row)));
        check_all_but(row, addresses);
    }
    reset_chip();
    check_all_but(NULL, addresses);
}

START_TEST(a_register_keeps_its_own_bits_until_a_reset_and_changes_no_other)
{
    ON_CLASSIC_CHIPS () {
        unsigned addresses[COUNT_OF(rows)] = {0};
        FOR_EACH_ROW ()
            addresses[row - rows] = data_address(row->name);
        FOR_EACH_ROW ()
            try_writes(row, addresses);
        forget_diagnostics(); /* of reserved settings */
    }
}

START_TEST(every_other_address_warns_and_keeps_what_is_written)
{
    static const char *const others[] = {"PINB", "PINC", "PIND", "EEARL", "MCUSR", "SPL", "SPH"};
    enum { EEARH = 0x42, DWDR = 0x51 };
    ON_CLASSIC_CHIPS () {
        bool exists[0x100] = {[EEARH] = true, [DWDR] = true};
        FOR_EACH_ROW ()
            exists[data_address(row->name)] = true;
        for (size_t i = 0; i < COUNT_OF(others); i++)
            exists[data_address(others[i])] = true;
        exists[data_address(is_mega() ? "PINB" : "PINA")] = true;
        for (unsigned address = 0x20; address < COUNT_OF(exists); address++) {
            struct short_text text =
                text_format("the %s has no register at 0x%04x", chip->device->target.name, address);
            uint8_t value = 0;
            if (exists[address])
                continue;
            mcu_poke(chip, SPACE_DATA + address, 0);
            CHECK_DIAGNOSTIC("reserved-register", text.text);
            mcu_poke(chip, SPACE_DATA + address, (uint8_t)address);
            forget_diagnostics();
            mcu_bus_read(chip, address, &value);
            CHECK_DIAGNOSTIC("reserved-register", text.text);
            CHECK_NUMBER(value, address);
        }
        mcu_poke(chip, SPACE_DATA + DWDR, 0);
        CHECK_DIAGNOSTIC("unmodelled", "DWDR, at 0x0051, is not modelled: it only keeps what is written");
        set_byte("OSCCAL", 0x80);
        CHECK_UNMODELLED("OSCCAL, which trims the RC oscillator and the memories' write times,");
    }
}

START_TEST(portcr_acts_on_each_port_alone)
{
    ON_CHIPS ("attiny88")
        for (unsigned chosen = 0; chosen < 4; chosen++) {
            reset_chip();
            set_byte("PORTCR", (unsigned)(PUDA | BBMA) << chosen);
            for (char port = 'A'; port <= 'D'; port++) {
                bool is_chosen = port == (char)('A' + chosen);
                set_byte(text_format("PORT%c", port).text, 0x07);
                set_byte(text_format("DDR%c", port).text, 0x01);
                run_cycles(1);
                set_byte(text_format("DDR%c", port).text, 0x0B);
                CHECK_TEXT(pads_of(port) + 4, is_chosen ? "---1" : "0u11");
                run_cycles(1);
                CHECK_TEXT(pads_of(port) + 4, is_chosen ? "0-11" : "0u11");
            }
        }
}

START_TEST(pc6_is_reset_with_a_pull_up_unless_rstdisbl_is_programmed)
{
    ON_CLASSIC_CHIPS () {
        set_byte("MCUCR", PUD);
        set_byte("DDRC", 0x41);
        run_cycles(1);
        CHECK_TEXT(pads_of('C'), "-u-----0");
        CHECK_NUMBER(byte_of("PINC"), 0);
        chip_board.fuses[HIGH_FUSE] &= (uint8_t)~RSTDISBL;
        power_up();
        CHECK_TEXT(pads_of('C'), "--------");
        set_byte("DDRC", 0x41);
        run_cycles(10);
        CHECK_TEXT(pads_of('C'), "-0-----0");
        CHECK_TEXT(mcu_state_name(chip), "running");
    }
}

START_TEST(each_bit_of_didr_disables_its_own_input)
{
    static const char *const pins[] = {"PC0", "PC1", "PC2", "PC3", "PC4", "PC5", "PA0", "PA1", "PD6", "PD7"};
    ON_CHIPS ("attiny88") {
        for (size_t i = 0; i < COUNT_OF(pins); i++)
            drive_pin(pins[i], true);
        run_cycles(1);
        for (unsigned disabled = 0; disabled <= COUNT_OF(pins); disabled++) {
            set_byte("DIDR0", 1U << disabled);
            set_byte("DIDR1", 1U << disabled >> 8);
            CHECK_NUMBER(byte_of("PINC") | byte_of("PINA") << 6 | byte_of("PIND") << 2,
                         0x3FF & ~(1 << disabled));
        }
        set_byte("DIDR0", ALL);
        reset_chip();
        CHECK_NUMBER(byte_of("PINC"), 0x3F);
    }
}

SUITE(classic_registers, a_register_keeps_its_own_bits_until_a_reset_and_changes_no_other,
      every_other_address_warns_and_keeps_what_is_written, portcr_acts_on_each_port_alone,
      pc6_is_reset_with_a_pull_up_unless_rstdisbl_is_programmed, each_bit_of_didr_disables_its_own_input)
