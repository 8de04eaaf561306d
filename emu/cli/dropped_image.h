/* On a board with several MCUs, a dropped file's name says which it is for: "my-driver.hex" is for every
 * driver. */
#pragma once

#include "base/arena.h"
#include "board/machine.h"

/* A glob, in the arena; NULL if the board has no MCU. */
const char *mcus_for_image(struct arena *arena, const struct machine *machine, const char *path);
