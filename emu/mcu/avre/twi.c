/* The registers and the slave (ATmega328P datasheet 42735B, sections 26.7.3 to 26.7.5 and 26.9). */
#include "mcu/avre/twi.h"

enum { TWBR = 0xB8, TWSR, TWAR, TWDR, TWCR, TWAMR, TWHSR };
enum { TWHS = 0x01, READ = 0x01, ADDRESS_BITS = 0xFE };
enum { TWGCE = 0x01, PRTWI = 0x80, NOT_ACKNOWLEDGED = 8, AFTER_ARBITRATION = 8 };
/* From the first bit of a reply to the release of SCL. The datasheet gives no figure; this meets tSU;DAT. */
enum { REPLY_SETUP_CYCLES = 4 };

static void update_interrupt(struct avre_twi *twi)
{
    mcu_request(twi->mcu, twi->vector, (twi->control & TWINT) && (twi->control & TWIE));
}

void twi_listen(struct avre_twi *twi)
{
    bool enabled = twi->control & TWEN;
    bool involved = twi->slave != SLAVE_IDLE || twi_owns_bus(twi) || (twi->control & TWINT);
    if (enabled != (twi->on_sda.changes != 0))
        watch_select(&twi->on_sda, enabled ? net_framing(twi->sda.net, twi->scl.net) : 0);
    watch_select(&twi->on_scl, enabled && involved ? ON_EDGE : 0);
}

static void set_status(struct avre_twi *twi, unsigned status)
{
    twi->status = (uint8_t)(status | (twi->status & TWPS));
}

void twi_interrupt(struct avre_twi *twi, unsigned status)
{
    set_status(twi, status);
    twi->control |= TWINT;
    twi_listen(twi);
    update_interrupt(twi);
}

static void check_rate(struct avre_twi *twi)
{
    double period = to_seconds(twi->mcu->sim->now - twi->byte_started_at) / 7.5;
    double hz = twi->high_speed ? (double)twi->chip->source_hz : twi->mcu->clock.hz;
    if (period * hz < 15.5)
        sim_warn(twi->mcu->sim, "i2c-too-fast", twi, 0,
                 "SCL at about %.0f kHz is above a sixteenth of the clock of %s, the limit for a TWI slave",
                 1e-3 / period, twi->mcu->config.name);
}

static void answer_address(struct avre_twi *twi)
{
    twi->general_call = twi->shifter == 0 && (twi->own_address & TWGCE);
    bool own = !((twi->shifter ^ twi->own_address) & ~twi->address_mask & ADDRESS_BITS) && twi->shifter > 1;
    if ((own || twi->general_call) && (twi->control & TWEA) && !power_reduced(&twi->power)) {
        check_rate(twi);
        twi_drive(&twi->sda, false);
        return;
    }
    twi->slave = SLAVE_IDLE;
    if (twi->lost_arbitration)
        twi_interrupt(twi, STATUS_ARBITRATION_LOST);
    twi->lost_arbitration = false;
    twi_listen(twi);
}

static unsigned status_after_byte(struct avre_twi *twi)
{
    unsigned arbitration = twi->lost_arbitration ? AFTER_ARBITRATION : 0;
    enum slave_state state = twi->slave;
    twi->lost_arbitration = false;
    if (state == SLAVE_ADDRESS) {
        twi->slave = twi->shifter & READ ? SLAVE_SENDING : SLAVE_RECEIVING;
        if (twi->slave == SLAVE_SENDING)
            return STATUS_ADDRESSED_TO_SEND + arbitration;
        return (twi->general_call ? STATUS_GENERAL_CALL : STATUS_ADDRESSED_TO_RECEIVE) + arbitration;
    }
    if (!twi->acknowledged || (state == SLAVE_SENDING && twi->last_byte))
        twi->slave = SLAVE_IDLE;
    unsigned refusal = twi->acknowledged ? 0 : NOT_ACKNOWLEDGED;
    if (state == SLAVE_RECEIVING)
        return (twi->general_call ? STATUS_GENERAL_CALL_RECEIVED : STATUS_SLAVE_RECEIVED) + refusal;
    return twi->acknowledged && twi->last_byte ? STATUS_SLAVE_SENT_LAST : STATUS_SLAVE_SENT + refusal;
}

static void slave_clock_rose(struct avre_twi *twi)
{
    bool bit = twi->sda.net->level;
    if (++twi->clocks == 1)
        twi->byte_started_at = twi->mcu->sim->now;
    if (twi->clocks <= 8)
        twi->shifter = (uint8_t)(twi->shifter << 1 | bit);
    else if (twi->slave == SLAVE_SENDING)
        twi->acknowledged = !bit;
}

