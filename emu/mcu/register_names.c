#include "mcu/register_names.h"

#include <string.h>

struct register_list {
    const char *device;
    const struct named_register *registers;
};

#include "registers.h"

const struct named_register *device_registers(const struct device *device)
{
    static const struct named_register none = {0};
    for (size_t i = 0; i < COUNT_OF(register_lists); i++)
        if (strcmp(register_lists[i].device, device->target.name) == 0)
            return register_lists[i].registers;
    return &none;
}

static bool is_spelled(const char *name, const char *wanted)
{
    static const char *const optional[] = {"SINGLE_", "SPLIT_"};
    for (; *name; name++, wanted++) {
        for (size_t i = 0; i < COUNT_OF(optional); i++)
            if (strncmp(name, optional[i], strlen(optional[i])) == 0 &&
                is_spelled(name + strlen(optional[i]), wanted))
                return true;
        if (*name != (*wanted == '.' ? '_' : *wanted))
            return false;
    }
    return !*wanted;
}

const struct named_register *device_register(const struct device *device, struct suggestion *name)
{
    /* The headers give the CPU's own registers without their module. */
    const char *bare = strncmp(name->wanted, "CPU.", 4) == 0    ? name->wanted + 4
                       : strncmp(name->wanted, "GPIO.", 5) == 0 ? name->wanted + 5
                                                                : "";
    for (const struct named_register *named = device_registers(device); named->name; named++)
        if (is_spelled(named->name, name->wanted) || strcmp(named->name, bare) == 0)
            return named;
    for (const struct named_register *named = device_registers(device); named->name; named++)
        suggestion_offer(name, named->name);
    return NULL;
}
