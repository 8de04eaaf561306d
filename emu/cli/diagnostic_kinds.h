/* Checks what --allow names. A part in Lua makes up its own kinds as it runs, so not every stranger is a
 * mistake. */
#pragma once

#include "board/machine.h"

/* False for one that is nearly, but not quite, a kind of lumavr's own. */
bool diagnostic_kind_check(const char *kind, struct error *error);
/* Gives the machine a note for each kind that nothing on it can raise. `kinds` ends with NULL, or is NULL. */
void diagnostic_kinds_note_unknown(struct machine *machine, const char *const *kinds);