/* Without its clock the unit can match an address, and no more. */
static void sleep_through_byte(struct avre_twi *twi)
{
    if (!power_reduced(&twi->power))
        sim_warn(twi->mcu->sim, "i2c-lost", twi, 0,
                 "%s went to sleep inside an I2C transfer and misses the rest: only its address wakes it "
                 "from this "
                 "sleep mode, so use idle until the STOP",
                 twi->mcu->config.name);
    twi->slave = SLAVE_IDLE;
    twi_drive(&twi->sda, true);
    twi_listen(twi);
}

static void slave_clock_fell(struct avre_twi *twi)
{
    if (twi->clocks == 9) {
        twi->clocks = 0;
        twi->data = twi->shifter;
        twi_drive(&twi->sda, true);
        twi_interrupt(twi, status_after_byte(twi));
    } else if (twi->clocks == 8 && !twi->power.domain.running && twi->slave != SLAVE_ADDRESS) {
        sleep_through_byte(twi);
    } else if (twi->slave == SLAVE_SENDING) {
        twi_drive(&twi->sda, twi->clocks == 8 || (twi->shifter & 0x80));
    } else if (twi->clocks == 8 && twi->slave == SLAVE_ADDRESS) {
        answer_address(twi);
    } else if (twi->clocks == 8) {
        twi->acknowledged = twi->control & TWEA;
        twi_drive(&twi->sda, !twi->acknowledged);
    }
}

static void on_clock(void *context)
{
    struct avre_twi *twi = context;
    bool high = twi->scl.net->level;
    if (twi_owns_bus(twi)) {
        twi_master_on_clock(twi);
        return;
    }
    if (twi->slave != SLAVE_IDLE)
        (high ? slave_clock_rose : slave_clock_fell)(twi);
    if (!high && (twi->control & TWINT))
        twi_drive(&twi->scl, false);
}

/* A slave cannot tell the clock that leads to a START or a STOP from the first of a byte. */
static bool inside_byte(const struct avre_twi *twi)
{
    if (twi_owns_bus(twi))
        return twi->master == MASTER_CLOCK_HIGH && twi->task < TASK_RESTART;
    if (twi->slave == SLAVE_ADDRESS)
        return twi->lost_arbitration || (twi->clocks > 1 && (twi->control & TWEA));
    return twi->slave != SLAVE_IDLE && twi->clocks > 1;
}

/* SDA moving while SCL is high is a START or a STOP. */
static void on_data(void *context)
{
    struct avre_twi *twi = context;
    if (!twi->scl.net->level)
        return;
    bool start = !twi->sda.net->level;
    twi->bus_busy = start;
    bool is_error = inside_byte(twi);
    if (twi_owns_bus(twi) && !is_error)
        return;
    if (is_error) {
        twi->master = MASTER_OFF;
        alarm_cancel(&twi->step);
        twi_interrupt(twi, STATUS_BUS_ERROR);
    } else if (twi->slave >= SLAVE_RECEIVING) {
        twi_interrupt(twi, STATUS_STOP);
    }
    twi->slave = start && !is_error ? SLAVE_ADDRESS : SLAVE_IDLE;
    twi->clocks = 0;
    twi->lost_arbitration = false;
    twi_listen(twi);
    if (!start && twi->master == MASTER_AWAITING_BUS)
        twi_master_request_start(twi);
}

static void release_clock(void *context)
{
    struct avre_twi *twi = context;
    twi_drive(&twi->scl, true);
}

static void slave_continue(struct avre_twi *twi)
{
    if (twi->control & TWSTO) {
        twi->control = with_bits(twi->control, TWSTO, false);
        twi->slave = SLAVE_IDLE;
        twi_drive(&twi->sda, true);
    }
    if (twi->slave == SLAVE_SENDING) {
        twi->shifter = twi->data;
        twi->last_byte = !(twi->control & TWEA);
        twi_drive(&twi->sda, twi->shifter & 0x80);
        alarm_after(&twi->release, REPLY_SETUP_CYCLES);
    } else {
        release_clock(twi);
    }
}

static void switch_off(struct avre_twi *twi)
{
    twi->slave = SLAVE_IDLE;
    twi->master = MASTER_OFF;
    set_status(twi, STATUS_NONE);
    twi->bus_busy = twi->lost_arbitration = false;
    alarm_cancel(&twi->release);
    alarm_cancel(&twi->step);
    twi_listen(twi);
    port_override(&twi->sda, OVERRIDE_NONE);
    port_override(&twi->scl, OVERRIDE_NONE);
}

