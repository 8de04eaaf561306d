/* What the program has around it: a folder, the standard streams, a wall clock and a command line. A test
 * that calls desk_open gets its own of each, which last until its process ends. */
#pragma once

#include "bench.h"
#include "cli/cli.h"

#include <string.h>

/* The wall clock then moves only by desk_wait, and by this much each time that it is read. */
extern double desk_seconds_per_look;

void desk_open(void);
/* Makes both streams one terminal. */
void desk_use_terminal(void);
void desk_wait(double seconds);

void desk_write(const char *name, const char *text);
/* These two last until the next call of either. A file that is missing reads as NULL. */
const char *desk_read(const char *name);
const char *desk_printed(void); /* on both streams, since the last call */

/* Words are separated by spaces. NULL after an error. The options last until the next call. */
struct options *desk_parse(enum subcommand subcommand, const char *words, struct error *error);
/* As `lumavr run` would open it, with nothing attached. */
struct session *desk_session(const char *words);
/* The board has the nets A, B, SCL and SDA, and no more. `scene` may be NULL. */
struct session *desk_bare_session(const char *scene);

#define assert_has(text, part)                                                                            \
    do {                                                                                                  \
        const char *whole = text;                                                                         \
        ck_assert_msg(whole &&strstr(whole, part), "'%s' is not in '%.2000s'", part, whole ? whole : ""); \
    } while (0)
#define assert_printed(expected) ck_assert_str_eq(desk_printed(), expected)
