/* The SPI and the TWI of the classic AVRs, at their limits. A cycle is 1 us. */
#include "support/classic_bits.h"
#include "support/lone_chip.h"

START_TEST(the_spi_overrides_its_pins_by_its_role)
{
    ON_CLASSIC_CHIPS () {
        drive_pin("PB2", true);
        SET_BYTES({"PORTB", 0x3C}, {"DDRB", 0x3C}, {"SPCR", SPE | MSTR});
        CHECK_TEXT(pads_of('B'), "--0u11--");
        set_byte("SPCR", SPE);
        CHECK_TEXT(pads_of('B'), "--uuuu--");
        drive_pin("PB2", false);
        CHECK_TEXT(pads_of('B'), "--u0uu--");
        set_byte("SPDR", 0x80);
        CHECK_TEXT(pads_of('B'), "--u1uu--");
        pin_drive(line_to("PB2"), DRIVE_NONE);
        SET_BYTES({"PORTB", 0}, {"SPCR", MSTR | CPOL});
        CHECK_TEXT(pads_of('B'), "--0000--");
    }
}

START_TEST(ss_deposes_a_master_only_as_an_input)
{
    ON_CLASSIC_CHIPS () {
        pin_drive(line_to("PB2"), DRIVE_PULL_LOW);
        SET_BYTES({"DDRB", 0x04}, {"SPCR", SPE | MSTR});
        CHECK_NUMBER(byte_of("SPCR") << 8 | byte_of("SPSR"), (SPE | MSTR) << 8);
        SET_BYTES({"DDRB", 0}, {"SPDR", 0});
        CHECK_NUMBER(byte_of("SPCR") << 8 | byte_of("SPSR"), SPE << 8 | SPIF);
        set_byte("SPCR", SPE | MSTR);
        CHECK_NUMBER(byte_of("SPCR"), SPE);
    }
}

START_TEST(an_access_to_spdr_clears_only_the_flags_that_were_read)
{
    ON_CLASSIC_CHIPS () {
        drive_pin("PB2", true);
        SET_BYTES({"SPCR", SPE | MSTR | SPIE}, {"SPDR", 0}, {"SPDR", 0});
        CHECK_NUMBER(take_byte("SPSR"), WCOL);
        run_cycles(40);
        take_byte("SPCR");
        CHECK_NUMBER(byte_of("SPSR"), SPIF | WCOL);
        take_byte("SPDR");
        take_byte("SPDR");
        CHECK_NUMBER(take_byte("SPSR"), SPIF);
        set_byte("SPDR", 0);
        CHECK_TEXT(requested_vectors(), "");
        run_cycles(40);
        take_byte("SPDR");
        CHECK_NUMBER(take_byte("SPSR"), SPIF);
        start_code("sei");
        run_cycles(10);
        SET_BYTES({"SPCR", SPE}, {"SPCR", SPE | MSTR});
        drive_pin("PB2", false);
        take_byte("SPDR"); /* the vector has used up that read of SPSR */
        CHECK_NUMBER(byte_of("SPSR"), SPIF);
    }
}

START_TEST(turning_the_spi_off_or_a_reset_abandons_its_byte)
{
    ON_CLASSIC_CHIPS () {
        drive_pin("PB2", true);
        drive_pin("PB4", true);
        SET_BYTES({"SPCR", SPE | MSTR}, {"SPDR", 0});
        run_cycles(9);
        SET_BYTES({"SPCR", 0}, {"SPCR", SPE | MSTR});
        CHECK_NUMBER(cycles_until_change("SPSR", SPIF, 99), 0);
        set_byte("SPDR", 0);
        run_cycles(32);
        CHECK_NUMBER(byte_of("SPDR"), 0xFF);
        reset_chip();
        run_cycles(9);
        CHECK_NUMBER(byte_of("SPSR") | byte_of("SPDR"), 0);
    }
}

