/* Firmware for all five MCUs of g4-panel that does a panel's kind of work, and in the middle of it looks at
 * the pins and meddles with the buses at random. Everything that it sees goes into `history`.
 *
 * EEPROM byte 0 is the MCU's I2C address, or 0 for the master. Bytes 1 and 2 are a seed. */
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/power.h>
#include <stdbool.h>
#include <util/delay_basic.h>
#include <util/twi.h>

enum { GO = _BV(TWINT) | _BV(TWEN), LISTEN = GO | _BV(TWEA), DRIVERS = 4 };

static uint16_t seed;
static volatile uint16_t history;

static uint8_t random_byte(void)
{
    seed = seed * 25173 + 13849;
    return (uint8_t)(seed >> 8);
}

static void note(uint8_t byte)
{
    history = history * 31 + byte;
}

static void fidget(void)
{
    uint8_t value = random_byte();
    switch (random_byte()) {
    case 0 ... 7: note(PINB); break;
    case 8 ... 15: note(PINC); break;
    case 16 ... 23: note(PIND); break;
    case 24 ... 27: note(bit_is_set(PINB, PB3) ? 3 : value); break;
    case 28 ... 31: note(bit_is_set(PINC, PC4) ? 3 : value); break;
    case 32 ... 39: SPDR = value; break;
    case 40: TWCR = (uint8_t)((TWCR & ~_BV(TWINT)) ^ _BV(TWEA)); break;
    case 41 ... 43: TWBR = value & 7; break;
    case 44 ... 47: PINC = value; break;
    case 48 ... 51: PINB = value; break;
    case 52 ... 53: DDRB ^= _BV(PB4); break;
    case 54 ... 55: DDRD = value | 0x0F; break;
    case 56 ... 57: PCMSK0 = value & random_byte(); break;
    case 58 ... 59: PCMSK0 = PCMSK1 = PCMSK2 = 0; break;
    case 60: PCMSK1 = value; break;
    case 61: clock_prescale_set((clock_div_t)(value < 64)); break;
    case 62: TCCR2A = (uint8_t)((value & (_BV(COM2A0) | _BV(COM2B0))) | _BV(WGM21)); break;
    case 63 ... 66: note(PCIFR), PCIFR = 0xFF; break;
    default: break;
    }
}

ISR(TIMER0_COMPA_vect)
{
    OCR0A = random_byte() | 0x40;
    fidget();
}

static bool await_twi(void)
{
    uint16_t polls = 400;
    while (bit_is_clear(TWCR, TWINT))
        if (!--polls)
            return false;
    note((uint8_t)polls);
    return true;
}

static bool await_spi(void)
{
    uint8_t polls = 100;
    while (bit_is_clear(SPSR, SPIF))
        if (!--polls)
            return false;
    return true;
}

static bool run(uint8_t action, uint8_t expected)
{
    TWCR = GO | action;
    fidget();
    return await_twi() && TW_STATUS == expected;
}

static void be_master(void)
{
    while (await_spi())
        note(SPDR);
    bool heard = run(_BV(TWSTA), TW_START);
    for (uint8_t sent = 0; heard && sent < 6; sent++) {
        note(TWDR);
        TWDR = sent ? random_byte() : (uint8_t)((1 + random_byte() % DRIVERS) << 1);
        heard = run(0, sent ? TW_MT_DATA_ACK : TW_MT_SLA_ACK);
    }
    TWCR = bit_is_set(TWCR, TWINT) ? GO | _BV(TWSTO) : 0;
}

static void flash_lights(void)
{
    for (uint8_t step = 0; step < 40; step++) {
        uint8_t value = random_byte();
        PORTD = value;
        PORTB = (uint8_t)((PORTB & 0xC0) | (value >> 2));
        if (value & 1)
            PORTC |= _BV(PC0);
        PINC = value & _BV(PC1);
        PORTC &= (uint8_t)~_BV(PC0);
        _delay_loop_1((uint8_t)((value & 0x0F) + 1));
    }
}

static void be_slave(void)
{
    if (random_byte() < 40)
        while (bit_is_clear(TWCR, TWINT))
            PIND = _BV(PD1); /* each lap leaves the CPU as it was, but not the pin */
    if (random_byte() < 80)
        while (bit_is_clear(TWCR, TWINT) && TW_STATUS == TW_NO_INFO) { /* two registers in each lap */
        }
    if (!await_twi()) {
        TWCR = LISTEN;
        flash_lights();
        return;
    }
    uint8_t status = TW_STATUS, byte = TWDR;
    if (byte & 1)
        note(byte); /* so that it stretches the clock for some bytes and not for others */
    TWCR = status == TW_BUS_ERROR ? LISTEN | _BV(TWSTO) : LISTEN;
    note(byte);
    fidget();
    if (status == TW_SR_STOP)
        flash_lights();
}

int main(void)
{
    uint8_t address = eeprom_read_byte(0);
    seed = eeprom_read_word((const uint16_t *)1);
    OCR0A = OCR2A = 200;
    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01);
    TCCR2B = _BV(CS20);
    TIMSK0 = _BV(OCIE0A);
    if (seed & 1)
        sei();
    TWBR = 2;
    TWAR = (uint8_t)(address << 1);
    if (address) {
        DDRB = DDRD = 0xFF;
        DDRC = _BV(PC0) | _BV(PC1);
        TWCR = LISTEN;
    } else {
        DDRB = _BV(PB4);
        SPCR = (uint8_t)(_BV(SPE) | (seed & (_BV(CPOL) | _BV(CPHA))));
    }
    for (;;)
        (address ? be_slave : be_master)();
}
