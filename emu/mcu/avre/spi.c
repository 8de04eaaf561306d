/* The SPI's registers, and its pins PB2 to PB5 (ATmega328P datasheet 42735B, section 23).
 *
 * The datasheet gives no cycles; these were measured on an ATmega32U4, and agree with captures of an ATmega32
 * and an ATmega328P. A master's reply can be read from its last clock edge on, and SPIF rises a cycle later.
 * A write to SPDR up to that edge collides. One that lands as SPIF rises starts a byte but loses its data. */
#include "mcu/avre/chip.h"
#include "mcu/units/spi_engine.h"

enum { SPCR = 0x4C, SPSR, SPDR };
enum { SPR = 0x03, CPHA = 0x04, CPOL = 0x08, MSTR = 0x10, DORD = 0x20, SPE = 0x40, SPIE = 0x80 };
enum { SPI2X = 0x01, WCOL = 0x40, SPIF = 0x80, PRSPI = 0x04 };

struct avre_spi {
    struct spi_engine engine;
    uint8_t vector, control, status, received;
    uint8_t flags_seen; /* by a read of SPSR; the next access to SPDR clears them */
    struct alarm completion;
    ps_t completed_at;
    struct power power;
    struct port_line select, mosi, miso, clock;
};

static void update_interrupt(struct avre_spi *spi)
{
    mcu_request(spi->engine.mcu, spi->vector, (spi->status & SPIF) && (spi->control & SPIE));
}

static void drive_data(void *unit)
{
    const struct avre_spi *spi = unit;
    if (spi->engine.settings.role == SPI_MASTER)
        port_override(&spi->mosi, override_data(spi->engine.output));
    else if (spi->engine.selected)
        port_override(&spi->miso, override_data(spi->engine.output));
}

static void drive_clock(void *unit)
{
    const struct avre_spi *spi = unit;
    port_override(&spi->clock, override_data(spi->engine.clock));
}

/* Table 23-1 */
static void claim_pins(void *unit)
{
    struct avre_spi *spi = unit;
    enum spi_role role = spi->engine.settings.role;
    enum override as_slave = role == SPI_SLAVE ? OVERRIDE_INPUT : OVERRIDE_NONE;
    port_override(&spi->select, as_slave);
    if (role == SPI_MASTER) {
        drive_clock(spi);
    } else {
        port_override(&spi->clock, as_slave);
        port_override(&spi->mosi, as_slave);
    }
    if (!spi->engine.selected)
        port_override(&spi->miso, role == SPI_OFF ? OVERRIDE_NONE : OVERRIDE_INPUT);
    drive_data(spi);
}

static void raise_flag(struct avre_spi *spi)
{
    spi->status |= SPIF;
    update_interrupt(spi);
}

static void complete(void *unit)
{
    struct avre_spi *spi = unit;
    spi->completed_at = spi->engine.mcu->sim->now;
    raise_flag(spi);
}

static void take_byte(void *unit)
{
    struct avre_spi *spi = unit;
    spi->received = spi->engine.shifter;
    if (spi->engine.settings.role == SPI_MASTER)
        alarm_at(&spi->completion, spi->engine.next_edge.cycle + 1);
    else
        raise_flag(spi);
}

static void configure(struct avre_spi *spi)
{
    uint8_t control = spi->control;
    enum spi_role role = control & MSTR ? SPI_MASTER : SPI_SLAVE;
    spi_engine_configure(&spi->engine, (struct spi_settings){
                                           .role = control & SPE ? role : SPI_OFF,
                                           .idles_high = control & CPOL,
                                           .samples_on_trailing_edge = control & CPHA,
                                           .lsb_first = control & DORD,
                                           .half_period = spi_half_period(control & SPR, spi->status & SPI2X),
                                       });
    update_interrupt(spi);
}

static bool select_is_output(void *unit)
{
    return port_is_output(&((struct avre_spi *)unit)->select);
}

static void become_slave(void *unit)
{
    struct avre_spi *spi = unit;
    spi->control = with_bits(spi->control, MSTR, false);
    spi->status |= SPIF;
    configure(spi);
}

