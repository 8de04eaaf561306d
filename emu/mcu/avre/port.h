/* PINx, DDRx and PORTx, and the overrides by which peripherals take a pin over.
 * ATmega328/P datasheet 42735B, section 18. */
#pragma once

#include "mcu/units/gpio.h"

enum override {
    OVERRIDE_NONE,
    OVERRIDE_INPUT, /* PORTx still switches the pull-up */
    OVERRIDE_LOW,
    OVERRIDE_HIGH,
    OVERRIDE_DATA_LOW, /* DDRx still decides whether it is driven */
    OVERRIDE_DATA_HIGH,
};

/* Where two peripherals claim one pin, the later layer wins. */
enum override_layer { LAYER_TIMER, LAYER_SERIAL, LAYER_COUNT };

struct port {
    struct gpio gpio;
    uint8_t direction;      /* PORTx is the gpio's latch */
    uint8_t analogue;       /* by DIDRn */
    uint8_t input_disabled; /* those of them that no pin-change interrupt needs */
    uint8_t reserved;       /* for an oscillator or RESET */
    uint8_t reset_pin;      /* which alone of those is pulled up */
    uint8_t breaking;       /* outputs that wait a cycle before they drive */
    bool pull_ups_disabled, break_before_make;
    uint8_t overrides[8][LAYER_COUNT]; /* enum override */
    union forcing {
        struct {
            uint8_t has_direction, direction, has_data, data;
        };
        uint32_t all;
    } forced; /* by all the layers together */
    struct alarm make;
    struct hook redirected; /* optional: DDRx has been written */
};

/* A peripheral's handle on one pin. */
struct port_line {
    struct port *port;
    struct net *net;
    uint8_t mask;
    enum override_layer layer;
};

void port_attach(struct port *port, struct mcu *mcu, struct domain *domain, char letter, uint8_t pins,
                 unsigned address);
void port_reset(struct port *port);
void port_configure(struct port *port, bool pull_ups_disabled, bool break_before_make);
/* These pins, and no others, are taken from the port. They read 0 in all its registers. */
void port_reserve(struct port *port, uint8_t mask);
void port_apply_override(struct port *port, unsigned bit);

static inline void port_override(const struct port_line *line, enum override override)
{
    unsigned bit = (unsigned)__builtin_ctz(line->mask);
    if (line->port->overrides[bit][line->layer] == override)
        return;
    net_catch_up(line->net);
    line->port->overrides[bit][line->layer] = (uint8_t) override;
    port_apply_override(line->port, bit);
}

static inline enum override override_data(bool high)
{
    return high ? OVERRIDE_DATA_HIGH : OVERRIDE_DATA_LOW;
}

static inline const struct pin *port_pin(const struct port_line *line)
{
    return &line->port->gpio.pins[__builtin_ctz(line->mask)];
}

static inline bool port_is_output(const struct port_line *line)
{
    return line->port->direction & line->mask;
}
