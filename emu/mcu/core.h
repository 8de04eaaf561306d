/* The inside of an MCU: what a family of chips supplies, and what its peripherals may use.
 *
 * A register write lands on the clock edge that ends its instruction, a read one cycle earlier. During
 * either, sim->now is that edge and every event up to it has fired. */
#pragma once

#include "mcu/mcu.h"
#include "sim/clock.h"

enum { POINTER_X = 26, POINTER_Y = 28, POINTER_Z = 30, MOST_VECTORS = 64, NO_VECTOR = -1 };

enum timing { TIMING_AVRE, TIMING_AVRXM, TIMING_AVRXT };

/* What could end the sleep that has just begun. The masks have a bit for each vector. */
struct sleep_outlook {
    uint64_t enabled; /* by the firmware; also WATCHDOG_RESETS */
    uint64_t halted;  /* could end this sleep mode, but not as their sources are set up */
    bool works_on;    /* a peripheral goes on working a pin, which is reason enough to sleep for good */
};

/* Hooks receive mcu->chip. Those marked optional may be NULL. */
struct family {
    enum timing timing;
    uint8_t io_offset;        /* the data address of I/O address 0; r0-r31 are mapped below it */
    uint8_t io_load_saving;   /* cycles that LD and LDS save when they read a register */
    uint8_t entry_cycles;     /* from the end of an instruction to the first cycle of the vector */
    uint8_t wake_cycles;      /* added when the interrupt ends a sleep */
    uint8_t stack_write_hold; /* instructions for which a write to SPL holds interrupts off */
    uint8_t i_write_wait;     /* cycles added to a write to SREG that changes I */
    uint8_t non_maskable;     /* a bit for each vector that is taken whatever I says */
    bool samples_requests;    /* a request that appears on a clock edge is seen only on the next */
    bool entry_clears_i;      /* and RETI sets it */
    /* Optional: which of the requests may be taken, given that I is set. The default is the lowest. Call
     * mcu_reconsider when the answer may have changed for a reason other than a request. */
    int (*choose_vector)(void *chip, uint64_t requests);
    /* Optional: returns the table slot to jump to. */
    unsigned (*enter_vector)(void *chip, unsigned vector);
    void (*leave_vector)(void *chip); /* optional: RETI */
    /* The SLEEP instruction: calls mcu_sleep if sleep is enabled. */
    void (*sleep)(void *chip);
    /* The clock has started again after mcu_sleep. */
    void (*wake)(void *chip);
    struct sleep_outlook (*review_sleep)(void *chip);
    void (*kick_watchdog)(void *chip);
    void (*store_program)(void *chip);               /* optional: SPM */
    void (*choose_die)(void *chip, uint16_t number); /* optional */
};

enum register_flag {
    /* Reading it twice does no more than reading it once, and it changes only when written or together with
     * a call of mcu_request or mcu_reconsider. A loop that polls it can then be skipped. */
    REGISTER_POLLABLE = 1,
    /* It is part of the CPU: nothing else sees or changes it. */
    REGISTER_PRIVATE = 2,
    /* Writing 1 to a bit reverses that bit of the latch of `input`, and does nothing else. */
    REGISTER_TOGGLES = 4,
    /* It is an `input`, or pollable and has a `value`. That changes before the call that tells of it. A CPU
     * that runs ahead may then read it early, unless it shows a bit of `noticed`. */
    REGISTER_READS_EARLY = 8,
};

/* How a peripheral's registers, told apart by `id`, are read and written. */
struct register_ops {
    uint8_t (*read)(void *unit, unsigned id); /* must have no effect that firmware could see */
    void (*write)(void *unit, unsigned id, uint8_t value);
    void (*after_read)(void *unit, unsigned id); /* optional: the side effects of a read by the CPU */
};

