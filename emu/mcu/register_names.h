/* A chip's registers by name, as its C header has them. */
#pragma once

#include "mcu/mcu.h"

struct named_register {
    const char *name;
    uint16_t address, size;
};

/* By address, a word before its low byte, and ending with a NULL name. */
const struct named_register *device_registers(const struct device *device);
/* Takes "UCSR0B", "TCA0_SINGLE_PER", "TCA0.SINGLE.PER" or "TCA0.PER". If there is none, it offers the others.
 */
const struct named_register *device_register(const struct device *device, struct suggestion *name);
