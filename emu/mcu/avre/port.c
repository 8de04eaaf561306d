#include "mcu/avre/port.h"

#include <string.h>

enum { PIN, DDR, PORT };

static uint8_t merge(uint8_t base, uint8_t mask, uint8_t bits)
{
    return (uint8_t)((base & ~mask) | (bits & mask));
}

static inline struct pad_states work_out_pads(struct port *port)
{
    const union forcing *forced = &port->forced;
    uint8_t direction = with_bits(port->direction, port->breaking, false);
    struct pad_states pads = {
        .driven =
            with_bits(merge(direction, forced->has_direction, forced->direction), port->reserved, false),
        .high = merge(port->gpio.latch, forced->has_data, forced->data),
        .pull_up = (port->pull_ups_disabled ? 0 : with_bits(port->gpio.latch, port->breaking, false)) |
                   port->reset_pin,
    };
    port->gpio.direct = with_bits(pads.driven, forced->has_direction | forced->has_data, false);
    return pads;
}

static void update(struct port *port)
{
    gpio_apply(&port->gpio, work_out_pads(port));
}

static uint8_t read_register(void *unit, unsigned id)
{
    const struct port *port = unit;
    if (id == PORT)
        return port->gpio.latch;
    if (id == DDR)
        return port->direction;
    return with_bits(gpio_read(&port->gpio), port->input_disabled | port->reserved, false);
}

static void write_register(void *unit, unsigned id, uint8_t value)
{
    struct port *port = unit;
    value &= port->gpio.writable;
    unsigned old = id == PIN ? 0 : id == DDR ? port->direction : port->gpio.latch;
    gpio_catch_up(&port->gpio, (old ^ value) | port->breaking);
    if (id == DDR) {
        if (port->break_before_make) {
            port->breaking = with_bits(value, port->direction, false);
            alarm_after(&port->make, 1);
        }
        port->direction = value;
        if (port->redirected.call)
            port->redirected.call(port->redirected.unit);
    } else {
        port->gpio.latch = id == PIN ? port->gpio.latch ^ value : value;
    }
    update(port);
}

static void make(void *context)
{
    struct port *port = context;
    gpio_catch_up(&port->gpio, port->breaking);
    port->breaking = 0;
    update(port);
}

void port_attach(struct port *port, struct mcu *mcu, struct domain *domain, char letter, uint8_t pins,
                 unsigned address)
{
    static const struct register_ops ops = {read_register, write_register, NULL};
    gpio_attach(&port->gpio, mcu, letter, pins);
    if (!mcu->config.reference)
        gpio_allow_shortcuts(&port->gpio);
    alarm_init(&port->make, domain, make, port);
    if (!pins)
        return;
    struct io_register *input = mcu_map(mcu, address + PIN, &ops, port, PIN);
    input->strobes = 0xFF;
    input->input = &port->gpio;
    input->flags = REGISTER_TOGGLES | REGISTER_READS_EARLY;
    mcu_map(mcu, address + DDR, &ops, port, DDR)->flags = REGISTER_POLLABLE;
    mcu_map(mcu, address + PORT, &ops, port, PORT)->flags = REGISTER_POLLABLE;
    mcu->io[address + PORT].output = &port->gpio;
}

void port_reset(struct port *port)
{
    gpio_catch_up(&port->gpio, 0xFF);
    port->gpio.latch = port->direction = port->analogue = port->input_disabled = port->breaking = 0;
    port->forced.all = 0;
    memset(port->overrides, OVERRIDE_NONE, sizeof port->overrides);
    port_configure(port, false, false);
}

void port_configure(struct port *port, bool pull_ups_disabled, bool break_before_make)
{
    gpio_catch_up(&port->gpio, 0xFF);
    port->pull_ups_disabled = pull_ups_disabled;
    port->break_before_make = break_before_make;
    update(port);
}

void port_reserve(struct port *port, uint8_t mask)
{
    gpio_catch_up(&port->gpio, 0xFF);
    port->reserved = mask;
    port->gpio.writable = with_bits(port->gpio.present, mask, false);
    port->gpio.latch = with_bits(port->gpio.latch, mask, false);
    port->direction = with_bits(port->direction, mask, false);
    update(port);
}

void port_apply_override(struct port *port, unsigned bit)
{
    static const union forcing meanings[] = {
        [OVERRIDE_NONE] = {{0, 0, 0, 0}},     [OVERRIDE_INPUT] = {{1, 0, 0, 0}},
        [OVERRIDE_LOW] = {{1, 1, 1, 0}},      [OVERRIDE_HIGH] = {{1, 1, 1, 1}},
        [OVERRIDE_DATA_LOW] = {{0, 0, 1, 0}}, [OVERRIDE_DATA_HIGH] = {{0, 0, 1, 1}},
    };
    const uint8_t *layers = port->overrides[bit];
    uint32_t wanted = meanings[layers[LAYER_SERIAL] ? layers[LAYER_SERIAL] : layers[LAYER_TIMER]].all;
    port->forced.all = (port->forced.all & ~(meanings[OVERRIDE_HIGH].all << bit)) | wanted << bit;
    gpio_apply_one(&port->gpio, work_out_pads(port), bit);
}