struct io_register {
    const struct register_ops *ops;
    void *unit;
    struct gpio *input;   /* the pins that it reads, if any */
    struct gpio *output;  /* set if it is that port's `latch`, and a write does no more than to drive it */
    const uint8_t *value; /* optional: what `read` gives */
    uint16_t id;
    uint8_t strobes; /* bits that act when written 1; SBI and CBI write the others of them as 0 */
    uint8_t flags;   /* enum register_flag */
    uint8_t noticed; /* see REGISTER_READS_EARLY: `after_read` does nothing while these bits are clear */
};

/* Memory other than registers and SRAM, such as mapped flash. The `id` of its ops is the offset. */
struct region {
    uint16_t start, size;
    uint8_t read_wait; /* cycles more than a load from SRAM */
    const struct register_ops *ops;
    void *unit;
};

enum { WATCHDOG_RESETS = 1 }; /* the bit of the RESET vector */

/* A vector counts as enabled if a bit of `mask` is set, and one of `source_mask` if there is such a mask. */
struct interrupt_enable {
    const char *vector; /* NULL ends a table; a name that the device lacks is skipped */
    uint16_t address;
    uint8_t mask;
    uint16_t source_address;
    uint8_t source_mask;
    uint8_t count; /* of registers from `address` on, if more than one */
};

struct hook {
    void (*call)(void *unit);
    void *unit;
    struct hook *next;
};

/* What a peripheral may see of its MCU. The CPU's own state lies behind it, in cpu/cpu.h. */
struct mcu {
    struct sim *sim;
    struct clock clock; /* of the CPU */
    const struct device *device;
    struct mcu_config config;
    void *chip;
    struct io_register *io; /* by data address, up to the device's io_size */
    uint8_t fuses[IMAGE_MOST_FUSES], lock;
    uint8_t *eeprom, *user_row;
    double supply, temperature;
    enum reset_cause reset_cause; /* of the latest reset */
    uint32_t reset_address;       /* in bytes; a reset hook may move it */
    struct net *reset_net;        /* of the RESET pin, if the fuses leave it one */
    /* From the release of the latest reset to the first instruction. A reset hook sets it; it counts only on
     * a board that asks for it, by config.startup_delay. */
    ps_t startup_delay;
    /* When set, LPM reads through it. */
    uint8_t (*read_program)(void *chip, uint16_t address);
    struct usart_engine *usarts;
    struct console *console; /* NULL until a UART has sent something */
};

/* Building */
struct net *mcu_net(struct mcu *mcu, const char *pin);
/* Starts a clock that has the MCU's error. */
void mcu_clock_init(struct mcu *mcu, struct clock *clock, uint64_t hz);
/* What becomes of a time that one of the MCU's oscillators counts off. */
ps_t mcu_oscillator_time(const struct mcu *mcu, ps_t nominal);
/* Returns the entry, so that the caller can set its strobes and flags. */
struct io_register *mcu_map(struct mcu *mcu, unsigned address, const struct register_ops *ops, void *unit,
                            unsigned id);
/* Makes it pollable, and lets it be read early. */
void register_expose(struct io_register *io, const uint8_t *value);
void mcu_map_storage(struct mcu *mcu, unsigned address); /* a byte with no function, 0 after reset */
void mcu_map_region(struct mcu *mcu, struct region region);
/* Hooks run in the order of these calls, at power-on and at each reset. */
void mcu_on_reset(struct mcu *mcu, void (*reset)(void *unit), void *unit);
/* Called when a reset is over: nothing holds it, and its start-up delay has passed. */
void mcu_on_start(struct mcu *mcu, void (*start)(void *unit), void *unit);
/* Called after mcu->supply has changed. */
void mcu_on_supply(struct mcu *mcu, void (*changed)(void *unit), void *unit);
/* Called when the vector is taken: for flags that this clears. */
void mcu_on_acknowledge(struct mcu *mcu, unsigned vector, void (*acknowledge)(void *unit), void *unit);

