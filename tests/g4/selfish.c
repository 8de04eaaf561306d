/* Firmware for the comm MCUs of a column that now and then meddles with the lines which they all share,
 * whether or not it is selected. Everything that it sees goes into `history`. EEPROM bytes 1 and 2 are a
 * seed. */
#include <avr/eeprom.h>
#include <avr/io.h>
#include <util/delay_basic.h>

static volatile uint16_t history;

static void note(uint8_t byte)
{
    history = history * 31 + byte;
}

static uint8_t await_miso(void)
{
    uint8_t polls = 200;
    while (bit_is_clear(PINB, PB4) && --polls) {
    }
    return polls;
}

static void meddle(uint8_t choice)
{
    switch (choice) {
    case 0 ... 3: note(PINB); break;
    case 4: note(PINC); break;
    case 5: SPCR = 0, DDRB = _BV(PB4); break;
    case 6 ... 8: PCMSK0 = 0, DDRB = _BV(PB4), SPCR = _BV(SPE); break;
    case 9: PCMSK0 = _BV(PB4) | _BV(PB5); break;
    case 10 ... 13: note(PCIFR), PCIFR = 0xFF; break;
    case 14 ... 19: PINB = _BV(PB4); break;
    case 20 ... 31: note(SPSR), note(SPDR); break;
    case 32 ... 43: note(bit_is_set(PINB, PB2)); break;
    case 44 ... 55: note(await_miso()); break;
    default: break;
    }
}

int main(void)
{
    uint16_t seed = eeprom_read_word((const uint16_t *)1);
    meddle(6);
    for (;;) {
        seed = seed * 25173 + 13849;
        meddle((uint8_t)(seed >> 10));
        _delay_loop_1((uint8_t)((seed >> 4 & 0x3F) + 1));
    }
}
