/* The TWI unit, bit by bit on PC4 and PC5 (ATmega328P datasheet 42735B, section 26). twi.c has the registers
 * and follows the bus as a slave; twi_master.c generates the clock. They share this state and nothing outside
 * does. */
#pragma once

#include "mcu/avre/chip.h"
#include "mcu/units/twi_sentry.h"

enum { TWIE = 0x01, TWEN = 0x04, TWWC = 0x08, TWSTO = 0x10, TWSTA = 0x20, TWEA = 0x40, TWINT = 0x80 };

enum { TWPS = 0x03 }; /* in TWSR, beside the status */

enum twi_status {
    STATUS_BUS_ERROR = 0x00,
    STATUS_START = 0x08,
    STATUS_REPEATED_START = 0x10,
    STATUS_WRITE_ADDRESS_SENT = 0x18, /* this and the next three: + 8 if not acknowledged */
    STATUS_DATA_SENT = 0x28,
    STATUS_READ_ADDRESS_SENT = 0x40,
    STATUS_DATA_RECEIVED = 0x50,
    STATUS_ARBITRATION_LOST = 0x38,
    STATUS_ADDRESSED_TO_RECEIVE = 0x60, /* this and the next two: + 8 after losing arbitration */
    STATUS_GENERAL_CALL = 0x70,
    STATUS_ADDRESSED_TO_SEND = 0xA8,
    STATUS_SLAVE_RECEIVED = 0x80, /* this and the next two: + 8 if not acknowledged */
    STATUS_GENERAL_CALL_RECEIVED = 0x90,
    STATUS_SLAVE_SENT = 0xB8,
    STATUS_SLAVE_SENT_LAST = 0xC8,
    STATUS_STOP = 0xA0,
    STATUS_NONE = 0xF8,
};

enum slave_state { SLAVE_IDLE, SLAVE_ADDRESS, SLAVE_RECEIVING, SLAVE_SENDING };

enum master_state {
    MASTER_OFF,
    MASTER_AWAITING_BUS,
    MASTER_STARTING, /* SDA is low; SCL follows */
    MASTER_PAUSED,   /* SCL is held until TWINT is cleared */
    MASTER_CLOCK_LOW,
    MASTER_CLOCK_RELEASED, /* a slave may be stretching it */
    MASTER_CLOCK_HIGH,
};
enum master_task { TASK_ADDRESS, TASK_SEND, TASK_RECEIVE, TASK_RESTART, TASK_STOP };

struct avre_twi {
    struct mcu *mcu;
    struct avre_chip *chip;
    uint8_t vector, control, status, bit_rate, own_address, address_mask, data, high_speed;
    struct power power;
    struct port_line sda, scl;
    struct watch on_sda, on_scl;
    bool bus_busy;

    enum slave_state slave;
    unsigned clocks; /* rising edges of the byte in progress */
    uint8_t shifter;
    bool acknowledged, general_call, last_byte, lost_arbitration;
    ps_t byte_started_at;
    struct alarm release;

    enum master_state master;
    enum master_task task;
    bool sending_high;
    struct alarm step;
    struct twi_sentry sentry;

    struct {
        struct shortcut shortcut;
        ps_t since;
        uint64_t first_step; /* the cycle for which `step` was set */
        struct avre_twi *slave;
    } skip; /* see twi_bytes.c */
};

static inline void twi_drive(const struct port_line *line, bool released)
{
    port_override(line, released ? OVERRIDE_INPUT : OVERRIDE_LOW);
}

void twi_interrupt(struct avre_twi *twi, unsigned status);
/* Hears SCL only while it matters. */
void twi_listen(struct avre_twi *twi);

void twi_master_request_start(struct avre_twi *twi);
void twi_master_continue(struct avre_twi *twi); /* TWINT was cleared */
void twi_master_on_clock(struct avre_twi *twi);
void twi_master_step(void *context);
enum twi_wait twi_master_wait(void *unit);

void twi_bytes_init(struct avre_twi *twi);
/* After any unit has let the bus go on: may put off the master's step to the end of the byte. */
void twi_bytes_skip(struct avre_twi *twi);
void twi_bytes_arrive(struct avre_twi *master); /* when that step comes */

static inline void twi_catch_up(const struct avre_twi *twi)
{
    net_catch_up(twi->scl.net);
    net_catch_up(twi->sda.net);
}

static inline unsigned twi_half_period(const struct avre_twi *twi)
{
    return 8 + ((unsigned)twi->bit_rate << 2 * (twi->status & TWPS));
}

static inline bool twi_owns_bus(const struct avre_twi *twi)
{
    return twi->master > MASTER_AWAITING_BUS;
}