static void clock_spi(unsigned bits, ps_t half)
{
    for (unsigned edge = 0; edge < 2 * bits; edge++)
        hold(line_to("PB5"), edge % 2 == 0, half);
}

START_TEST(an_spi_slave_needs_its_clock_and_sck_at_a_quarter_of_it)
{
    ON_CLASSIC_CHIPS () {
        drive_pin("PB2", false);
        SET_BYTES({"SPCR", SPE}, {"PRR", PRSPI});
        clock_spi(8, 2 * MICROSECOND);
        set_byte("PRR", 0);
        CHECK_NUMBER(byte_of("SPSR"), 0);
        clock_spi(8, 2 * MICROSECOND);
        CHECK_NUMBER(byte_of("SPSR"), SPIF);
        CHECK_SILENCE();
        clock_spi(8, 1900 * NANOSECOND);
        CHECK_DIAGNOSTIC(
            "spi-too-fast",
            "SCK at 0.2632 MHz is above a quarter of the clock of mcu, the limit for an SPI slave");
        set_byte("SPCR", SPE | CPHA);
        hold(line_to("PB5"), true, 2 * MICROSECOND);
        set_byte("SPDR", 0);
        CHECK_NUMBER(byte_of("SPSR"), SPIF | WCOL); /* with CPHA the first edge begins the byte */
    }
}

enum { OWN = 0x46, READ = 1, TWGCE = 1, LISTEN = TWEN | TWEA };
static ps_t half_period;

static void move(const char *pin, bool high, ps_t duration)
{
    pin_drive(line_to(pin), high ? DRIVE_PULL_HIGH : DRIVE_SERIES_LOW);
    pass_time(duration);
}

static void start_bus(void)
{
    half_period = 8 * MICROSECOND;
    move("PC4", true, 0);
    move("PC5", true, MICROSECOND);
    reset_chip();
}

/* A START, an address and the clock for its acknowledge, which it returns. SCL is left low. */
static bool call(unsigned address)
{
    bool acknowledged = false;
    move("PC4", false, half_period);
    for (int bit = 7; bit >= -1; bit--) {
        move("PC5", false, 0);
        move("PC4", bit < 0 || address >> bit & 1, half_period);
        move("PC5", true, half_period);
        acknowledged = !line_to("PC4")->net->level;
    }
    move("PC5", false, 0);
    return acknowledged;
}

START_TEST(a_twi_slave_answers_only_when_it_should)
{
    static const struct {
        unsigned twar, twamr, twcr, prr, called, status;
    } cases[] = {{OWN, 0, LISTEN, 0, OWN | READ, 0xA8},
                 {OWN | TWGCE, 0, LISTEN, 0, OWN, 0x60},
                 {OWN, 0, TWEN, 0, OWN, 0xF8},
                 {OWN, 0, TWEA, 0, OWN, 0xF8},
                 {OWN, 0, LISTEN, PRTWI, OWN, 0xF8},
                 {OWN, 0xFE, LISTEN, 0, 2, 0x60},
                 {OWN, 0xFE, LISTEN, 0, 0, 0xF8},
                 {TWGCE, 0, LISTEN, 0, READ, 0xF8},
                 {OWN, 0x7E, LISTEN, 0, OWN | 0x80, 0xF8}};
    ON_CLASSIC_CHIPS ()
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            in_case("%zu", i);
            start_bus();
            SET_BYTES({"TWAR", cases[i].twar}, {"TWAMR", cases[i].twamr}, {"TWCR", cases[i].twcr},
                      {"PRR", cases[i].prr});
            CHECK_NUMBER(call(cases[i].called), cases[i].status != 0xF8);
            CHECK_NUMBER(byte_of("TWSR"), cases[i].status);
        }
}

