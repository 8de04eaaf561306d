/* The host's SPI master. It drives SCK, MOSI and active-low selects, and reads MISO.
 *
 * A transfer of n bytes lasts 8 n + 1 clock periods. SCK takes its idle level at the start, the select falls
 * half a period later, and the first clock edge comes half a period after that. The bytes have no gaps
 * between them. The select rises half a period after the last edge, which ends the transfer.
 *
 * Nothing on the bus can delay a transfer, so its end is known when it is submitted and there is no callback.
 *
 * Not modelled: words of other than 8 bits, three-wire and multi-lane modes, and active-high selects. */
#pragma once

#include "sim/net.h"

enum { SPI_LOWEST_HZ = 1000, SPI_HIGHEST_HZ = 125000000, SPI_DEFAULT_HZ = 4000000 };
enum { SPI_LONGEST_TRANSFER = 4096 }; /* as in Linux */
enum { SPI_MOST_SELECTS = 32, SPI_QUEUE_TRANSFERS = 256, SPI_QUEUE_BYTES = 1 << 16 };
enum { SPI_MODE_CPHA = 1, SPI_MODE_CPOL = 2 };

struct spi_transfer {
    size_t length; /* may be 0: the select then only pulses */
    uint32_t hz;
    unsigned select, mode;
    bool lsb_first;
    ps_t not_before;
    ps_t delay; /* added between the last clock edge and the end */
    /* A select that is kept stays low until the end of the next transfer on it. */
    enum spi_selection { SPI_SELECT_PULSE, SPI_SELECT_KEEP, SPI_SELECT_NONE } selection;
};

struct spi_master_nets {
    struct net *sck, *mosi, *miso, *selects[SPI_MOST_SELECTS];
    unsigned select_count;
    /* Like a programmer that is plugged in for the first transfer: until then it leaves the nets alone, and
     * from then on it also pulls MISO up. */
    bool is_clip;
};

struct spi_master {
    struct event step;
    struct pin sck, mosi, miso;
    /* The transfer on the bus */
    enum spi_phase { SPI_STARTING, SPI_SELECTING, SPI_CLOCKING, SPI_DESELECTING, SPI_DELAYED } phase;
    bool sck_high, samples_next;
    uint8_t sending, received, mask; /* the mask marks the present bit of both */
    size_t bytes_done, edges_left;
    /* Half a period is half_period + half_remainder / hz picoseconds; `fraction` carries the rest. */
    ps_t half_period;
    uint32_t half_remainder, fraction;

    struct {
        struct shortcut shortcut;
        ps_t since;
        uint32_t hz;
        bool is_answered; /* the slave drives MISO */
    } skip;               /* see spi_bytes.h */

    /* Two rings, each with counts of what was ever added and taken. */
    struct spi_transfer *transfers;
    uint8_t *bytes;
    uint64_t transfers_added, transfers_taken, bytes_added, bytes_taken;
    uint8_t *reply; /* the bytes read: look when a transfer ends, before time moves on */
    ps_t free_at;   /* when the last transfer ends */

    bool awaits_plugging;
    unsigned select_count;
    struct pin selects[SPI_MOST_SELECTS];
};

void spi_master_init(struct spi_master *master, const char *name, const struct spi_master_nets *nets);
/* When the first unfinished transfer on one of these selects begins, or began. END_OF_TIME without one. */
ps_t spi_master_next_use(const struct spi_master *master, uint32_t selects);
bool spi_master_has_room(const struct spi_master *master, size_t length);
/* Copies the transfer and its bytes, for which there must be room, and returns the time at which it will end.
 * Transfers take the bus in the order of these calls. */
ps_t spi_master_submit(struct spi_master *master, const struct spi_transfer *transfer, const uint8_t *bytes);
