/* An accelerator for an island in which several groups of chips hang on the host's SPI bus, as the panels of
 * an arena's column do. Such a *branch* shares only SCK, MOSI, MISO and RESET with the others. Between the
 * transfers that select it, it makes excursions: see sim/excursion.h. */
#pragma once

#include "board/machine.h"

/* Once the whole board is built. */
void branches_find(struct machine *machine);
