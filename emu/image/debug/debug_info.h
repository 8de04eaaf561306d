/* What an ELF file says about its program: symbols, source lines and the types of variables. It is only an
 * aid: where it is missing or damaged, the image loads without it. */
#pragma once

#include "base/arena.h"

#include <stdint.h>

struct image;

struct symbol {
    const char *name; /* demangled */
    uint32_t address; /* with its image_space offset */
    uint32_t size;
    bool is_code;
    const char *raw_name;   /* as the linker has it */
    const char *plain_name; /* without parameters, or a compiler's suffix such as ".1234" */
    const char *file;       /* of a static; NULL for a global */
};

struct source_line {
    uint32_t address;
    unsigned line;           /* 0 after the end of a run of code */
    const char *file, *path; /* without its folder, and with it */
};

struct dwarf_entry;

struct debug_info {
    LIST_OF(struct symbol) symbols;      /* by address */
    LIST_OF(struct source_line) lines;   /* by address */
    LIST_OF(struct dwarf_entry) entries; /* by offset */
};

void debug_info_free(struct debug_info *debug);

/* All of these accept a NULL image, and return NULL when there is no answer. */
const struct symbol *image_symbol(const struct image *image, const char *raw_name);
const struct symbol *image_function_at(const struct image *image, uint32_t address);
const struct symbol *image_variable_at(const struct image *image, uint32_t address);
const struct source_line *image_line_at(const struct image *image, uint32_t address);
/* "PC 0x01a4 in main+0x12, main.c:40", or as much of it as is known. */
void image_describe(const struct image *image, uint32_t address, char *text, size_t size);

/* What a user's name stands for. */
struct place {
    uint32_t address, size;
    bool is_code;
    unsigned first_bit, bit_count; /* of a bit field */
};

/* The innermost member or element around a byte; without a type, the whole variable. */
struct scalar {
    char name[128];
    uint32_t address, size;
    bool has_type;
};

/* False if no variable is there. */
bool image_scalar_at(const struct image *image, uint32_t address, struct scalar *scalar);

enum lookup { LOOKUP_FOUND, LOOKUP_UNKNOWN, LOOKUP_REFUSED };

/* Reads names such as "count", "main.c:count", "Motor::step" and "state.items[2].speed". It explains
 * LOOKUP_REFUSED, for a name that is ambiguous or has no such member. */
enum lookup image_find(const struct image *image, const char *name, struct place *place, struct error *error);
