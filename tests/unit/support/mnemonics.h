/* Assembles text into `flash` at `here`, such as "lds r16, count+1; inc r16; 3*nop; out PORTB, r16".
 *
 * An operand is a number, or the name of one of the image's variables or of the device's registers. RJMP,
 * RCALL and branches take a distance in words, so "rjmp -1" is an endless loop. */
#pragma once

#include "mcu/mcu.h"

void emit_text(const struct device *device, const struct image *image, const char *text);
/* A data address. */
unsigned address_by_name(const struct device *device, const struct image *image, const char *name);
