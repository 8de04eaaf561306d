/* A session on a board that the test describes, in a folder of its own. It keeps a history, and its time
 * moves only on command. */
#pragma once

#include "bench.h"
#include "session/session.h"

/* Statements for a board. The MCU spins on one instruction, and tests write its registers. */
#define BOARD(traces) "board { name = 'rig', title = 'A rig', traces = { " traces " } } "
#define IDLE_MCU(name) \
    "mcu('" name       \
    "', { device = 'atmega328p', clock = 16e6, fuses = { 0xFF, 0xDE, 0xFD }, firmware = 'idle.hex' }) "
#define SERIAL_NETS "net('RXD', 'mcu.PD0') net('TXD', 'mcu.PD1') "
#define WAVE(net, low, high)                                                              \
    "net('" net "') part('w" net "', { kind = 'wave.lua', low = '" low "', high = '" high \
    "', pins = { OUT = '" net "' } }) "
/* Steady LEDs on the display 'leds', with their duties in a flat list. The input 'picture.on' switches them.
 */
#define PICTURE(size, settings, duties)     \
    "display('leds', { " size ", " settings \
    " }) part('picture', { kind = 'picture.lua', display = 'leds', " size ", duties = { " duties " } }) "

extern struct session *session;

void rig_write(const char *name, const char *text);
/* `board` is statements, or a bundled board's name. The caller closes the session. */
struct session *rig_session(const char *board);
void rig_open(const char *board);
void rig_close(void);

/* Runs to its end, also on a paused board. The parameters are JSON, with single quotes and no braces. */
void command(const char *method, const char *parameters, ...) PRINTF_LIKE(2, 3);
void advance(ps_t duration);
void write_register(const char *name, unsigned value);

ps_t board_time(void);
struct net *net_named(const char *name);
double input_named(const char *name);
