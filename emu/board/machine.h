/* A running board. It has no global state, so a program may hold several. */
#pragma once

#include "board/display.h"
#include "board/islands.h"
#include "mcu/mcu.h"

enum { MACHINE_MOST_MCUS = 1024, MACHINE_MOST_PARTS = 4096 };
enum { MACHINE_LOWEST_HZ = 1000, MACHINE_HIGHEST_HZ = 100000000 };

enum input_type { INPUT_BOOLEAN, INPUT_INTEGER, INPUT_NUMBER };

/* How the window offers an input. */
enum input_widget {
    WIDGET_NONE,
    WIDGET_BUTTON, /* held with the mouse or with `key`; drawn at `column`, `row` of a small grid */
    WIDGET_KEYPAD, /* keys 1 to `highest` in rows of four; 0 when none is held */
    WIDGET_SLIDER,
};

struct input {
    const char *name;
    enum input_type type;
    double lowest, highest;
    double initial;
    const char *unit;
    enum input_widget widget;
    const char *key; /* as SDL names it */
    unsigned column, row;
    void (*set)(void *part, unsigned index, double value);
    void *part;
    unsigned index;
    double *present; /* in the board's state */
};

struct part {
    const struct part_kind *kind;
    const char *name;
    void *state;
};

/* Those before CHOICE_FILE_KINDS name a file. */
enum choice_kind {
    CHOICE_PROGRAM, /* or EEPROM, if the name ends in .eep */
    CHOICE_BOOT_LOADER,
    CHOICE_EEPROM,
    CHOICE_FUSES,
    CHOICE_CLOCK,
    CHOICE_CLOCK_ERROR,
    CHOICE_KINDS,
    CHOICE_FILE_KINDS = CHOICE_FUSES,
};

/* Something for an MCU in place of what its board gives it. */
struct firmware_choice {
    const char *mcu;  /* a glob; NULL on a board with one MCU */
    const char *text; /* a path, or the value as it was written */
    enum choice_kind kind;
    bool is_default; /* it is meant to be replaced, and need not then exist */
    uint8_t fuses[IMAGE_MOST_FUSES], fuse_count;
    uint64_t hz;
    int32_t ppm;
};

struct machine_options {
    const char *data;                       /* the folder that holds boards/ and firmware/ */
    const char *board;                      /* a name or a file */
    json_t *settings;                       /* for the board's options */
    const struct firmware_choice *firmware; /* later ones win */
    size_t firmware_count;
    uint32_t seed; /* see struct mcu_config */
    bool reference, strict;
    const char *const *allowed; /* see struct diagnostics; it must outlive the machine */
    unsigned threads;           /* 0 keeps the whole board in one scheduler, as a debugger needs */
    json_t *granted; /* settings from the command line: a board may write to files that these name */
};

struct machine {
    struct sim *sim; /* the host's; its diagnostics are the whole board's */
    struct islands islands;
    json_t *description; /* owns most names */
    const char *name, *title;
    double supply;
    uint32_t seed;
    struct netlist netlist;
    LIST_OF(struct mcu *) mcus;
    LIST_OF(struct image *) images;
    LIST_OF(struct part) parts;
    LIST_OF(struct display) displays;
    LIST_OF(struct input) inputs;
    unsigned halts; /* while debuggers keep this above 0, machine_run does nothing */
    json_t *traces; /* the names of the nets that best show it at work */
    json_t *files;  /* the paths of its board files, and of the files that its parts keep */
    json_t *notes;  /* what may surprise a user about how it was set up, although nothing is wrong */
};

struct machine *machine_create(const struct machine_options *options, struct error *error);
void machine_destroy(struct machine *machine);

/* Runs up to and including `until`; a fault or sim_stop ends it sooner. */
void machine_run(struct machine *machine, ps_t until);
/* The values of the board's options, by name. The caller owns them. */
json_t *machine_settings(const struct machine *machine);
/* Lets parts write the files that they keep. One that fails does not stop the others; the error is the first.
 */
bool machine_flush(struct machine *machine, struct error *error);

static inline ps_t machine_now(const struct machine *machine)
{
    return machine->sim->now;
}

/* By name, or the first if `name` is NULL. They return NULL with a suggestion. */
struct mcu *machine_mcu(const struct machine *machine, const char *name, struct error *error);
struct display *machine_display(const struct machine *machine, const char *name, struct error *error);
struct input *machine_input(const struct machine *machine, const char *name, struct error *error);
/* The state of the index'th part of a kind, or NULL. */
void *machine_part(const struct machine *machine, const char *kind, size_t index);

static inline double input_value(const struct input *input)
{
    return *input->present;
}

void input_set(struct input *input, double value);
