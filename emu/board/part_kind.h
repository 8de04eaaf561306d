/* What connects a `part` statement to a model. Each file in kinds/ defines `part_kind_<file name>`. */
#pragma once

#include "board/machine.h"
#include "script/fields.h"

struct part_build {
    struct machine *machine; /* its MCUs and displays exist already */
    struct sim *sim;
    const char *name;
    const char *file;      /* the board file, for paths */
    struct fields *fields; /* the statement's settings; report a mistake through these */
    json_t *granted;       /* see machine_options */
    const char *data;      /* likewise */
};

struct part_kind {
    const char *name;
    /* Returns the part's state, allocated in the sim. */
    void *(*create)(struct part_build *build);
    /* Optional: writes what the part keeps in a file. Called now and then, and when the run ends. */
    bool (*flush)(void *state, struct error *error);
};

extern const struct part_kind part_kind_spi_master;

/* The net on one of this part's pins. */
struct net *part_net(struct part_build *build, const char *format, ...) PRINTF_LIKE(2, 3);
/* The same for a pin that need not be used: NULL if the board connects nothing to it. */
struct net *part_wired_net(struct part_build *build, const char *pin);
/* Puts the part's LEDs where its `display`, `x` and `y` settings say. */
void part_show(struct part_build *build, struct light_source *source);
/* The same, on the display that another setting names. */
void part_show_on(struct part_build *build, const char *setting, struct light_source *source);
/* The input is named "<part>.<input.name>", or after the part if input.name is NULL. */
void part_add_input(struct part_build *build, struct input input);
/* A file that the part will write. Board files and scenes are not trusted, so it must lie under the current
 * directory unless the command line names it. */
const char *part_output_path(struct part_build *build, const char *setting);
/* The MCU that its `mcu` setting names; NULL after a mistake. */
struct mcu *part_mcu(struct part_build *build);

/* A kind in C, or else one that is a Lua file; NULL after a mistake. */
const struct part_kind *part_kind_find(const struct part_build *build, const char *name);
