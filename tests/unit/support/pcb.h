/* A board that is built from the text of its file, on an open desk. Until pcb_close, `sim` is its scheduler.
 */
#pragma once

#include "board/machine.h"
#include "desk.h"

extern struct machine *pcb;
extern struct machine_options pcb_options;

/* Takes the place of the last board. The file is b.lua, and gets a header if it has none. Gives the refusal,
 * or
 * "" if there is none. */
const char *pcb_try(const char *statements);
void pcb_build(const char *statements);
void pcb_close(void);

struct pcb_verdict {
    const char *statements;
    const char *refusal; /* NULL if the board is sound */
};

/* Each row's statements go into `frame` at its %s, and its whole refusal must be `prefix` and its own text.
 */
void pcb_expect(const char *frame, const char *prefix, const struct pcb_verdict *rows, size_t count);

struct net *pcb_net(const char *name);
void pcb_drive(const char *net, enum drive drive);
/* The nets' names are separated by spaces. Gives 0, 1 or z for each. */
const char *pcb_states(const char *nets);
void pcb_set(const char *input, double value);
/* Lets a microsecond pass, and gives each LED's duty times `scale`, separated by spaces. */
const char *pcb_picture(const char *display, double scale);
/* A line for each input: its name, type, range, value and unit, and how the window offers it. */
const char *pcb_inputs(void);
/* A line for each diagnostic: its kind, its count and its message. */
const char *pcb_diagnostics(void);