START_TEST(a_twi_slave_releases_scl_four_cycles_after_its_first_bit_or_when_told_to_let_go)
{
    static const unsigned commands[] = {TWINT | LISTEN, TWINT | LISTEN | TWSTO, TWSTO};
    ON_CLASSIC_CHIPS ()
        for (size_t i = 0; i < COUNT_OF(commands); i++) {
            in_case("%zu", i);
            start_bus();
            SET_BYTES({"TWAR", OWN}, {"TWCR", LISTEN});
            call(OWN | READ);
            SET_BYTES({"TWDR", 0x7F}, {"TWCR", LISTEN});
            CHECK_TEXT(pads_of('C'), "-u0-----");
            set_byte("TWCR", commands[i]);
            CHECK_NUMBER(byte_of("TWCR") & TWSTO, 0);
            CHECK_NUMBER(byte_of("TWSR"), 0xF8);
            run_cycles(3);
            CHECK_TEXT(pads_of('C'), i ? "-u------" : "-u00----");
            run_cycles(1);
            CHECK_TEXT(pads_of('C'), i ? "-u------" : "-u-0----");
            set_byte("TWCR", LISTEN | TWSTO);
            CHECK_TEXT(pads_of('C'), "-u------");
        }
}

START_TEST(a_twi_slave_needs_sixteen_cycles_for_a_clock_of_the_source_with_twhs)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned high_speed = 0; high_speed <= !is_mega(); high_speed++) {
            start_bus();
            SET_BYTES({"TWAR", OWN}, {"TWCR", LISTEN});
            if (high_speed)
                set_byte("TWHSR", 1);
            half_period = 7500 * NANOSECOND;
            call(OWN);
            CHECK_DIAGNOSTIC("i2c-too-fast", high_speed ? NULL
                                                        : "SCL at about 67 kHz is above a sixteenth of the "
                                                          "clock of mcu, the limit for a TWI slave");
        }
}

START_TEST(the_twi_overrides_the_port_only_while_it_is_on)
{
    ON_CLASSIC_CHIPS () {
        SET_BYTES({"PORTC", 0x10}, {"DDRC", 0x30}, {"TWCR", TWEN});
        CHECK_TEXT(pads_of('C'), "-u-u----");
        set_byte("TWCR", 0);
        CHECK_TEXT(pads_of('C'), "-u01----");
    }
}

START_TEST(a_start_and_a_stop_take_a_period_each_and_a_stop_cannot_be_withdrawn)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned prescaler = 0; prescaler < 4; prescaler++) {
            unsigned period = 16 + 2 * 3 * (1U << 2 * prescaler);
            start_bus();
            SET_BYTES({"TWBR", 3}, {"TWSR", prescaler}, {"TWCR", TWEN | TWSTA}, {"TWCR", TWEN});
            CHECK_NUMBER(cycles_until_change("PINC", 0x30, period), 0); /* but a START can */
            set_byte("TWCR", TWEN | TWSTA);
            run_cycles(2);
            set_byte("TWCR", TWEN | TWSTA);
            CHECK_NUMBER(cycles_until_change("TWCR", TWINT, 999), period - 2);
            CHECK_NUMBER(byte_of("TWSR"), 0x08 | prescaler);
            SET_BYTES({"TWCR", TWINT | TWEN | TWSTO}, {"TWDR", 0}, {"TWCR", TWEN});
            CHECK_NUMBER(cycles_until_change("TWCR", TWSTO, 999), period);
            CHECK_NUMBER(byte_of("TWCR"), TWEN | TWWC);
        }
}

START_TEST(with_twhs_the_low_half_gets_the_odd_cycle)
{
    ON_CHIPS ("attiny88") {
        start_bus();
        SET_BYTES({"TWHSR", 1}, {"TWBR", 20}, {"TWCR", TWEN | TWSTA}); /* 28 cycles of the source are 3.5 */
        run_cycles(20);
        set_byte("TWCR", TWINT | TWEN);
        CHECK_NUMBER(cycles_until_change("PINC", 0x20, 99), 4 + 1);
        CHECK_NUMBER(cycles_until_change("PINC", 0x20, 99), 3);
        CHECK_NUMBER(cycles_until_change("PINC", 0x20, 99), 4);
    }
}