/* Running. A request is a level: call this whenever a flag or its enable bit changes. */
void mcu_request(struct mcu *mcu, unsigned vector, bool requested);
void mcu_reconsider(struct mcu *mcu);
uint64_t mcu_requests(const struct mcu *mcu); /* a bit for each vector */
/* Until a request among `wake_vectors` can be taken; the clock then needs `startup_cycles` to return. */
void mcu_sleep(struct mcu *mcu, uint64_t wake_vectors, uint64_t startup_cycles);
uint64_t mcu_find_enabled(const struct mcu *mcu, const struct interrupt_enable *table);
void mcu_stall(struct mcu *mcu, uint64_t cycles);
/* Inside a register write: no interrupt is taken until `instructions` more have finished. */
void mcu_hold_interrupts(struct mcu *mcu, uint8_t instructions);
/* The same, but an instruction that does one of `enders` is the last. */
enum cpu_act { ACT_REGISTER_STORE = 1, ACT_SRAM_STORE = 2, ACT_NVM_ACCESS = 4, ACT_SLEEP = 8 };
void mcu_hold_interrupts_until(struct mcu *mcu, uint8_t instructions, unsigned enders);
unsigned mcu_hold_enders(const struct mcu *mcu); /* of the hold in force; 0 without one */
/* Resets the MCU and keeps it so until every cause has let go. */
void mcu_hold_reset(struct mcu *mcu, enum reset_cause cause, bool held);
bool mcu_is_held_by(const struct mcu *mcu, enum reset_cause cause);
/* By any cause, or by the start-up delay. */
bool mcu_is_held_in_reset(const struct mcu *mcu);
/* Whether the present access is the CPU's own, rather than a debugger's or a scene's. */
bool mcu_is_executing(const struct mcu *mcu);
uint32_t mcu_instruction_address(const struct mcu *mcu);         /* of the one in progress, in bytes */
uint16_t mcu_register_pair(const struct mcu *mcu, unsigned low); /* for SPM: r1:r0, or POINTER_Z */
uint8_t mcu_read_flash(const struct mcu *mcu, uint32_t address);
void mcu_write_flash(struct mcu *mcu, uint32_t address, const uint8_t *bytes, size_t size);
/* For a programmer. An erased chip has no firmware, and so no symbols: it stays in reset until it is written.
 */
void mcu_erase_program(struct mcu *mcu);
void mcu_write_program(struct mcu *mcu, uint32_t address, const uint8_t *bytes, size_t size);
/* For a second bus master, from an alarm of its own on an edge of the CPU's clock. It finds SRAM as the
 * instructions that began before that edge left it. Registers, SRAM and other memory have a bus each, which
 * is free unless the CPU uses it on the same edge: SRAM's as an instruction begins, the others as said above.
 */
bool mcu_bus_is_free(struct mcu *mcu, unsigned address);
/* Returns the cycles that it takes; 0 if there is nothing to read. */
unsigned mcu_bus_read(struct mcu *mcu, unsigned address, uint8_t *value);
bool mcu_bus_write(struct mcu *mcu, unsigned address, uint8_t value); /* to a register or SRAM only */
/* A byte has left a UART. */
void mcu_console_put(struct mcu *mcu, uint8_t byte);
/* A time within which the USARTs will have sent what they hold; 0 if they are idle. */
ps_t mcu_uart_backlog(const struct mcu *mcu);
/* Warns that firmware uses a feature without a model. `feature` must be a literal. */
void mcu_unmodelled(struct mcu *mcu, const char *feature);

static inline uint16_t read_word(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

static inline void write_word(uint8_t *bytes, unsigned value)
{
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)(value >> 8);
}

/* The bits of `mask`, moved down to bit 0. */
#define FIELD_OF(value, mask) (((unsigned)(value) & (unsigned)(mask)) >> __builtin_ctz(mask))

/* One of a register's fields of two bits, which are numbered from bit 0. */
static inline unsigned two_bit_field(unsigned value, unsigned number)
{
    return value >> 2 * number & 3;
}

/* `value` with the bits of `mask` set or cleared. */
static inline uint8_t with_bits(uint8_t value, unsigned mask, bool set)
{
    return (uint8_t)(set ? value | mask : value & ~mask);
}
