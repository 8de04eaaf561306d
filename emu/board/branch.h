/* One branch of an SPI bus, which makes an excursion whenever nothing can reach it for a while. */
#pragma once

#include "bus/spi_master.h"
#include "mcu/mcu.h"

enum { SPI_NETS = 3 };

struct trunk {
    const char *name;
    struct spi_master *master;
    struct net **shared; /* SCK, MOSI and MISO, then any that join only RESET pins */
    size_t shared_count;
    const struct mcu **reset_mcus; /* on those */
    size_t reset_count;
};

/* `groups` and `group` are as in struct excursion. `selects` has a bit for each that is wired to the group.
 */
void branch_create(const struct trunk *trunk, const uint16_t *groups, unsigned group, uint32_t selects);