static void check_stuck_after(unsigned milliseconds, const char *message)
{
    pass_time(milliseconds * MILLISECOND - 1);
    CHECK_SILENCE();
    pass_time(1);
    CHECK_DIAGNOSTIC("i2c-stuck", message);
}

START_TEST(a_waiting_master_says_why_after_2_ms_or_after_100_in_a_transfer)
{
    ON_CLASSIC_CHIPS () {
        set_byte("TWCR", TWEN | TWSTA);
        check_stuck_after(2,
                          "the TWI of mcu waits for SCL, which has been low for 2 ms: nothing pulls it up");
        start_bus();
        set_byte("TWCR", TWEN);
        move("PC4", false, 0);
        set_byte("TWCR", TWEN | TWSTA);
        check_stuck_after(
            2, "the TWI of mcu waits for SDA, which has been low for 2 ms: something holds it down");
        move("PC5", false, 0);
        set_byte("TWCR", TWEN | TWSTA);
        check_stuck_after(
            100, "the TWI of mcu waits for SCL, which has been low for 100 ms: something holds it down");
        move("PC4", true, 0);
        move("PC5", true, 0);
        set_byte("TWCR", TWEN | TWSTA);
        check_stuck_after(100, "the TWI of mcu waits for the bus, which has been busy and still for 100 ms: "
                               "a START had no STOP");
        SET_BYTES({"TWCR", 0}, {"TWCR", TWEN | TWSTA}); /* which forgets the START */
        CHECK_NUMBER(cycles_until_change("TWCR", TWINT, 99), 16);
    }
}

START_TEST(a_master_that_sends_a_nack_can_lose_arbitration)
{
    ON_CLASSIC_CHIPS () {
        start_bus();
        set_byte("TWCR", TWEN | TWSTA);
        run_cycles(20);
        SET_BYTES({"TWDR", OWN | READ}, {"TWCR", TWINT | TWEN});
        run_cycles(8 * 16);
        move("PC4", false, 16 * MICROSECOND);
        CHECK_NUMBER(byte_of("TWSR"), 0x40);
        set_byte("TWCR", TWINT | TWEN);
        CHECK_NUMBER(cycles_until_change("TWCR", TWINT, 999), 8 * 16 + 8);
        CHECK_NUMBER(byte_of("TWSR"), 0x38);
        CHECK_TEXT(pads_of('C'), "-u------");
    }
}

START_TEST(a_twi_that_is_turned_off_hears_nothing_and_requests_nothing)
{
    ON_CLASSIC_CHIPS () {
        start_bus();
        SET_BYTES({"TWAR", OWN}, {"TWCR", LISTEN | TWIE});
        call(OWN);
        CHECK_TEXT(requested_vectors(), "TWI");
        set_byte("TWCR", TWINT | TWEA | TWIE);
        CHECK_TEXT(requested_vectors(), "");
        move("PC5", true, half_period);
        CHECK_NUMBER(call(OWN), false);
    }
}

START_TEST(a_start_waits_until_the_bus_has_been_free_for_half_a_period)
{
    ON_CLASSIC_CHIPS () {
        start_bus();
        set_byte("TWCR", TWEN | TWSTA);
        run_cycles(5);
        SET_BYTES({"TWCR", TWEN}, {"TWCR", TWEN | TWSTA});
        CHECK_NUMBER(cycles_until_change("TWCR", TWINT, 99), 16);
        start_bus();
        set_byte("TWCR", TWEN | TWSTA);
        run_cycles(2);
        move("PC4", false, 20 * MICROSECOND);
        move("PC4", true, 0);
        CHECK_NUMBER(cycles_until_change("TWCR", TWINT, 99), 16);
    }
}