static void write_control(struct avre_twi *twi, uint8_t value)
{
    uint8_t old = twi->control;
    bool resumes = old & value & TWINT;
    /* A STOP in progress is not withdrawn by a later write: hardware clears the bit when it is done. */
    unsigned stopping = twi_owns_bus(twi) && twi->task == TASK_STOP ? TWSTO : 0;
    twi->control = (uint8_t)((value & (TWIE | TWEN | TWSTO | TWSTA | TWEA)) | (old & TWWC) |
                             (old & ~value & TWINT) | stopping);
    if (!(value & TWEN)) {
        twi->control = with_bits(twi->control, TWSTO, false);
        switch_off(twi);
        update_interrupt(twi);
        return;
    }
    if (!(old & TWEN)) {
        twi_drive(&twi->scl, true);
        twi_drive(&twi->sda, true);
    }
    if (resumes)
        set_status(twi, STATUS_NONE);
    if (twi_owns_bus(twi)) {
        if (resumes)
            twi_master_continue(twi);
    } else if (!(twi->control & TWINT)) {
        if (resumes || (value & TWSTO))
            slave_continue(twi);
        twi_master_request_start(twi);
    }
    twi_listen(twi);
    update_interrupt(twi);
    twi_bytes_skip(twi);
}

static uint8_t read_register(void *unit, unsigned address)
{
    const struct avre_twi *twi = unit;
    switch (address) {
    case TWBR: return twi->bit_rate;
    case TWSR: return twi->status;
    case TWAR: return twi->own_address;
    case TWDR: return twi->data;
    case TWCR: return twi->control;
    case TWAMR: return twi->address_mask;
    default: return twi->high_speed;
    }
}

static bool accepts_write(struct avre_twi *twi)
{
    twi_catch_up(twi);
    return power_accepts_write(&twi->power);
}

static void write_data(void *unit, unsigned address, uint8_t value)
{
    struct avre_twi *twi = unit;
    if (!accepts_write(twi))
        return;
    twi->control = with_bits(twi->control, TWWC, !(twi->control & TWINT));
    twi->data = twi->control & TWINT ? value : twi->data;
}

static void write_register(void *unit, unsigned address, uint8_t value)
{
    struct avre_twi *twi = unit;
    if (!accepts_write(twi))
        return;
    if (address == TWCR) {
        write_control(twi, value);
        return;
    }
    switch (address) {
    case TWBR: twi->bit_rate = value; break;
    case TWSR: twi->status = (uint8_t)((twi->status & ~TWPS) | (value & TWPS)); break;
    case TWAR: twi->own_address = value; break;
    case TWAMR: twi->address_mask = value & ADDRESS_BITS; break;
    default: twi->high_speed = value & TWHS; break;
    }
}

static void reset(void *unit)
{
    struct avre_twi *twi = unit;
    twi_catch_up(twi);
    twi->control = twi->status = twi->bit_rate = twi->address_mask = twi->high_speed = 0;
    twi->own_address = ADDRESS_BITS;
    twi->data = 0xFF;
    switch_off(twi);
}

void avre_twi_attach(struct avre_chip *chip, uint8_t vector, bool has_high_speed_register)
{
    static const struct register_ops ops = {read_register, write_register, NULL};
    static const struct register_ops data_ops = {read_register, write_data, NULL};
    struct mcu *mcu = chip->mcu;
    struct avre_twi *twi = sim_allocate(mcu->sim, 1, sizeof *twi);
    *twi = (struct avre_twi){
        .mcu = mcu,
        .chip = chip,
        .vector = vector,
        .sda = chip_line(chip, (struct pin_id){PORT_C, 4}, LAYER_SERIAL),
        .scl = chip_line(chip, (struct pin_id){PORT_C, 5}, LAYER_SERIAL),
    };
    power_attach(&twi->power, chip, "the TWI", PRTWI, 1 << SLEEP_IDLE);
    alarm_init(&twi->release, &twi->power.domain, release_clock, twi);
    alarm_init(&twi->step, &twi->power.domain, twi_master_step, twi);
    twi_bytes_init(twi);
    twi_sentry_init(&twi->sentry, mcu, twi->sda.net, twi->scl.net, twi_master_wait, twi);
    watch_attach(&twi->on_sda, twi->sda.net, 0, on_data, twi);
    watch_attach(&twi->on_scl, twi->scl.net, 0, on_clock, twi);
    for (unsigned address = TWBR; address <= (has_high_speed_register ? TWHSR : TWAMR); address++)
        mcu_map(mcu, address, address == TWDR ? &data_ops : &ops, twi, address)->flags = REGISTER_POLLABLE;
    register_expose(&mcu->io[TWSR], &twi->status);
    register_expose(&mcu->io[TWDR], &twi->data);
    register_expose(&mcu->io[TWCR], &twi->control);
    mcu_on_reset(mcu, reset, twi);
}
