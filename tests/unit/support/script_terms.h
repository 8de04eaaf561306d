/* What the words of a register script stand for: numbers, times, registers, pins and the state of the chip.
 */
#pragma once

#include "lone_chip.h"

void forget_terms(void);
void define_constant(const char *assignment); /* NAME=VALUE */
/* The names of that unit's registers can then be given without it. */
void choose_unit(const char *name);

int64_t number_of(const char *expression);
/* Cycles, or a time with its unit. `early` stops a cycle, or a nanosecond, short of it. */
void let_pass(const char *time, bool early);
void assign(const char *subject, const char *value);
/* Returns NULL if the subject has that value, and otherwise what it has. A register is read with its side
 * effects if `takes`. */
const char *differs(const char *subject, const char *value, bool takes);
/* Likewise, unless a register keeps just those bits of a write, and is as before after a reset. */
const char *keeps_other_bits(const char *name, const char *bits);
/* Lets go of every pin, restores the supply, and resets the chip. */
void start_over(void);