static void stop(void)
{
    move("PC4", false, half_period);
    move("PC5", true, half_period);
    move("PC4", true, half_period);
}

/* The master sends ones, and the test holds SDA low from the first bit to the seventh. */
START_TEST(a_lost_arbitration_is_told_once)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned is_called = 0; is_called < 2; is_called++) {
            start_bus();
            SET_BYTES({"TWAR", OWN | (is_called ? TWGCE : 0)}, {"TWCR", LISTEN | TWSTA});
            run_cycles(20);
            set_byte("TWCR", TWINT | LISTEN);
            move("PC4", false, 3 * half_period);
            for (unsigned edge = 0; edge < 2 * 8 + 1 - (is_called ? 0 : 2); edge++)
                move("PC5", edge % 2, half_period);
            CHECK_NUMBER(byte_of("TWSR"), is_called ? 0x78 : 0x38);
            set_byte("TWCR", TWINT | LISTEN);
            stop();
            CHECK_NUMBER(byte_of("TWSR"), is_called ? 0xA0 : 0xF8);
            set_byte("TWCR", TWINT | LISTEN);
            call(OWN);
            CHECK_NUMBER(byte_of("TWSR"), 0x60);
        }
}

START_TEST(a_slave_that_has_refused_or_slept_through_a_byte_ignores_the_rest)
{
    ON_CLASSIC_CHIPS ()
        for (unsigned sleeps = 0; sleeps < 2; sleeps++) {
            start_bus();
            SET_BYTES({"TWAR", OWN}, {"TWCR", LISTEN}, {"SMCR", POWER_DOWN});
            call(OWN);
            set_byte("TWCR", TWINT | (sleeps ? LISTEN : TWEN));
            start_code(sleeps ? "sleep" : "nop");
            for (unsigned edge = 0; edge < 2 * 9; edge++)
                move("PC5", edge % 2 == 0, half_period);
            CHECK_NUMBER(byte_of("TWSR"), sleeps ? 0xF8 : 0x88);
            if (sleeps)
                CHECK_DIAGNOSTIC("i2c-lost",
                                 "mcu went to sleep inside an I2C transfer and misses the rest: only its "
                                 "address wakes it from this sleep mode, so use idle until the STOP");
            jump_to(0);
            set_byte("TWCR", TWINT | LISTEN);
            for (unsigned edge = 0; edge < 2 * 9; edge++)
                move("PC5", edge % 2 == 0, half_period);
            stop();
            CHECK_NUMBER(byte_of("TWCR"), LISTEN);
        }
}

SUITE(classic_spi_twi, the_spi_overrides_its_pins_by_its_role, ss_deposes_a_master_only_as_an_input,
      an_access_to_spdr_clears_only_the_flags_that_were_read,
      turning_the_spi_off_or_a_reset_abandons_its_byte,
      an_spi_slave_needs_its_clock_and_sck_at_a_quarter_of_it, a_twi_slave_answers_only_when_it_should,
      a_twi_slave_releases_scl_four_cycles_after_its_first_bit_or_when_told_to_let_go,
      a_twi_slave_needs_sixteen_cycles_for_a_clock_of_the_source_with_twhs,
      the_twi_overrides_the_port_only_while_it_is_on,
      a_start_and_a_stop_take_a_period_each_and_a_stop_cannot_be_withdrawn,
      with_twhs_the_low_half_gets_the_odd_cycle,
      a_waiting_master_says_why_after_2_ms_or_after_100_in_a_transfer,
      a_master_that_sends_a_nack_can_lose_arbitration,
      a_twi_that_is_turned_off_hears_nothing_and_requests_nothing,
      a_start_waits_until_the_bus_has_been_free_for_half_a_period, a_lost_arbitration_is_told_once,
      a_slave_that_has_refused_or_slept_through_a_byte_ignores_the_rest)
