#include "cli/dropped_image.h"

#include <ctype.h>
#include <string.h>

/* "panel10.hex" does not name panel1. */
static bool names(const char *file, const char *role)
{
    size_t length = strlen(role);
    for (const char *found = file; length && (found = strstr(found, role)); found++)
        if (!isdigit((uint8_t)role[length - 1]) || !isdigit((uint8_t)found[length]))
            return true;
    return false;
}

const char *mcus_for_image(struct arena *arena, const struct machine *machine, const char *path)
{
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path, *by_role = NULL;
    for (size_t i = 0; i < machine->mcus.count; i++) {
        const char *name = mcu_name(machine->mcus.items[i]), *dot = strrchr(name, '.');
        char *role = arena_print(arena, "%s", dot ? dot + 1 : name);
        if (names(file, role))
            return arena_print(arena, "*%s", role);
        role[strcspn(role, "0123456789")] = '\0';
        if (!by_role && names(file, role))
            by_role = arena_print(arena, "*%s*", role);
    }
    return by_role || !machine->mcus.count ? by_role
                                           : arena_print(arena, "%s", mcu_name(machine->mcus.items[0]));
}