static void clear_seen_flags(struct avre_spi *spi)
{
    if (!spi->flags_seen)
        return;
    spi->status = with_bits(spi->status, spi->flags_seen, false);
    spi->flags_seen = 0;
    update_interrupt(spi);
}

static void write_data(struct avre_spi *spi, uint8_t value)
{
    const struct mcu *mcu = spi->engine.mcu;
    clear_seen_flags(spi);
    spi_engine_check_select(&spi->engine);
    if (spi_engine_is_busy(&spi->engine) || spi->completion.armed) {
        spi->status |= WCOL;
        mcu_reconsider(spi->engine.mcu);
        return;
    }
    if (mcu->sim->now == spi->completed_at) {
        sim_warn(mcu->sim, "spi-byte-lost", spi, 0,
                 "SPDR was written one cycle too soon after the last byte: 0 is sent in its place, and WCOL "
                 "stays clear");
        value = 0;
    }
    spi_engine_load(&spi->engine, value);
}

static uint8_t read_register(void *unit, unsigned address)
{
    const struct avre_spi *spi = unit;
    return address == SPCR ? spi->control : address == SPSR ? spi->status : spi->received;
}

static void after_read(void *unit, unsigned address)
{
    struct avre_spi *spi = unit;
    if (address == SPSR)
        spi->flags_seen = spi->status & (SPIF | WCOL);
    else if (address == SPDR)
        clear_seen_flags(spi);
}

static void write_register(void *unit, unsigned address, uint8_t value)
{
    struct avre_spi *spi = unit;
    net_catch_up(spi->clock.net);
    if (!power_accepts_write(&spi->power))
        return;
    if (address == SPDR) {
        write_data(spi, value);
        return;
    }
    if (address == SPCR)
        spi->control = value;
    else
        spi->status = with_bits(spi->status, SPI2X, value & SPI2X);
    configure(spi);
}

static void acknowledge(void *unit)
{
    struct avre_spi *spi = unit;
    spi->status = with_bits(spi->status, SPIF, false);
    spi->flags_seen &= spi->status;
    update_interrupt(spi);
}

static void reset(void *unit)
{
    struct avre_spi *spi = unit;
    net_catch_up(spi->clock.net);
    spi->control = spi->status = spi->flags_seen = spi->engine.shifter = spi->received = 0;
    spi->completed_at = END_OF_TIME;
    alarm_cancel(&spi->completion);
    configure(spi);
}

void spi_attach(struct avre_chip *chip, uint8_t vector)
{
    static const struct register_ops ops = {read_register, write_register, after_read};
    static const struct spi_hooks hooks = {drive_data, drive_clock,      claim_pins,  NULL,
                                           take_byte,  select_is_output, become_slave};
    struct mcu *mcu = chip->mcu;
    struct avre_spi *spi = sim_allocate(mcu->sim, 1, sizeof *spi);
    *spi = (struct avre_spi){
        .vector = vector,
        .select = chip_line(chip, (struct pin_id){PORT_B, 2}, LAYER_SERIAL),
        .mosi = chip_line(chip, (struct pin_id){PORT_B, 3}, LAYER_SERIAL),
        .miso = chip_line(chip, (struct pin_id){PORT_B, 4}, LAYER_SERIAL),
        .clock = chip_line(chip, (struct pin_id){PORT_B, 5}, LAYER_SERIAL),
    };
    struct spi_inputs inputs = {{spi->select.net}, {spi->clock.net}, {spi->miso.net}, {spi->mosi.net}};
    power_attach(&spi->power, chip, "the SPI", PRSPI, 1 << SLEEP_IDLE);
    spi_engine_init(&spi->engine, mcu, &spi->power.domain, inputs, &hooks, spi);
    spi_engine_offer_bytes(&spi->engine, port_pin(&spi->miso));
    alarm_init(&spi->completion, &spi->power.domain, complete, spi);
    for (unsigned address = SPCR; address <= SPDR; address++)
        mcu_map(mcu, address, &ops, spi, address);
    register_expose(&mcu->io[SPSR], &spi->status);
    mcu->io[SPSR].noticed = SPIF | WCOL;
    mcu_on_acknowledge(mcu, vector, acknowledge, spi);
    mcu_on_reset(mcu, reset, spi);
}
