#include "board/machine.h"

#include "board/part_kind.h"

#include <stdlib.h>
#include <string.h>

void machine_destroy(struct machine *machine)
{
    if (!machine)
        return;
    for (size_t i = 0; i < machine->mcus.count; i++)
        mcu_destroy(machine->mcus.items[i]);
    for (size_t i = 0; i < machine->images.count; i++)
        image_free(machine->images.items[i]);
    for (size_t i = 0; i < machine->displays.count; i++)
        free(machine->displays.items[i].placements.items);
    free(machine->mcus.items);
    free(machine->images.items);
    free(machine->parts.items);
    free(machine->displays.items);
    free(machine->inputs.items);
    netlist_free(&machine->netlist);
    islands_free(&machine->islands);
    sim_destroy(machine->sim);
    json_decref(machine->description);
    json_decref(machine->notes);
    free(machine);
}

void machine_run(struct machine *machine, ps_t until)
{
    if (machine->halts)
        return;
    sim_run(machine->sim, until);
    islands_follow(&machine->islands);
}

json_t *machine_settings(const struct machine *machine)
{
    json_t *settings = json_object(), *option;
    size_t index;
    json_array_foreach (json_object_get(machine->description, "options"), index, option) {
        json_t *value = json_object_get(option, "value");
        json_object_set_new(settings, json_string_value(json_object_get(option, "name")),
                            json_is_string(value) ? json_text(json_string_value(value)) : json_incref(value));
    }
    return settings;
}

bool machine_flush(struct machine *machine, struct error *error)
{
    struct error later;
    bool flushed = true;
    for (size_t i = 0; i < machine->parts.count; i++) {
        const struct part *part = &machine->parts.items[i];
        if (part->kind->flush && !part->kind->flush(part->state, flushed ? error : &later))
            flushed = false;
    }
    return flushed;
}

static bool matches(struct suggestion *wanted, const char *name)
{
    if (!wanted->wanted || strcmp(wanted->wanted, name) == 0)
        return true;
    suggestion_offer(wanted, name);
    return false;
}

static void *missing(const char *what, struct suggestion *wanted, struct error *error)
{
    if (wanted->offered)
        fail(error, "the board has no %s '%.80s'%s", what, wanted->wanted, suggestion_hint(wanted));
    else
        fail(error, "the board has no %s", what);
    return NULL;
}

struct mcu *machine_mcu(const struct machine *machine, const char *name, struct error *error)
{
    struct suggestion wanted = {.wanted = name};
    for (size_t i = 0; i < machine->mcus.count; i++)
        if (matches(&wanted, mcu_name(machine->mcus.items[i])))
            return machine->mcus.items[i];
    return missing("MCU", &wanted, error);
}

struct display *machine_display(const struct machine *machine, const char *name, struct error *error)
{
    struct suggestion wanted = {.wanted = name};
    for (size_t i = 0; i < machine->displays.count; i++)
        if (matches(&wanted, machine->displays.items[i].name))
            return &machine->displays.items[i];
    return missing("display", &wanted, error);
}

struct input *machine_input(const struct machine *machine, const char *name, struct error *error)
{
    struct suggestion wanted = {.wanted = name};
    for (size_t i = 0; i < machine->inputs.count; i++)
        if (matches(&wanted, machine->inputs.items[i].name))
            return &machine->inputs.items[i];
    return missing("input", &wanted, error);
}

void *machine_part(const struct machine *machine, const char *kind, size_t index)
{
    for (size_t i = 0; i < machine->parts.count; i++)
        if (strcmp(machine->parts.items[i].kind->name, kind) == 0 && index-- == 0)
            return machine->parts.items[i].state;
    return NULL;
}

void input_set(struct input *input, double value)
{
    *input->present = value;
    input->set(input->part, input->index, value);
}
