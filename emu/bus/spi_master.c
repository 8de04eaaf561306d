/* One event moves through a transfer in half periods, so a bit costs two events and no division. */
#include "bus/spi_master.h"

#include "bus/spi_bytes.h"

enum { EDGES_PER_BYTE = 16, SELECT_HALF_PERIODS = 2 };

static struct spi_transfer *present_transfer(const struct spi_master *master)
{
    return &master->transfers[master->transfers_taken % SPI_QUEUE_TRANSFERS];
}

static void await_next_transfer(struct spi_master *master)
{
    master->phase = SPI_STARTING;
    if (master->transfers_taken != master->transfers_added)
        event_at(&master->step, present_transfer(master)->not_before);
}

static void await_half_period(struct spi_master *master, uint32_t hz)
{
    master->fraction += master->half_remainder;
    bool carry = master->fraction >= hz;
    master->fraction -= carry ? hz : 0;
    event_after(&master->step, master->half_period + carry);
}

static void start(struct spi_master *master, const struct spi_transfer *transfer)
{
    master->half_period = SECOND / 2 / transfer->hz;
    master->half_remainder = (uint32_t)(SECOND / 2 % transfer->hz);
    master->fraction = 0;
    master->bytes_done = 0;
    master->edges_left = EDGES_PER_BYTE * transfer->length;
    master->samples_next = !(transfer->mode & SPI_MODE_CPHA);
    master->sck_high = transfer->mode & SPI_MODE_CPOL;
    master->phase = SPI_SELECTING;
    if (master->awaits_plugging) {
        master->awaits_plugging = false;
        pin_drive(&master->mosi, DRIVE_LOW);
        pin_drive(&master->miso, DRIVE_PULL_HIGH);
    }
    pin_drive(&master->sck, drive_level(master->sck_high));
}

static void present_bit(struct spi_master *master, const struct spi_transfer *transfer)
{
    if (!master->mask) {
        master->mask = transfer->lsb_first ? 0x01 : 0x80;
        master->sending = master->bytes[master->bytes_taken++ % SPI_QUEUE_BYTES];
        master->received = 0;
    }
    pin_drive(&master->mosi, drive_level(master->sending & master->mask));
}

static void sample_bit(struct spi_master *master, const struct spi_transfer *transfer)
{
    master->received |= net_sample(master->miso.net) ? master->mask : 0;
    master->mask = (uint8_t)(transfer->lsb_first ? master->mask << 1 : master->mask >> 1);
    if (!master->mask)
        master->reply[master->bytes_done++] = master->received;
}

static void select_slave(struct spi_master *master, const struct spi_transfer *transfer)
{
    master->phase = master->edges_left ? SPI_CLOCKING : SPI_DESELECTING;
    if (master->edges_left && master->samples_next)
        present_bit(master, transfer);
    if (transfer->selection != SPI_SELECT_NONE)
        pin_drive(&master->selects[transfer->select], DRIVE_LOW);
}

static void make_edge(struct spi_master *master, const struct spi_transfer *transfer)
{
    bool samples = master->samples_next;
    master->samples_next = !samples;
    master->sck_high = !master->sck_high;
    if (--master->edges_left == 0)
        master->phase = SPI_DESELECTING;
    if (samples)
        sample_bit(master, transfer);
    pin_drive(&master->sck, drive_level(master->sck_high));
    if (!samples && master->edges_left)
        present_bit(master, transfer);
}

static void end_transfer(struct spi_master *master, const struct spi_transfer *transfer)
{
    if (transfer->delay && master->phase != SPI_DELAYED) {
        master->phase = SPI_DELAYED;
        event_after(&master->step, transfer->delay);
        return;
    }
    if (transfer->selection != SPI_SELECT_KEEP)
        pin_drive(&master->selects[transfer->select], DRIVE_HIGH);
    master->transfers_taken++;
    await_next_transfer(master);
}

static void step(void *context)
{
    struct spi_master *master = context;
    const struct spi_transfer *transfer = present_transfer(master);
    switch (master->phase) {
    case SPI_STARTING: start(master, transfer); break;
    case SPI_SELECTING: select_slave(master, transfer); break;
    case SPI_CLOCKING:
        if (master->skip.shortcut.taken)
            spi_bytes_arrive(master);
        make_edge(master, transfer);
        if (!master->mask && !master->samples_next && spi_bytes_skip(master, transfer))
            return;
        break;
    case SPI_DESELECTING:
    case SPI_DELAYED: end_transfer(master, transfer); return;
    }
    await_half_period(master, transfer->hz);
}

void spi_master_init(struct spi_master *master, const char *name, const struct spi_master_nets *nets)
{
    struct sim *sim = nets->sck->sim;
    *master = (struct spi_master){
        .transfers = sim_allocate(sim, SPI_QUEUE_TRANSFERS, sizeof *master->transfers),
        .bytes = sim_allocate(sim, SPI_QUEUE_BYTES, 1),
        .reply = sim_allocate(sim, SPI_LONGEST_TRANSFER, 1),
        .awaits_plugging = nets->is_clip,
        .select_count = nets->select_count,
    };
    event_init(&master->step, sim, PHASE_HARDWARE, step, master);
    for (unsigned i = 0; i < nets->select_count; i++) {
        pin_attach(&master->selects[i], nets->selects[i], name);
        pin_drive(&master->selects[i], DRIVE_HIGH);
    }
    pin_attach(&master->sck, nets->sck, name);
    pin_attach(&master->mosi, nets->mosi, name);
    pin_attach(&master->miso, nets->miso, name);
    spi_bytes_init(master);
    pin_drive(&master->sck, nets->is_clip ? DRIVE_NONE : DRIVE_LOW);
    pin_drive(&master->mosi, nets->is_clip ? DRIVE_NONE : DRIVE_LOW);
}

ps_t spi_master_next_use(const struct spi_master *master, uint32_t selects)
{
    for (uint64_t i = master->transfers_taken; i < master->transfers_added; i++) {
        const struct spi_transfer *transfer = &master->transfers[i % SPI_QUEUE_TRANSFERS];
        if (selects >> transfer->select & 1)
            return transfer->not_before;
    }
    return END_OF_TIME;
}

bool spi_master_has_room(const struct spi_master *master, size_t length)
{
    return master->transfers_added - master->transfers_taken < SPI_QUEUE_TRANSFERS &&
           master->bytes_added - master->bytes_taken + length <= SPI_QUEUE_BYTES;
}

ps_t spi_master_submit(struct spi_master *master, const struct spi_transfer *transfer, const uint8_t *bytes)
{
    bool idle = master->transfers_added == master->transfers_taken;
    ps_t free_at = idle ? master->step.sim->now : master->free_at;
    ps_t starts_at = transfer->not_before > free_at ? transfer->not_before : free_at;
    uint128_t half_periods = EDGES_PER_BYTE * transfer->length + SELECT_HALF_PERIODS;
    master->free_at = starts_at + (ps_t)(half_periods * (SECOND / 2) / transfer->hz) + transfer->delay;
    struct spi_transfer *queued = &master->transfers[master->transfers_added++ % SPI_QUEUE_TRANSFERS];
    *queued = *transfer;
    queued->not_before = starts_at;
    uint8_t *ring = master->bytes;
    for (uint64_t i = master->bytes_added, end = master->bytes_added += transfer->length; i < end; i++)
        ring[i % SPI_QUEUE_BYTES] = *bytes++;
    if (idle)
        await_next_transfer(master);
    return master->free_at;
}
