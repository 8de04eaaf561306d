/* A microcontroller, as the rest of the emulator sees it. */
#pragma once

#include "image/image.h"
#include "sim/net.h"
#include "sim/uart_format.h"

struct mcu;
struct family;

/* Registers that exist on the chip but have no model: touching one warns by name. */
struct unmodelled_registers {
    uint16_t address, count;
    const char *name;
};

struct device {
    struct image_target target;
    const struct family *family;
    uint16_t io_size; /* data addresses below this are registers */
    uint16_t sram_start, sram_size;
    uint8_t vector_words;
    bool has_multiplier;
    uint8_t factory_fuses[IMAGE_MOST_FUSES];
    const char *const *vector_names;               /* from RESET on, ending with NULL */
    const struct unmodelled_registers *unmodelled; /* ending with a NULL name */
    bool unmodelled_reset_to_zero;                 /* so that writing 0 to one of them needs no warning */
    /* Starts mcu->clock, then creates the pins and peripherals. */
    void (*build)(struct mcu *mcu);
    /* In the first device of a table: the others, ending with a NULL name. */
    const struct device *siblings;
};

/* NULL, with a suggestion, if there is none of that name. */
const struct device *device_find(const char *name, struct error *error);
/* NULL for an unknown name. The board bare-FIRST has an option `device` for the rest of its table. */
const struct device *device_first_of_table(const char *name);
/* For image_target.runs_code_for: a sibling's code runs if its vectors are spaced alike, and its flash and
 * SRAM lie within the chip's. */
bool device_runs_code_for(const struct image_target *target, const char *name);

struct mcu_config {
    const char *name;
    const struct device *device;
    const struct image *image;       /* must outlive the MCU; without one it stays in reset */
    uint64_t clock_hz;               /* of the source that the board's fuses select; 0 for the nominal rate */
    uint8_t fuses[IMAGE_MOST_FUSES]; /* those in the image take precedence */
    double supply;
    bool reference; /* no accelerators */
    /* Gives the net on the pin of this name, such as "PB7". Called only inside mcu_create. */
    struct net *(*find_net)(void *context, const char *pin);
    void *context;
    bool startup_delay;      /* a reset lasts as long as the fuses say, rather than no time at all */
    int32_t clock_error_ppm; /* of each of its oscillators */
    uint32_t seed;           /* of what SRAM and r0 to r31 hold at power-on; 0 for zeros */
};

enum reset_cause {
    RESET_POWER_ON,
    RESET_PIN,
    RESET_WATCHDOG,
    RESET_SOFTWARE,
    RESET_BROWN_OUT,
    RESET_BAD_CHECKSUM
};

/* The MCU lives in the sim's storage, but mcu_destroy must release simavr's share first. */
struct mcu *mcu_create(struct sim *sim, const struct mcu_config *config);
void mcu_destroy(struct mcu *mcu);

const char *mcu_name(const struct mcu *mcu);
struct sim *mcu_sim(const struct mcu *mcu);
const struct device *mcu_device(const struct mcu *mcu);
const struct image *mcu_image(const struct mcu *mcu);
struct net *mcu_reset_net(const struct mcu *mcu); /* NULL unless the fuses leave it a RESET pin */
double mcu_hz(const struct mcu *mcu);
/* CPU clock cycles since power-on, counted through sleep and reset. */
uint64_t mcu_cycle_at(const struct mcu *mcu, ps_t now);
ps_t mcu_time_of(const struct mcu *mcu, uint64_t cycle); /* at the present rate */
/* "running", "sleeping", "reset" or "faulted" */
const char *mcu_state_name(const struct mcu *mcu);
uint32_t mcu_pc(struct mcu *mcu); /* in bytes */
/* The most bytes that any one stack has held. */
unsigned mcu_stack_high_water(struct mcu *mcu);

void mcu_set_supply(struct mcu *mcu, double volts);
void mcu_set_temperature(struct mcu *mcu, double celsius);
/* Chooses one specimen of a chip whose calibration varies. False if this one's does not. */
bool mcu_choose_die(struct mcu *mcu, uint16_t number);
/* Takes effect later in this instant, so it is safe inside a register write. */
void mcu_reset(struct mcu *mcu, enum reset_cause cause);

/* Addresses carry their image_space offset. Both return false outside memory. Peeking has no side effect,
 * while poking a register is a write to it. */
bool mcu_peek(struct mcu *mcu, uint32_t address, uint8_t *value);
bool mcu_poke(struct mcu *mcu, uint32_t address, uint8_t value);

enum { CONSOLE_BYTES = 1 << 16 };
/* Reads what the UART has sent since `position`, and advances that. The last CONSOLE_BYTES are kept. */
size_t mcu_console_read(const struct mcu *mcu, uint64_t *position, uint8_t *bytes, size_t size);
/* False unless a USART is set to receive from that net. */
bool mcu_uart_format(const struct mcu *mcu, const struct net *rxd, struct uart_format *format);
/* That of the first USART that is set to transmit, or false. */
bool mcu_uart_sending_format(const struct mcu *mcu, struct uart_format *format);
