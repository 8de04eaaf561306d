/* One MCU of any family, with a pin of the test's own on each of its nets, and registers by their names.
 *
 * Every vector, RESET too, is an endless loop, so the PC tells which was taken. Setting a register is like a
 * write that lands on the present clock edge. */
#pragma once

#include "mcu/core.h"
#include "mcu/observer.h"
#include "verdicts.h"

extern struct mcu *chip;
/* For power_up. At first it has the factory's fuses, which give a classic chip 1 MHz, and a 5 V supply. */
extern struct mcu_config chip_board;

/* The body runs for each device on both paths, and must leave no diagnostic behind. */
#define ON_CHIPS(...) \
    for (unsigned turn = 0; next_chip(__FILE__, __LINE__, turn, (const char *[]){__VA_ARGS__, NULL}); turn++)
#define ON_CLASSIC_CHIPS() ON_CHIPS ("attiny88", "atmega328p")
bool next_chip(const char *file, int line, unsigned turn, const char *const *devices);

/* Replaces the chip, and the simulation, with new ones. */
void power_up(void);
void reset_chip(void);
bool is_mega(void);
void run_cycles(uint64_t count);

void name_variable(const char *name, unsigned address, unsigned size);
unsigned data_address(const char *name);
void set_byte(const char *name, unsigned value);
uint8_t byte_of(const char *name);
uint16_t word_of(const char *name);
uint8_t take_byte(const char *name); /* with the side effects of a read */
/* Runs until any of those bits change, and gives the cycles; or 0 if they do not within `limit`. */
unsigned cycles_until_change(const char *name, unsigned mask, unsigned limit);

struct register_value {
    const char *name; /* NULL ends a list */
    unsigned value;
};
void set_bytes(const struct register_value *list);
#define SET_BYTES(...) set_bytes((const struct register_value[]){__VA_ARGS__, {0}})

struct pin *line_to(const char *pin);
void drive_pin(const char *pin, bool high);
void drive_volts(const char *pin, double volts);
/* What the chip does to the eight pins of a port, bit 7 first: 0, 1, u for a pull-up, or - for nothing. */
const char *pads_of(char port);
/* The names of the vectors that are requested, with spaces between. */
const char *requested_vectors(void);

enum { CODE = 0x200 }; /* the byte address at which `start_code` puts it */
/* These take the text of mnemonics.h. `place_code` gives the byte address after it, which has an endless
 * loop.
 */
uint32_t place_code(uint32_t address, const char *text);
/* Time passes up to the edge on which the instruction there begins. */
void jump_to(uint32_t address);
void start_code(const char *format, ...) PRINTF_LIKE(1, 2);
uint8_t cpu_register(unsigned number);
void set_fuse(unsigned index, unsigned value); /* it acts from the next reset */
