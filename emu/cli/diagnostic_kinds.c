#include "cli/diagnostic_kinds.h"

#include "base/text.h"
#include "board/scripted/scripted.h"

enum { MOST_SLIPS = 2 }; /* so that a part may have "i2c-too-slow" beside "i2c-too-fast" */

/* Those of the models and of the bundled parts. A test compares them with the sources. */
/* clang-format off */
static const char *const own_kinds[] = {
    "adc-clock", "adc-input-off", "bad-address", "bad-checksum", "boot-fuse", "busy-write", "contention",
    "driver-sequence", "driver-setup", "eeprom-page-wrap", "enable-protected", "endless-sleep", "erratum",
    "flag-left-set", "flash-busy", "flash-locked", "forbidden-state", "i2c-lost", "i2c-stuck",
    "i2c-too-fast", "illegal-opcode", "logic-loop", "low-supply", "no-clock", "no-firmware", "no-reference",
    "nvm-busy", "overclocked", "part-error", "part-uart-error", "powered-down", "protected-write",
    "reference-short", "reserved-register", "sensor-scale", "serial-programming", "short-reset",
    "spi-byte-lost", "spi-select-floats", "spi-too-fast", "spm-ignored", "stack-collision",
    "stack-overflow", "stack-underflow", "stretch-ignored", "timer-busy", "torn-access", "uart-not-sent",
    "uninitialised-read", "unmodelled", "usart-too-fast", "write-error", "ws2812-lost-bit",
    "ws2812-partial-led", "ws2812-timing",
};
/* clang-format on */

static struct suggestion nearest_to(const char *kind)
{
    struct suggestion nearest = {.wanted = kind};
    for (size_t i = 0; i < COUNT_OF(own_kinds); i++)
        suggestion_offer(&nearest, own_kinds[i]);
    return nearest;
}

bool diagnostic_kind_check(const char *kind, struct error *error)
{
    struct suggestion nearest = nearest_to(kind);
    return !nearest.distance || nearest.distance > MOST_SLIPS ||
           fail(error, "there is no warning '%s'; did you mean '%s'?", kind, nearest.best);
}

void diagnostic_kinds_note_unknown(struct machine *machine, const char *const *kinds)
{
    if (machine_part(machine, scripted_kind.name, 0))
        return;
    for (; kinds && *kinds; kinds++) {
        struct suggestion nearest = nearest_to(*kinds);
        if (nearest.distance)
            json_array_append_new(machine->notes, json_sprintf("--allow: this board has no warning '%s'%s",
                                                               *kinds, suggestion_hint(&nearest)));
    }
}
