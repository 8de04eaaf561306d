/* Has something in each memory, and does what the scene writes into `letter`, `depth` and `masked`. */
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/pgmspace.h>

volatile uint8_t letter, depth, masked;
volatile uint8_t in_sram[3] = {1, 2, 3};
const uint8_t in_flash[2] PROGMEM = {4, 5};
uint8_t in_eeprom[2] EEMEM = {6, 7};
volatile struct {
    unsigned low : 3, middle : 10, high : 3;
} packed = {5, 0x2C3, 6};

EMPTY_INTERRUPT(INT0_vect)

/* Runs r24 times, by calling itself: 7 cycles for the innermost call, and 9 for each other. */
__attribute__((naked, noinline)) void descend(void)
{
    __asm__("subi r24, 1\n breq 1f\n rcall descend\n 1: ret");
}

int main(void)
{
    __asm__("" : : "r"(in_sram), "r"(in_flash), "r"(in_eeprom), "r"(&packed));
    DDRB = _BV(PB0);
    UCSR0B = _BV(TXEN0);
    EICRA = _BV(ISC01) | _BV(ISC00);
    EIMSK = _BV(INT0);
    for (;;) {
        SREG = masked ? 0 : _BV(SREG_I);
        if (letter) {
            UDR0 = letter;
            letter = 0;
        }
        if (depth) {
            __asm__ volatile("lds r24, depth\n sts depth, r1\n sbi %0, 0\n rcall descend"
                             :
                             : "I"(_SFR_IO_ADDR(PINB))
                             : "r24", "memory");
        }
    }
}
