/* For an ATtiny88, with no start-up code: toggles PB0 every 7 cycles, and copies a byte of SRAM to port D. */
#define __SFR_OFFSET 0
#include <avr/io.h>

        ldi  r16, 0xFF
        out  DDRD, r16
        sbi  DDRB, 0
loop:   sbi  PINB, 0
        lds  r16, 0x100
        out  PORTD, r16
        rjmp loop
