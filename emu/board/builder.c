/* Makes a machine from the description of a board. */
#include "board/board_file.h"
#include "board/branches.h"
#include "board/part_kind.h"
#include "board/programmer.h"

#include "base/file.h"

#include <stdlib.h>
#include <string.h>

struct builder {
    struct machine *machine;
    const struct machine_options *options;
    json_t *taken_names;
    struct programmer *programmer;
    bool blames_image; /* the error is about a firmware file, not about the statement */
};

struct statement {
    struct builder *builder;
    const char *name, *file;
    struct fields fields;
};

static const char *text_of(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

static void build_header(struct statement *statement)
{
    struct machine *machine = statement->builder->machine;
    struct fields *fields = &statement->fields;
    field_any(fields, "format");
    machine->name = field_string(fields, "name", "board");
    machine->title = field_string(fields, "title", machine->name);
    machine->supply = field_number(fields, "supply", 1, 6, 5);
    machine->traces = field_list(fields, "traces");
}

static void build_display(struct statement *statement)
{
    struct fields *fields = &statement->fields;
    field_require(fields, "width");
    struct display display = {
        .name = statement->name,
        .width = (unsigned)field_integer(fields, "width", 1, DISPLAY_MOST_PIXELS, 1),
        .height = (unsigned)field_integer(fields, "height", 1, DISPLAY_MOST_PIXELS, 1),
        .channels = (unsigned)field_integer(fields, "channels", 1, 3, 1),
        .exposure = field_number(fields, "exposure", 1e-6, 1, 1),
        .colour = (uint32_t)field_integer(fields, "colour", 0, 0xFFFFFF, 0xFF2010),
        .wrap = (unsigned)field_integer(fields, "wrap", 1, DISPLAY_MOST_PIXELS, 0),
    };
    const struct machine *machine = statement->builder->machine;
    for (size_t i = 0; i < machine->displays.count; i++)
        if (strcmp(machine->displays.items[i].name, display.name) == 0)
            fields_fail(fields, "the name is used twice");
    if (display.channels == 2)
        fields_fail(fields, "'channels' must be 1 or 3");
    if ((uint64_t)display.width * display.height > DISPLAY_MOST_PIXELS)
        fields_fail(fields, "a display may have %d pixels at most", DISPLAY_MOST_PIXELS);
    *LIST_PUSH(statement->builder->machine->displays) = display;
}

/* A bare name is bundled firmware; anything else is a file beside the board file. */
static char *firmware_path(const struct statement *statement, const char *firmware)
{
    if (strpbrk(firmware, "/."))
        return path_beside(statement->file, firmware);
    char file[256];
    snprintf(file, sizeof file, "firmware/%s.elf", firmware);
    return path_join(statement->builder->options->data, file);
}

static struct net *find_mcu_net(void *context, const char *pin)
{
    return part_net(context, "%s", pin);
}

static uint16_t next_member(const struct machine *machine)
{
    return (uint16_t)(1 + machine->mcus.count + machine->parts.count);
}

static void build_mcu(struct statement *statement)
{
    struct builder *builder = statement->builder;
    struct machine *machine = builder->machine;
    struct fields *fields = &statement->fields;
    struct part_build pins = {machine, islands_sim_of(&machine->islands, statement->name), statement->name};
    struct error cause;
    field_require(fields, "device");
    struct mcu_config config = {
        .name = statement->name,
        .device = device_find(field_string(fields, "device", ""), &cause),
        .clock_hz = (uint64_t)field_integer(fields, "clock", MACHINE_LOWEST_HZ, MACHINE_HIGHEST_HZ, 0),
        .supply = machine->supply,
        .reference = builder->options->reference,
        .find_net = find_mcu_net,
        .context = &pins,
        .startup_delay = field_boolean(fields, "startup_delay", false),
    };
    const json_t *fuses = field_list(fields, "fuses");
    const char *firmware = field_string(fields, "firmware", NULL);
    if (!config.device) {
        fields_fail(fields, "%s", cause.text);
        return;
    }
    memcpy(config.fuses, config.device->factory_fuses, sizeof config.fuses);
    if (json_array_size(fuses) > config.device->target.fuse_count)
        fields_fail(fields, "the %s has only %u fuse bytes", config.device->target.name,
                    config.device->target.fuse_count);
    else
        fields_copy_bytes(fields, "fuses", fuses, config.fuses);
    if (!fields_finish(fields))
        return;
    char *path = firmware ? firmware_path(statement, firmware) : NULL;
    pins.sim->member = next_member(machine);
    fields->failed = builder->blames_image =
        !programmer_add_mcu(builder->programmer, pins.sim, &config, path, fields->error);
    pins.sim->member = 0;
    free(path);
}

static void build_part(struct statement *statement)
{
    struct machine *machine = statement->builder->machine;
    struct part_build build = {machine,
                               islands_sim_of(&machine->islands, statement->name),
                               statement->name,
                               statement->file,
                               &statement->fields,
                               statement->builder->options->granted,
                               statement->builder->options->data};
    field_require(build.fields, "kind");
    const struct part_kind *kind = part_kind_find(&build, field_string(build.fields, "kind", ""));
    if (!kind) {
        build.fields->object = NULL; /* its other settings cannot be judged */
        return;
    }
    build.sim->member = next_member(machine);
    void *state = kind->create(&build);
    build.sim->member = 0;
    *LIST_PUSH(machine->parts) = (struct part){kind, statement->name, state};
}

static void build_pull(struct statement *statement)
{
    static const char *const directions[] = {"down", "up", NULL};
    static const char *const strengths[] = {"faint", "normal", "firm", "tied", NULL};
    struct fields *fields = &statement->fields;
    struct error cause;
    field_require(fields, "direction");
    enum drive drive = DRIVE_FAINT_LOW + field_choice(fields, "direction", directions, 0) +
                       2 * field_choice(fields, "strength", strengths, 1);
    struct net *net = netlist_find(&statement->builder->machine->netlist, statement->name, &cause);
    if (!net || net->pin_count + 1 >= NET_MOST_PINS) {
        fields_fail(fields, "%s", net ? "the net has too many pins" : cause.text);
        return;
    }
    struct pin *pin = sim_allocate(net->sim, 1, sizeof *pin);
    pin_attach(pin, net, "the board");
    pin_drive(pin, drive);
}

static bool build_one(struct builder *builder, json_t *entry, void (*build)(struct statement *),
                      struct error *error)
{
    struct statement statement = {builder, text_of(entry, "name"), text_of(entry, "file"),
                                  fields_of(json_object_get(entry, "settings"), error)};
    if (build == build_mcu || build == build_part) {
        if (json_object_get(builder->taken_names, statement.name))
            return fail(error, "%s: the name '%s' is used twice", text_of(entry, "where"), statement.name);
        json_object_set_new(builder->taken_names, statement.name, json_true());
    }
    build(&statement);
    if (fields_finish(&statement.fields) || builder->blames_image)
        return !builder->blames_image;
    return fail_at(error, "%s: %s", text_of(entry, "where"), statement.name ? statement.name : "board");
}

static bool build_all(struct builder *builder, const char *list, size_t limit,
                      void (*build)(struct statement *), struct error *error)
{
    json_t *entries = json_object_get(builder->machine->description, list), *entry;
    size_t index;
    if (json_array_size(entries) > limit)
        return fail(error, "%s: a board may have %zu %s at most",
                    text_of(json_array_get(entries, limit), "where"), limit, list);
    json_array_foreach (entries, index, entry)
        if (!build_one(builder, entry, build, error))
            return false;
    return true;
}

static bool check_traces(const struct machine *machine, struct error *error)
{
    size_t index;
    json_t *name;
    json_array_foreach (machine->traces, index, name)
        if (!netlist_find(&machine->netlist, json_is_string(name) ? json_string_value(name) : "", error))
            return fail_at(error, "%s: traces",
                           text_of(json_object_get(machine->description, "header"), "where"));
    return true;
}

static bool build(struct builder *builder, struct error *error)
{
    enum { MOST_DISPLAYS = 64, MOST_PULLS = 1 << 16 };
    struct machine *machine = builder->machine;
    size_t index;
    json_t *join;
    json_array_foreach (json_object_get(machine->description, "joins"), index, join)
        netlist_join(&machine->netlist, join);
    if (builder->options->threads && !builder->options->reference)
        islands_divide(&machine->islands, machine->description, &machine->netlist, builder->options->threads);
    bool built = build_one(builder, json_object_get(machine->description, "header"), build_header, error) &&
                 build_all(builder, "displays", MOST_DISPLAYS, build_display, error) &&
                 build_all(builder, "mcus", MACHINE_MOST_MCUS, build_mcu, error) &&
                 programmer_check(builder->programmer, error) &&
                 build_all(builder, "parts", MACHINE_MOST_PARTS, build_part, error) &&
                 netlist_finish(&machine->netlist, machine->sim, error) &&
                 build_all(builder, "pulls", MOST_PULLS, build_pull, error) && check_traces(machine, error);
    if (built)
        branches_find(machine);
    return built;
}

struct machine *machine_create(const struct machine_options *options, struct error *error)
{
    char *path = board_find(options->data, options->board, NULL, error);
    json_t *description = path ? board_describe(options->data, path, options->settings, error) : NULL;
    free(path);
    if (!description)
        return NULL;
    struct machine *machine = allocate(1, sizeof *machine);
    machine->description = description;
    machine->notes = json_array();
    machine->files = json_object_get(description, "files");
    machine->sim = machine->islands.host = sim_create();
    machine->sim->diagnostics.strict = options->strict;
    machine->sim->diagnostics.allowed = options->allowed;
    netlist_init(&machine->netlist);
    struct builder builder = {machine, options, json_object(), programmer_create(machine, options)};
    bool built = build(&builder, error);
    json_decref(builder.taken_names);
    programmer_free(builder.programmer);
    if (built)
        return machine;
    machine_destroy(machine);
    return NULL;
}
